"""The final test proves that this is the pack that was made. It can fail a pack, and can never rescue one."""

from dataclasses import replace

import pytest

from jtmprog import api
from jtmprog.records.ledger import open_ledger
from jtmprog.sim.chips.jt2002 import ACCESS_CODE
from tests.job.rig import BQ, JT, JTM, NIMH, PackUnderTest, example, path_of
from tests.rigs import SERIAL
from tests.support import edited

ROUTES = [(JTM, "smbus"), (JTM, "swi"), (BQ, "smbus"), (BQ, "hdq16"), (JT, "smbus")]
HIDDEN_FIELD = {JTM: "ot_chg", BQ: "near_full", JT: "taper_current"}  # no command shows it


@pytest.fixture
def records(tmp_path):
    return tmp_path / "records.sqlite"


def status(records, barcode=SERIAL):
    with open_ledger(records) as ledger:
        return ledger.history(barcode, simulated=True).disposition().status


def step_of(attempt, name):
    return next(each for each in attempt.steps if each.name == name)


def with_other(golden, name):
    """The image with one count less in one field."""
    return replace(golden, values=golden.values.with_raw({**golden.values.raw, name: golden.values.raw[name] - 1}))


def with_other_limits(golden):
    accept = golden.plan.accept.model_copy(update={"temperature": None, "resistance": None})
    revised = replace(golden, plan=golden.plan.model_copy(update={"revision": "Z", "accept": accept}), file=None)
    assert revised.content_hash != golden.content_hash
    return revised


def test_a_pack_that_failed_programming_gets_no_pass_and_no_certificate(cli, tmp_path):
    port, job = f"sim:{tmp_path / 'p.json'}", (path_of(JTM), "--serial", SERIAL, "--json", "--port")
    assert cli("program", *job, f"{port}?temperature=38C").json["outcome"] == "fail"
    final = cli("verify", "--accept", *job, f"{port}?temperature=25C&wait=10min")
    assert (final.kind, final.json["outcome"]) == ((1, "not-made"), "fail")
    assert cli("records", "certificate", SERIAL, "-o", tmp_path / "c.html", "--json").kind == (4, "not-passed")
    lone = cli("verify", "--accept", *job, f"{port}?temperature=25C", "--records", tmp_path / "lone.sqlite")
    assert lone.kind == (1, "not-sealed")


def dented(_step):
    return False


@pytest.mark.parametrize("seal", [True, False])
def test_a_failed_custom_step_is_not_erased_even_if_the_image_leaves_the_pack_open(records, seal):
    dut = PackUnderTest(example(JTM, seal=seal))
    with dut.open() as pack, pytest.raises(api.PackFailed):
        api.program(pack, dut.golden, SERIAL, records=records, steps=[dented])
    attempt = dut.accept(records=records)
    assert (attempt.outcome, attempt.error_kind, status(records)) == ("fail", "not-made", "failed")


def test_a_failed_protection_test_is_not_erased(cli, records):
    dut = PackUnderTest(example(JTM)).finished(records=records)
    tested = cli(
        "protect", "test", "--part", "JSTD06A2N2N", "--port", "sim:?off_limits=over_charge", "--serial", SERIAL
    )
    assert tested.code == 1
    assert (dut.accept(records=records).error_kind, status(records)) == ("not-made", "failed")


def test_a_partly_written_pack_fails_with_its_record_and_without(records):
    dut = PackUnderTest(example(JTM))

    def pull_the_plug(step):
        if step.name == "calibrate":
            raise api.StationError("The power has failed.")

    assert dut.program(records=records, on_step=pull_the_plug).pack_state == "partly-written"
    assert dut.accept(records=records).error_kind == "not-made"
    assert dut.accept().outcome == "fail"


@pytest.mark.parametrize(("name", "bus"), [("jt2002-2s", "smbus"), (NIMH, "smbus"), (NIMH, "hdq16")])
def test_a_pack_with_another_allocated_serial_fails(records, name, bus):
    first = PackUnderTest(example(name)).finished(serial="LOT-0001", records=records)
    second = PackUnderTest(example(name)).finished(serial="LOT-0002", records=records)
    attempt = second.accept(serial="LOT-0001", records=records, bus=bus)
    assert (attempt.outcome, attempt.error_kind) == ("fail", "other-identity")
    assert "serial_number" in attempt.error_message
    for dut, barcode in ((first, "LOT-0001"), (second, "LOT-0002")):
        attempt = dut.accept(serial=barcode, records=records, bus=bus)
        assert (attempt.outcome, status(records, barcode)) == ("pass", "shippable"), dut.error
        assert attempt.identity["serial_number"] == str(dut.field("serial_number"))


@pytest.mark.parametrize(("name", "bus"), ROUTES)
def test_with_no_record_a_matching_pack_passes_and_a_visible_difference_fails(name, bus):
    dut = PackUnderTest(example(name)).finished()
    attempt = dut.accept(with_other(dut.golden, "design_capacity"), bus=bus)
    assert (attempt.outcome, attempt.error_kind, dut.currents) == ("fail", "mismatch", [])
    assert "design_capacity" in attempt.error_message
    if bus == "hdq16":  # which shows the seal only after a reset
        dut.pack.gauge.power_cycle()
        dut.pack.wait(60)
    assert dut.accept(bus=bus).outcome == "pass", dut.error


@pytest.mark.parametrize("name", [JTM, BQ, JT])
def test_the_record_shows_what_the_seal_hides(records, name):
    dut = PackUnderTest(example(name)).finished(records=records)
    attempt = dut.accept(with_other(dut.golden, HIDDEN_FIELD[name]), records=records)
    assert (attempt.outcome, attempt.error_kind) == ("fail", "mismatch")
    assert HIDDEN_FIELD[name] in attempt.error_message
    attempt = dut.accept(renamed(dut.golden), records=records)
    assert (attempt.error_kind, "another product" in attempt.error_message) == ("mismatch", True)
    attempt = dut.accept(with_other_limits(dut.golden), records=records)
    assert (attempt.outcome, step_of(attempt, "check").status) == ("pass", "passed"), dut.error
    assert status(records) == "shippable"


def renamed(golden):
    return replace(golden, plan=golden.plan.model_copy(update={"name": "another-product"}), file=None)


def test_another_products_limits_do_not_quarantine_a_good_pack(records):
    dut = PackUnderTest(example(JT)).finished(records=records)
    assert dut.accept(example("jt2002-2s"), records=records).error_kind == "mismatch"
    assert dut.accept(records=records).outcome == "pass", dut.error


def test_fields_that_could_not_be_read_back_are_taken_from_the_stored_image(records, tmp_path):
    golden = api.load_golden(edited(path_of(JT), tmp_path, add="seal_on_partial_verify: true\n"))
    dut = PackUnderTest(golden)
    made = dut.program(records=records, eeprom_port=None, keys=api.Keys(access_code=ACCESS_CODE))
    assert (made.outcome, "taper_current" in made.after) == ("pass", False), dut.error
    dut.pack.wait(900)
    assert dut.accept(with_other(replace(golden, file=None), "taper_current"), records=records).error_kind == "mismatch"
    attempt = dut.accept(with_other_limits(golden), records=records)
    assert (attempt.outcome, step_of(attempt, "check").status) == ("pass", "passed"), dut.error


def test_a_capacity_that_the_gauge_has_learnt_is_no_mismatch():
    dut = PackUnderTest(example(JT)).finished()
    learnt = with_other(dut.golden, "full_charge_capacity")
    assert dut.accept(learnt).error_kind == "mismatch"
    dut.pack.gauge.preset(dut.golden.profile.values({"cycle_count": 1}).applied_to({}), sealed=True)
    dut.pack.wait(10)
    assert dut.accept(learnt).outcome == "pass", dut.error


def test_an_image_with_no_name_may_be_in_another_file(records):
    dut = PackUnderTest(
        replace(example(JTM), plan=example(JTM).plan.model_copy(update={"name": ""}), source="rev-a.yaml")
    ).finished(records=records)
    assert dut.accept(replace(with_other_limits(dut.golden), source="rev-b.yaml"), records=records).outcome == "pass"


@pytest.mark.parametrize("sealed", [True, False])
def test_hdq16_cannot_see_a_new_seal_so_the_record_or_the_eeprom_decides(records, sealed):
    dut = PackUnderTest(example(BQ, seal=sealed)).finished(records=records)
    for proof in ({"records": records}, {"eeprom_port": "sim:"}):
        attempt = dut.accept(example(BQ), bus="hdq16", **proof)
        dut.pack.wait(60)
        assert (attempt.error_kind, step_of(attempt, "seal").status) == (
            ("", "passed") if sealed else ("not-sealed", "failed")
        )
    attempt = dut.accept(example(BQ), bus="hdq16")
    assert (attempt.outcome, attempt.error_kind) == ("error", "no-port")


def test_a_pack_that_was_found_open_is_not_passed_by_its_record(records):
    dut = PackUnderTest(example(BQ)).finished(records=records)
    dut.pack.gauge.rom.data[0x3F] &= ~0x40  # SEAL
    dut.pack.gauge.power_cycle()
    dut.pack.wait(60)
    assert dut.accept(records=records).error_kind == "not-sealed"
    assert (dut.accept(records=records, bus="hdq16").error_kind, status(records)) == ("no-port", "failed")


def test_a_wrong_field_stands_until_a_test_reads_it_again(records):
    dut = PackUnderTest(example(JT)).finished(records=records)
    address = dut.golden.values.fields[HIDDEN_FIELD[JT]].addresses[-1]
    dut.pack.gauge.rom.data[address] ^= 1
    assert dut.accept(records=records, eeprom_port="sim:").error_kind == "mismatch"
    assert (dut.accept(records=records).error_kind, status(records)) == ("no-port", "failed")
    dut.pack.gauge.rom.data[address] ^= 1
    assert (dut.accept(records=records, eeprom_port="sim:").outcome, status(records)) == ("pass", "shippable")
