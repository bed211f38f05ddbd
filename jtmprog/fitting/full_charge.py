"""Decide whether a cell was full when a discharge began. Voltages are in mV and currents in mA, for one cell."""

from dataclasses import dataclass

from jtmprog.fitting.current_direction import Series
from jtmprog.fitting.discharges import CellSpec

# These limits are our own choice.
_AT_REST = 1 / 200  # C
_TAPERED = 0.12  # C. Makers end a charge at 0.1C or less
_NEAR_CHARGING_VOLTAGE = 30
_LI_ION_RELAXES_UNTAPERED = 50  # the most, after a charge that reached its voltage and did not taper
_MOST_RELAXATION = 100  # beyond the usual, after a charge that tapered
_LIFEPO4_CHARGE_END = 3450  # its rest voltage is flat above 70 %, so only the charge shows whether it is full
_LEAST_CHARGE = 0.02  # of the capacity. Less is noise, or a pulse
_LEAST_REST = 60  # s


@dataclass(frozen=True)
class StartOfDischarge:
    """What a log shows of the cell just before a discharge."""

    capacity: float  # mAh, of the discharge
    loaded_voltage: float  # in the first row under load
    load: float
    rest_voltage: float | None = None  # in the last row at rest
    rest_seconds: float = 0
    charge_voltage: float | None = None  # in the last row of the charge before
    charge_current: float = 0


def start_of_discharge(
    voltage: Series, current: Series, intervals: Series, first: int, last: int, capacity: float
) -> StartOfDischarge:
    """Look back from the discharge in rows `first` to `last`, over any rest, to the end of its charge."""
    least = _AT_REST * capacity
    loaded = next((at for at in range(first, last + 1) if current[at] > least), first)
    at = loaded - 1
    if at < 0 or voltage[at] < voltage[loaded] * 0.99:  # the log leaves out what came before
        return StartOfDischarge(capacity, voltage[loaded], current[loaded])
    rest_voltage = voltage[at] if abs(current[at]) <= least else None
    while at >= 0 and abs(current[at]) <= least:
        at -= 1
    rest = (rest_voltage, sum(intervals[at + 1 : loaded]))
    if not _ends_a_charge(current, intervals, at, capacity):
        return StartOfDischarge(capacity, voltage[loaded], current[loaded], *rest)
    return StartOfDischarge(capacity, voltage[loaded], current[loaded], *rest, voltage[at], -current[at])


def _ends_a_charge(current: Series, intervals: Series, at: int, capacity: float) -> bool:
    charged = 0.0
    while at >= 0 and current[at] < 0 and charged <= _LEAST_CHARGE * capacity:
        charged -= current[at] * intervals[at] / 3600
        at -= 1
    return charged > _LEAST_CHARGE * capacity


def why_not_full(start: StartOfDischarge, cell: CellSpec, temperature: float | None) -> str:
    """Return the evidence that the cell was not full, or "" if it was."""
    voltage = start.loaded_voltage if start.rest_voltage is None else start.rest_voltage
    rate = 0 if start.rest_voltage is not None else min(max(start.load, 0) / start.capacity, 3)
    least = cell.least_when_full(rate, temperature)
    if start.charge_voltage is not None:
        reached = start.charge_voltage >= cell.charged_to - _NEAR_CHARGING_VOLTAGE
        if reached and start.charge_current <= _TAPERED * start.capacity:
            least -= _MOST_RELAXATION
        elif _ended_early(start, start.charge_voltage, cell, reached=reached):
            return f"its charge ended at {start.charge_voltage:.0f} mV and {start.charge_current:.0f} mA"
    if voltage < least:
        return f"it begins at {voltage:.0f} mV, too low for a cell charged to {cell.charged_to:.0f} mV"
    return ""


def _ended_early(start: StartOfDischarge, charge_voltage: float, cell: CellSpec, *, reached: bool) -> bool:
    """Judge a charge that did not taper at the charging voltage. Nickel and lead-acid charges end in other ways."""
    if cell.chemistry == "lifepo4":
        return charge_voltage < _LIFEPO4_CHARGE_END
    if not cell.chemistry.startswith("li-ion"):
        return False
    open_circuit = start.rest_voltage
    if open_circuit is None or start.rest_seconds < _LEAST_REST:
        # The drop across the cell's resistance is in proportion to the current, in either direction.
        load = max(start.load, 0)
        share = load / (load + start.charge_current)
        open_circuit = start.loaded_voltage + (charge_voltage - start.loaded_voltage) * share
    return open_circuit < cell.charged_to - (_LI_ION_RELAXES_UNTAPERED if reached else _NEAR_CHARGING_VOLTAGE)
