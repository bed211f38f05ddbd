"""Holds a protector's board to a supply current, without blaming it for what the load or the charger leaks."""

from dataclasses import replace

from jtmprog.bench.protection.board import PROBE_MA, BoardUnderTest
from jtmprog.bench.protection.voltage_checks import forcing_mv
from jtmprog.bench.supply_current import measure_supply_current
from jtmprog.measure import Measurement

_SETTLING = 0.1  # assumed: for the board's capacitors to charge
_AVERAGING = 0.1


def supply_current(board: BoardUnderTest, most_ma: float, *, has_relays: bool) -> Measurement:
    """Return the supply current. `has_relays` says that the load and the charger are disconnected while off."""
    board.set(0, board.all_cells, board.part.supply_current_at)
    found = _measure(board, most_ma)
    if found.passed is not False or has_relays or _is_on_cell_side(board, most_ma):
        return found
    reason = f"{found.value:g} µA flows, which may be the load's or the charger's leakage; give each a relay"
    return replace(found, value=None, note=f"not measured: {reason}")


def _is_on_cell_side(board: BoardUnderTest, most_ma: float) -> bool:
    """Return whether too much still flows with the discharge FET open, which cuts the instruments off."""
    part = board.part
    low_mv = forcing_mv(part, "over_discharge")
    board.may_be_tripped = True
    board.set(-PROBE_MA, board.all_cells, low_mv)
    board.clock.sleep(board.longest_wait("over_discharge"))
    # A leak is largest at the full voltage, but a part that recovers by itself would close the FET there.
    millivolts = low_mv if part.recovery == "self" else part.supply_current_at
    board.set(0, board.all_cells, millivolts)
    too_much = _measure(board, most_ma).passed is False
    stayed_open = not board.conducts(-PROBE_MA, board.all_cells, millivolts)
    board.recover()
    return too_much and stayed_open


def _measure(board: BoardUnderTest, most_ma: float) -> Measurement:
    board.clock.sleep(_SETTLING)
    return measure_supply_current(board.bench, board.clock, _AVERAGING, most_ma=most_ma)
