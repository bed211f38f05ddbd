"""Parsing SCPI answers and command lines."""

import pytest

from jtmprog.bench import scpi_syntax as syntax


@pytest.mark.parametrize(
    "entry",
    [
        *('+0,"No error"', '0,"No error"', "0 No Error", "0", "+0", "-0", "000", "0,No error", "0;No error", ""),
        *("No error", "NO ERROR", '"No error"', "No errors.", "NO_ERROR", "OK", "None", "+0.00000E+00"),
        *(':SYST:ERR 0,"No error"', '0,"No error;0;0 0"', '0,"No events to report - queue empty"', "0\tNo error"),
    ],
)
def test_every_usual_form_of_no_error(entry):
    assert syntax.is_no_error(entry)


@pytest.mark.parametrize(
    "entry",
    ['-113,"Undefined header"', "+100", "10,Overload", "01 Bad value", "0.25", "No error queue", '-222,"0 V"', "0x04"],
)
def test_an_error_is_not_taken_for_none(entry):
    assert not syntax.is_no_error(entry)


@pytest.mark.parametrize(
    ("answer", "value"),
    [
        ("+3.80000000E+00", 3.8),
        ("0.250A", 0.25),
        ("-.5", -0.5),
        (":VOLT 4.2", 4.2),
        ("4 VDC", 4),
        ("-   7.51E+0", -7.51),
        ("#9000000015-4.59713983e-04", -4.59713983e-04),
        ("#9000000015 3.70000000e+00", 3.7),
        ("+3.80000000E+00VDC,+11.664SECS,+00236RDNG#", 3.8),
        ("+9.9E37,+1.0SECS,101INTCHAN", 9.9e37),
    ],
)
def test_numbers(answer, value):
    assert syntax.number(answer) == value


@pytest.mark.parametrize(
    "answer",
    [
        "",
        "250 mA",
        "3,8",
        "77 F",
        "3.8 3.9",
        '0,"No error"',
        "1_000",
        "288.02E-3,1.3921E+0",
        "+4.2E+00,+2.5E-01,+9.91E+37,+1.2E+01,+2.1E+04",
    ],
)
def test_what_could_be_misread_is_no_number(answer):
    with pytest.raises(ValueError, match="a reading"):
        syntax.number(answer)


@pytest.mark.parametrize(
    ("lines", "prepare", "switch_on"),
    [
        (["CURR {amps}", "INP ON"], ["CURR {amps}"], ["INP ON"]),
        (["OUTPut:STATe 1", "CURR {amps}"], ["CURR {amps}"], ["OUTPut:STATe 1"]),
        (["CURR {amps};:LOAD ON"], ["CURR {amps}"], ["CURR {amps};:LOAD ON"]),
        (["CURR {amps}", "CURR:RANG 4", "OUTP ON,(@1)"], ["CURR {amps}", "CURR:RANG 4"], ["OUTP ON,(@1)"]),
        (["OUTP:OVP CH1,ON", "VOLT {volts}", "OUTP1 ON"], ["OUTP:OVP CH1,ON", "VOLT {volts}"], ["OUTP1 ON"]),
        (["OUT1", "ISET1:{amps}"], ["ISET1:{amps}"], ["OUT1"]),
        (["SET {amps}", "RUN"], ["SET {amps}"], ["RUN"]),
        (["CURR 0.25", "INP ON"], ["CURR 0.25"], ["INP ON"]),
        (["TEMP {celsius}"], ["TEMP {celsius}"], []),
    ],
)
def test_what_switches_on_waits_for_the_level(lines, prepare, switch_on):
    assert syntax.split_output(lines) == (prepare, switch_on)


@pytest.mark.parametrize(
    ("select", "undone"),
    [
        ("ROUT:CLOS (@101)", "ROUT:OPEN (@101)"),
        (":route:close:exclusive (@101,199)", "ROUT:OPEN (@101,199)"),
        ("ROUT:MULT:CLOS (@101:103)", "ROUT:MULT:OPEN (@101:103)"),
        ("ROUT:OPEN:ALL;:ROUT:CLOS(@7)", "ROUT:OPEN (@7)"),
        ("CLOS (@100)", "ROUT:OPEN (@100)"),
    ],
)
def test_a_select_is_undone(select, undone):
    assert syntax.opening([select]) == [undone]
