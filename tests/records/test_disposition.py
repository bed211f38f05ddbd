"""The disposition and the entry rules, on histories that are written out by hand."""

from datetime import timedelta

import pytest

from jtmprog.errors import PackState
from jtmprog.measure import Measurement
from jtmprog.records import entry
from jtmprog.records.disposition import disposition
from jtmprog.records.events import Route, event_of
from jtmprog.records.model import Attempt, Step
from tests.records.making import START

STAGED = {"stages": ["board", "pack", "final"], "rest_seconds": 72 * 3600}
PARTLY, SEALED = PackState.PARTLY_WRITTEN, PackState.SEALED


def record(job="program", outcome="pass", *, passed=(), failed=(), **more):
    """`passed` and `failed` name its steps."""
    steps = [Step(name, "passed") for name in passed] + [Step(name, "failed") for name in failed]
    return event_of(Attempt("P1", "s1", job=job, outcome=outcome, started=START, **{"steps": steps} | more))


def resistance(value):
    return {"measurements": [Measurement("resistance", value, "mΩ", high=100)]}


def unlock(found):
    return {"steps": [Step("unlock", "passed", detail=f"found {found}")]}


MADE, FINAL = record(id="made", pack_state=SEALED), record("accept", id="final")
FAILED = record(outcome="fail", failed=["accept"], error_kind="not-accepted")
FINAL_FAILED = record("accept", "fail", failed=["accept"], error_kind="not-accepted")
UNSAFE = record(outcome="fail", error_kind="unsafe", id="unsafe")
HOLD = record("hold", "noted", id="hold", operator="QA", reason="weld audit")
REPLACED = MADE._replace(kind="replaced", outcome="noted", id="rework", barcode="P2")
OPEN_WARNING = "The image seals, and this pack is not sealed. The final test judges cells, and finishes no pack."
BOARD, PACK, RESTED = (record(job, **STAGED) for job in ("board", "program", "accept"))


def release(*ids):
    return record("release", "noted", releases=list(ids))


HISTORIES = {
    "no record": ([], "unknown"),
    "only a station's error": ([record(outcome="error")], "unknown"),
    "made": ([MADE], "shippable"),
    "made at the retest": ([FAILED, MADE], "shippable"),
    "an error that touched nothing": ([MADE, record(outcome="error"), record("accept", "error")], "shippable"),
    "a lone final test": ([FINAL], "shippable"),
    "0.2.0's final test of an open pack": ([record("accept", warnings=[OPEN_WARNING])], "failed"),
    "or of a bq2060A that may be sealed": (
        [MADE, record("accept", warnings=[OPEN_WARNING], chip="bq2060a")],
        "shippable",
    ),
    "a final test rescues no failure": ([FAILED, FINAL], "failed"),
    "nor a partly written pack": ([record(outcome="error", pack_state=PARTLY), FINAL], "in-process"),
    "a final test fails a pack": ([MADE, FINAL_FAILED], "failed"),
    "and can be repeated": ([MADE, FINAL_FAILED, FINAL], "shippable"),
    "programming repeats its routine checks": ([FAILED, FINAL_FAILED, MADE], "shippable"),
    "and not its others": ([MADE, record("accept", "fail", **resistance(150)), MADE], "failed"),
    "a measurement that was dropped": ([record(outcome="fail", **resistance(150)), MADE], "failed"),
    "or not measured": ([record(outcome="fail", **resistance(150)), record(**resistance(None))], "failed"),
    "or repeated": ([record(outcome="fail", **resistance(150)), record(**resistance(90))], "shippable"),
    "a custom step that was dropped": ([record(outcome="fail", failed=["weigh"]), MADE], "failed"),
    "a custom step that was repeated": (
        [record(outcome="fail", failed=["weigh"]), record(passed=["weigh"])],
        "shippable",
    ),
    "only a protection test": ([record("protect")], "in-process"),
    "a failed protection test": ([record("protect", "fail"), MADE, FINAL], "failed"),
    "repeated alone": ([record("protect", "fail"), record("protect"), MADE], "shippable"),
    "repeated in the job": ([record("protect", "fail"), record(passed=["protection"])], "shippable"),
    "a protection test's error": ([MADE, record("protect", None)], "shippable"),
    "a failed rework": ([MADE, FAILED, FINAL], "failed"),
    "a broken-off rework": ([MADE, record(outcome="error", pack_state=PARTLY), FINAL], "in-process"),
    "a killed or running rework": ([MADE, record(outcome=None)], "in-process"),
    "unsafe": ([UNSAFE, MADE], "quarantined"),
    "released, and not yet passed": ([UNSAFE, release("unsafe")], "failed"),
    "released and passed": ([UNSAFE, release("unsafe"), MADE], "shippable"),
    "held": ([HOLD, MADE], "held"),
    "released by a slow clock": ([MADE, release("hold"), HOLD], "shippable"),
    "a release of another hold": ([MADE, HOLD, release("other")], "held"),
    "relabelled": ([MADE, REPLACED, FINAL], "replaced"),
    "its label reused": ([MADE, REPLACED, MADE], "shippable"),
    "changed at the bench": ([MADE, record("change", "noted"), FINAL], "in-process"),
    "and programmed again": ([MADE, record("change", "noted"), MADE], "shippable"),
    "a study": ([MADE, record("measure", "fail")], "shippable"),
    "a study alone": ([record("measure")], "unknown"),
    "altered": ([MADE._replace(altered=True)], "held"),
    "a simulated pass": ([FAILED, record(simulated=True)], "failed"),
    "a simulated failure": ([MADE, UNSAFE._replace(simulated=True)], "shippable"),
    "the whole route": ([BOARD, PACK, RESTED], "shippable"),
    "resting": ([BOARD, PACK], "in-process"),
    "a stage skipped": ([PACK, RESTED], "in-process"),
    "a stage reworked": ([BOARD, PACK, RESTED, PACK], "in-process"),
    "a final test outside the route": ([BOARD, PACK, FINAL], "in-process"),
    "a lone final test of a route": ([RESTED], "in-process"),
}


@pytest.mark.parametrize(("history", "status"), HISTORIES.values(), ids=HISTORIES)
def test_the_status_of_a_history(history, status):
    found = disposition(history)
    assert found.status == status and found.reason.endswith(".")


@pytest.mark.parametrize(
    ("fault", "seen", "state", "status"),
    [
        (unlock("sealed"), ["fault"], SEALED, "shippable"),
        (unlock("sealed"), [], SEALED, "failed"),
        ({"failed": ["unlock"]}, [], SEALED, "failed"),
        (unlock("unsealed"), [], SEALED, "shippable"),
        (unlock("unsealed") | {"rework": True}, [], SEALED, "failed"),
        (unlock("unsealed"), [], PackState.WRITTEN, "failed"),
    ],
)
def test_a_pass_clears_a_fault_that_it_did_not_see_only_if_the_seal_proves_the_order(fault, seen, state, status):
    failure = record(outcome="fail", id="fault", pack_state=PARTLY, **fault)
    assert disposition([failure, record(seen=seen, pack_state=state)]).status == status


def test_a_final_test_that_did_not_see_a_rework_does_not_count_for_it():
    assert disposition([BOARD, PACK, RESTED._replace(seen=frozenset())]).next_stage == "final"
    assert disposition([BOARD, PACK, RESTED._replace(seen=frozenset([PACK.id]))]).next_stage is None


def test_it_says_what_vouches_for_a_pack_and_what_stands_against_it():
    found = disposition([FAILED, FAILED, MADE, FINAL_FAILED, FINAL, HOLD, REPLACED])
    assert [each.id for each in found.passes.values()] == ["made", "final"]
    assert (found.failures, found.blocks, found.replaced_by) == ({"pack": 2, "final": 1}, (HOLD,), "P2")
    assert "relabelled as P2" in found.reason
    held = disposition([MADE, HOLD])
    assert held.test_status == "shippable" and "QA" in held.reason and "weld audit" in held.reason
    assert "failed programming" in disposition([FAILED, FINAL_FAILED]).reason


@pytest.mark.parametrize(
    ("history", "stage", "hours", "kind"),
    [
        ([], "board", 0, None),
        ([], "pack", 0, "stage-not-passed"),
        ([BOARD], "pack", 0, None),
        ([BOARD], "final", 100, "stage-not-passed"),
        ([BOARD, PACK], "final", 71.99, "not-due"),
        ([BOARD, PACK], "final", 72, None),
        ([BOARD, PACK, BOARD], "final", 100, "stage-not-passed"),
    ],
)
def test_a_stage_waits_for_the_earlier_ones_and_for_the_rest(history, stage, hours, kind):
    found = disposition(history, Route(("board", "pack", "final"), timedelta(hours=72)))
    refusal = entry.route_refusal("P1", found, stage, START + timedelta(hours=hours))
    assert (refusal and refusal.kind) == kind


@pytest.mark.parametrize(
    ("history", "stage", "kind"),
    [
        ([FAILED] * 2, "pack", None),
        ([FAILED] * 3, "pack", "retest-limit"),
        ([MADE], "pack", "already-passed"),
        ([MADE, FINAL], "final", "already-passed"),
        ([MADE, FINAL, FINAL_FAILED], "final", None),
        ([MADE, FINAL, MADE], "final", None),
    ],
)
def test_a_line_repeats_a_stage_only_within_its_retests(history, stage, kind):
    refusal = entry.repeat_refusal("P1", disposition(history), stage, 2)
    assert (refusal and refusal.kind) == kind


@pytest.mark.parametrize(
    ("history", "rework", "kind"),
    [
        ([UNSAFE], True, "quarantined"),
        ([HOLD], True, "held"),
        ([MADE, REPLACED], False, "replaced"),
        ([MADE, REPLACED], True, None),
        ([MADE, REPLACED, HOLD], True, "replaced"),
        ([FAILED], False, None),
    ],
)
def test_rework_overrides_only_a_replaced_label(history, rework, kind):
    refusal = entry.status_refusal("P1", disposition(history), rework=rework)
    assert (refusal and refusal.kind) == kind


@pytest.mark.parametrize("name", ["resistance", "ac_resistance"])
def test_a_failed_resistance_stands_until_it_is_measured_again(name):
    failed = record(outcome="fail", measurements=[Measurement(name, 90, "mΩ", high=50)])
    repeated = record(measurements=[Measurement(name, 40, "mΩ", high=50)])
    assert [disposition([failed, later]).status for later in (MADE, repeated)] == ["failed", "shippable"]
