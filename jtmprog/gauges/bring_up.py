"""Finding out by experiment how a chip differs from its profile: what each driver's experiments have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from jtmprog.clock import Clock
from jtmprog.profile.fields import Memory

MARGIN = 1.25  # on a time that was measured on one chip
_RUNGS = 7  # each twice the one before
_CHANGES, _WATCH = 6, 40.0

Status = Literal["confirmed", "differs", "not tried"]


@dataclass(frozen=True)
class BringUpFinding:
    fact: str  # its place in the profile, such as `waits.reset`
    status: Status
    detail: str
    value: object = None  # what an override should say of it
    stops_the_job: bool = False  # and no override can help


def compared(fact: str, found: object, expected: object, detail: str = "") -> BringUpFinding:
    if found == expected:
        return BringUpFinding(fact, "confirmed", detail or str(found).lower())
    return BringUpFinding(fact, "differs", detail or f"{found}, not {expected}".lower(), found)


def held(fact: str, holds: bool, if_so: str, if_not: str, *, needed: bool = True) -> BringUpFinding:
    """For a fact that has no value to override."""
    return (
        BringUpFinding(fact, "confirmed", if_so)
        if holds
        else BringUpFinding(fact, "differs", if_not, stops_the_job=needed)
    )


def timed(fact: str, seconds: float, allowed: float, what: str) -> BringUpFinding:
    """A measured time may lengthen a wait, and never shortens it."""
    detail = f"{what} {1000 * seconds:.0f} ms"
    if seconds <= allowed:
        return BringUpFinding(fact, "confirmed", f"{detail}; the profile allows {1000 * allowed:.0f} ms")
    return BringUpFinding(fact, "differs", detail, f"{math.ceil(1000 * MARGIN * seconds)} ms")


def shortest(usual: float, works: Callable[[float], bool], rungs: int = _RUNGS) -> float | None:
    """The usual wait if that works, or else the first of its doublings that does."""
    return next((wait for wait in (usual * 2**rung for rung in range(rungs)) if works(wait)), None)


def conversion_period(
    read: Callable[[], Hashable], clock: Clock, allowed: float, pause: float = 0.05
) -> BringUpFinding:
    """Noise changes a reading at most conversions, so the shortest time between two changes is one period."""
    changes, last, deadline = list[float](), read(), clock.now() + _WATCH
    while len(changes) < _CHANGES and clock.now() < deadline:
        clock.sleep(pause)
        # A conversion may end in the middle of a reading, so the next one is what counts.
        if read() != last:
            changes.append(clock.now())
            last = read()
    if len(changes) < _CHANGES:
        return BringUpFinding("waits.update", "not tried", "The readings are too steady to show when they change.")
    gaps = [later - earlier for earlier, later in pairwise(changes)]
    period = (changes[-1] - changes[0]) / sum(round(gap / min(gaps)) for gap in gaps)
    return timed("waits.update", period, max(allowed, min(period, 1.03 * allowed)), "The readings change every")


class BringUpExperiments(ABC):
    """One visit. Each stage has a visit of its own, under the profile as the stages before it have corrected that."""

    @abstractmethod
    def look(self) -> Iterator[BringUpFinding]:
        """Experiments that store nothing, from the first word to the chip until its data can be read."""

    @abstractmethod
    def back_up(self) -> Memory:
        """Every byte that can be read, but for keys. Empty if there is no way to them."""

    @abstractmethod
    def try_out(self) -> Iterator[BringUpFinding]:
        """Experiments that write or reset. They never seal the pack, nor change its keys."""

    @abstractmethod
    def restore(self, backup: Memory) -> list[int]:
        """Put back what experiments or a calibration have changed. Returns the addresses that still differ."""
