"""Chooses the stage that a job runs, from the image, the caller and the fixture, and returns its step list."""

from collections.abc import Iterable

from jtmprog.errors import BadInput
from jtmprog.files.text import snake
from jtmprog.golden import Golden
from jtmprog.job.step import StepList
from jtmprog.job.step_lists import BOARD, FINAL_TEST, PACK_ON_BOARD, PROGRAM
from jtmprog.job.steps.custom import CustomStep, with_custom_steps
from jtmprog.records.model import STAGES, Stage
from jtmprog.station.config import FixtureSpec, StationSpec
from jtmprog.station.fixture import Fixture


def parse_stage(text: str | None) -> Stage | None:
    """Return the stage that a user has named, in any case."""
    if text is None:
        return None
    for stage in STAGES:
        if stage == snake(text):
            return stage
    raise BadInput(f"There is no stage {text!r}.", hint=f"Choose from {', '.join(STAGES)}.")


def choose_stage(golden: Golden, asked: str | None, fixture: FixtureSpec) -> Stage:
    """Return the stage that was asked for, or else the fixture's, or else the image's only one."""
    stage = parse_stage(asked) or fixture.stage
    if fixture.stage and stage != fixture.stage:
        message = f"Fixture {fixture.name} is for the {fixture.stage} stage, not the {stage} stage."
        raise BadInput(message, hint="Use another fixture, or change its `stage` in the station file.")
    if stage is None and len(golden.stages) > 1:
        message = f"{golden.name} is made in stages, and no stage is given."
        hint = f"Give --stage {'|'.join(golden.stages)}, or give the fixture a `stage` in the station file."
        raise BadInput(message, hint=hint)
    if stage == "board" and stage not in golden.stages:
        hint = "Add `stages: {board: {}}` to the image. Without it, the pack stage does the whole job."
        raise BadInput(f"{golden.name} has no board stage.", hint=hint)
    return stage or "pack"


def line_stages(golden: Golden, asked: str | None, station: StationSpec) -> dict[str, Stage]:
    """Return each fixture's stage, by its name. `asked` is for the fixtures that have no stage of their own."""
    stages = {each.name: choose_stage(golden, each.stage or asked, each) for each in station.fixtures}
    if asked is not None and parse_stage(asked) not in stages.values():
        message = f"No fixture is for the {parse_stage(asked)} stage: the station file gives each one another."
        raise BadInput(message, hint="Leave --stage out.")
    return stages


def step_list_for(golden: Golden, stage: Stage, fixture: Fixture, custom: Iterable[CustomStep] = ()) -> StepList:
    """Return a stage's steps, with the station's own steps and then the caller's."""
    pack = PACK_ON_BOARD if "board" in golden.stages else PROGRAM
    built_in = {"board": BOARD, "pack": pack, "final": FINAL_TEST}[stage]
    return with_custom_steps(built_in, [*fixture.station.steps, *custom])
