"""Custom steps: a factory's own Python functions, which run after a stage's checks and before any seal."""

import inspect
import math
from collections.abc import Callable, Iterable
from typing import NoReturn

from jtmprog.errors import JtmprogError, PackFailed, StationError
from jtmprog.golden import Golden
from jtmprog.job.job import Job
from jtmprog.job.step import JobStep, StepList, step
from jtmprog.measure import Measurement

_FIX_IT = "Fix that step, then run the pack again."


class StepContext:
    """What a custom step is given. It can read and measure, and cannot write, since the pack has been verified."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self.barcode: str = job.attempt.barcode
        self.stage: str = job.attempt.stage or ""
        self.golden: Golden = job.golden
        self.simulated: bool = job.attempt.simulated

    def read(self, name: str) -> float | str | None:
        """Return a reading, named as in `jtmprog info`, in its unit."""
        job = self._job
        return job.gauge.readings(job.pack.reading_names_of([name]))[0].value

    def measure(
        self, name: str, value: float, unit: str, *, low: float | None = None, high: float | None = None
    ) -> Measurement:
        """Put a value in the record. One that is outside its limits fails the pack."""
        if not math.isfinite(value):
            message = f"{name} is {value}, which is not a measurement."
            raise StationError(message, kind="step", hint="Check the instrument.")
        measurement = Measurement(name, float(value), unit, low, high)
        self._job.report(measurement)
        if not measurement.passed:
            self.fail(f"{name} is {value:g} {unit}, which is out of limits.")
        return measurement

    def fail(self, why: str) -> NoReturn:
        """Fail the pack."""
        raise PackFailed(why, kind="step-failed")


# None, True or text passes, and the text is the step's detail in the record. False fails the pack.
CustomStep = Callable[[StepContext], str | bool | None]


def with_custom_steps(step_list: StepList, functions: Iterable[CustomStep]) -> StepList:
    """Return the step list with these functions run after its checks."""
    built_in = {each.name for each in step_list.steps}
    steps = []
    for function in functions:
        name = getattr(function, "__name__", type(function).__name__)
        # In the records, a pass of the built-in step must not clear a failure of the custom one.
        steps.append(_as_step(f"custom_{name}" if name in built_in else name, function))
    return step_list.with_custom(steps)


def _as_step(name: str, function: CustomStep) -> JobStep:
    @step(name)
    def run(job: Job) -> str:
        reported = len(job.attempt.measurements)
        returned = _call(name, function, job)
        if returned is False or any(each.passed is False for each in job.attempt.measurements[reported:]):
            raise PackFailed(f"The step {name} did not pass.", kind="step-failed")
        if returned is None or returned is True:
            return ""
        if isinstance(returned, str):
            return returned
        raise _invalid_result(name, returned)

    return run


def _call(name: str, function: CustomStep, job: Job) -> object:
    try:
        with job.pack.reserved():
            return function(StepContext(job))
    except JtmprogError:
        raise
    except (Exception, SystemExit) as error:
        message = f"The step {name} raised {type(error).__name__}: {error}"
        raise StationError(message, kind="step", hint=_FIX_IT) from error


def _invalid_result(name: str, returned: object) -> StationError:
    if inspect.iscoroutine(returned):
        returned.close()  # or Python warns that it was never awaited
    if inspect.iscoroutine(returned) or inspect.isgenerator(returned) or inspect.isasyncgen(returned):
        message = f"The step {name} is `async` or a generator, so its code did not run."
    else:
        message = f"The step {name} returned a value of type {type(returned).__name__}."
    return StationError(message, kind="step", hint=f"A step returns nothing, True, False or text. {_FIX_IT}")
