"""What a step is."""

from collections.abc import Callable
from dataclasses import dataclass

from jtmprog.job.job import Job
from jtmprog.records.model import StepStatus


@dataclass(frozen=True)
class Done:
    """How a step ended, where that is not a plain pass."""

    status: StepStatus
    detail: str = ""


Action = Callable[[Job], Done | str | None]  # text is the detail of a pass; a failure is raised


@dataclass(frozen=True)
class JobStep:
    name: str  # in the record and on the screen
    run: Action
    applies: Callable[[Job], object]  # a step that does not apply leaves no trace in the record
    saves_first: bool  # it changes the pack, so the record goes to disk before it begins
    completes_writing: bool  # once it has passed, the pack is `written`


def step(
    name: str,
    *,
    when: Callable[[Job], object] = lambda _job: True,
    saves_first: bool = False,
    completes_writing: bool = False,
) -> Callable[[Action], JobStep]:
    return lambda run: JobStep(name, run, when, saves_first, completes_writing)
