"""What must hold on every adapter, each beneath its own library."""

import json
import random
from contextlib import ExitStack

import pytest

from jtmprog import api
from jtmprog.bus.adapters.catalog import ADAPTER_TYPES
from jtmprog.bus.limits import LONGEST_WRITE
from jtmprog.bus.protocol import Frame, Transfer
from jtmprog.bus.smbus import SmbusDevice, pec
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt, Nack, NoContact, StationError
from jtmprog.ports import PortSpec, open_port
from jtmprog.sim.adapters.emulation import MODELS, emulated
from jtmprog.sim.adapters.names import ADAPTER_NAMES
from jtmprog.sim.pack import SimPack
from tests.bus.rigs import (
    HDQ16,
    ONE_WIRE,
    SWI,
    TWO_WIRE,
    Answering,
    Memory,
    Script,
    case,
    linux_only,
    one_wire,
    two_wires,
)
from tests.support import BQ_LI, JT_4S, JTM

on_two_wires = pytest.mark.parametrize("model", [case(model) for model in TWO_WIRE])
on_one_wire = pytest.mark.parametrize("model", [case(model) for model in ONE_WIRE])
# One model of each kind, on each sort of bus that it has.
ROUTES = [("ft232h", "smbus"), ("ft232h", "swi"), ("d2xx", "smbus"), ("d2xx", "swi")]
ROUTES += [("cp2112", "smbus"), ("i2c", "smbus"), ("serial", "swi")]
on_every_route = pytest.mark.parametrize(("model", "bus"), [case(*route) for route in ROUTES])
JOBS = [case(model, "smbus", *job) for model in TWO_WIRE for job in ((JTM, False), (BQ_LI, False), (JT_4S, True))]
JOBS += [case(model, *job) for model in ONE_WIRE for job in (("swi", JTM, False), ("hdq16", BQ_LI, True))]


def ports(wiring, bus):
    options = ["--port", wiring.adapter.url(), "--bus", bus]
    if wiring.eeprom_adapter:
        options += ["--eeprom-port", wiring.eeprom_adapter.url()]
    return options


def blank(image):
    golden = api.load_golden(image)
    return SimPack(golden.profile.chip, golden)


@linux_only
def test_this_suite_covers_every_kind_and_model():
    assert set(MODELS) == set(ADAPTER_NAMES) == {*TWO_WIRE, *ONE_WIRE}
    covered = set()
    for model, bus in ROUTES:
        with emulated(SimPack("jtm6002"), bus, model=model) as wiring:
            covered.add((wiring.adapter.url().partition(":")[0], bus))
    assert covered == {(name, bus) for name, kind in ADAPTER_TYPES.items() for bus in kind.buses if bus != "hdq16"}


@pytest.mark.parametrize(("model", "bus", "image", "eeprom"), JOBS)
def test_the_whole_job(cli, model, bus, image, eeprom):
    pack = blank(image)
    with emulated(pack, bus, model=model, eeprom=eeprom) as wiring:
        result = cli("program", image, "--serial", "A-1", "--json", *ports(wiring, bus))
    assert result.code == 0, result.out
    assert pack.gauge.status()["sealed"]
    # What is not a pack's own is in its memory, as the simulator and not the adapter tells it.
    wanted, stored = api.load_golden(image).values, pack.gauge.stored()
    held = api.load_golden(image).profile.decode(stored)
    assert all(held.raw[name] == wanted.raw[name] for name in ("design_capacity", "device_name"))


@on_every_route
def test_a_run_is_traced_and_replays(cli, tmp_path, model, bus):
    trace = tmp_path / "t.jsonl"
    with emulated(SimPack("jtm6002"), bus, model=model) as wiring:
        logged = cli("info", "--chip", "jtm6002", "--json", "--trace", trace, *ports(wiring, bus)).json
    assert logged["ok"] and cli("info", "--json", "--port", f"replay:{trace}").json == logged


@on_every_route
def test_doctor_finds_the_gauge_and_an_absent_pack_is_no_contact(cli, model, bus):
    pack = blank(JTM)
    with emulated(pack, bus, model=model) as wiring:
        assert cli("doctor", "--json", *ports(wiring, bus)).json["chip"] == "jtm6002"
        pack.in_contact = False
        assert cli("doctor", "--json", *ports(wiring, bus)).kind == (3, "no-contact")
        result = cli("program", JTM, "--serial", "A-1", "--json", *ports(wiring, bus))
    assert result.kind == (3, "no-contact") and result.json["error"]["pack_state"] == "untouched"


@on_every_route
def test_presence_is_known_only_with_a_contact(model, bus):
    pack, senses = SimPack("jtm6002"), model not in ("i2c", "serial")
    pack.gauge.start = pack.gauge.wire_break = lambda *_: pytest.fail("the pack was spoken to")
    for contact in (True, False):
        with emulated(pack, bus, model=model, contact=contact) as wiring:
            for seated in (True, False):
                pack.in_contact = seated
                with open_port(PortSpec(wiring.adapter.url(), "jtm6002", bus)) as port:
                    assert port.pack_present() is (seated if contact and senses else None)


@on_two_wires
class TestTwoWires:
    def test_a_write_and_a_read_reach_the_wire_once(self, model):
        target = Answering(bytes(range(0x80, 0x80 + 36)))
        with two_wires(model, target) as (bus, _):
            assert bus.transfer(Transfer(0x55, b"\x40", 36)) == target.answer
            assert bus.transfer(Transfer(0x55, bytes(LONGEST_WRITE))) == b""
        assert target.heard == ["SAA", "40", "SAB", "P", "SAA", *["00"] * LONGEST_WRITE, "P"]

    @pytest.mark.parametrize("address", [0x50, 0x55])
    def test_calling_an_address_writes_nothing(self, model, address):
        target = Answering(refusing=("SA2", "SA3"))
        with two_wires(model, target) as (bus, _):
            assert bus.transfer(Transfer(address)) == b""
            with pytest.raises(NoContact):
                bus.transfer(Transfer(0x51))
        assert all(each[0] in "SP" for each in target.heard)

    def test_a_smart_battery_that_refuses_a_bare_read_is_still_found(self, model):
        class Strict(Answering):
            def start(self, byte):
                bare_read = byte & 1 and self.heard[-1:] in ([], ["P"])
                return super().start(byte) and not bare_read

        with two_wires(model, Strict()) as (bus, _):
            assert bus.transfer(Transfer(0x0B)) == b""

    @pytest.mark.parametrize("data", [b"", b"LION", bytes(range(32))])
    def test_a_block_read_is_not_clocked_past_its_pec(self, model, data):
        block = bytes([len(data)]) + data
        target = Answering(block + bytes([pec(b"\x16\x22\x17" + block), 0xEE]))
        with two_wires(model, target) as (bus, device):
            assert SmbusDevice(bus, 0x0B, device.clock).read_block(0x22) == data
        assert target.reply == [0xEE]

    def test_an_impossible_count_is_an_error(self, model):
        with two_wires(model, Answering(b"\x21")) as (bus, _), pytest.raises(Corrupt, match="33"):
            bus.transfer(Transfer(0x0B, b"\x20", counted=True))

    @pytest.mark.parametrize(("refusing", "error"), [(("S16", "S17"), NoContact), (("4F",), Nack), (("06",), Nack)])
    def test_a_refused_command_is_told_from_an_absent_pack(self, model, refusing, error):
        with two_wires(model, Answering(refusing=refusing)) as (bus, _), pytest.raises(error):
            bus.transfer(Transfer(0x0B, b"\x4f\x06\x07"))

    @pytest.mark.parametrize("at", [1, 2, 3, 4])
    def test_a_write_that_is_refused_once_never_succeeds_by_a_repeat(self, model, at):
        target = Script(refuse_at=at)
        with two_wires(model, target) as (bus, _), pytest.raises(BusError) as raised:
            bus.transfer(Transfer(0x55, b"\x00\x14\x04", secret=True))
        assert target.heard.count("SAA") == 1 or raised.value.kind == "write-repeated"
        assert "14" not in str(raised.value)

    @pytest.mark.parametrize("at", [1, 2, 3])
    def test_the_longest_stretch_of_a_gauge_is_waited_out(self, model, at):
        target = Script(b"\x99\x2c", stretch_at=at, stretch=0.144)
        with two_wires(model, target) as (bus, device):
            assert bus.transfer(Transfer(0x55, b"\x08", 2)) == b"\x99\x2c"
            assert target.heard == ["SAA", "08", "SAB", "P"] and device.clock.now() > 0.144

    def test_a_stretch_without_end_is_an_error_in_good_time(self, model):
        with two_wires(model, Script(b"\x01", stretch_at=2, stretch=60)) as (bus, device):
            with pytest.raises(BusError) as raised:
                bus.transfer(Transfer(0x55, b"\x08", 1))
            assert raised.value.kind in ("stretch-timeout", "bus-stuck") and device.clock.now() < 1.5

    def test_data_that_comes_in_short_and_empty_pieces_is_whole(self, model):
        target = Answering(bytes(range(36)))
        with two_wires(model, target, fragmentation=random.Random(1)) as (bus, _):
            for size in (1, 2, 3, 17, 36) * 4:
                assert bus.transfer(Transfer(0x55, b"\x40", size)) == target.answer[:size]

    @pytest.mark.parametrize("lost", [1, 8, 1000])
    def test_data_that_never_comes_is_an_error_and_spoils_no_later_read(self, model, lost):
        target = Answering(bytes(range(8)))
        with two_wires(model, target) as (bus, device):
            device.bytes_to_lose = lost
            with pytest.raises(StationError):
                bus.transfer(Transfer(0x55, b"\x40", 8))
            device.bytes_to_lose, target.answer = 0, bytes(range(8, 16))
            assert bus.transfer(Transfer(0x55, b"\x40", 8)) == target.answer

    @pytest.mark.parametrize("same_address", [False, True])
    def test_an_unplugged_adapter_fails_and_then_comes_back(self, model, same_address):
        target = Answering(b"\x07")
        with two_wires(model, target) as (bus, device):
            device.unplug()
            for _ in range(2):
                with pytest.raises(AdapterError):
                    bus.transfer(Transfer(0x55, b"\x60\x01"))
            device.replug(same_address=same_address)
            assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"
        assert target.heard == ["SAA", "08", "SAB", "P"]

    def test_a_glitch_while_idle_is_reported_once(self, model):
        with two_wires(model, Answering(b"\x07")) as (bus, device):
            device.replug(same_address=True)
            with pytest.raises(AdapterError):
                bus.transfer(Transfer(0x55, b"\x08", 1))
            assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"


@on_one_wire
class TestOneWire:
    @pytest.mark.parametrize("timing", [SWI, HDQ16])
    def test_each_frame_reaches_the_gauge_once(self, model, timing):
        target, value = Memory(), 0xA55A % (1 << timing.data_bits)
        with one_wire(model, target, timing) as (wire, _, _):
            assert wire.exchange([Frame(5, value), Frame(6, 0), Frame(5), Frame(6)]) == [value, 0]
        assert target.writes == [(5, value), (6, 0)]

    def test_silence_a_stuck_line_and_a_bad_pulse_are_three_errors(self, model):
        with one_wire(model, Memory({5: 0x0F})) as (wire, _, line):
            with pytest.raises(NoContact):
                wire.exchange([Frame(6)])
            line.stuck_low = True
            with pytest.raises(BusStuck):
                wire.exchange([Frame(5)])
            line.stuck_low, line.pulses.one = False, 20
            with pytest.raises(Corrupt) as raised:
                wire.exchange([Frame(5)])
            assert raised.value.kind == "pulse-timing"

    def test_unasked_frames_are_never_taken_for_an_answer(self, model):
        target = Memory({5: 0x0F})
        with one_wire(model, target) as (wire, _, _):
            target.wire_interrupt = lambda pending=[False, True, True, True]: pending.pop() if pending else False
            with pytest.raises(Corrupt):
                wire.exchange([Frame(5)])
            assert wire.exchange([Frame(5)]) == [0x0F]

    def test_data_that_comes_in_short_and_empty_pieces_is_whole(self, model):
        with one_wire(model, Memory({5: 0xC3, 6: 0x01})) as (wire, device, _):
            device.fragmentation = random.Random(1)
            assert wire.exchange([Frame(5), Frame(6)] * 4) == [0xC3, 0x01] * 4

    @pytest.mark.parametrize("lost", [1, 3, 1000])
    def test_data_that_never_comes_is_an_error_and_spoils_no_later_read(self, model, lost):
        with one_wire(model, Memory({5: 0xC3, 6: 0x01})) as (wire, device, _):
            device.bytes_to_lose = lost
            with pytest.raises(StationError):
                wire.exchange([Frame(5)])
            device.bytes_to_lose = 0
            assert wire.exchange([Frame(6)]) == [0x01]

    @pytest.mark.parametrize("same_address", [False, True])
    def test_an_unplugged_adapter_fails_and_then_comes_back(self, model, same_address):
        target = Memory({5: 0xC3})
        with one_wire(model, target) as (wire, device, _):
            device.unplug()
            for _ in range(2):
                with pytest.raises(AdapterError):
                    wire.exchange([Frame(5, 0)])
            device.replug(same_address=same_address)
            assert wire.exchange([Frame(5)]) == [0xC3] and target.writes == []


@on_every_route
def test_a_job_whose_adapter_is_pulled_at_any_moment_is_finished_by_the_next_run(cli, model, bus):
    chance = random.Random(f"{model} {bus}")
    with emulated(blank(JTM), bus, model=model) as wiring:
        assert cli("program", JTM, "--serial", "A-0", *ports(wiring, bus)).code == 0
        transfers = wiring.adapter.transfers
    for number, at in enumerate([chance.randint(1, 8), *chance.sample(range(9, transfers * 9 // 10), 2)], 1):
        pack = blank(JTM)
        with emulated(pack, bus, model=model) as wiring:
            wiring.adapter.unplug_at = at
            arguments = ("program", JTM, "--serial", f"A-{number}", "--json", *ports(wiring, bus))
            assert cli(*arguments).kind == (3, "adapter"), at
            wiring.adapter.replug(same_address=chance.random() < 0.5)
            assert cli(*arguments).code == 0 and pack.gauge.status()["sealed"], at


@pytest.mark.parametrize("model", [case(model) for model in ("ft232h", "d2xx", "cp2112")])
def test_a_neighbour_is_never_taken_for_an_adapter_that_is_away(model):
    with emulated(SimPack("jtm6002"), model=model) as ours:
        any_one = {"ft232h": "ftdi://ftdi:232h/1"}.get(model, f"{model}:")
        with open_port(PortSpec(any_one, "jtm6002")) as port:
            ours.adapter.unplug()
            with emulated(SimPack("jtm6002"), model=model):
                for _ in range(2):
                    with pytest.raises(AdapterError, match=ours.adapter.serial):
                        port.link.i2c.transfer(Transfer(0x55))


@linux_only
def test_a_station_runs_every_kind_side_by_side(cli, tmp_path):
    packs = [blank(JTM) for _ in ROUTES]
    with ExitStack() as stack:
        fixtures = []
        for name, pack, (model, bus) in zip("ABCDEFG", packs, ROUTES, strict=True):
            wiring = stack.enter_context(emulated(pack, bus, model=model))
            fixtures.append({"name": name, "port": wiring.adapter.url(), "bus": bus})
        (tmp_path / "station.yaml").write_text(json.dumps({"format": 1, "name": "mixed", "fixtures": fixtures}))
        scans = "".join(f"{name}\nPACK-{name}\n" for name in "ABCDEFG")
        result = cli("line", "run", JTM, "--station", tmp_path / "station.yaml", "--json", stdin=scans)
    assert [line["outcome"] for line in result.lines] == ["pass"] * len(packs), result.err
    assert all(pack.gauge.status()["sealed"] for pack in packs)
