"""The `protection` step: test the protection IC of a bare board."""

from jtmprog.golden import Golden
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step
from jtmprog.station.fixture import prepare_protection_test, run_protection_test


def _planned_test(golden: Golden) -> ProtectionPlan | None:
    plan = golden.plan.protection
    return plan if plan and plan.test != "none" else None


def _check_bench(setup: JobSetup) -> None:
    plan = _planned_test(setup.golden)
    if plan:
        prepare_protection_test(plan, setup.fixture.bench_for(setup.port))


@step("protection", when=lambda job: _planned_test(job.golden), preflight=_check_bench)
def test_protection(job: Job) -> None:
    """Drive the board past each limit, and check that its protector trips and releases."""
    assert job.plan.protection is not None
    bench = job.fixture.bench_for(job.port)
    port = job.port
    job.attempt.instruments = run_protection_test(job.plan.protection, job.fixture, bench, port.clock, job.report, port)
