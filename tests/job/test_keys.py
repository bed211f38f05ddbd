"""Keys that follow from each pack's barcode, through the whole job."""

import pytest

from jtmprog import api
from tests import truth
from tests.job.rig import JTM, PackUnderTest, example, path_of
from tests.rigs import SERIAL
from tests.support import edited, write

KEYS = api.Keys(master=bytes(range(32)), auth=bytes(range(16, 32)))


@pytest.fixture
def keys(tmp_path):
    return write(tmp_path / "keys.yaml", KEYS.as_file())


@pytest.fixture
def dut():
    return PackUnderTest(example(JTM)).finished(keys=KEYS)


def test_the_pack_holds_its_own_keys_and_no_others_open_it(dut):
    assert truth.wrong_with(dut.pack.gauge, dut.golden, SERIAL, KEYS.for_pack(SERIAL)) == []
    with dut.open(keys=KEYS.for_pack("LOT-4712")) as pack, pytest.raises(api.Refused) as refusal:
        pack.unseal()
    assert (refusal.value.kind, dut.sealed) == ("wrong-key", True)


@pytest.mark.parametrize(
    "command", [("verify", path_of(JTM)), ("df", "get", "design_capacity"), ("unseal", "--full"), ("auth",)]
)
def test_any_command_opens_it_from_block_a(cli, tmp_path, dut, keys, command):
    dut.pack.save(tmp_path / "pack.json")
    result = cli(*command, "--port", f"sim:{tmp_path / 'pack.json'}", "--keys", keys)
    assert result.code == 0, result.err
    for key in (*KEYS.for_pack(SERIAL).given().values(), KEYS.master):
        assert key.hex() not in (result.out + result.err).lower()


def test_serial_opens_a_pack_whose_block_a_is_spoilt(cli, tmp_path, dut, keys):
    spoilt = dut.golden.profile.values({"block_a": b"OTHER".ljust(32, b"\0")})
    dut.pack.gauge.preset(spoilt.applied_to(dut.stored()), sealed=True)
    dut.pack.save(tmp_path / "pack.json")
    verify = ("verify", path_of(JTM), "--port", f"sim:{tmp_path / 'pack.json'}", "--keys", keys, "--json")
    assert cli(*verify).kind == (4, "wrong-key")
    assert cli(*verify, "--serial", SERIAL).code == 0


def test_rework_under_a_new_barcode_gives_it_that_barcodes_keys(dut):
    assert dut.program(serial="LOT-4712", keys=KEYS).error_kind == "other-identity"
    assert dut.sealed
    assert dut.program(serial="LOT-4712", keys=KEYS, rework=True).outcome == "pass", dut.error
    assert truth.wrong_with(dut.pack.gauge, dut.golden, "LOT-4712", KEYS.for_pack("LOT-4712")) == []


@pytest.mark.parametrize("stored", ['block_b: "{barcode}"', 'block_a: "X{barcode}"'])
@pytest.mark.parametrize("dry", [(), ("--dry-run",)])
def test_an_image_that_does_not_store_the_barcode_in_block_a_is_refused(cli, tmp_path, keys, stored, dry):
    image = edited(path_of(JTM), tmp_path, ('block_a: "{barcode}"', stored))
    result = cli("program", image, "--port", "sim:", "--keys", keys, "--serial", SERIAL, "--json", *dry)
    assert (result.kind, result.json["error"]["pack_state"]) == ((2, "no-barcode"), "untouched")


def test_that_refusal_comes_before_any_traffic():
    dut = PackUnderTest(example(JTM, identity=None))
    assert (dut.program(keys=KEYS).error_kind, dut.transactions) == ("no-barcode", 0)
