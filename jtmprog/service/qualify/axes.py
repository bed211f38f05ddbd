"""The quantities that a qualification moves: how each is applied to the board, and how the gauge reads it."""

from collections.abc import Callable
from dataclasses import dataclass

from jtmprog.service.qualify.board import LARGEST_ERROR_C, Board, NotMeasurable

Condition = Callable[[Board], bool]

_STEADY_C = 0.2  # between two looks at the temperature
_STEADY_PAUSE = 5.0
_STEADY_LOOKS = 120
_LARGEST_ERROR_SHARE = 0.15


@dataclass(frozen=True)
class Axis:
    """One quantity that a search moves. `apply` returns once the gauge has converted it."""

    apply: Callable[[Board, float], None]
    read: Callable[[Board], float]
    finest: float  # the smallest step of the setting that is worth taking
    # For a setting that is not in the reading's unit: where to begin, and the first step.
    first_setting: float | None = None
    first_step: float | None = None


def _require_near(reading: float, setting: float, allowed: float, unit: str) -> None:
    if abs(reading - setting) > allowed:
        raise NotMeasurable(f"the gauge reads {reading:g} {unit} with {setting:.0f} {unit} applied")


def stack_voltage(current_ma: float = 0) -> Axis:
    """Return the axis of the whole stack's voltage, with its cells equal."""

    def apply(board: Board, millivolts: float) -> None:
        board.apply(stack_mv=millivolts, current_ma=current_ma)
        board.settle()
        _require_near(board.read("voltage"), millivolts, _LARGEST_ERROR_SHARE * millivolts, "mV")

    return Axis(apply, lambda board: board.read("voltage"), finest=1)


def top_cell_voltage(command: str, stack_mv: float) -> Axis:
    """Return the axis of the top cell's voltage. The other cells keep their share of `stack_mv`."""

    def apply(board: Board, millivolts: float) -> None:
        board.apply(stack_mv=stack_mv, top_cell_mv=millivolts)
        board.expect_protector_trip()
        board.settle()
        _require_near(board.read(command), millivolts, _LARGEST_ERROR_SHARE * millivolts, "mV")

    return Axis(apply, lambda board: board.read(command), finest=1)


def charge_current(stack_mv: float, read: Callable[[Board], float] = Board.current) -> Axis:
    """Return the axis of the charge current, at one voltage."""

    def apply(board: Board, milliamps: float) -> None:
        board.apply(stack_mv=stack_mv, current_ma=milliamps)
        board.settle()

    return Axis(apply, read, finest=0.5)


def hold_temperature(board: Board, celsius: float, current_ma: float = 0) -> None:
    """Apply a temperature, and wait until the gauge's reading of it is steady."""
    board.apply(celsius=celsius, current_ma=current_ma)
    board.settle()
    reading = board.read("temperature")
    for _ in range(_STEADY_LOOKS):
        board.clock.sleep(_STEADY_PAUSE)
        earlier, reading = reading, board.read("temperature")
        if abs(reading - earlier) <= _STEADY_C:
            _require_near(reading, celsius, LARGEST_ERROR_C, "°C")
            return
    raise NotMeasurable(f"the temperature does not settle at {celsius:.0f} °C")


def temperature(current_ma: float = 0) -> Axis:
    """Return the axis of the temperature."""
    return Axis(
        lambda board, celsius: hold_temperature(board, celsius, current_ma),
        lambda board: board.read("temperature"),
        finest=0.1,
    )


def temperature_after_trip(trip_c: float, tripped: Condition, delay: float = 0, current_ma: float = 0) -> Axis:
    """Return the axis of the temperature for a release: the flag is first set at `trip_c`."""

    def apply(board: Board, celsius: float) -> None:
        if not tripped(board):
            hold_temperature(board, trip_c, current_ma)
            board.clock.sleep(delay)
        if not tripped(board):
            raise NotMeasurable(f"the flag is not set at {trip_c:g} °C, so its release cannot be seen")
        hold_temperature(board, celsius)

    return Axis(apply, lambda board: board.read("temperature"), finest=0.1)
