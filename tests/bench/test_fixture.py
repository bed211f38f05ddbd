"""What a fixture refuses, what it says of its references, and the trial before a shift."""

import subprocess
import sys
from datetime import date, timedelta

import pytest

from jtmprog.bench.config import BenchSpec
from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.bench.self_test import check_bench
from jtmprog.clock import VirtualClock
from jtmprog.errors import BadInput, Refused
from jtmprog.measure import Stimulus
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.pack import SimPack
from tests.bench.rig import LOAD, rig

DUE = date(2027, 3, 31)


class Person:
    """Written before an operator could say `can_answer`."""

    def ask(self, question, read):
        return read("3.8 V")

    def instruct(self, instruction):
        return

    def tell(self, message):
        return


def plain_bench(operator=None, *, simulated=False, **spec):
    pack = SimPack(None)
    ideal = (SimMeter(pack), SimSource(pack)) if simulated else None
    return InstrumentBench(BenchSpec.model_validate(spec), Instruments(), VirtualClock(), operator, ideal)


@pytest.mark.parametrize(("stimuli", "quantities"), [([], ["tap2"]), ([LOAD], [])])
def test_a_prompt_that_nobody_can_answer_is_refused_in_advance(stimuli, quantities):
    person = Person()
    plain_bench(person).permit(stimuli, quantities)
    person.can_answer = False
    with pytest.raises(BadInput, match="nobody to ask"):
        plain_bench(person).permit(stimuli, quantities)


@pytest.mark.parametrize("stimulus", [Stimulus(taps_mv=(3000, 6000)), Stimulus(temperature_c=0)])
@pytest.mark.parametrize("source", [None, "prompt", "fixed"])
def test_taps_and_the_thermistor_are_forced_only_on_a_bare_board(stimulus, source):
    sources = {"cells": source, "temperature": source} if source else {}
    with pytest.raises(Refused) as caught:
        plain_bench(Person(), sources=sources).permit([stimulus], [])
    assert caught.value.kind == "live-cells"
    plain_bench(Person(), sources=sources, live_cells=False).permit([stimulus], [])


def test_a_simulated_pack_is_a_bare_board_unless_the_station_says_otherwise():
    assert plain_bench(simulated=True).bare_board
    assert plain_bench(simulated=True, sources={"load": "simulated"}).bare_board
    assert not plain_bench(simulated=True, live_cells=True).bare_board
    assert not plain_bench(simulated=True, sources={"cells": "prompt"}).bare_board


def test_the_standing_of_what_is_no_instrument():
    bench = plain_bench(Person(), meters={"temperature": "25 °C", "current": "prompt", "tap1": "simulated"})
    names = ("temperature", "current", "voltage", "tap1")
    assert [bench.standing(name) for name in names] == ["unmeasured", "typed", "none", "none"]
    bench.permit([], ["voltage", "temperature"])
    assert bench.standing("voltage") == "typed"
    assert bench.identities()["temperature meter"] == "fixed at 25 °C (a known value, not a measurement)"


@pytest.mark.parametrize("is_own_source", [True, False])
def test_a_loads_own_reading_is_no_measurement(tmp_path, is_own_source):
    def edit(sim):
        sim.fixtures[0]["meters"]["current"] = "load_a"
        if not is_own_source:
            sim.fixtures[0]["sources"] = {}

    with rig(tmp_path, edit=edit) as r:
        bench = r.bench(stimuli=[], quantities=["current"])
        assert (bench.standing("current"), bench.standing("tap1")) == ("unmeasured", "instrument")
        bench.measure("tap1")
        assert bench.identities() == {
            "current meter": "jtmprog,simulated load,0,1 (a source's own reading, not a measurement)",
            "tap1 meter": "jtmprog,simulated multimeter,0,1",
        }


def test_a_load_cannot_be_the_meter_for_a_charge(tmp_path):
    with (
        rig(tmp_path, bare=True, edit=lambda sim: sim.fixtures[0]["meters"].update(current="load_a")) as r,
        pytest.raises(BadInput, match="cannot see that of the charger"),
    ):
        r.bench(stimuli=[Stimulus(current_ma=100)])


@pytest.mark.parametrize(("days", "words"), [(31, None), (30, "in 30 days"), (1, "tomorrow"), (0, "today")])
def test_calibration_is_warned_of_for_thirty_days(tmp_path, days, words):
    with rig(tmp_path, edit=lambda sim: sim.instruments["dmm"].update(calibration_due="2027-03-31")) as r:
        warnings = r.bench().check_due(DUE - timedelta(days))
        assert warnings == r.instruments.due_warnings(DUE - timedelta(days))
        assert [f"dmm is due {words} (2027-03-31)" in each for each in warnings] == ([True] if words else [])


def test_an_overdue_instrument_stops_only_the_fixtures_that_use_it(tmp_path):
    with rig(tmp_path, 2, edit=lambda sim: sim.instruments["load_b"].update(calibration_due="2027/3/31")) as r:
        assert r.bench(0).check_due(DUE + timedelta(1)) == []
        with pytest.raises(Refused, match="load_b ran out on 2027-03-31") as caught:
            r.bench(1).check_due(DUE + timedelta(1))
        assert caught.value.kind == "calibration-due"


@pytest.mark.parametrize(
    ("setting", "cause"),
    [
        ({"calibration_due": "03/04/2027"}, "year first"),
        ({"calibration_due": "2027-02-30"}, "day is out of range"),
        ({"read_termination": "enter"}, "LF, CR, CRLF"),
        ({"parity": "yes"}, "even"),
        ({"commands": {"configure_volts": "X"}}, "configure_voltage"),
    ],
)
def test_a_setting_that_cannot_be_read_is_named(tmp_path, setting, cause):
    with pytest.raises(BadInput, match=cause), rig(tmp_path, edit=lambda sim: sim.instruments["dmm"].update(setting)):
        pass


def trial(r, **more):
    return {row.name: row for row in check_bench(r.station.fixtures[0], r.instruments, r.packs[0].clock, **more)}


def test_the_trial_of_a_good_bench_switches_nothing_on(tmp_path):
    with rig(tmp_path, 2, bare=True, shared_load=True) as r:
        r.load.handle("CURR 20;INP ON")
        r.load.heard.clear()
        r.dmm.handle("ROUT:CLOS (@201)")
        rows = trial(r)
        assert all(row.ok for row in rows.values()), rows
        assert rows["load source"].detail == "off; it took and read back 0.05 A"
        assert rows["cell 4 source"].detail == "off; it took and read back 1 V and 0.05 A"
        assert {"dmm", "switch routing", "dmm routing", "tap4 meter", "temperature source"} <= rows.keys()
        assert float(rows["voltage meter"].detail.removesuffix(" mV")) == pytest.approx(3500, abs=1)
        assert not any(line.endswith("ON") for device in r.sim.devices.values() for line in device.heard)
        assert r.sim.violations == [] and r.sim.left_on == []


def test_the_trial_names_each_thing_that_is_wrong(tmp_path):
    def edit(sim):
        sim.instruments["dmm"]["calibration_due"] = "2027-03-31"
        sim.fixtures[0]["meters"]["tap4"] = "prompt"

    with rig(tmp_path, bare=True, edit=edit) as r:
        r.charger_a.unplugged, r.load_a.rating_ma = True, 1
        del r.dmm.routes[102]
        rows = trial(r, today=DUE + timedelta(1), attended=False)
        failed = {name for name, row in rows.items() if not row.ok}
        assert failed == {
            "charger_a",
            "charger source",
            "load source",
            "dmm calibration",
            "current meter",
            "tap4 meter",
        }


def test_pyvisa_is_loaded_only_for_an_instrument_that_is_used():
    program = (
        "import sys, jtmprog.bench.config; assert 'jtmprog.bench.link' not in sys.modules;"
        "import jtmprog.bench.self_test, jtmprog.bench.instrument_bench; assert 'pyvisa' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", program], check=False).returncode == 0
