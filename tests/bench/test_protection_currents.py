"""The protection test's timed pulses, supply current and FET path, and what it makes of a poor bench."""

import pytest

from jtmprog.bench.protection.search import Search
from jtmprog.errors import PackFailed
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job import protection_test
from jtmprog.job.steps.protection import prepare_protection_test
from jtmprog.ports import PortSpec
from jtmprog.profile.protection import Limit
from jtmprog.sim.bench.ideal import SimMeter, SimSource
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from jtmprog.station.fixture import Fixture, open_fixture
from tests.lots.boards import run_test

JTM, JSTD = "JTM5420-DB", "JSTD06A2N2N"


def board(part, **options):
    return SimPack(None, protector=part, **options)


def failed(found):
    return [name for name, each in found.items() if each.passed is False]


@pytest.mark.parametrize("quick", [True, False])
@pytest.mark.parametrize("split", [0.5, 0.8])
@pytest.mark.parametrize(("threshold", "passes"), [(99.9, False), (100.1, True), (149.9, True), (150.1, False)])
def test_a_search_is_right_on_both_sides_of_each_limit(quick, split, threshold, passes):
    search = Search("x", Limit(100, 125, 150, "mV"), lambda level: level > threshold, (50, 200), split=split)
    result = search.run(quick=quick)
    assert result.passed is passes
    assert quick or result.value == pytest.approx(threshold, abs=0.6)


def test_a_search_that_may_not_pass_a_limit_still_fails_the_part():
    tried = []
    result = Search("x", Limit(100, 125, 150, "mV"), tried.append, (100, 150)).run(quick=False)
    assert (result.passed, max(tried)) == (False, 150)
    assert "or beyond" in result.note


@pytest.mark.parametrize("part", [JTM, JSTD])
def test_pulses_find_each_level_and_delay(part):
    pack = board(part, seed=4)
    error, found = run_test(pack, part, "full")
    assert error is None
    for name in pack.protector.part.discharge_levels:
        level, delay = found[name], found[f"{name}_delay"]
        assert level.value == pytest.approx(pack.protector.truth[name], abs=(level.high - level.low) / 60)
        assert delay.value == pytest.approx(1000 * pack.protector.delays[name], rel=0.05)
    assert found["supply_current"].value == pytest.approx(1000 * pack.protector.truth["supply_current"], abs=0.01)
    assert found["fet_path_resistance"].value == pytest.approx(50, abs=0.1)


@pytest.mark.parametrize("below", [True, False])
@pytest.mark.parametrize("name", ["discharge_over_current_delay", "discharge_over_current_2_delay"])
def test_a_delay_out_of_limits_fails(name, below):
    assert name in failed(run_test(board(JSTD, off_limits=name, off_below=below), JSTD, "full")[1])


def test_a_short_circuit_delay_has_no_lower_limit_if_the_datasheet_gives_none():
    assert run_test(board(JSTD, off_limits="short_circuit_delay", off_below=True), JSTD, "full")[0] is None
    assert failed(run_test(board(JSTD, off_limits="short_circuit_delay"), JSTD, "full")[1]) == ["short_circuit_delay"]


@pytest.mark.parametrize("figure", ["short_circuit", "over_current_2", "supply_current"])
def test_at_the_command_line_a_defect_is_named(cli, figure):
    result = cli("protect", "test", "--part", JSTD, "--port", f"sim:?off_limits={figure}", "--quick", "--json")
    assert result.kind == (1, "protection")
    assert figure in result.json["error"]["message"]


def test_a_figure_that_the_part_lacks_is_bad_input(cli):
    result = cli("protect", "test", "--part", JTM, "--port", "sim:?off_limits=over_current_2", "--json")
    assert (result.code, "has no discharge_over_current_2" in result.json["error"]["message"]) == (2, True)


@pytest.mark.parametrize(
    ("board_options", "flags", "code"),
    [
        ("supply_current=8.9uA", (), 0),
        ("supply_current=9.1uA", (), 1),
        ("supply_current=99uA", ("--max-supply-current", "100uA"), 0),
        ("supply_current=101uA", ("--max-supply-current", "100uA"), 1),
        ("", ("--max-supply-current", "0uA"), 2),
        ("", ("--max-path-resistance", "50.1mohm"), 0),
        ("", ("--max-path-resistance", "49.9mohm"), 1),
    ],
)
def test_the_limits_of_supply_current_and_path_resistance(cli, board_options, flags, code):
    assert cli("protect", "test", "--part", JTM, "--port", f"sim:?{board_options}", "--quick", *flags).code == code


def test_a_meter_that_does_not_see_the_supply_current_does_not_pass_it():
    error, found = run_test(board(JSTD, supply_current=0), JSTD)
    assert (error, found["supply_current"].passed) == (None, None)
    assert "cell source's lead" in found["supply_current"].note


def test_over_scpi_the_load_times_each_pulse_between_the_two_delays():
    benches = []
    error, found = run_test(board(JTM), JTM, scpi=True, edit=benches.append)
    assert (error, found["short_circuit"].passed, found["supply_current"].passed) == (None, True, True)
    assert found["fet_path_resistance"].value == pytest.approx(50, abs=1)
    assert benches[0].devices["load_a"].pulses == [(12_000, 0.0016), (28_000, 0.0016)]


@pytest.mark.parametrize(("limit", "measured"), [("28 A", True), ("27.9 A", False)])
def test_no_pulse_exceeds_a_cell_sources_stated_limit(limit, measured):
    benches = []

    def edit(sim):
        benches.append(sim)
        sim.fixtures[0]["sources"]["cells"][1]["max_current"] = limit

    error, found = run_test(board(JTM), JTM, scpi=True, edit=edit)
    assert error is None
    assert bool(benches[0].devices["load_a"].pulses) == (found["short_circuit"].value is not None) == measured
    assert measured or "is limited to 27900 mA" in found["short_circuit"].note


@pytest.mark.parametrize("scpi", [False, True])
@pytest.mark.parametrize(("part", "limit"), [(JTM, "3.9A"), ("JTM5420-HB", "3.9A"), (JSTD, "0.4A"), (JSTD, "0.8A")])
def test_a_source_that_sags_under_a_steady_current_is_an_error_of_the_station(part, limit, scpi):
    error, found = run_test(board(part, off_limits="discharge_over_current", source_limit=limit), part, scpi=scpi)
    assert (error.outcome, "sags" in error.message) == ("error", True)
    assert "discharge_over_current" not in found


@pytest.mark.parametrize("test", ["quick", "full"])
def test_a_source_that_collapses_under_a_pulse_does_not_pass_for_a_trip(test):
    _, found = run_test(board(JTM, off_limits="short_circuit", source_limit="9A"), JTM, test)
    assert found["short_circuit"].passed is None
    assert "sagged" in found["short_circuit"].note


@pytest.mark.parametrize("part", [JTM, "JTM5420-HB", JSTD])
def test_a_load_that_leaks_while_off_still_tests_the_first_level(part):
    error, found = run_test(board(part, load_leakage=0.02), part)
    assert (error, found["discharge_over_current"].passed, found["short_circuit"].passed) == (None, True, None)


@pytest.mark.parametrize("test", ["quick", "full"])
@pytest.mark.parametrize("part", ["JTM5420-CB", "JTM5420-FB", "JTM5420-GB"])
def test_where_a_leak_cannot_be_told_from_a_sag_the_level_is_not_measured(part, test):
    error, found = run_test(board(part, load_leakage=0.02), part, test)
    assert (error, found["discharge_over_current"].value, found["charge_over_current"].passed) == (None, None, True)
    assert "leaks while off" in found["discharge_over_current"].note


@pytest.mark.parametrize(("below", "outcome"), [(False, "fail"), (True, "error")])
def test_a_leaky_load_does_not_pass_a_level_that_is_out_of_limits(below, outcome):
    pack = board("JTM5420-CB", load_leakage=0.02, off_limits="discharge_over_current", off_below=below)
    assert run_test(pack, "JTM5420-CB")[0].outcome == outcome


@pytest.mark.parametrize("part", [JTM, "JTM5420-HB", JSTD])
@pytest.mark.parametrize(("own", "leakage", "passed"), [(0.003, 0.002, True), (0.003, 0.01, None), (0.01, 0.01, False)])
def test_a_loads_leakage_is_not_blamed_on_the_board(part, own, leakage, passed):
    error, found = run_test(board(part, supply_current=own, load_leakage=leakage), part, scpi=part == JTM)
    assert (found["supply_current"].passed, error is None) == (passed, passed is not False)
    assert passed is not None or "leakage" in found["supply_current"].note


def test_behind_relays_all_of_the_supply_current_is_the_boards():
    pack = board(JTM, load_leakage=0.01)  # as a leak between the board's own terminals does, it stops with the FET
    bench = Fixture().bench(pack.clock, (SimMeter(pack), SimSource(pack)))
    test = prepare_protection_test(
        ProtectionPlan(part=JTM, test="quick", fet_resistance=50), bench, 0.009, has_relays=True
    )
    with pytest.raises(PackFailed, match="supply_current"):
        test.run(bench, pack.clock, lambda _result: None)


def test_a_load_with_no_timed_pulse_still_runs_the_rest(tmp_path):
    pack = board(JSTD)
    with simulated_bench(pack, bare=True) as sim, open_fixture(StationSpec(**sim.station()), None, None) as fixture:
        attempt = protection_test.test_board(
            ProtectionPlan(part=JSTD, test="quick"), PortSpec(pack), fixture, None, "", tmp_path / "records.sqlite"
        )
    found = {each.name: each for each in attempt.measurements}
    assert (attempt.outcome, found["discharge_over_current"].passed) == ("pass", True)
    for name in ("discharge_over_current_2", "short_circuit"):
        assert (found[name].value, "has no timed pulse" in found[name].note) == (None, True)
