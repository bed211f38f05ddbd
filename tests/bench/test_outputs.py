"""Levels, settling and what a fixture may be asked for."""

import pytest

from jtmprog.errors import InstrumentError
from jtmprog.measure import Stimulus
from tests.bench.rig import LOAD, REST, rig

CELLS = Stimulus(taps_mv=(3000, 6100, 9300, 12600))


def commands(name, **replaced):
    return lambda sim: sim.instruments[name].setdefault("commands", {}).update(replaced)


def deaf_to_levels(load):
    handle = load.handle
    load.handle = lambda line: handle(line.replace("CURR 0.25", "*CLS").replace("IMM 0.25", "IMM 20"))


@pytest.mark.parametrize(
    "output", [None, ["CURR {amps}", "INP ON"], ["INP ON", "CURR {amps}"], "CURR {amps:g};:INP ON"]
)
@pytest.mark.parametrize("silently", [False, True])
def test_a_load_left_at_20_a_that_does_not_take_the_level_never_goes_on(tmp_path, output, silently):
    with rig(tmp_path, edit=output and commands("load_a", output=output)) as r:
        bench = r.bench()
        r.load_a.levels["CURR", 1] = 20_000
        if silently:
            deaf_to_levels(r.load_a)
        else:
            r.load_a.rating_ma = 100
        with pytest.raises(InstrumentError, match="is at 20 A after it was set to 0.25 A" if silently else "-222"):
            bench.apply(LOAD)
        assert not any(line.endswith(" ON") for line in r.load_a.heard) and r.sim.violations == []


def test_a_load_that_cannot_take_the_level_is_found_by_permit(tmp_path):
    with rig(tmp_path) as r:
        r.load_a.rating_ma = 100
        with pytest.raises(InstrumentError, match="-222"):
            r.bench()


def test_the_judge_sees_a_load_that_is_on_beyond_its_limit_and_packs_that_are_joined(tmp_path):
    with rig(tmp_path, 2) as r:
        r.load_a.handle("CURR 20;INP ON")
        r.dmm.handle("ROUT:CLOS (@101);ROUT:CLOS (@201)")
        assert r.sim.violations == [
            "dmm: the multimeter joined the channels [101, 201]",
            "load_a: the load was on at 20000 mA and 0 mV",
        ]


def test_a_mode_or_a_level_changed_on_the_front_panel_is_put_right(tmp_path):
    with rig(tmp_path) as r:
        r.bench().off()
        r.load_a.mode = "VOLT"
        bench = r.bench()
        r.load_a.levels["CURR", 1] = 20_000
        bench.apply(LOAD)
        assert r.packs[0].battery.current_ma == -250 and r.sim.violations == []


def test_a_shared_load_that_was_left_on_is_not_routed_to_a_pack_to_be_switched_off(tmp_path):
    with rig(tmp_path, 2, shared_load=True) as r:
        r.load.handle("CURR 20;INP ON")
        r.bench(1).apply(LOAD)
        assert [pack.battery.current_ma for pack in r.packs] == [0, -250] and r.sim.violations == []


def test_replaced_commands_work_on_an_instrument_that_has_none_of_the_queries(tmp_path):
    with rig(tmp_path, edit=commands("load_a", output=["CURR {amps}", "INP ON"], off="INP OFF")) as r:
        r.load_a.lacks = ("CURR?", "*ESR?", "MEAS", "SOUR:INP", "SOUR:CURR")
        bench = r.bench()
        for stimulus in (LOAD, REST, LOAD, REST):
            bench.apply(stimulus)
            assert r.packs[0].battery.current_ma == stimulus.current_ma
        assert r.load_a.heard.count("CURR?") == 2


@pytest.mark.parametrize("seed", range(10))
def test_apply_returns_as_soon_as_the_load_has_settled(tmp_path, seed):
    with rig(tmp_path, seed=seed) as r:
        bench, pack = r.bench(), r.packs[0]
        settling = r.load_a.settling_time()
        r.load_a.settling_time = lambda: settling
        for stimulus in (LOAD, REST):
            began = pack.clock.now()
            bench.apply(stimulus)
            assert pack.battery.current_ma == stimulus.current_ma
            assert settling < pack.clock.now() - began <= settling + 0.11


def test_what_is_already_so_costs_nothing(tmp_path):
    with rig(tmp_path) as r:
        bench = r.bench()
        for stimulus in (LOAD, REST):
            bench.apply(stimulus)
            before = (r.packs[0].clock.now(), len(r.load_a.heard))
            bench.apply(stimulus)
            assert (r.packs[0].clock.now(), len(r.load_a.heard)) == before


@pytest.mark.parametrize(("settle", "seconds"), [("2 s", 2.06), ("0 s", 0.12)])
def test_a_stations_own_settling_time_is_kept_to(tmp_path, settle, seconds):
    with rig(tmp_path, edit=lambda sim: sim.fixtures[0]["sources"]["load"].update(settle=settle)) as r:
        bench, began = r.bench(), r.packs[0].clock.now()
        bench.apply(LOAD)
        assert r.packs[0].clock.now() - began == pytest.approx(seconds)


def test_cell_supplies_settle_together(tmp_path):
    with rig(tmp_path, bare=True) as r:
        r.cells_a.settling_time = lambda: 0.475
        bench, pack = r.bench(stimuli=[CELLS]), r.packs[0]
        began, heard = pack.clock.now(), len(r.cells_a.heard)
        bench.apply(CELLS)
        commanding = 0.02 * sum("MEAS" not in line for line in r.cells_a.heard[heard:])
        assert pack.battery.taps_mv == list(CELLS.taps_mv)
        assert pack.clock.now() - began - commanding <= 0.5


def test_a_source_that_restarts_while_it_is_on_spoils_the_pulse(tmp_path):
    with rig(tmp_path) as r:
        bench = r.bench()
        bench.apply(LOAD)
        r.load_a.restart()
        with pytest.raises(InstrumentError, match="restarted while its output was on"):
            bench.apply(REST)


def test_an_output_that_will_not_go_off_is_reported_and_cut_off_by_its_relay(tmp_path):
    with rig(tmp_path, shared_load=True) as r:
        bench = r.bench()
        bench.apply(LOAD)
        r.load.unplugged = True
        with pytest.raises(InstrumentError, match="switch it off by hand") as caught:
            bench.off()
        assert caught.value.kind == "output-on" and r.packs[0].battery.current_ma == 0


@pytest.mark.parametrize("stimulus", [Stimulus(current_ma=1), Stimulus(temperature_c=-5), CELLS])
def test_a_source_that_the_job_did_not_name_is_never_driven(tmp_path, stimulus):
    with rig(tmp_path, bare=True) as r, pytest.raises(InstrumentError, match="more than this job allows"):
        r.bench().apply(stimulus)
