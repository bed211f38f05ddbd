"""The driver against the datasheet's literal bytes, with no simulator between them where that is possible."""

import json

import pytest

from jtmprog import api
from jtmprog.gauges.jtm6002.security import digest
from jtmprog.sim.pack import SimPack

FACTORY = "0123456789ABCDEFFEDCBA9876543210"
V3 = "C82CA3CA10DEC7268E070A7CF0D1FE8220AAD3B8"


@pytest.mark.parametrize(
    ("key", "message", "published"),
    [
        (FACTORY, "546869732069732061207465737420666F722068", "5D80AC0CDB62DA0BADB8AD272AF9D6A11223E734"),
        (FACTORY, "E3A9AC282BA5F63EDF904EA561CCA38EBDF26AE3", "E6BE1E498FC19D60C6506D007EA933DBFD611233"),
        ("00" * 16, V3, "FB8A342458E0B136988CB5203BB23F94DFD4440E"),
        ("42C5413DB9EDBBA212DFB96B7440433C", "00" * 20, "B0BEF440CAC492FAF09604A46C2C0996512331AF"),
    ],
)
def test_published_digests(key, message, published):
    assert digest(bytes.fromhex(key), bytes.fromhex(message)).hex().upper() == published


def test_a_real_gauges_exchange_has_both_directions_reversed():
    answer = digest(b"\x01" + bytes(14) + b"\x01", bytes.fromhex(V3)[::-1])[::-1]
    assert answer.hex().upper() == "ADB2D89D38F6DF5B098850541935F84EC61E0DB3"


def writes(action, *, sealed=False):
    from jtmprog.sim.faults import Faults

    pack = SimPack("jtm6002")
    pack.gauge.preset({}, sealed=sealed)
    pack.faults = Faults(pack, None)
    with api.open_pack(pack) as opened:
        action(opened)
    return " | ".join(each.write.hex(" ") for each in pack.faults.seen if len(each.write) > 1), pack


def test_key_words_go_low_half_first_with_nothing_between():
    sent, pack = writes(lambda pack: pack.unseal(), sealed=True)
    assert "00 14 04 | 00 72 36" in sent and sent.count("00 14 04") == 1
    index = [each.write for each in pack.faults.seen].index(b"\x00\x14\x04")
    assert pack.faults.seen[index + 1].write == b"\x00\x72\x36"


def test_the_datasheets_own_example_writes_tca_set_at_0x49():
    sent, pack = writes(lambda pack: pack.set({"TCA Set %": 98}))
    checksum = 0xFF - sum(pack.gauge.core.block(36 * 256)) % 256
    assert "61 00" in sent and f"3e 24 | 3f 00 | 49 62 | 60 {checksum:02x} | 3e 24 | 3f 00" in sent


def test_the_challenge_on_the_wire():
    sent, _ = writes(lambda pack: pack.authenticate(b"This is a test for h"))
    assert "61 01 | 40 68 20 72 6f 66 20 74 73 65 74 20 61 20 73 69 20 73 69 68 54 1b" in sent


def test_a_sealed_pack_selects_manufacturer_info_by_block_number():
    sent, _ = writes(lambda pack: pack.read_mfg("C"), sealed=True)
    assert sent.endswith("61 01 | 3f 03")


@pytest.mark.parametrize("longest", [1, 16])
def test_a_profile_can_shorten_transfers(tmp_path, longest):
    (tmp_path / "p.yaml").write_text(f"settings: {{longest_transfer: {longest}}}")
    with api.open_pack("sim:", profile=tmp_path / "p.yaml", trace=tmp_path / "t.jsonl") as pack:
        assert pack.set({"device_name": "SHORTER"}).places == ["subclass 48 block 0", "subclass 48 block 1"]
    assert max(json.loads(line).get("read", 0) for line in (tmp_path / "t.jsonl").read_text().splitlines()) == longest
