"""Tests the first over-current level in each direction with a steady current, and the FET path's resistance."""

from collections.abc import Iterator
from functools import partial

from jtmprog.bench.protection.board import PROBE_MA, BoardUnderTest
from jtmprog.bench.protection.current_levels import REACH, CurrentLevels
from jtmprog.bench.protection.search import Search, not_measured
from jtmprog.errors import InstrumentError
from jtmprog.measure import TAPS, Measurement, Quantity
from jtmprog.profile.protection import Limit

_DELIVERED_SHARE = 0.9  # a current under this share of its setting, less the error below, has sagged
_SETTING_ERROR_MA = 30  # of a load on its high range
_RESISTANCE_SHARE = 0.8  # of the lowest trip current
_LEAST_MILLIOHMS = 1  # under any pair of FETs
LEAK_OR_SAG = "it stays off without the load, so a source has sagged or the load leaks while off"
_SAG_HINT = "Check that the cell sources, the load and the charger can carry this current, and check their leads."


class CurrentChecks:
    """The checks that use a steady current."""

    def __init__(self, board: BoardUnderTest, levels: CurrentLevels, *, quick: bool) -> None:
        self._board = board
        self._levels = levels
        self._quick = quick
        self._needed_charger = False
        self._may_have_sagged = False

    def results(self) -> Iterator[Measurement]:
        """Yield the discharge and the charge over-current level."""
        for name, sign in (("discharge_over_current", -1), ("charge_over_current", 1)):
            limit = self._levels.limit(name)
            reach = (PROBE_MA / self._levels.milliamps(1), REACH * limit.high)
            search = Search(name, limit, partial(self._trips, name, sign), reach)
            self._needed_charger = self._may_have_sagged = False
            result = search.run(quick=self._quick)
            if self._quick and self._needed_charger:
                # A source that collapses can lock the protector out, which looks the same. Nearer to the lowest
                # current that opens the FET, it would only sag, and that is detected.
                result = search.run(quick=False)
            yield self._unconfirmed(result, limit) if self._may_have_sagged else result

    def _unconfirmed(self, result: Measurement, limit: Limit) -> Measurement:
        """Judge a search whose trips may have been under-voltage. Only a current that flowed is then proof."""
        assert result.value is not None
        if result.value > limit.high:
            return result
        if result.value < limit.low:
            raise InstrumentError(
                f"The board cuts off {self._levels.milliamps(limit.low):.0f} mA, which it should pass: either it is "
                f"faulty, or a source sags.",
                hint="Check the cell sources' current, and give the load a relay (`select`) if it leaks while off.",
            )
        return not_measured(result.name, limit, LEAK_OR_SAG)

    def _trips(self, name: str, sign: int, level: float) -> bool:
        """Return whether a current trips this protection. Raise an error if the bench cannot deliver it."""
        board = self._board
        milliamps = self._levels.milliamps(level)
        least = max(_DELIVERED_SHARE * milliamps - _SETTING_ERROR_MA, PROBE_MA / 2)
        board.recover()
        board.set(sign * milliamps)
        board.clock.sleep(board.longest_wait(name))
        flowing = board.current()
        if PROBE_MA / 2 < flowing < least:  # it may have tripped during the reading
            flowing = board.current()
        if flowing >= least:
            board.set(0)
            return False
        if flowing > PROBE_MA / 2:
            raise _sag_error(milliamps, f"only {flowing:.0f} mA flows")
        board.may_be_tripped = True
        # Over-current stays latched for as long as any load or charger is on.
        if board.conducts(sign * PROBE_MA):
            raise _sag_error(milliamps, "the current stops, and the protector is not latched")
        if sign < 0:
            self._require_no_under_voltage(milliamps)
        return True

    def _require_no_under_voltage(self, milliamps: float) -> None:
        """Check that the FET opened for the current, and not because the cells sagged under it."""
        board = self._board
        part = board.part
        board.hold(0)
        if board.conducts(-PROBE_MA):
            board.may_be_tripped = False
            return
        # Many loads leak too much while off to release it. A charger releases over-current at any cell voltage.
        self._needed_charger = True
        if part.recovery == "self":  # which would have recovered from under-voltage already
            return
        between = (part.over_discharge.high + part.over_discharge_release.low) / 2
        if between <= part.over_discharge.high:
            self._may_have_sagged = True  # no voltage is sure to lie between this variant's trip and release points
            return
        board.hold(PROBE_MA, board.all_cells, between, weak=True)
        if not board.conducts(-PROBE_MA, board.all_cells, between):
            raise _sag_error(milliamps, "the protector trips on under-voltage")

    def path_resistance(self, most_milliohms: float | None) -> Measurement:
        """Return the resistance between the cells and the terminals: the FETs, with the board's tracks."""
        board = self._board
        top_tap = TAPS[board.part.cells - 1]

        def result(milliohms: float | None, note: str) -> Measurement:
            return Measurement("fet_path_resistance", milliohms, "mΩ", None, most_milliohms, note=note)

        if board.bench.standing("voltage") != "instrument":
            return result(None, "not measured: the station has no voltage meter")
        stack = top_tap if board.bench.standing(top_tap) == "instrument" else None
        milliamps = _RESISTANCE_SHARE * self._levels.milliamps(self._levels.limit("discharge_over_current").low)
        board.recover()
        board.hold(0)
        at_rest = self._drop(stack)
        board.hold(-milliamps)
        drop = self._drop(stack) - at_rest
        flowing = board.current()
        board.set(0)
        if flowing < milliamps / 2:
            board.may_be_tripped = True
            return result(None, f"not measured: {milliamps:.0f} mA does not flow")
        milliohms = round(1000 * drop / flowing, 1)
        if milliohms < _LEAST_MILLIOHMS:
            return result(None, "not measured: the voltage meter is not at the board's terminals")
        return result(milliohms, f"at {flowing:.0f} mA" + ("" if stack else ", with the cell sources and their leads"))

    def _drop(self, stack: Quantity | None) -> float:
        """Return the terminals' voltage below the stack's, in mV. With no meter on the stack, below zero."""
        bench = self._board.bench
        return (bench.measure(stack) if stack else 0) - bench.measure("voltage")


def _sag_error(milliamps: float, symptom: str) -> InstrumentError:
    return InstrumentError(f"A source sags at {milliamps:.0f} mA: {symptom}.", hint=_SAG_HINT)
