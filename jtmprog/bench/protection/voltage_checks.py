"""Tests each cell's over-charge or over-discharge protection: its trip point, release point and delay."""

from collections.abc import Collection, Iterator
from functools import partial

from jtmprog.bench.protection.board import NOMINAL_MV, PROBE_MA, BoardUnderTest
from jtmprog.bench.protection.search import Search, not_measured, yes_or_no
from jtmprog.measure import Measurement
from jtmprog.profile.protection import Limit, Part

_REACH_MV = {"over_charge": 250, "over_discharge": -350}  # how far past a limit the search goes
_POLLS = 60  # in the longest wait for a trip
# After a release the part must be tripped again, which for over-charge takes a second. So most trials stay above.
_OVER_CHARGE_RELEASE_SPLIT = 0.8


def forcing_mv(part: Part, side: str) -> float:
    """Return a cell voltage that trips even a part that is well out of limits."""
    limit: Limit = getattr(part, side)
    return (limit.high if side == "over_charge" else limit.low) + _REACH_MV[side]


class VoltageChecks:
    """The checks of one side, `over_charge` or `over_discharge`."""

    def __init__(self, board: BoardUnderTest, side: str, *, quick: bool) -> None:
        self._board = board
        self._side = side
        self._quick = quick
        self._rising = side == "over_charge"
        self._probe = PROBE_MA if self._rising else -PROBE_MA
        self._limit: Limit = getattr(board.part, side)
        self._forcing = forcing_mv(board.part, side)
        self._reach = (min(NOMINAL_MV, self._forcing), max(NOMINAL_MV, self._forcing))
        self._safe_for_all: float | None = None  # a voltage at which no cell has tripped it
        self._tripped_by: int | None = None

    def results(self) -> Iterator[Measurement]:
        """Yield the measurements of every cell."""
        board = self._board
        if self._quick and board.part.cells > 1:
            # One wait shows that no cell trips at the inner limit. If one does, each is then tried alone.
            inner = self._limit.low if self._rising else self._limit.high
            if not self._trips(board.all_cells, inner):
                self._safe_for_all = inner
        for cell in board.all_cells:
            yield from self._cell_results(cell)

    def _cell_results(self, cell: int) -> Iterator[Measurement]:
        label = f"cell{cell + 1}_{self._side}"
        yield Search(label, self._limit, partial(self._above_trip_point, cell), self._reach).run(quick=self._quick)
        delay = self._delay(cell, f"{label}_delay")
        limit: Limit = getattr(self._board.part, f"{self._side}_release")
        if not self._trip(cell):
            yield not_measured(f"{label}_release", limit, "it never trips")
            return
        # This comes first, since most variants stay tripped through it.
        variant = [self._release_variant(cell)] if cell == 0 else []
        split = _OVER_CHARGE_RELEASE_SPLIT if self._rising else 0.5
        release = Search(f"{label}_release", limit, partial(self._above_release_point, cell), self._reach, split=split)
        yield release.run(quick=self._quick)
        yield delay
        yield from variant

    # Tripping

    def _above_trip_point(self, cell: int, millivolts: float) -> bool:
        tripped = millivolts != self._safe_for_all and self._trips([cell], millivolts)
        if tripped:
            self._tripped_by = cell
        return tripped == self._rising

    def _trips(self, cells: Collection[int], millivolts: float) -> bool:
        """Hold a voltage until the FET opens, or for the longest wait."""
        board = self._board
        clock = board.clock
        self._recover()
        board.set(self._probe, cells, millivolts)
        wait = board.longest_wait(self._side)
        end = clock.now() + wait
        clock.sleep(board.part.delays[self._side].low / 1000)
        while True:
            began = clock.now()
            if not board.flows():
                board.may_be_tripped = True
                return True
            if began >= end:
                return False
            clock.sleep(min(began + wait / _POLLS, end + 1e-6) - clock.now())

    def _trip(self, cell: int) -> bool:
        """Trip the protector by this cell, unless it still is. Return whether it is tripped."""
        if self._tripped_by != cell and self._trips([cell], self._forcing):
            self._tripped_by = cell
        return self._tripped_by == cell

    def _recover(self) -> None:
        self._board.recover()
        self._tripped_by = None

    # Releasing

    def _above_release_point(self, cell: int, millivolts: float) -> bool:
        return self._releases(cell, millivolts, 0 if self._rising else PROBE_MA) != self._rising

    def _releases(self, cell: int, millivolts: float, current: float) -> bool:
        """Hold the tripped board at this voltage and current, and return whether it then conducts."""
        board = self._board
        self._trip(cell)
        weak = not self._rising
        if current:  # a charger that overshoots as it comes on must meet a cell that cannot release
            board.set(current, [cell], self._forcing, weak=weak)
        board.hold(current, [cell], millivolts, weak=weak)
        released = board.conducts(self._probe, [cell], millivolts)
        if released:
            self._tripped_by = None
        return released

    def _release_variant(self, cell: int) -> Measurement:
        """Check how the part releases, which is all that tells some variants apart."""
        part = self._board.part
        if not self._rising:
            found = self._releases(cell, NOMINAL_MV, 0)
            return yes_or_no("recovers_without_charger", found, part.recovery == "self", f"recovery: {part.recovery}")
        found = self._releases(cell, NOMINAL_MV, PROBE_MA)
        if not found:  # it would release if the charger went off at this voltage
            self._board.set(PROBE_MA, [cell], self._forcing)
        note = f"release kind {part.release_kind}"
        return yes_or_no("releases_with_charger_on", found, part.release_kind == "B", note)

    # Timing

    def _delay(self, cell: int, label: str) -> Measurement:
        """Time a trip by reading the current as fast as the meter can. The board is left tripped."""
        board = self._board
        clock = board.clock
        limit = board.part.delays[self._side]
        if self._quick:
            return not_measured(label, limit, "quick test")
        self._recover()
        board.set(self._probe)
        began = clock.now()
        board.set(self._probe, [cell], self._forcing)
        applied = last_flowing = clock.now()
        while board.flows() and clock.now() - began < 2 * board.longest_wait(self._side):
            last_flowing = clock.now()
        ended = clock.now()
        board.may_be_tripped = True
        if not board.flows():
            self._tripped_by = cell
        doubt = 1000 * (applied - began + ended - last_flowing)
        if doubt > (limit.high - limit.low) / 10:
            return not_measured(label, limit, f"the bench resolves {doubt:.0f} ms")
        milliseconds = round(500 * (ended + last_flowing - began - applied), 1)
        return Measurement(label, milliseconds, "ms", limit.low, limit.high, note=f"±{doubt / 2:.1f} ms")
