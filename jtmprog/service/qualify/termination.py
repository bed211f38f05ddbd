"""The experiments on the end of a lithium charge, which all three gauges detect by a tapering current."""

from collections.abc import Callable
from dataclasses import dataclass, field

from jtmprog.golden import Golden
from jtmprog.service.qualify import axes
from jtmprog.service.qualify.axes import Condition
from jtmprog.service.qualify.board import Board, Changes, NotMeasurable
from jtmprog.service.qualify.experiments import BitEffect, Threshold, wait_for

# The charging voltage is lowered, so that neither a protector nor the gauge's own cell limit cuts the charge first.
_LOWERED = 0.93
_LEAST_WINDOW_MV = 100
_LEAST_TAPER_MA = 150  # well above the offset of an uncalibrated board
_TAPERED = 0.6  # of the taper current
_JUMP_PERCENT = 10


@dataclass(frozen=True)
class Taper:
    """How one chip detects a taper. Its methods return the experiments."""

    golden: Golden
    voltage_field: str
    flag: str
    ended: Condition
    dwell: float
    other_changes: Changes = field(default_factory=dict)  # that this chip needs

    @property
    def charging_mv(self) -> int:
        return round(_LOWERED * self.golden.values.number("charging_voltage"))

    @property
    def inside_window_mv(self) -> float:
        return self.charging_mv - _LEAST_WINDOW_MV / 3

    @property
    def _tapered_ma(self) -> float:
        return _TAPERED * self.changes["taper_current"]

    @property
    def changes(self) -> Changes:
        window_mv = max(float(self.golden.values.number(self.voltage_field)), _LEAST_WINDOW_MV)
        taper_ma = max(float(self.golden.values.number("taper_current")), _LEAST_TAPER_MA)
        shared = {"charging_voltage": self.charging_mv, self.voltage_field: window_mv, "taper_current": taper_ma}
        return {**shared, **self.other_changes}

    def current(self, tolerance_ma: float, read: Callable[[Board], float] = Board.current) -> Threshold:
        """Return the experiment that lowers the current until the charge ends."""
        return Threshold(
            "taper_current",
            self.flag,
            axes.charge_current(self.inside_window_mv, read),
            self.ended,
            lambda expected: (1.5 * expected + 30, expected / 3),
            tolerance_ma,
            dwell=self.dwell,
            changes=self.changes,
        )

    def voltage(self, tolerance_mv: float) -> Threshold:
        """Return the experiment that raises the voltage, at a low current, until the charge ends."""
        return Threshold(
            self.voltage_field,
            self.flag,
            axes.stack_voltage(self._tapered_ma),
            self.ended,
            lambda expected: (2 * expected - self.charging_mv - 3 * tolerance_mv, self.charging_mv + 2 * tolerance_mv),
            tolerance_mv,
            origin=self.charging_mv,
            sign=-1,
            dwell=self.dwell,
            changes=self.changes,
            after=("taper_current",),
        )

    def end_charge(self, board: Board) -> None:
        """Bring about a charge termination."""
        board.apply(stack_mv=self.inside_window_mv, current_ma=self._tapered_ma)
        board.settle()
        board.require_current()
        if not wait_for(board, self.ended, self.dwell):
            raise NotMeasurable("the charge does not end")


def synchronisation(
    name: str, percent_command: str, end_charge: Callable[[Board], None], changes: Changes, after: str
) -> BitEffect:
    """Return the experiment on the bit that makes the remaining capacity jump when a charge ends."""

    def jumps(board: Board) -> bool:
        before = board.read(percent_command)
        if before > 100 - 1.5 * _JUMP_PERCENT:
            raise NotMeasurable(f"the gauge starts at {before:g} %, which leaves no room for a jump")
        end_charge(board)
        board.settle()
        return board.read(percent_command) - before > _JUMP_PERCENT

    return BitEffect(name, "the remaining capacity jumps when a charge ends", jumps, changes=changes, after=(after,))
