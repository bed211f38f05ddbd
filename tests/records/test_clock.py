import random
from datetime import timedelta

import pytest

from jtmprog.errors import StationError
from jtmprog.records import model
from jtmprog.records.selection import Selection
from jtmprog.records.wall_clock import RELEASED
from jtmprog.reports.figures import figures_of
from tests.records.making import ledger_of, make

DAY = timedelta(days=1)


@pytest.fixture
def ledger(tmp_path):
    with ledger_of(tmp_path / "records.sqlite") as opened:
        yield opened


def stops(ledger):
    try:
        ledger.check_clock()
    except StationError as error:
        assert error.kind == "clock"
        return str(error)
    return ""


def test_a_clock_before_the_release_stops_even_an_empty_store(ledger, clock):
    assert not stops(ledger)
    clock.error = RELEASED - model.utc_now() - timedelta(minutes=1)
    assert "before this jtmprog was released" in stops(ledger)
    assert [(name, ok) for name, ok, _ in ledger.check()] == [
        ("records", True),
        ("clock", False),
        ("central database", True),
    ]


@pytest.mark.parametrize(
    ("back", "stopped"), [(timedelta(minutes=4), False), (timedelta(minutes=6), True), (DAY, True)]
)
def test_only_a_small_step_back_is_borne(ledger, clock, back, stopped):
    clock.error = 400 * DAY
    make(ledger, "A")
    clock.error -= back
    assert bool(stops(ledger)) == stopped
    make(ledger, "B", "error")  # the record of a refusal must not become the newest
    assert bool(stops(ledger)) == stopped
    clock.error += back
    assert not stops(ledger)


def test_a_lone_record_from_the_far_future_is_passed_over_each_time(ledger, clock):
    for barcode in "AB":
        clock.error = 9000 * DAY
        make(ledger, barcode)
        clock.error = timedelta()
        assert not stops(ledger) and "in the future" in ledger.notices[0]
    clock.error = 2 * DAY
    assert ledger.notices == []


def test_after_a_shift_in_the_future_an_engineer_says_which_is_right(ledger, clock, cli):
    clock.error = 9000 * DAY
    make(ledger, "A", "fail")
    make(ledger, "B")
    clock.error = 400 * DAY
    assert "records resume --clock" in stops(ledger)
    assert cli("records", "resume", "--clock").code == 0 and not stops(ledger)
    make(ledger, "A")
    listed = cli("records", "list", "--json").json["records"]
    assert [(each["barcode"], each["outcome"]) for each in listed] == [("A", "fail"), ("B", "pass"), ("A", "pass")]
    clock.error -= DAY
    assert stops(ledger)


def test_the_central_servers_clock_settles_it(server, tmp_path, clock):
    with ledger_of(tmp_path / "r", server.url) as ledger:
        clock.error = 2 * DAY
        make(ledger, "A")
        make(ledger, "B")
        assert "the central database's says" in ledger.check()[1][2]
        clock.error = DAY
        assert stops(ledger)
        clock.error = timedelta()
        assert not stops(ledger) and all(ok for _, ok, _ in ledger.check())


def own(ledger, attempts):
    return [each for each in attempts if each.store == ledger.store.id]


@pytest.mark.parametrize("seed", range(3))
def test_clocks_that_jump_spoil_neither_order_nor_yield(server, tmp_path, clock, seed):
    rng, made = random.Random(seed), []
    with ledger_of(tmp_path / "a", server.url, "a") as one, ledger_of(tmp_path / "b", server.url, "b") as two:
        for number in range(8):
            # Half of the packs fail and then pass, and the others pass and then fail.
            for outcome in ("fail", "pass") if number % 2 else ("pass", "fail"):
                clock.error, ledger = timedelta(seconds=rng.uniform(-120, 120)), rng.choice((one, two))
                made.append(make(ledger, f"P{number}", outcome, serial=False))
                ledger.forward()
        for ledger in (one, two):
            assert list(ledger.store.select(Selection())) == own(ledger, made) == own(ledger, server.attempts())
        for number in range(8):
            assert one.history(f"P{number}", simulated=False).tests == made[2 * number : 2 * number + 2]
        total = figures_of(one.central, Selection()).total
    assert (total.packs, total.first_time, total.finally_passed) == (8, 4, 4)
