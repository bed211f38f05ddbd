"""The result of a diagnosis: its findings, and the pack's values then and now."""

from dataclasses import dataclass, field, replace
from typing import Literal

from jtmprog.measure import Measurement
from jtmprog.profile.values import Comparison
from jtmprog.records.model import Attempt

# A `note` is no fault. An `unsafe` pack must not be charged or used.
Severity = Literal["unsafe", "fault", "note"]
SEVERITIES: tuple[Severity, ...] = ("unsafe", "fault", "note")


@dataclass(frozen=True)
class Finding:
    """One conclusion about a returned pack. `title` and `text` may be shown to a customer; `detail` may not."""

    name: str  # for scripts, such as `deep-discharge`
    severity: Severity
    title: str
    text: str
    detail: str = ""
    forbids_load: bool = False

    @property
    def is_fault(self) -> bool:
        return self.severity != "note"


@dataclass
class Diagnosis:
    """All that was found out about one returned pack. A measurement's `before` is its value in the pack's record."""

    simulated: bool
    identity: dict[str, str] = field(default_factory=dict)  # as the pack shows it
    barcode: str = ""  # of its record
    found_by: str = ""
    status: str = "unknown"
    record: Attempt | None = None  # of its programming
    cells: str = ""  # their number and chemistry, and how that is known
    settings: Comparison = field(default_factory=lambda: Comparison(()))
    measurements: list[Measurement] = field(default_factory=list)
    findings: list[Finding] = field(default_factory=list)

    @property
    def faults(self) -> list[Finding]:
        return [each for each in self.findings if each.is_fault]

    @property
    def is_unsafe(self) -> bool:
        return any(each.severity == "unsafe" for each in self.findings)

    def conclude(self, then: dict[str, Measurement]) -> None:
        """Put the recorded values beside the measurements, and the findings in order of severity."""
        for index, each in enumerate(self.measurements):
            if each.name in then and then[each.name].unit == each.unit:
                self.measurements[index] = replace(each, before=then[each.name].value)
        self.findings.sort(key=lambda each: SEVERITIES.index(each.severity))
        if not self.faults:
            text = "Nothing that was measured shows a fault. The pack was not charged and discharged in full."
            self.findings.insert(0, Finding("no-fault-found", "note", "No fault found", text))
