"""The `protection` step: test the protection IC of a bare board."""

from jtmprog.bench.instrument_bench import InstrumentBench
from jtmprog.bench.protection.current_levels import CurrentLevels
from jtmprog.bench.protection.sequence import ProtectionTest
from jtmprog.errors import BadInput, Refused
from jtmprog.golden import Golden
from jtmprog.golden.sections import ProtectionPlan
from jtmprog.job.job import Job
from jtmprog.job.step import JobSetup, step
from jtmprog.profile.protection import find_part


def prepare_protection_test(
    plan: ProtectionPlan, bench: InstrumentBench, most_supply_ma: float | None = None, *, has_relays: bool = False
) -> ProtectionTest:
    """Return the test, once the bench is known to be safe for it and able to do it."""
    part = find_part(plan.part)
    if not bench.bare_board:
        raise Refused(
            "The protection test drives cells past their limits, so it runs only on a bare board.",
            kind="live-cells",
            hint="If this fixture never has a live cell on it, say `live_cells: false` in the station file.",
        )
    if part.needs_fet_resistance and plan.fet_resistance is None:
        raise BadInput(f"The {part.name}'s trip currents follow from the board's FETs.", hint="Give --fet-resistance.")
    levels = CurrentLevels(part, plan.fet_resistance, plan.fet_tolerance)
    test = ProtectionTest(levels, plan.test == "quick", plan.max_path_resistance, most_supply_ma, has_relays)
    bench.permit(test.stimuli(), ["current"], unattended=True)
    return test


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
    test = prepare_protection_test(job.plan.protection, bench)
    with job.fixture.using(bench):
        job.attempt.instruments = bench.identities()
        test.run(job.port.observed(bench), job.port.clock, job.report)
