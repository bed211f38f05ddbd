"""`line check --reference`: measures a kept good pack on each fixture, judges the fixtures, and records the result."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from jtmprog.errors import JtmprogError, StationError
from jtmprog.golden import Golden
from jtmprog.job.attempts import new_attempt
from jtmprog.job.job import Job
from jtmprog.job.measuring import REFERENCE_STEPS, measure_pack
from jtmprog.line import reference_limits
from jtmprog.line.presence import PackPresence
from jtmprog.line.reference_limits import BASELINE_CHECKS, NEW_BASELINE, OF_THE_FIXTURE, ReferenceReading
from jtmprog.measure import Measurement
from jtmprog.records import model, notes
from jtmprog.records.ledger import Ledger
from jtmprog.records.model import Attempt
from jtmprog.reports.wording import amount, is_screening, limits, readable_name
from jtmprog.service.pack import Pack
from jtmprog.station.scanning import Scan

_HINT = "Check its contacts, leads and meters. If the change is meant, give --new-baseline."
_SUBJECTS = {
    "voltage_meter_offset": "the voltmeter",
    "temperature_meter_offset": "the thermometer",
    "terminals": "the terminal voltage",
    **{f"tap{number}_meter_offset": f"the meter on tap {number}" for number in range(1, 5)},
}


@dataclass(frozen=True)
class ReferencePack:
    """The kept pack that a station is checked against, and who puts it on each fixture."""

    scan: Scan
    ask_for: Callable[[str], None]  # gives the operator an instruction
    operator: str = ""
    new_baseline: bool = False


@dataclass
class ReferenceResult:
    """One fixture's check against the reference pack."""

    attempt: Attempt
    baseline: list[Attempt]  # the earlier checks that it is compared with
    error: JtmprogError | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def detail(self) -> str:
        """What was found, for a check that passed."""
        barcode = self.attempt.barcode
        if not self.baseline:
            shown = [each for each in self.attempt.measurements if each.name in OF_THE_FIXTURE]
            values = "".join(f", {_subject(each.name)} {amount(each.value, each.unit)}" for each in shown)
            return f"{barcode} starts the baseline{values}"
        drifts = [each for each in self.attempt.measurements if each.name.endswith("_drift")]
        moved = ", ".join(f"{_subject(each.name)} {amount(each.value, each.unit, '+')}" for each in drifts)
        checks = min(len(self.baseline), BASELINE_CHECKS)
        return f"{barcode} against {checks} check(s) from {self.baseline[0].started.astimezone():%Y-%m-%d}: {moved}"


def check_reference(
    golden: Golden, reference: ReferencePack, packs: Sequence[Pack], ledger: Ledger
) -> list[ReferenceResult]:
    """Measure the pack on each fixture in turn, judge them together, and save a record for each."""
    ledger.check_clock()
    earlier = [each for each in notes.read(ledger.store, [reference.scan.barcode]) if each.job == "measure"]
    results = [_measure(golden, reference, pack, ledger, earlier) for pack in packs]
    measured = {each.attempt.fixture: each for each in results if each.error is None}
    readings = {
        name: ReferenceReading(each.attempt.measurements, reference_limits.baseline_of(each.baseline))
        for name, each in measured.items()
    }
    for name, checks in reference_limits.judge_fixtures(golden, readings).items():
        _conclude(measured[name], checks)
    for each in results:
        each.attempt.finished = model.utc_now()
        each.warnings += each.attempt.warnings
        if each.error:
            each.attempt.error_kind = each.error.kind
            each.attempt.error_message = each.error.message
            each.warnings += each.error.warnings
    notes.add(ledger.store, [each.attempt for each in results])
    return results


def _series_of(check: Attempt) -> tuple[str, str, str, bool]:
    return check.station, check.fixture, check.image_name, check.simulated


def _measure(
    golden: Golden, reference: ReferencePack, pack: Pack, ledger: Ledger, earlier: list[Attempt]
) -> ReferenceResult:
    barcode = reference.scan.barcode
    attempt = new_attempt(golden, "final", reference.scan, pack.fixture, reference.operator)
    attempt.job = "measure"
    attempt.outcome = "error"  # until it is judged
    attempt.simulated = pack.simulated
    attempt.reason = NEW_BASELINE if reference.new_baseline else ""
    attempt.follow(each.rank for each in earlier)
    here = [each for each in earlier if _series_of(each) == _series_of(attempt)]
    result = ReferenceResult(attempt, [] if reference.new_baseline else reference_limits.baseline_checks(here))
    presence = PackPresence(pack.port, pack.fixture, golden, "final")

    def await_contact() -> None:
        if not pack.port.backend.fresh_each_time:
            reference.ask_for(f"Put {barcode} on fixture {attempt.fixture}")
        presence.await_pack(barcode, lambda _phase: None)

    try:
        measure_pack(Job(pack, golden, reference.scan, attempt, ledger), REFERENCE_STEPS, len(here), await_contact)
    except JtmprogError as error:
        result.error = error
    return result


def _conclude(result: ReferenceResult, checks: list[Measurement]) -> None:
    attempt = result.attempt
    for each in attempt.measurements:
        if each.passed is False and each.name not in OF_THE_FIXTURE and not is_screening(each.name):
            result.warnings.append(f"The reference pack is outside the image's limit on `{each.name}`.")
    attempt.measurements += [each for each in checks if each.name not in OF_THE_FIXTURE]
    failed = [each for each in checks if not each.passed]
    attempt.outcome = "fail" if failed else "pass"
    if failed:
        text = "; ".join(map(_describe, failed))
        result.error = StationError(f"With {attempt.barcode}, {text}.", kind="not-ready", hint=_HINT)


def _subject(check: str) -> str:
    name = check.removesuffix("_drift").removesuffix("_against_fixtures")
    return _SUBJECTS.get(name) or f"the {readable_name(name).lower()}"


def _describe(check: Measurement) -> str:
    limit = limits(check.unit, check.low, check.high)
    if check.name in OF_THE_FIXTURE:
        return f"{_subject(check.name)} is {amount(check.value, check.unit)} (the image's limit is {limit})"
    standard = "its baseline" if check.name.endswith("_drift") else "the other fixtures"
    return f"{_subject(check.name)} is {amount(check.value, check.unit, '+')} from {standard} (limit {limit})"
