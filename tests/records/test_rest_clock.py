"""A pack's rest is measured between two stations' clocks, so a wrong one must not shorten or lengthen it."""

from datetime import timedelta

import pytest

from jtmprog import api
from jtmprog.errors import JtmprogError
from jtmprog.files.durations import DAY
from jtmprog.records import model
from jtmprog.records.ledger import open_ledger
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.support import GOLDEN, edited

MINUTE = timedelta(minutes=1)
YEAR = timedelta(days=365)


@pytest.fixture
def run(tmp_path, server):
    """Run one stage of a pack that leaks at twice the limit, at that stage's own station."""
    limit = ("\naccept:\n", "\naccept:\n  self_discharge: {max: 2 mV/day}\n")
    image = edited(GOLDEN / "jtm6002-1s.yaml", tmp_path, limit, add="stages: {final: {rest: 72 h}}\n")
    golden = api.load_golden(image)
    simulated = SimPack("jtm6002", golden, self_discharge=4)

    def run(stage, days=0, **more):
        simulated.wait(days * DAY)
        station = StationSpec(format=1, name=stage, central=server.url, fixtures=[{"name": "A"}])
        records = tmp_path / f"{stage}.sqlite"
        try:
            with api.open_pack(simulated, chip="jtm6002", station=station) as pack:
                return api.program(pack, golden, "LOT-0001", stage=stage, records=records, **more).outcome
        except JtmprogError as error:
            return error.kind

    return run


@pytest.mark.parametrize(("ahead", "kind"), [(4 * MINUTE, "not-due"), (6 * MINUTE, "clock"), (YEAR, "clock")])
def test_a_clock_that_is_ahead_does_not_end_the_rest(run, clock, ahead, kind):
    assert run("pack") == "pass"
    clock.error = ahead
    assert run("final") == kind
    clock.error = timedelta()
    assert run("final", days=3) == "not-accepted"


def test_a_clock_that_is_behind_does_not_start_the_rest(run, clock):
    clock.error = -6 * MINUTE
    assert run("pack") == "clock"


@pytest.mark.parametrize("jump", [YEAR, -YEAR])
def test_a_jump_during_the_pack_stage_does_not_move_the_due_date(run, clock, jump):
    assert run("pack", on_step=lambda _step: setattr(clock, "error", jump)) == "pass"
    clock.error = timedelta()
    assert run("final", days=2.9) == "not-due"
    assert run("final", days=0.2) == "not-accepted"


def test_a_jump_is_found_in_an_outage(tmp_path, server, clock):
    server.stop()
    with open_ledger(tmp_path / "records.sqlite", server.url, "final") as ledger:
        ledger.confirm_time(model.utc_now())
        clock.error = YEAR
        with pytest.raises(JtmprogError, match="has jumped"):
            ledger.confirm_time(model.utc_now())
