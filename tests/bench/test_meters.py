"""Integration time, routing, and getting a meter back."""

import statistics

import pytest

from jtmprog.errors import InstrumentError
from tests.bench.rig import LOAD, cell_mv, rig


def timed(r, bench, quantity="voltage"):
    began = r.packs[0].clock.now()
    bench.measure(quantity)
    return r.packs[0].clock.now() - began


def reads(bench, index=0):
    return bench.measure("voltage") == pytest.approx(cell_mv(index), abs=0.5)


@pytest.mark.parametrize(("tolerances", "cycles"), [(None, 1), ({"voltage": 3}, 1), ({"voltage": 0.3}, 10)])
def test_a_meter_is_configured_once_for_the_tolerance(tmp_path, tolerances, cycles):
    with rig(tmp_path) as r:
        for _ in range(2):
            bench = r.bench(tolerances=tolerances)
            seconds = [timed(r, bench) for _ in range(3)]
        assert [line for line in r.dmm.heard if "VOLT" in line] == ["CONF:VOLT:DC", f"VOLT:DC:NPLC {cycles}"]
        assert seconds[-1] == pytest.approx(0.04 * cycles + 0.04, abs=0.005)


def test_a_stack_above_the_low_range_needs_more_cycles(tmp_path):
    with rig(tmp_path) as r:
        bench = r.bench()
        bench.permit([], ["voltage"], 16_800, tolerances={"voltage": 3})
        assert timed(r, bench) > 0.4


def test_fewer_cycles_are_noisier(tmp_path):
    def spread(cycles):
        with rig(tmp_path, edit=lambda sim: sim.instruments["dmm"].update(cycles=cycles)) as r:
            bench = r.bench()
            return statistics.stdev(bench.measure("voltage") for _ in range(100))

    assert [spread(cycles) for cycles in (0.2, 1, 10)] == pytest.approx([3, 0.1, 0.032], rel=0.25)


def test_a_replaced_query_is_sent_as_it_is_and_resets_the_integration(tmp_path):
    with rig(tmp_path, edit=lambda sim: sim.instruments["dmm"].update(commands={"voltage": "MEAS:VOLT:DC? 10"})) as r:
        bench = r.bench()
        bench.apply(LOAD)
        for _ in range(2):
            assert bench.measure("current") == pytest.approx(-250, abs=0.1)
            assert timed(r, bench) > 0.4
        assert r.dmm.heard.count("MEAS:VOLT:DC? 10") == 2


@pytest.mark.parametrize("lacks", ["VOLT:DC:NPLC", "CONF", "FUNC?", "*ESR?", "ROUT:CLOS?", "ROUT:OPEN ("])
def test_a_simpler_meter_still_works(tmp_path, lacks):
    with rig(tmp_path, 2) as r:
        r.dmm.lacks = (lacks,)
        assert all(reads(r.bench(index), index) for index in (0, 1, 0))
        assert r.sim.violations == [] and r.sim.left_on == []
        assert timed(r, r.bench()) < 0.5


def test_a_meter_that_says_no_error_in_its_own_way(tmp_path):
    with rig(tmp_path) as r:
        r.dmm.no_error = "0 No Error"
        assert reads(r.bench())


@pytest.mark.parametrize("when", ["before the run", "in mid-shift"])
def test_a_relay_that_another_left_closed_is_opened_first(tmp_path, when):
    with rig(tmp_path, 2) as r:
        bench = r.bench()
        assert when == "before the run" or reads(bench)
        r.dmm.handle("ROUT:CLOS (@201)")
        assert reads(bench) and r.sim.violations == [] and r.dmm.closed == []


def test_no_relay_is_closed_beside_one_that_sticks(tmp_path):
    with rig(tmp_path, 2) as r:
        r.dmm.stuck.add(101)
        for index in (0, 1):
            with pytest.raises(InstrumentError, match="does not open all of the relays 101"):
                r.bench(index).measure("voltage")
        r.dmm.stuck.clear()
        assert reads(r.bench(1), 1) and r.sim.violations == []


def test_a_relay_that_the_switch_lacks_is_an_error_and_no_reading_of_nothing(tmp_path):
    with rig(tmp_path) as r:
        del r.dmm.routes[101]
        with pytest.raises(InstrumentError, match="-222"):
            r.bench().measure("voltage")


def test_a_stations_own_deselect_is_used(tmp_path):
    def edit(sim):
        for meter in sim.fixtures[0]["meters"].values():
            meter["deselect"] = "ROUT:OPEN:ALL"

    with rig(tmp_path, edit=edit) as r:
        assert reads(r.bench()) and r.dmm.closed == []
        assert {line for line in r.dmm.heard if "OPEN" in line} == {"ROUT:OPEN:ALL"}


@pytest.mark.parametrize("trouble", ["hang_up", "restart"])
def test_a_meter_that_was_lost_is_set_up_and_read_again(tmp_path, trouble):
    with rig(tmp_path, edit=lambda sim: sim.instruments["dmm"].update(remote=True)) as r:
        r.dmm.needs_remote = True
        bench = r.bench()
        bench.apply(LOAD)
        bench.measure("current")
        getattr(r.dmm, trouble)()
        assert bench.measure("current") == pytest.approx(-250, abs=0.1)
        assert r.dmm.heard.count("*CLS") == 2 and "UNIT:TEMP C" not in r.dmm.heard
    assert r.dmm.heard[-1] == "SYST:LOC"


def test_a_meter_that_has_gone_is_waited_for_once(tmp_path):
    with rig(tmp_path) as r:
        r.bench()
        r.dmm.unplugged, waits = True, []
        for _ in range(2):
            began = r.packs[0].clock.now()
            with pytest.raises(InstrumentError, match=r"dmm at .* does not answer"):
                r.bench()
            waits.append(r.packs[0].clock.now() - began)
        r.dmm.unplugged = False
        assert 20 <= waits[0] < 23 and waits[1] < 1 and reads(r.bench())


def test_another_meter_at_the_same_address_stops_the_pack_and_is_then_recorded(tmp_path):
    with rig(tmp_path) as r:
        bench = r.bench()
        r.dmm.identity = "another,meter,7,1"
        r.dmm.hang_up()
        with pytest.raises(InstrumentError, match="is now another,meter,7,1"):
            bench.measure("voltage")
        assert r.bench().identities()["voltage meter"] == "another,meter,7,1"


def test_an_error_from_between_two_packs_costs_neither(tmp_path):
    with rig(tmp_path) as r:
        r.bench()
        for device in (r.dmm, r.load_a):
            device.errors += ['-410,"Query INTERRUPTED"'] * 3
        bench = r.bench()
        bench.apply(LOAD)
        assert bench.measure("current") == pytest.approx(-250, abs=0.1)
