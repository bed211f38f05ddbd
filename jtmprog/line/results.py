"""The state that the line's screen shows: each scan's result, each fixture's tile, and the shift's counters."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from jtmprog.errors import JtmprogError
from jtmprog.records.disposition import disposition
from jtmprog.records.events import Event, event_of
from jtmprog.records.model import Attempt, Outcome, folded

Phase = Literal["waiting", "contact", "swap", "working", "done"]


@dataclass(frozen=True)
class Result:
    """How one scan ended."""

    barcode: str
    fixture: str
    outcome: Outcome
    error: JtmprogError | None = None
    attempt: Attempt | None = None  # None: the scan was refused before it became one


@dataclass
class Tile:
    """What one fixture shows."""

    name: str
    phase: Phase = "waiting"
    barcode: str = ""
    step: str = ""
    progress: float = 0
    result: Result | None = None
    paused: bool = False
    last_good: str = ""  # the barcode whose PASS has been taken down

    def begin(self, barcode: str) -> None:
        self.phase, self.barcode, self.result = "working", barcode, None
        self.step, self.progress, self.last_good = "", 0, ""

    def clear(self) -> None:
        self.phase, self.barcode, self.result = "waiting", "", None

    def withdraw_pass(self) -> None:
        """Take a PASS off the tile, since another pack may be on the fixture now and its scan may have been missed."""
        if self.result and self.result.outcome == "pass":
            self.last_good = self.result.barcode
            self.clear()


@dataclass
class ShiftCounters:
    """A shift's counts. `outcomes` counts scans; `packs` and the yield count each pack once, however often it ran."""

    outcomes: Counter[str] = field(default_factory=Counter)
    began: float | None = None
    _judged: set[str] = field(default_factory=set)  # the packs that have had a verdict
    _failed: dict[str, list[Event]] = field(default_factory=dict)  # those that stand failed, with this shift's runs

    def count(self, result: Result) -> None:
        """Add one scan's result."""
        self.outcomes[result.outcome] += 1
        if result.attempt is None:
            return
        pack = folded(result.attempt.barcode) or result.attempt.id
        history = [*self._failed.pop(pack, []), event_of(result.attempt)]
        found = disposition(history)
        if found.passes or found.failures:
            self._judged.add(pack)
        if found.test_status == "failed":
            self._failed[pack] = history

    @property
    def packs(self) -> int:
        return len(self._judged)

    @property
    def good_packs(self) -> int:
        return len(self._judged) - len(self._failed)

    @property
    def yield_share(self) -> float | None:
        return self.good_packs / self.packs if self.packs else None

    @property
    def per_hour(self) -> float:
        return 3600 * self.good_packs / max(time.monotonic() - self.began, 1) if self.began else 0
