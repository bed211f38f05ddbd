"""The record model: one test of one pack, or a hold, release or bench change, as it is stored and exported."""

import uuid
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from typing import Any, Literal

from jtmprog import __version__
from jtmprog.errors import PackState
from jtmprog.measure import Measurement

FORMAT = 1

# `running` is never stored: it is how an unfinished attempt reads while its process lives.
# `noted` is for a record that has no verdict, such as a hold. Earlier releases count only `pass` and `fail` in a yield.
Outcome = Literal["pass", "fail", "error", "aborted", "running", "noted"]
Stage = Literal["board", "pack", "final"]
STAGES: tuple[Stage, ...] = ("board", "pack", "final")
# What a record is of. `change` is a bench command that wrote to a pack. `measure` counts for nothing.
JobName = Literal["board", "program", "accept", "protect", "hold", "release", "change", "measure"]
JOB_OF_STAGE: dict[Stage, JobName] = {"board": "board", "pack": "program", "final": "accept"}
STAGE_OF_JOB: dict[str, Stage] = {job: stage for stage, job in JOB_OF_STAGE.items()}
# The jobs that test a pack or a board. Only these reach a hook, or are listed and exported by default.
TEST_JOBS = frozenset({*STAGE_OF_JOB, "protect"})
# `started`: the chip finishes the step on its own, off the fixture. `partial`: not everything could be checked.
StepStatus = Literal["running", "passed", "started", "partial", "skipped", "failed"]
Components = dict[str, list[str]]  # the scanned codes, by component name
BOARD = "board"  # the component whose code is a board's own label, under which the board has records of its own


def utc_now() -> datetime:
    """Return the wall time. Call it as `model.utc_now()`, so that a test can replace it."""
    return datetime.now(UTC)


def folded(barcode: str) -> str:
    """Return the form in which barcodes are compared. Case is ignored, because a scanner obeys Caps Lock."""
    return barcode.lower()


def stamp(moment: datetime) -> str:
    """Format a time as UTC text that sorts in time order."""
    return moment.astimezone(UTC).isoformat(timespec="microseconds")


@dataclass
class Step:
    """One step of a job, as it is recorded."""

    name: str
    status: StepStatus
    seconds: float = 0.0
    detail: str = ""


@dataclass(frozen=True)
class PackLabel:
    """The identity that was read from a pack."""

    fields: dict[str, str] = field(default_factory=dict)  # those that are not blank
    dates: frozenset[str] = frozenset()  # the names of those that are dates, which alone identify no pack
    barcode: str = ""  # the text of the field that usually holds it, if the chip has one


@dataclass
class Attempt:
    """One record: a run of one job on one pack, or a hold, release or bench change of its barcode."""

    barcode: str = ""
    station: str = ""
    fixture: str = ""
    operator: str = ""
    chip: str = ""
    image_name: str = ""
    image_revision: str = ""
    image_hash: str = ""
    key_fingerprint: str = ""
    signer: str = ""  # whose key signed the image, on a station that asks for a signature
    job: JobName = "program"
    simulated: bool = False
    rework: bool = False
    retest: int = 0  # how often this barcode had failed before
    serial: int | None = None  # the number allocated to it, if the image asks for one
    id: str = field(default_factory=lambda: uuid.uuid4().hex)
    tool_version: str = __version__
    started: datetime = field(default_factory=lambda: utc_now())
    finished: datetime | None = None
    seconds: float = 0.0  # on the port's clock, which a simulated pack runs faster than the wall's
    outcome: Outcome | None = None  # None while the attempt is open
    pack_state: PackState = PackState.UNTOUCHED
    error_kind: str = ""
    error_message: str = ""
    steps: list[Step] = field(default_factory=list)
    measurements: list[Measurement] = field(default_factory=list)
    instruments: dict[str, str] = field(default_factory=dict)
    versions: dict[str, str] = field(default_factory=dict)  # of the chip: firmware, hardware, chem_id
    waivers: dict[str, str] = field(default_factory=dict)  # the rules that the image breaks, each with its reason
    identity: dict[str, str] = field(default_factory=dict)  # what the barcode, date and serial became, by field
    # Field by field as a golden image would spell it, keys left out.
    before: dict[str, str] = field(default_factory=dict)
    after: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    store: str = ""  # which record file it was first saved in, since a cloned station has its original's name
    ranked: str = ""  # the time that it is ordered by, if a clock has put `started` before an earlier attempt
    # The ids of the barcode's records that the station knew of. None in a record of 0.1.0 or 0.2.0.
    seen: list[str] | None = None
    stages: list[Stage] = field(default_factory=lambda: ["pack"])  # the stages that the image requires
    rest_seconds: float = 0.0  # the rest that it requires before the final test
    simulated_rest: float = 0.0  # the seconds that a simulated pack had waited in all
    components: Components = field(default_factory=dict)
    lots: list[str] = field(default_factory=list)  # the names of the components that are lots. The rest are serialised
    reason: str = ""  # a person's reason for a hold, a release, a rework or a bench change
    releases: list[str] = field(default_factory=list)  # the ids of the holds and `unsafe` failures that it lifts

    @property
    def stage(self) -> Stage | None:
        """The stage that this record is a run of, if it is one."""
        return STAGE_OF_JOB.get(self.job)

    @property
    def fits_components(self) -> bool:
        """Whether this run shows that its components are in the pack: it reached a verdict, or changed the pack."""
        had_effect = self.outcome in ("pass", "fail") or self.pack_state != PackState.UNTOUCHED
        return bool(self.components) and had_effect and self.stage != "final"  # which only lists them

    @property
    def serialised(self) -> list[str]:
        """The codes of its components that are not lots."""
        return [code for name, codes in self.components.items() if name not in self.lots for code in codes]

    @property
    def rank(self) -> datetime:
        return datetime.fromisoformat(self.ranked) if self.ranked else self.started

    @property
    def series(self) -> str:
        """The name under which its serial is allocated. Simulated packs must never use up real numbers."""
        return f"{self.image_name} (simulated)" if self.simulated else self.image_name

    def follow(self, earlier: Iterable[datetime]) -> None:
        """Order this record after the given earlier ones, even if this station's clock is behind theirs."""
        latest = max(earlier, default=None)
        if latest is not None and latest >= self.rank:
            self.ranked = stamp(latest + timedelta(microseconds=1))

    def to_dict(self) -> dict[str, Any]:
        """Return the record as it is stored and exported. Times are UTC."""
        return {
            "format": FORMAT,
            **vars(self),
            "started": stamp(self.started),
            "finished": self.finished and stamp(self.finished),
            "steps": [vars(step) for step in self.steps],
            "measurements": [measurement.to_dict() for measurement in self.measurements],
        }

    @classmethod
    def from_dict(cls, data: dict[str, Any]) -> "Attempt":
        attempt = cls(**{name: value for name, value in data.items() if name in cls.__dataclass_fields__})
        attempt.started = datetime.fromisoformat(data["started"])
        attempt.finished = data["finished"] and datetime.fromisoformat(data["finished"])
        attempt.pack_state = PackState(data["pack_state"])
        attempt.steps = [Step(**step) for step in data["steps"]]
        attempt.measurements = [Measurement.from_dict(each) for each in data["measurements"]]
        return attempt


def real_if_any(attempts: list[Attempt]) -> list[Attempt]:
    """Drop the simulated records if there are real ones: they say nothing about a real pack."""
    return [each for each in attempts if not each.simulated] or attempts
