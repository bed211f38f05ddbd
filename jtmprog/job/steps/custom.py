"""A factory's own step, which `api.program` runs just before the seal."""

import math
from collections.abc import Callable
from typing import NoReturn

from jtmprog.errors import JtmprogError, PackFailed, StationError
from jtmprog.golden import Golden
from jtmprog.job.job import Job
from jtmprog.job.step import JobStep, step
from jtmprog.measure import Measurement


class StepContext:
    """What such a step may do. It cannot write, since the pack has been verified."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.barcode: str = job.attempt.barcode
        self.golden: Golden = job.golden
        self.simulated: bool = job.attempt.simulated

    def read(self, name: str) -> float | str | None:
        """A reading as `jtmprog info` names it, in its unit."""
        return self._job.gauge.readings(self._job.pack.reading_names_of([name]))[0].value

    def measure(
        self, name: str, value: float, unit: str, *, low: float | None = None, high: float | None = None
    ) -> Measurement:
        """Put a value in the record. One that is outside its limits fails the pack."""
        if not math.isfinite(value):
            raise StationError(
                f"{name} is {value}, which is no measurement.", kind="step", hint="Check the instrument."
            )
        measurement = Measurement(name, float(value), unit, low, high)
        self._job.report(measurement)
        if not measurement.passed:
            self.fail(f"{name} is {value:g} {unit}, which is out of limits.")
        return measurement

    def fail(self, why: str) -> NoReturn:
        raise PackFailed(why, kind="step-failed")


# Text that it returns is the step's detail in the record, and False fails the pack.
OwnStep = Callable[[StepContext], str | bool | None]


def own_step(function: OwnStep) -> JobStep:
    name = getattr(function, "__name__", type(function).__name__)

    @step(name)
    def run(job: Job) -> str:
        reported = len(job.attempt.measurements)
        try:
            with job.pack.reserved():
                detail = function(StepContext(job))
        except JtmprogError:
            raise
        except Exception as error:
            message = f"The step {name} raised {type(error).__name__}: {error}"
            raise StationError(message, kind="step", hint="Mend that step, then run the pack again.") from error
        if detail is False or any(each.passed is False for each in job.attempt.measurements[reported:]):
            raise PackFailed(f"The step {name} did not pass.", kind="step-failed")
        return detail if isinstance(detail, str) else ""

    return run
