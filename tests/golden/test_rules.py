from xml.etree import ElementTree

import pytest

from tests.golden.examples import BQ_LI, BQ_NI, JT_2S, JT_4S, JTM, RELEASED
from tests.support import edited, image


@pytest.mark.parametrize(
    ("source", "old", "new", "code", "words"),
    [
        (JTM, "ot_chg_recovery: 45", "ot_chg_recovery: 50", 0, "recovery should be below"),
        (JTM, "  ot_chg:", "  tca_clear: 99\n  ot_chg:", 0, "clear threshold"),
        (JTM, "  ot_chg:", "  quit_current: 70\n  ot_chg:", 0, "below both"),
        (JTM, "  ot_chg:", "  quit_current: 5\n  ot_chg:", 0, "standby"),
        (JTM, "9620 mWh", "962 mWh", 0, "capacity times"),
        (
            JTM,
            "4.2 V",
            "4.25 V",
            2,
            "4250 mV a cell, reaches the JSTD06A2N2N's lowest over-charge threshold, 4250 mV",
        ),
        (
            JTM,
            "-250 mA",
            "-300 mA",
            2,
            "calibration current, 300 mA, can trip the JSTD06A2N2N, which may cut at 300 mA",
        ),
        (
            JTM,
            "3.1 V",
            "2.85 V",
            0,
            "2850 mV a cell, is below the JSTD06A2N2N's highest over-discharge threshold, 2880",
        ),
        (JTM, "-280 mA", "-900 mA", 0, "expected load, 900 mA"),
        (
            JTM,
            "part: JSTD06A2N2N",
            "part: jtm5420-ab, fet_resistance: 50 mohm",
            2,
            "1 cell(s) in series; the JTM5420-AB protects 2",
        ),
        (JTM, "seal: true", "shipping: {storage_mode: true}", 2, "has no storage_mode"),
        (JT_2S, "50 mΩ", "90 mΩ", 2, "2000 mA, can trip the JTM5420-DB, which may cut at 1889 mA"),
        (JT_2S, "  fet_resistance: 50 mΩ\n", "", 2, "Give `fet_resistance`"),
        (JT_4S, "{lcc: 3}", "{lcc: 1}", 2, "over-charge any Li-ion cell"),
        (JT_4S, "{lcc: 3}", "{lcc: 3, chem: true}", 2, "only Li-ion"),
        (JT_4S, "{lcc: 3}", "0x43", 2, "SEAL is never a field"),
        (JT_4S, "  voc25:", "  specification_info: 0x1010\n  voc25:", 0, "power of ten"),
        (JT_4S, "  voc25:", "  sense_resistor: 50\n  voc25:", 2, "100 mV across this sense resistor"),
        (JT_4S, "voc50: 14880", "voc50: 14000", 0, "open-circuit points"),
        (BQ_LI, "edv1: 13000", "edv1: 11000", 0, "end-of-discharge points"),
        (BQ_NI, "  edv0:", "  taper_current: 100 mA\n  edv0:", 2, "exists only when"),
    ],
)
def test_each_rule_says_its_numbers(cli, tmp_path, source, old, new, code, words):
    path = edited(RELEASED / source, tmp_path, (old, new))
    result = cli("golden", "check", path, "--junit", tmp_path / "j.xml")
    assert result.code == code and words in result.err
    assert (ElementTree.parse(tmp_path / "j.xml").find(".//failure") is not None) == bool(code)
    assert cli("golden", "check", path, "--strict").code == 2
    if code:
        assert cli("df", "write", path, "--port", "sim:").code == 2


def test_minus_one_disables_a_threshold_and_the_defaults_give_no_error():
    assert image("tca_set: -1\n  design_energy: 3700").warnings == []
    assert [finding.level for finding in image().findings] == ["warning"]
