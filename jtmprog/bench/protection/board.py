"""Drives a bare board from the bench. A small probe current shows whether a FET conducts."""

from collections.abc import Collection
from itertools import accumulate

from jtmprog.clock import Clock
from jtmprog.measure import Bench, Stimulus
from jtmprog.profile.protection import Part

NOMINAL_MV = 3600.0
PROBE_MA = 50.0
RELEASE_TIME = 0.02  # assumed: neither datasheet gives one
_WEAK_CHARGER_MV = 50  # over the stack: under every part's charger detection, so the higher release threshold holds
_WAIT_FACTOR = 1.2  # times the longest delay


class BoardUnderTest:
    """A bare board on the bench, and whether its protector may have tripped."""

    def __init__(self, part: Part, bench: Bench, clock: Clock) -> None:
        self.part = part
        self.bench = bench
        self.clock = clock
        self.all_cells = range(part.cells)
        self.may_be_tripped = True  # it may be locked out after its first connection

    def set(
        self, current: float, cells: Collection[int] = (), millivolts: float = NOMINAL_MV, *, weak: bool = False
    ) -> None:
        """Apply a current, with `cells` at `millivolts` and the others nominal. A `weak` charger is not detected."""
        taps = tuple(accumulate(millivolts if index in cells else NOMINAL_MV for index in self.all_cells))
        self.bench.apply(Stimulus(current, taps, charger_mv=taps[-1] + _WEAK_CHARGER_MV if weak else None))

    def hold(
        self, current: float, cells: Collection[int] = (), millivolts: float = NOMINAL_MV, *, weak: bool = False
    ) -> None:
        """Apply the conditions, and wait for as long as a release takes."""
        self.set(current, cells, millivolts, weak=weak)
        self.clock.sleep(RELEASE_TIME)

    def current(self) -> float:
        """Return the size of the current, in mA."""
        return abs(self.bench.measure("current"))

    def flows(self) -> bool:
        """Return whether the probe current flows."""
        return self.current() > PROBE_MA / 2

    def conducts(self, current: float, cells: Collection[int] = (), millivolts: float = NOMINAL_MV) -> bool:
        """Apply a probe current, and return whether it flows."""
        self.hold(current, cells, millivolts)
        return self.flows()

    def recover(self) -> None:
        """Release any trip. One kind needs a charger, and another needs the charger gone."""
        if self.may_be_tripped:
            for current in (0, PROBE_MA, 0):
                self.hold(current)
            self.may_be_tripped = False

    def longest_wait(self, name: str) -> float:
        """Return the seconds after which a protection that has not tripped is taken not to trip."""
        return _WAIT_FACTOR * self.part.delays[name].high / 1000
