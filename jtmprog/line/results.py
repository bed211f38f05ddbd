"""What a line has to show: each scan's result, each fixture's tile, and the shift's count."""

import time
from collections import Counter
from dataclasses import dataclass, field
from typing import Literal

from jtmprog.errors import JtmprogError
from jtmprog.records.model import Attempt, Outcome

Phase = Literal["waiting", "contact", "swap", "working", "done"]


@dataclass(frozen=True)
class Result:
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
        """Another pack may be on the fixture now, and its scan may have been missed."""
        if self.result and self.result.outcome == "pass":
            self.last_good = self.result.barcode
            self.clear()


@dataclass
class ShiftCounters:
    outcomes: Counter[str] = field(default_factory=Counter)
    began: float | None = None

    @property
    def packs(self) -> int:
        return self.outcomes["pass"] + self.outcomes["fail"]

    @property
    def yield_share(self) -> float | None:
        return self.outcomes["pass"] / self.packs if self.packs else None

    @property
    def per_hour(self) -> float:
        return 3600 * self.outcomes["pass"] / max(time.monotonic() - self.began, 1) if self.began else 0
