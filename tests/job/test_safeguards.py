"""The checks that keep a load off doubtful cells, and a PASS off a pack that was swapped at the seal."""

import pytest

from jtmprog import api
from jtmprog.sim.pack import SimPack
from tests.support import GOLDEN, write

JTM = GOLDEN / "jtm6002-1s.yaml"


def program_at(cli, millivolts):
    """Returns the job's JSON, and the cell's voltage as the uncalibrated gauge read it."""
    port = f"sim:?noise=0&voltage={millivolts:.1f}mV"
    printed = cli("program", JTM, "--port", port, "--serial", "LOT-4711", "--records", ":memory:", "--json").json
    [reading] = [each["value"] for each in printed["measurements"] if each["name"] == "screen_cell_voltage"]
    return printed, reading


# An uncalibrated JTM6002 may read 2.5 % wrong. That widens the window of 3000 to 4250 mV to 2927 to 4358 mV.
# It raises the limit of over-discharge, 1500 mV, to 1538 mV: in doubt, a cell must not be sent to be charged.
@pytest.mark.parametrize(
    ("reading", "kind"),
    [(4357, None), (4360, "unsafe"), (2928, None), (2925, "low-voltage"), (1540, "low-voltage"), (1537, "unsafe")],
)
def test_the_screen_allows_for_an_uncalibrated_gauge_on_the_safe_side(cli, reading, kind):
    _, first_reading = program_at(cli, reading)
    printed, found = program_at(cli, reading * reading / first_reading)
    assert found == pytest.approx(reading, abs=1)
    [status] = [step["status"] for step in printed["steps"] if step["name"] == "screen"]
    assert status == ("failed" if kind else "passed")
    if kind:
        assert (printed["error"]["kind"], printed["pack_state"]) == (kind, "untouched")


@pytest.mark.parametrize("gauge_reports", [True, False])
def test_cells_take_a_load_only_once_the_gauge_has_reported_them(gauge_reports):
    # A blank gauge reports nothing until it has its image. If it still reports nothing, the cells are unscreened.
    golden = api.load_golden(GOLDEN / "bq2060a-liion-4s.yaml")
    pack = SimPack("bq2060a", golden, pulses=False)
    loads, set_conditions, true_status = [], pack.battery.set, pack.gauge.pack_status

    def note_load(**conditions):
        loads.append(conditions.get("current_ma"))
        set_conditions(**conditions)

    def misreport_the_cell_count(step):
        """Only during the screen, so that no later check stops the job."""
        if (step.name, step.status) == ("write", "passed") and not gauge_reports:
            pack.gauge.pack_status = lambda: true_status() ^ 0x0100
        elif step.name == "calibrate":
            pack.gauge.pack_status = true_status

    pack.battery.set = note_load
    with api.open_pack(pack, golden=golden) as opened:
        try:
            attempt = api.program(opened, golden, "LOT-4711", records=":memory:", on_step=misreport_the_cell_count)
        except api.JtmprogError as error:
            attempt = error.attempt
    assert ("write", "passed") in [(step.name, step.status) for step in attempt.steps]
    assert (any(loads), attempt.outcome == "pass") == (gauge_reports, gauge_reports)


def program_with_a_swap(golden, at):
    """Returns the error or None, the pack's first gauge, and the number of the transaction that began each step."""
    pack = SimPack("jtm6002", golden, fault="swap", at=at)
    first, began = pack.gauge, {}

    def note(step):
        began.setdefault(step.name, len(pack.faults.seen) + 1)

    with api.open_pack(pack, golden=golden) as opened:
        try:
            api.program(opened, golden, "LOT-4711", records=":memory:", on_step=note)
        except api.JtmprogError as error:
            return error, first, began
    return None, first, began | {"end": len(pack.faults.seen) + 1}


def test_a_pack_swapped_at_the_seal_is_told_by_its_name(tmp_path):
    # With no barcode in block A, the name is all that tells this pack from a new one through the seal.
    text = "format: 1\nchip: jtm6002\nseal: true\nfields: {device_name: HS-2600}\n"
    golden = api.load_golden(write(tmp_path / "image.yaml", text))
    error, _, began = program_with_a_swap(golden, at=10**6)
    assert error is None
    swapped_before_the_seal = 0
    for at in range(began["seal"], began["end"]):
        error, first, _ = program_with_a_swap(golden, at)
        if not first.status()["sealed"]:
            swapped_before_the_seal += 1
            assert error is not None, f"PASS, and the pack that was checked is open: a swap at transaction {at}"
    assert swapped_before_the_seal
