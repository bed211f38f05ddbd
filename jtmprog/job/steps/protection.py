"""Test the protection IC, on a bare board."""

from jtmprog.job.job import Job
from jtmprog.job.step import step


@step("protection", when=lambda job: job.plan.protection and job.plan.protection.test != "none")
def test_protection(job: Job) -> None:
    assert job.plan.protection is not None
    port, fixture = job.pack.port, job.pack.fixture
    simulated = port.backend.instruments()
    job.attempt.instruments = fixture.test_protection(job.plan.protection, port.clock, simulated, job.report, port)
