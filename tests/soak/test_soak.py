"""A share of the soak, and proof that its judge can find what it looks for."""

from collections import Counter

import pytest

from jtmprog.records.model import Attempt
from tests.soak.factory import soak
from tests.soak.judge import judge


def test_a_share_of_the_soak(tmp_path):
    verdict = soak(tmp_path, 210, seed=1)
    assert verdict.broken == [], verdict.figures


def made(number, **changes):
    pack = {"label": f"P{number}", "barcode": f"P{number}", "serial": str(number), "sealed": True, "asleep": True}
    pack |= {"pack": number, "flipped": False, "warned": False}
    pack |= {"defect": None, "shown": f"P{number}", "record": f"r{number}", "outcome": "pass", "kind": ""} | changes
    return [{"event": "result", **pack}, {"event": "pack", "passed": True, **pack}]


@pytest.mark.parametrize(
    ("events", "said"),
    [
        (made(2), None),
        (made(2, barcode="P"), "is sealed as"),
        (made(2, shown="P9"), "PASS was shown"),
        (made(2, serial="1"), "Serial '1'"),
        (made(2, record="lost"), "no matching record"),
        (made(2, asleep=False), "awake"),
        (made(2, asleep=False, warned=True), None),
        (made(2, barcode="", flipped=True), "PASS was shown"),
        (made(2, defect="hot"), "is hot"),
        (made(1), "passed 2 times"),
        ([{"event": "bench", "life": 1, "struck": 0, "violations": ["load: on at 20 A"]}], "20 A"),
        ([{"event": "memory", "blocks": 90_000, "heap": 20, "mb": 80}], "Memory grew"),
        ([{"event": "memory", "blocks": 1000, "heap": 30, "mb": 80}], "Memory grew"),
    ],
)
def test_the_judge(events, said):
    records = [Attempt(f"P{number}", id=f"r{number}", outcome="pass", serial=number) for number in (1, 2)]
    journal = [{"event": "memory", "blocks": 1000, "heap": 20, "mb": 80}, *made(1), *events]
    broken = judge({"X": journal}, records, Counter()).broken
    assert said in " ".join(broken) if said else broken == []
