"""The qualification experiments that the bq2060A and the JT2002 share."""

from collections.abc import Callable

from jtmprog.gauges.sbs.base import SmartGauge
from jtmprog.golden import Golden
from jtmprog.service.qualify import axes
from jtmprog.service.qualify.axes import Condition
from jtmprog.service.qualify.board import Board, NotMeasurable
from jtmprog.service.qualify.experiments import (
    BitEffect,
    Experiment,
    Threshold,
    Untried,
    around,
    flag_is_set,
    unless_caused_by,
    wait_for,
)

TOLERANCE_C = 0.6
CELL_TOLERANCE_MV = 10
STACK_TOLERANCE_MV = 20
START_SHARE = 0.25  # of the full charge: the remaining capacity can then both fall and jump
TAPER_SECONDS = 200
_has_stopped_charge = flag_is_set("battery_status", "terminate_charge_alarm", "fully_charged")
CHARGE_ENDED = unless_caused_by(
    unless_caused_by(_has_stopped_charge, "battery_status", "over_temp_alarm"), "pack_status", "cvov"
)
CHARGE_ENDS = "TERMINATE_CHARGE_ALARM or FULLY_CHARGED sets"
PERCENT = "relative_state_of_charge"
UNSCALED = {"specification_info.vscale": 0, "specification_info.ipscale": 0}
NO_CORRECTION = {"pack_configuration.vcor": 0}  # under a small load, a correction would move the remaining capacity

_CORRECTION_SECONDS = 300
_RESTING_LOAD_MA = 30
_COUNTED_MAH = 4  # what the load would take during the test of the digital filter
_THREE_PERCENT = 3
_is_over_voltage = unless_caused_by(flag_is_set("pack_status", "cvov"), "battery_status", "over_temp_alarm")


def resting_stack_mv(golden: Golden, low_field: str) -> float:
    """Return a stack voltage at which no threshold acts."""
    low_mv = golden.values.number(low_field) if low_field in golden.values else 0
    return max(golden.cells * golden.chemistry.nominal, 1.03 * low_mv)


def cell_over_voltage(golden: Golden, name: str, origin: float = 0) -> Threshold:
    """Return the experiment that raises the top cell. The others are low, so that the stack stays under its limit."""
    axis = axes.top_cell_voltage(f"vcell{golden.cells}", 0.92 * golden.cells * golden.chemistry.nominal)
    stack_limit_mv = golden.values.number("charging_mv") + golden.values.number("margin_mv")

    def acted(board: Board) -> bool:
        if board.read("voltage") > stack_limit_mv - STACK_TOLERANCE_MV:
            raise NotMeasurable("the limit of the whole stack acts first")
        return _is_over_voltage(board)

    return Threshold(name, "CVOV sets", axis, acted, around(-300, 300), CELL_TOLERANCE_MV, origin=origin)


def stack_over_voltage(golden: Golden, name: str, cell_field: str, cell_limit_mv: float) -> Threshold:
    """Return the experiment that raises the stack, with the cell limit moved up out of its way."""
    taps = int(golden.values.number("taps"))
    cells = [f"vcell{cell + 1}" for cell in range(taps)] if taps > 1 else []

    def acted(board: Board) -> bool:
        if any(board.read(cell) > board.setting(cell_field) - CELL_TOLERANCE_MV for cell in cells):
            raise NotMeasurable("the limit of one cell acts first")
        return _is_over_voltage(board)

    return Threshold(
        name,
        "CVOV sets",
        axes.stack_voltage(),
        acted,
        around(-500, 100 * min(golden.cells, 4)),
        STACK_TOLERANCE_MV,
        origin=float(golden.values.number("charging_voltage")),
        changes={cell_field: cell_limit_mv},
        after=(cell_field,),
    )


def max_temperature() -> Threshold:
    """Return the experiment that warms the thermistor until the alarm sets."""
    acted = flag_is_set("battery_status", "over_temp_alarm")
    return Threshold(
        "max_temperature",
        "OVER_TEMP_ALARM sets",
        axes.temperature(),
        acted,
        lambda limit: (30, limit + 20),
        TOLERANCE_C,
    )


def end_of_discharge(golden: Golden, name: str, flag: str, acted: Condition, after: tuple[str, ...] = ()) -> Threshold:
    """Return the experiment that lowers the stack under a small load, with the thresholds not compensated."""
    number = golden.values.number
    load_ma = min(max(float(number("design_capacity")) / 16, 100), float(number("overload_ma")) / 2)
    return Threshold(
        name,
        f"{flag}, with cedv cleared for the test" if number("pack_configuration.cedv") else flag,
        axes.stack_voltage(-load_ma),
        acted,
        lambda expected: (1.12 * expected, 0.88 * expected),
        STACK_TOLERANCE_MV,
        changes={"pack_configuration.cedv": 0},
        after=after,
        # Both chips store some voltages as they are, and others as a two's complement.
        other_encodings=({"type": "U2" if golden.profile.spec.fields[name].type == "N2" else "N2"},),
    )


def three_percent(golden: Golden, name: str, empty_field: str) -> Experiment:
    """Return the experiment on the threshold that has no flag, and only lowers the remaining capacity."""
    number = golden.values.number
    if number(name) < number(empty_field) + 2 * STACK_TOLERANCE_MV:
        return Untried(name, f"it is not above {empty_field}, which hides it")
    if number("battery_low") < _THREE_PERCENT + 2:
        return Untried(name, "battery_low is too near its 3 %")
    return end_of_discharge(
        golden, name, "the charge falls to 3 %", lambda board: board.read(PERCENT) <= _THREE_PERCENT + 1, (empty_field,)
    )


def cell_readings(golden: Golden) -> BitEffect:
    """Return the experiment on the bits that give the number of cells."""

    def shows_each_cell(board: Board) -> bool:
        cell_mv = board.baseline.stack_mv / golden.cells
        return all(abs(board.read(f"vcell{cell + 1}") / cell_mv - 1) < 0.15 for cell in range(golden.cells))

    effect = f"each of the {golden.cells} cells has a reading"
    return BitEffect("pack_configuration.lcc", effect, shows_each_cell, set_value=golden.cells - 1)


def mid_range_correction(golden: Golden, if_never_seen: str = "") -> BitEffect:
    """Return the experiment that rests a quarter-full pack above VOC75."""
    number = golden.values.number
    stack_mv = float(number("voc75") + (number("charging_voltage") - number("voc75")) / 5)

    def corrects(board: Board) -> bool:
        before = board.read(PERCENT)
        if abs(board.read("temperature") - 25) > 5:
            raise NotMeasurable("the gauge corrects only near 25 °C, and reads another temperature")
        # An uncalibrated gauge could take its own offset for a charge.
        board.apply(stack_mv=stack_mv, current_ma=-_RESTING_LOAD_MA if board.has_source("load") else 0)
        return wait_for(board, lambda _board: board.read(PERCENT) > before + 10, _CORRECTION_SECONDS)

    effect = "a rest above VOC75 corrects the charge"
    return BitEffect("pack_configuration.vcor", effect, corrects, if_never_seen=if_never_seen)


def counts_small_load(load_ma: float) -> Callable[[Board], bool]:
    """Return the test of whether a load of half the digital filter lowers the remaining capacity."""

    def counts(board: Board) -> bool:
        assert isinstance(board.gauge, SmartGauge)
        if board.gauge.battery.on_wire:
            raise NotMeasurable("the bit acts only while the SMBus lines are high, so it needs SMBus")
        # The gauge may show no current below its filter, so a larger load proves that the path is closed.
        board.apply(current_ma=-4 * load_ma)
        board.settle()
        board.require_current()
        board.apply(current_ma=-load_ma)
        board.settle()
        before = board.read("remaining_capacity")
        board.clock.sleep(3600 * _COUNTED_MAH / load_ma)
        return before - board.read("remaining_capacity") >= _COUNTED_MAH / 2

    return counts
