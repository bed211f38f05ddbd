"""A share of the soak, and proof that its judge can find what it looks for."""

from copy import deepcopy
from dataclasses import replace

from jtmprog.records import history
from jtmprog.records.disposition import disposition
from jtmprog.records.events import Route
from tests.soak.factory import soak
from tests.soak.judge import good_units, judge
from tests.soak.units import FIRST_ROUND

# Wrong rules for the product's shipping gate, each with what the judge must then say.
WRONG_RULES = (
    (lambda events, route: disposition([each for each in events if each.kind != "hold"]), "and it is on hold"),
    (lambda events, route: disposition(_without_final(events), Route(("board", "pack"))), "is shippable, and"),
    (lambda events, route: replace(disposition(events), status="in-process"), "No good pack is shippable"),
)
# Changes to what the journals say of a pack that shipped, each with what the judge must then say.
WRONG_FACTS = (
    ("result", "board", {"board": 1}, "its board did not pass"),
    ("result", "board", {"sealed": True}, "The board PCB"),
    ("result", "pack", {"shown": "KX0000-000000"}, "PASS was shown"),
    ("result", "pack", {"record": "lost"}, "no matching record"),
    ("result", "pack", {"identity": "KX", "serial": "0"}, "is sealed as"),
    ("result", "final", {"rested": 71 * 3600}, "had not rested"),
    ("result", "final", {"leak": 2.1}, "a cell leaks"),
    ("result", "final", {"outcome": "fail", "kind": "write-ignored"}, "is good, and failed as write-ignored"),
    ("left", "pack", {"asleep": False, "warned": False}, "left awake"),
)


def _without_final(events):
    return [each for each in events if each.kind != "final"]


def _broken(evidence):
    return " ".join(judge(evidence).broken)


def test_a_share_of_the_soak_and_that_its_judge_can_fail(tmp_path, monkeypatch):
    """This is one test so that the packs are made once, however the tests are shared among processes."""
    with soak(tmp_path, FIRST_ROUND, seed=1) as (evidence, office):
        verdict = judge(evidence)
        assert verdict.broken == [], verdict.figures
        for rule, said in WRONG_RULES:
            monkeypatch.setattr(history, "disposition", rule)
            altered = deepcopy(evidence)
            altered.statuses = office.statuses(evidence.statuses)
            assert said in _broken(altered)
    _check_packs(evidence)
    _check_recalls(evidence)
    _check_caps(evidence)
    _check_stations(evidence)


def _shipped(evidence):
    return next(unit for unit in good_units(evidence) if evidence.is_shippable(unit))


def _check_packs(evidence):
    for kind, stage, changes, said in WRONG_FACTS:
        altered = deepcopy(evidence)
        for event in altered.events_of(_shipped(altered), kind, stage):
            event.update(changes)
        assert said in _broken(altered)
    altered = deepcopy(evidence)
    _shipped(altered).cells[0] = "S99999999"
    assert "other components than it has" in _broken(altered)
    altered = deepcopy(evidence)
    _shipped(altered).defect = "bad cells"
    assert "is sealed, and has a defect" in _broken(altered)
    assert "is shippable, and it has a defect" in _broken(altered)
    altered = deepcopy(evidence)
    for event in altered.events("result"):
        event["serial"] = "7"
    assert "serial 7 is in" in _broken(altered)


def _check_recalls(evidence):
    altered = deepcopy(evidence)
    unit = _shipped(altered)
    altered.recalls[unit.lot].remove(unit.barcode)
    altered.recalls["CL9999"] = {unit.barcode}
    assert f"The recall of {unit.lot} missed {unit.barcode}" in _broken(altered)
    assert f"The recall of CL9999 found {unit.barcode}" in _broken(altered)


def _check_caps(evidence):
    """Each exception may happen once in a run of this size, and not twice."""
    noise = {"sealed": True, "flipped": True, "identity": ""}
    for changes, said in (({"asleep": False, "warned": True}, "left awake"), (noise, "sealed blank")):
        altered = deepcopy(evidence)
        for event in altered.events("result", "left"):
            event.update(asleep=True, flipped=False)
        made = [each for each in altered.events("left") if each["stage"] == "pack" and each["passed"]]
        made[0].update(changes)
        assert said not in _broken(altered)
        made[1].update(changes)
        assert f"2 packs were {said}" in _broken(altered)


def _check_stations(evidence):
    altered = deepcopy(evidence)
    altered.add({"event": "bench", "life": "pack 9", "struck": 0, "violations": ["load: on at 20 A"]})
    assert "20 A" in _broken(altered)
    for growth in ({"blocks": 90_000}, {"heap": 30}, {"mb": 100}):
        altered = deepcopy(evidence)
        sample = {"event": "memory", "life": "pack 9", "packs": 0, "blocks": 1000, "heap": 20, "mb": 80}
        for each in (*[sample] * 5, sample | growth):
            altered.add(each)
        assert "Memory at pack grew" in _broken(altered)
