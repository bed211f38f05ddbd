"""Validate the station and image before any bus traffic."""

from dataclasses import dataclass

from jtmprog.golden import Golden
from jtmprog.job.step import JobSetup, StepList
from jtmprog.measure import Needs
from jtmprog.service.pack import Pack
from jtmprog.station.fixture import permit


@dataclass(frozen=True)
class PreflightResult:
    """What the validation of a workable set-up has found."""

    needs: Needs  # what the steps will ask of the bench
    signer: str  # of the image, at a station that requires a signature
    warnings: list[str]


def preflight(pack: Pack, golden: Golden, step_list: StepList) -> PreflightResult:
    """Run each step's preflight check, and refuse a set-up that could never finish the job."""
    pack.check_image(golden)
    fixture = pack.fixture
    gauge = pack.port.gauge()
    signer = fixture.station.approve(golden, pack.profile)
    setup = JobSetup(golden, fixture, pack.port, gauge, fixture.bench_for(pack.port))
    for step in step_list.steps:
        step.preflight(setup)
    permit(setup.bench, setup.needs, golden.values)
    return PreflightResult(setup.needs, signer, setup.bench.check_due(pack.today))
