"""What the disposition is told of a record, and the reasons and due times that it gives back."""

from datetime import timedelta

import pytest

from jtmprog.errors import PackState
from jtmprog.measure import Measurement
from jtmprog.records import entry
from jtmprog.records.disposition import disposition
from jtmprog.records.events import Event, Route, event_of
from jtmprog.records.model import Attempt, Step
from tests.records.making import START

ROUTE = Route(("board", "pack", "final"), timedelta(hours=72))
OPEN_WARNING = "The image seals, and this pack is not sealed. The final test judges cells, and finishes no pack."


def summary(**more):
    return event_of(Attempt(started=START, **more))


def test_an_event_has_what_the_record_says():
    same = {"id": "a", "barcode": "P1", "station": "s1", "simulated": True, "operator": "QA", "reason": "audit"}
    same |= {"outcome": "error", "error_kind": "no-contact", "pack_state": PackState.WRITTEN}
    end = START + timedelta(minutes=1)
    found = summary(**same, finished=end, stages=list(ROUTE.stages), rest_seconds=72 * 3600, seen=["b"], releases=["c"])
    assert found == Event(**same, kind="pack", time=end, route=ROUTE, reopened=True, seen={"b"}, releases={"c"})


def test_each_job_has_its_kind_and_an_unknown_one_counts_for_nothing():
    kinds = {"board": "board", "program": "pack", "accept": "final", "from-a-later-release": "measure"}
    kinds |= {job: job for job in ("protect", "hold", "release", "change", "measure")}
    assert {job: summary(job=job).kind for job in kinds} == kinds


@pytest.mark.parametrize("outcome", [None, "running"])
def test_an_open_record_reads_as_killed(outcome):
    found = summary(outcome=outcome)
    assert (found.outcome, found.error_kind, found.pack_state) == ("aborted", "unfinished", PackState.UNKNOWN)


def test_a_run_that_touched_nothing_did_not_reopen_the_pack():
    assert not summary(outcome="fail").reopened


@pytest.mark.parametrize(("chip", "outcome"), [("jt2002", "fail"), ("bq2060a", "error")])
def test_an_open_pack_that_0_2_0_passed_has_not_passed(chip, outcome):
    found = summary(job="accept", outcome="pass", chip=chip, warnings=["Another warning.", OPEN_WARNING])
    assert (found.outcome, found.error_kind) == (outcome, "not-sealed")


def checks(outcome, steps, values=(), job="program"):
    """Return the failed and the passed checks of a record. `values` are measurements whose limit is 1."""
    measurements = [Measurement(name, value, "", high=1) for name, value in dict(values).items()]
    found = summary(job=job, outcome=outcome, steps=[Step(*each) for each in steps.items()], measurements=measurements)
    return found.failed_checks, found.passed_checks


def test_routine_steps_need_no_repeat_of_their_own():
    routine = "identify unlock check identity screen keys write reset verify accept seal ship vfc_calibration"
    assert checks("fail", dict.fromkeys(routine.split(), "failed")) == (set(), set())


# An image or a station can leave each of these out, and its packs then pass without it.
OPTIONAL = [
    "resistance",
    "ac_resistance",
    "imbalance",
    "charge",
    "vfc_calibrated",
    "self_discharge_2",
    "supply_current",
    "voltage_against_meter",
    "temperature_against_meter",
]


@pytest.mark.parametrize("name", OPTIONAL)
def test_a_failed_measurement_that_a_later_run_could_leave_out_must_be_repeated(name):
    assert checks("fail", {"accept": "failed"}, {name: 2, "cell_1": 2, "charge_counter": 2}) == ({name}, set())


@pytest.mark.parametrize(
    ("job", "outcome", "steps", "failed", "passed"),
    [
        ("program", "fail", {"calibrate": "failed", "weigh": "passed"}, {"calibrate"}, set()),
        ("program", "fail", {"weigh": "failed"}, {"weigh", "bad"}, set()),
        ("protect", "fail", {}, {"protection", "bad"}, set()),
        ("program", "error", {"weigh": "failed"}, set(), set()),
        ("program", "pass", {"weigh": "passed", "calibrate": "skipped", "seal": "passed"}, set(), {"weigh", "good"}),
        ("protect", "pass", {}, set(), {"protection", "good"}),
    ],
)
def test_the_checks_that_a_record_failed_or_passed(job, outcome, steps, failed, passed):
    assert checks(outcome, steps, {"good": 1, "bad": 2, "unmeasured": None}, job) == (failed, passed)


def event(kind, outcome="pass", station="s1", **more):
    return Event(f"{kind} {outcome}", kind, outcome, START, station=station, **more)


@pytest.mark.parametrize(
    ("history", "start", "end"),
    [
        ([], "There is no record of it", "."),
        ([event("pack", "error")], "No test of it has reached a verdict", "."),
        ([event("pack")], "It passed programming at s1", "0."),
        ([event("final")], "It passed the final test", "There is no record of its programming."),
        ([event("final", "fail"), event("pack", "fail")], "It failed programming", "0."),
        (
            [event("pack", "fail"), event("pack", "fail", "s2"), event("final", "fail")],
            "It failed programming () at s2",
            "0.",
        ),
        ([event("pack", "fail", failed_checks={"weigh"})], "It failed programming", "It must pass weigh again."),
        ([event("pack"), event("change", "noted")], "It was changed", "must pass programming again."),
        ([event("change", "noted", error_kind="component-elsewhere", reason="S1 moved")], "S1 moved", "scanned again."),
    ],
)
def test_the_reason_names_the_record_that_decides(history, start, end):
    reason = disposition(history).reason
    assert reason.startswith(start)
    assert reason.endswith(end.replace("0.", f"{START.astimezone():%H:%M}."))


def test_simulated_tests_count_only_while_there_is_no_real_test():
    simulated_pass = event("pack", simulated=True)
    assert disposition([simulated_pass, event("change", "noted"), simulated_pass]).status == "shippable"
    assert disposition([event("pack", "error"), simulated_pass]).status == "unknown"


@pytest.mark.parametrize(
    ("kind", "status"), [("board", "failed"), ("protect", "shippable"), ("pack", "shippable"), ("final", "failed")]
)
def test_a_seal_shows_that_it_came_after_a_failure_of_the_unmade_pack(kind, status):
    sealing = event("pack", pack_state=PackState.SEALED, seen=frozenset())
    assert disposition([event(kind, "fail"), sealing]).status == status


def test_a_seal_shows_that_it_came_after_the_board_stage():
    sealing = event("pack", route=ROUTE, pack_state=PackState.SEALED, seen=frozenset())
    assert disposition([event("board", route=ROUTE), sealing]).next_stage == "final"


def test_relabelling_does_not_count_against_the_yield():
    found = disposition([event("pack"), event("replaced", "noted", barcode="P2")])
    assert (found.status, found.test_status) == ("replaced", "shippable")


def test_a_failed_protection_test_makes_no_stage_due():
    found = disposition([event("pack"), event("protect", "fail")])
    assert (found.status, found.next_stage, found.replaced_by) == ("failed", None, "")


def test_only_the_final_test_waits_for_the_rest():
    board, pack, final = (event(stage, route=ROUTE) for stage in ROUTE.stages)
    assert disposition([board, pack, final]).due is None
    assert entry.route_refusal("P1", disposition([board, pack, final]), "final", START) is None
    resting = disposition([board, pack])
    assert resting.due == START + timedelta(hours=72)
    assert entry.route_refusal("P1", resting, "pack", START) is None


def test_a_held_pack_is_told_how_to_be_released():
    refusal = entry.status_refusal("P1", disposition([event("hold", "noted")]), rework=False)
    assert "jtmprog records release" in refusal.hint
