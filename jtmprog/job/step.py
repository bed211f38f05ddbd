"""The types that define a job: a step, its result, and a list of steps."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.gauges.gauge import Gauge
from jtmprog.golden import Golden
from jtmprog.job.job import Job
from jtmprog.measure import Needs
from jtmprog.ports import Port
from jtmprog.records.model import STAGE_OF_JOB, JobName, Stage, StepStatus
from jtmprog.station.fixture import Fixture


@dataclass(frozen=True)
class StepResult:
    """How a step ended, where that is not a plain pass."""

    status: StepStatus
    detail: str = ""


@dataclass
class JobSetup:
    """The image and equipment that a step's preflight check validates. It must cause no bus traffic."""

    golden: Golden
    fixture: Fixture
    port: Port
    gauge: Gauge
    bench: InstrumentBench
    needs: Needs = field(default_factory=Needs)  # each check adds what its step will ask of the bench


Action = Callable[[Job], StepResult | str | None]  # text is the detail of a pass; a failure is raised


@dataclass(frozen=True)
class JobStep:
    """One step of a job. Make one with the `step` decorator."""

    name: str  # in the record and on the screen
    run: Action
    applies: Callable[[Job], object]  # a step that does not apply is left out of the record
    preflight: Callable[[JobSetup], None]  # refuses a set-up on which the step could never pass
    admit: Callable[[Job], None]  # refuses, by its records, a pack on which the step could not pass now
    saves_first: bool  # it changes the pack, so the record goes to disk before it begins
    completes_writing: bool  # once it has passed, the pack is `written`


def step(
    name: str,
    *,
    when: Callable[[Job], object] = lambda _job: True,
    preflight: Callable[[JobSetup], None] = lambda _setup: None,
    admit: Callable[[Job], None] = lambda _job: None,
    saves_first: bool = False,
    completes_writing: bool = False,
) -> Callable[[Action], JobStep]:
    """Turn a function of the `Job` into a `JobStep`."""
    return lambda run: JobStep(name, run, when, preflight, admit, saves_first, completes_writing)


@dataclass(frozen=True)
class StepList:
    """All that one stage does to a pack. The runner, the preflight check and the progress bar follow it."""

    job: JobName  # in the record
    checks: tuple[JobStep, ...]  # up to the point where the pack is known to be good
    finish: tuple[JobStep, ...]  # what is then done to a good pack. Custom steps come before these
    barcode_optional: bool = False  # it runs without a barcode even if the image gives each pack an identity

    @property
    def stage(self) -> Stage:
        """The stage whose fixture it needs. A job that only measures needs the final test's."""
        return "final" if self.job == "measure" else STAGE_OF_JOB[self.job]

    @property
    def steps(self) -> tuple[JobStep, ...]:
        return self.checks + self.finish

    def with_custom(self, custom: Iterable[JobStep]) -> "StepList":
        """Return this list with a factory's own steps after its checks."""
        return replace(self, checks=(*self.checks, *custom))

    def progress(self, name: str) -> float:
        """Return the share of the job, from 0 to 1, that is done when the named step first begins."""
        names = [each.name for each in self.steps]
        return names.index(name) / len(names)
