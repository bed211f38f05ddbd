"""Judges a returned pack's cell voltages: deep discharge, over-charge, a weak cell, a broken sense wire."""

from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from jtmprog.measure import TAPS, Measurement, Quantity
from jtmprog.profile.chemistry import Chemistry
from jtmprog.service.diagnose.design import PackDesign
from jtmprog.service.diagnose.limits import return_limits
from jtmprog.service.diagnose.reading import PackSnapshot
from jtmprog.service.diagnose.results import Finding, Severity

Judged = tuple[list[Measurement], list[Finding]]


@dataclass(frozen=True)
class CellReading:
    """One cell's voltage, or the mean of a stack's, with the most that it may be wrong by, in mV."""

    number: int  # 0 for the only cell, or the mean
    mv: float
    common_error: float = 0  # which all cells share
    own_error: float = 0
    source: str = "by the meter"

    @property
    def error(self) -> float:
        return self.common_error + self.own_error


def _finding(name: str, severity: Severity, title: str, text: str) -> Finding:
    return Finding(name, severity, title, text, forbids_load=True)


def _open_tap(pack: PackSnapshot, chemistry: Chemistry) -> int:
    """Return the cell that the gauge misses though something else shows it to be there, or 0."""
    limits = return_limits()
    least = limits.open_tap_low / 100 * chemistry.nominal
    missing = next((number for number, mv in enumerate(pack.cells_mv, 1) if mv < least), 0)
    doubled = any(mv > limits.open_tap_high / 100 * chemistry.nominal for mv in pack.cells_mv)
    at_terminals = pack.meters.get("voltage", 0) - sum(pack.cells_mv) > chemistry.ruined
    return missing if doubled or at_terminals else 0


def has_output(pack: PackSnapshot) -> bool:
    """Return whether a meter finds the cells' voltage at the terminals."""
    return pack.meters.get("voltage", 0) >= max(return_limits().least_output / 100 * (pack.voltage_mv or 0), 1)


def _probes_touch(pack: PackSnapshot, taps: tuple[Quantity, ...]) -> bool:
    """Return whether the tap meters see the cells. A pack in its case may not bring its taps out."""
    share = return_limits().least_output / 100
    by_gauge = dict(zip(taps, accumulate(pack.cells_mv), strict=False)) | {taps[-1]: pack.voltage_mv or 0}
    return all(pack.meters[tap] >= share * mv for tap, mv in by_gauge.items())


def cell_readings(pack: PackSnapshot, design: PackDesign) -> list[CellReading]:
    """Return the cells from the best source: meters before the gauge, and single cells before the stack's mean."""
    assert design.chemistry is not None
    taps = TAPS[: design.cells] if 1 < design.cells <= len(TAPS) else ()
    if taps and all(tap in pack.meters for tap in taps) and _probes_touch(pack, taps):
        spans = pairwise((0, *(pack.meters[tap] for tap in taps)))
        return [CellReading(number, round(high - low, 1)) for number, (low, high) in enumerate(spans, 1)]
    if pack.cells_mv and not _open_tap(pack, design.chemistry):
        # A cell is the difference of two taps, so it has the errors of both.
        spans = pairwise((0, *accumulate(pack.cells_mv)))
        return [
            CellReading(
                n, high - low, design.gain_error * (high - low), design.tap_error * (high + low), "by the gauge"
            )
            for n, (low, high) in enumerate(spans, 1)
        ]
    if has_output(pack):
        return [CellReading(0, round(pack.meters["voltage"] / design.cells, 1))]
    if pack.voltage_mv is None:
        return []
    mean = round(pack.voltage_mv / design.cells, 1)
    return [CellReading(0, mean, design.gain_error * mean, source="by the gauge")]


def judge_cells(pack: PackSnapshot, design: PackDesign) -> Judged:
    """Judge each cell's voltage and their balance."""
    chemistry = design.chemistry
    cells = cell_readings(pack, design) if chemistry else []
    if chemistry is None or not cells:
        text = "The pack does not say what cells it has, so their voltage was not judged."
        return [], [_finding("cells-unknown", "note", "Cells not judged", text)]
    found = []
    for cell in cells:
        name = f"cell_{cell.number}" if cell.number else "cell_voltage"
        mean = ", as the mean of all cells" if design.cells > len(cells) else ""
        high = round(chemistry.rest_max + cell.error, 1)
        found.append(Measurement(name, cell.mv, "mV", chemistry.empty_min, high, note=cell.source + mean))
    lowest = min(cells, key=lambda cell: cell.mv)
    highest = max(cells, key=lambda cell: cell.mv)
    findings = [*_too_low(lowest, design, chemistry), *_too_high(highest, design, chemistry)]
    open_tap = _open_tap(pack, chemistry)
    if open_tap:
        text = f"The gauge does not see cell {open_tap}, and so cannot protect it. Do not charge the pack."
        findings.append(_finding("open-sense-wire", "unsafe", "Broken sense wire", text))
    if len(cells) > 1:
        imbalance, about_balance = _judge_balance(cells, lowest, highest, chemistry)
        found.append(imbalance)
        findings += about_balance
    elif design.cells > 1:
        found.append(Measurement("imbalance", None, "mV", note="nothing measures each cell"))
    if highest.mv < chemistry.rest_min and (pack.charge_percent or 0) > return_limits().stale_charge:
        text = f"The gauge shows {pack.charge_percent:g} % of charge, and the cells are empty."
        findings.append(Finding("stale-charge", "note", "Charge display out of step", text))
    return found, findings


def _subject(cell: CellReading, design: PackDesign) -> str:
    if cell.number:
        return f"Cell {cell.number} is at {cell.mv:.0f} mV"
    return f"The cell is at {cell.mv:.0f} mV" if design.cells == 1 else f"The cells average {cell.mv:.0f} mV"


def _too_low(cell: CellReading, design: PackDesign, chemistry: Chemistry) -> list[Finding]:
    subject = _subject(cell, design)
    # In doubt, a cell counts as over-discharged: charging it is the dangerous mistake.
    floor = chemistry.ruined + cell.common_error
    if cell.mv < floor:
        text = f"{subject}. Below {floor:.0f} mV a cell is damaged for good. Do not charge the pack."
        return [_finding("deep-discharge", "unsafe", "Deep discharge", text)]
    if cell.mv < chemistry.empty_min:
        text = f"{subject}, below the limit of {chemistry.empty_min:.0f} mV. Long storage while empty is a usual cause."
        return [_finding("deep-discharge", "fault", "Deep discharge", text)]
    if cell.mv < chemistry.rest_min:
        return [
            _finding("empty", "note", "Empty", f"{subject}. The pack needs a charge, and should then be read again.")
        ]
    return []


def _too_high(cell: CellReading, design: PackDesign, chemistry: Chemistry) -> list[Finding]:
    text = f"{_subject(cell, design)}, above the limit of {chemistry.rest_max:.0f} mV for {chemistry.title}."
    if cell.mv > chemistry.rest_max + cell.error:
        return [_finding("over-charged", "unsafe", "Over-charged", f"{text} A faulty charger is a usual cause.")]
    if cell.mv > chemistry.rest_max:
        text += " The gauge could be wrong by that much, so measure it with a meter."
        return [_finding("maybe-over-charged", "note", "Possibly over-charged", text)]
    return []


def _judge_balance(
    cells: list[CellReading], lowest: CellReading, highest: CellReading, chemistry: Chemistry
) -> tuple[Measurement, list[Finding]]:
    spread = round(highest.mv - lowest.mv, 1)
    if highest.mv < chemistry.low:
        return Measurement("imbalance", spread, "mV", note="not judged: even matched cells differ when empty"), []
    error = lowest.own_error + highest.own_error
    found = Measurement("imbalance", spread, "mV", high=round(chemistry.imbalance + error, 1))
    text = f"The cells are {spread:.0f} mV apart, and the limit is {chemistry.imbalance:.0f} mV."
    if found.passed:
        text += " The gauge could be wrong by that much, so measure each cell with a meter."
        doubt = _finding("maybe-imbalance", "note", "Possibly out of balance", text)
        return found, [doubt] if spread > chemistry.imbalance else []
    unsafe = spread > return_limits().unsafe_imbalance * chemistry.imbalance + error
    severity: Severity = "unsafe" if unsafe else "fault"
    others = [cell.mv for cell in cells if cell is not lowest]
    if max(others) - min(others) < min(others) - lowest.mv:
        text = f"Cell {lowest.number} is {median(others) - lowest.mv:.0f} mV below the rest, and empties first. {text}"
        return found, [_finding("weak-cell", severity, "One weak cell", text)]
    return found, [_finding("imbalance", severity, "Cells out of balance", text)]
