"""A finished pack is left asleep, never passes under the next barcode, and takes its PASS with it."""

import time

import pytest

from jtmprog import api
from jtmprog.line import worker as fixture
from jtmprog.sim.pack import SimPack
from tests.line.rig import running, until
from tests.support import GOLDEN, JTM, edited

SHIPPED = GOLDEN / "jtm6002-1s.yaml"
EXAMPLES = [SHIPPED, GOLDEN / "bq2060a-liion-4s.yaml", GOLDEN / "jt2002-2s.yaml"]


@pytest.fixture(autouse=True)
def quick_polls(monkeypatch):
    monkeypatch.setattr(fixture, "POLL", 0.01)


def pack_for(image, **options):
    golden = api.load_golden(image)
    return SimPack(golden.profile.chip, golden, **options)


def listen(pack):
    """Each address byte that reaches the pack from now on."""
    heard, start = [], pack.pins.start
    pack.pins.start = lambda byte: heard.append(byte) or start(byte)
    return heard


def later_status(pack):
    pack.wait(900)
    pack.gauge.catch_up()
    return {name: value for name, value in pack.gauge.status().items() if isinstance(value, bool | str)}


def test_with_a_contact_nothing_is_said_to_a_finished_pack(tmp_path):
    pack = pack_for(SHIPPED)
    with running(tmp_path, [pack], SHIPPED) as (line, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
        heard = listen(pack)
        time.sleep(0.2)
        assert line.fixtures["A"].tile.result.outcome == "pass"
        scan("LOT-0002")
        assert result().error.kind == "not-swapped"
        scan("LOT-0001")
        assert result().error.kind == "already-passed"
        time.sleep(0.2)
        assert heard == []


@pytest.mark.parametrize("image", EXAMPLES, ids=lambda path: path.stem)
def test_without_a_contact_the_next_scan_finds_the_old_pack_and_puts_it_back_to_sleep(tmp_path, image):
    pack = pack_for(image)
    rig = running(tmp_path, [pack], image, contact=False, eeprom=image != SHIPPED, pass_shown="100 ms", rework=True)
    with rig as (line, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
        heard, shipped = listen(pack), later_status(pack)
        until(lambda: line.fixtures["A"].tile.last_good == "LOT-0001")
        assert heard == [] and line.fixtures["A"].tile.result is None
        scan("LOT-0002")
        refusal = result().error
        assert (refusal.kind, refusal.warnings) == ("not-swapped", [])
        heard.clear()
        time.sleep(0.1)
        assert heard == [] and later_status(pack) == shipped
        pack.swap(2)
        scan("LOT-0003")
        assert result().outcome == "pass"


@pytest.mark.parametrize("seal", ["true", "false"])
def test_a_pack_that_holds_no_barcode_does_not_pass_twice(tmp_path, seal):
    image = edited(SHIPPED, tmp_path, ('  fields:\n    block_a: "{barcode}"\n', ""), ("seal: true", f"seal: {seal}"))
    pack = pack_for(image)
    with running(tmp_path, [pack], image, contact=False) as (_, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
        scan("LOT-0002")
        assert result().error.kind == "not-swapped"
        pack.swap(2)
        scan("LOT-0003")
        assert result().outcome == "pass"


def test_a_final_test_that_cannot_tell_packs_apart_says_so_and_takes_one_that_is_seated_after_its_scan(tmp_path):
    image = edited(SHIPPED, tmp_path, ('  fields:\n    block_a: "{barcode}"\n', ""))
    pack = pack_for(image)
    with running(tmp_path, [pack], image, contact=False) as (_, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
    with running(tmp_path, [pack], image, contact=False, stage="final") as (line, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
        scan("LOT-0002")
        assert "scan it with the fixture empty" in result().error.message
        pack.in_contact = False
        line.fixtures["A"]._on_phase = lambda phase: setattr(pack, "in_contact", phase != "swap")
        scan("LOT-0003")
        assert result().outcome == "pass"


def test_a_finished_pack_from_before_the_shift_is_put_back_to_sleep(tmp_path):
    pack = pack_for(SHIPPED)
    with running(tmp_path, [pack], SHIPPED, contact=False) as (_, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "pass"
    shipped = later_status(pack)
    with running(tmp_path, [pack], SHIPPED, contact=False) as (_, scan, result, _):
        scan("LOT-0002")
        assert result().error.kind == "other-identity"
        time.sleep(0.1)
    assert later_status(pack) == shipped


def test_a_failed_pack_is_not_tried_under_the_next_barcode(tmp_path):
    with running(tmp_path, [pack_for(SHIPPED, bad="flat")], SHIPPED, contact=False) as (_, scan, result, _):
        scan("LOT-0001")
        assert result().outcome == "fail"
        scan("LOT-0002")
        assert result().error.kind == "not-swapped"


@pytest.mark.parametrize("image", [JTM, SHIPPED], ids=["polled", "asleep"])
@pytest.mark.parametrize(("swapped", "outcome"), [(True, "pass"), (False, "error")])
def test_a_usb_glitch_takes_the_pass_down_and_the_fixture_recovers(tmp_path, image, swapped, outcome):
    pack = pack_for(image)
    with running(tmp_path, [pack], image) as (line, scan, result, [adapter]):
        scan("LOT-0001")
        assert result().outcome == "pass"
        adapter.unplug()
        until(lambda: line.fixtures["A"].unplugged and line.fixtures["A"].tile.result is None)
        if swapped:
            pack.swap(2)
        adapter.replug(same_address=True)
        until(lambda: not line.fixtures["A"].unplugged)
        scan("LOT-0002")
        assert result().outcome == outcome


@pytest.mark.parametrize("scanned", ["P2", "\x1b[2J", "A"])
def test_a_scan_that_may_be_another_packs_takes_the_pass_down(tmp_path, scanned):
    with running(tmp_path, [pack_for(JTM), pack_for(JTM)]) as (line, scan, result, _):
        scan("A", "P1")
        assert result().outcome == "pass"
        scan(scanned)
        assert (line.fixtures["A"].tile.result, line.fixtures["A"].tile.last_good) == (None, "P1")
