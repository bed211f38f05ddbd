"""The findings of `jtmprog bring-up`, and helpers for the experiments that compare a chip with its profile."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

from jtmprog.clock import Clock
from jtmprog.profile.fields import Memory

MARGIN = 1.25  # on a time that was measured on one chip
_DOUBLINGS = 7
_CHANGES = 6  # of the readings, to measure a period from
_WATCH = 40.0  # seconds

Status = Literal["confirmed", "differs", "not tried"]


@dataclass(frozen=True)
class BringUpFinding:
    """The result of one experiment: whether the chip follows one fact of its profile."""

    fact: str  # its place in the profile, such as `waits.reset`
    status: Status
    detail: str
    value: object = None  # the value for a profile override
    stops_the_job: bool = False  # and no override can help


def compared(fact: str, found: object, expected: object, detail: str = "") -> BringUpFinding:
    """Return the finding for a measured value, which an override can state if it differs."""
    if found == expected:
        return BringUpFinding(fact, "confirmed", detail or str(found).lower())
    return BringUpFinding(fact, "differs", detail or f"{found}, not {expected}".lower(), found)


def held(fact: str, holds: bool, if_so: str, if_not: str, *, needed: bool = True) -> BringUpFinding:
    """Return the finding for a fact that is true or false, and has no value to override."""
    return (
        BringUpFinding(fact, "confirmed", if_so)
        if holds
        else BringUpFinding(fact, "differs", if_not, stops_the_job=needed)
    )


def timed(fact: str, seconds: float, allowed: float, what: str) -> BringUpFinding:
    """Return the finding for a measured time. It may lengthen a wait, and never shortens one."""
    detail = f"{what} {1000 * seconds:.0f} ms"
    if seconds <= allowed:
        return BringUpFinding(fact, "confirmed", f"{detail}; the profile allows {1000 * allowed:.0f} ms")
    return BringUpFinding(fact, "differs", detail, f"{math.ceil(1000 * MARGIN * seconds)} ms")


def shortest(usual: float, works: Callable[[float], bool], tries: int = _DOUBLINGS) -> float | None:
    """Return the usual wait if it works, or else its first doubling that does, or None."""
    return next((wait for wait in (usual * 2**doubling for doubling in range(tries)) if works(wait)), None)


def conversion_period(
    read: Callable[[], Hashable], clock: Clock, allowed: float, pause: float = 0.05
) -> BringUpFinding:
    """Measure the time between conversions. Noise changes a reading at most of them."""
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
    """One chip's experiments. Each method gets a new connection, with the profile as corrected so far."""

    @abstractmethod
    def look(self) -> Iterator[BringUpFinding]:
        """Run the read-only experiments, from first contact until the stored data can be read."""

    @abstractmethod
    def require_unsealed(self) -> None:
        """Refuse a pack that is sealed, or that a reset would seal for good."""

    @abstractmethod
    def back_up(self) -> Memory:
        """Read every stored byte except the keys. Empty if these ports cannot reach them."""

    @abstractmethod
    def try_out(self) -> Iterator[BringUpFinding]:
        """Run the experiments that write or reset. They never seal the pack or change its keys."""

    @abstractmethod
    def restore(self, backup: Memory) -> list[int]:
        """Write the backup back. Returns the addresses that still differ."""
