"""Validate the station and image before any bus traffic."""

from dataclasses import dataclass

from jtmprog.errors import BadInput
from jtmprog.golden import Golden
from jtmprog.job.step import JobSetup, StepList
from jtmprog.measure import Needs
from jtmprog.records.model import Stage
from jtmprog.service.pack import Pack
from jtmprog.station.fixture import Fixture, permit


@dataclass(frozen=True)
class PreflightResult:
    """What the validation of a workable set-up has found."""

    needs: Needs  # what the steps will ask of the bench
    signer: str  # of the image, at a station that requires a signature
    warnings: list[str]


def preflight(pack: Pack, golden: Golden, step_list: StepList) -> PreflightResult:
    """Run each step's preflight check, and refuse a set-up that could never finish the job."""
    pack.check_image(golden)
    pack.enter_stage(step_list.stage)
    fixture = pack.fixture
    _check_cells(golden, step_list.stage, fixture)
    gauge = pack.port.gauge()
    signer = fixture.station.approve(golden, pack.profile)
    setup = JobSetup(golden, fixture, pack.port, gauge, fixture.bench_for(pack.port))
    for step in step_list.steps:
        step.preflight(setup)
    permit(setup.bench, setup.needs, golden.values)
    return PreflightResult(setup.needs, signer, setup.bench.check_due(pack.today))


def _check_cells(golden: Golden, stage: Stage, fixture: Fixture) -> None:
    """Refuse a fixture with cells at the board stage, and one without them at the stages that follow it."""
    if stage == "board" and not fixture.has_bare_board:
        message = "The board stage is for a bare board on cell simulators, and this fixture may have live cells on it."
        raise BadInput(message, kind="bench", hint="Give the fixture `live_cells: false` in the station file.")
    if stage != "board" and "board" in golden.stages and fixture.has_bare_board:
        message = f"The {stage} stage is for a pack with its cells on, and this fixture is for a bare board."
        raise BadInput(message, kind="bench", hint="Run it on a fixture without `live_cells: false`.")
