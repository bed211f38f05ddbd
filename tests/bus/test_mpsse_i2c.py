import math
import subprocess
from contextlib import ExitStack, closing, contextmanager, suppress

import pytest
from vcd import VCDWriter

from jtmprog.bus.adapters.ftdi import connect
from jtmprog.bus.protocol import Transfer
from jtmprog.bus.smbus import SmbusDevice, pec
from jtmprog.clock import VirtualClock
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt, Nack, NoContact, Unsupported
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.usb import LibusbAdapter, plugged
from jtmprog.sim.targets import HostViolation
from tests.bus.rigs import Script
from tests.support import need_program, sample


@contextmanager
def bus_to(target, model="ft232h", hertz=80_000):
    clock = VirtualClock()
    device = LibusbAdapter(clock, I2cPins(target, clock), model=model)
    with plugged(device):
        adapter = connect(device.url(), clock)
        yield adapter.i2c(hertz, 0.2), device
        adapter.close()


@pytest.mark.parametrize("model", ["ft232h", "ft2232h", "ft4232h"])
@pytest.mark.parametrize("set_pins_time", [0.15e-6, 0.5e-6])
@pytest.mark.parametrize("hertz", [10_000, 80_000])
def test_a_transaction_is_one_buffer_within_every_limit(model, set_pins_time, hertz):
    target = Script(range(0x80, 0x80 + 36))
    with bus_to(target, model, hertz) as (bus, device):
        device.ports[0].set_pins_time, writes = set_pins_time, device.bulk_writes
        assert bus.transfer(Transfer(0x55, b"\x40", 36)) == bytes(range(0x80, 0x80 + 36))
        assert target.heard == ["SAA", "40", "SAB", "P"]
        bus.transfer(Transfer(0x55, bytes(37)))
        assert device.bulk_writes - writes == 2


def test_the_emulator_fails_a_host_at_100_khz():
    with bus_to(Script(), hertz=100_000) as (bus, _), pytest.raises(HostViolation, match=r"clock high of 3\.33"):
        bus.transfer(Transfer(0x55, b"\x00"))


@pytest.mark.parametrize("at", [1, 2, 3])
def test_a_stretch_swallows_neither_the_repeated_start_nor_the_first_bit(at):
    target = Script(b"\x99\x2c", stretch_at=at)
    with bus_to(target) as (bus, device):
        device.ports[0].samples_early = True
        assert bus.transfer(Transfer(0x0B, b"\x09", 2)) == b"\x99\x2c"
        assert target.heard == ["S16", "09", "S17", "P"] and device.clock.now() > 0.025


@pytest.mark.parametrize("at", [2, 3])
def test_a_stretch_in_a_write_is_no_collision_and_does_not_swallow_the_stop(at):
    target = Script(stretch_at=at, stretch=0.144)
    with bus_to(target) as (bus, device):
        device.ports[0].samples_early = True
        bus.transfer(Transfer(0x55, b"\x60\x9f"))
    assert target.heard == ["SAA", "60", "9F", "P"]


@pytest.mark.parametrize(("at", "error"), [(1, NoContact), (2, Nack), (3, Nack), (4, Nack)])
def test_every_acknowledge_is_checked_and_nothing_is_resent(at, error):
    target = Script(refuse_at=at)
    with bus_to(target) as (bus, _), pytest.raises(error):
        bus.transfer(Transfer(0x55, b"\x00\x14\x04", secret=True))
    assert target.heard == [*["SAA", "00", "14", "04"][:at], "P"]


def test_data_after_a_refused_address_is_not_believed():
    with bus_to(Script(b"\x12\x34", refuse_at=1)) as (bus, _), pytest.raises(NoContact):
        bus.transfer(Transfer(0x55, b"\x08", 2))


def test_a_stretch_past_the_deadline_is_an_error_and_the_bus_recovers():
    target = Script(b"\xff\x01", stretch_at=2, stretch=0.6)
    with bus_to(target) as (bus, device):
        with pytest.raises(BusStuck, match=r"clock line is stuck low at SCL \(AD5\)"):
            bus.transfer(Transfer(0x55, b"\x08", 1))
        assert device.clock.now() < 0.5
        device.clock.sleep(0.3)
        target.reply = [0x42]
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x42"


@pytest.mark.parametrize("stretch", [0.207, 0.3, 0.45, 0.55, 0.9])
@pytest.mark.parametrize("manner", [{}, {"acknowledge_lingers": False}, {"stretches_first": True}])
@pytest.mark.parametrize("reopened", [False, True])
def test_a_write_that_is_given_up_gains_no_byte_from_what_follows(stretch, manner, reopened):
    target = Script(b"\x42", stretch_at=2, stretch=stretch)
    with bus_to(target) as (bus, device), ExitStack() as stack:
        vars(device.ports[0].wires).update(manner)
        with pytest.raises(BusError):
            bus.transfer(Transfer(0x55, b"\x60\x12"))
        if reopened:
            device.replug()
            bus = stack.enter_context(closing(connect(device.url(), device.clock))).i2c(80_000, 0.2)
        answers = []
        for _ in range(5):
            with suppress(BusStuck):
                answers.append(bus.transfer(Transfer(0x55, b"\x08", 1)))
    assert answers[0] == b"\x42"
    assert [each for each in target.heard if each != "P"] == ["SAA", "60", *["SAA", "08", "SAB"] * len(answers)]


def test_a_stretch_that_ends_soon_after_the_deadline_is_named():
    with bus_to(Script(stretch_at=2, stretch=0.3)) as (bus, _), pytest.raises(BusError, match="more than 200 ms"):
        bus.transfer(Transfer(0x55, b"\x60\x12"))


@pytest.mark.parametrize(
    ("attribute", "value", "line"), [("held_until", math.inf, "clock"), ("sda_stuck", True, "data")]
)
def test_a_stuck_line_is_not_taken_for_an_absent_pack(attribute, value, line):
    with bus_to(Script(b"\x05")) as (bus, device):
        port = device.ports[0]
        port.strict = False
        setattr(port.wires, attribute, value)
        with pytest.raises(BusStuck, match=line):
            bus.transfer(Transfer(0x55, b"\x08", 1))
        setattr(port.wires, attribute, 0)
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x05"


def test_a_target_left_in_mid_byte_is_clocked_free():
    target = Script(bytes([40, 0, 0, 0]))
    with bus_to(target) as (bus, device):
        device.unplug_at = device.transfers + 2  # after the count has been acknowledged
        with pytest.raises(AdapterError):
            bus.transfer(Transfer(0x0B, b"\x20", counted=True))
        device.replug()
        with closing(connect(device.url(), device.clock)) as adapter:
            bus = adapter.i2c(80_000, 0.2)
            assert not bus.lines()["SDA (AD2)"]
            target.reply = [7]
            assert bus.transfer(Transfer(0x0B, b"\x09", 1)) == b"\x07"


def test_a_transaction_too_long_for_the_fifo_is_refused_unsent():
    target = Script()
    with bus_to(target) as (bus, _), pytest.raises(Unsupported, match="cannot write 100 bytes"):
        bus.transfer(Transfer(0x50, bytes(100)))
    assert target.heard == []


@pytest.mark.parametrize("data", [b"", b"LION", bytes(range(32))])
@pytest.mark.parametrize("use_pec", [False, True])
def test_a_block_read_clocks_exactly_its_count(data, use_pec):
    reply = bytes([len(data)]) + data
    target = Script(reply + bytes([pec(b"\x16\x22\x17" + reply), 0xEE]))
    with bus_to(target) as (bus, device):
        assert SmbusDevice(bus, 0x0B, device.clock, use_pec=use_pec).read_block(0x22) == data
    assert target.reply[-1] == 0xEE and target.heard[-1] == "P"


def test_an_impossible_count_is_an_error():
    with bus_to(Script(b"\x21")) as (bus, _), pytest.raises(Corrupt, match="33"):
        bus.transfer(Transfer(0x0B, b"\x20", counted=True))


def test_published_pecs():
    assert pec(bytes.fromhex("160f17e903")) == 0xE8
    for message, code in {
        "164f5aff": 0xAF,
        "167d0000": 0xE5,
        "167d8000": 0x53,
        "16000606": 0x7F,
        "16002b06": 0x38,
    }.items():
        assert pec(bytes.fromhex(message)) == code


def test_a_laptops_captured_transactions_replay_with_their_pecs():
    lines = [line for line in sample("smbus-thinkpad-t41.txt").read_text().splitlines() if "#" not in line]
    assert len(lines) == 26
    for message in map(bytes.fromhex, lines):
        target = Script(message[3:])
        with bus_to(target) as (bus, device):
            battery = SmbusDevice(bus, 0x0B, device.clock)
            if message[2] != 0x17:
                battery.write(message[1], message[2:4])
                assert "".join(target.heard) == f"S{message.hex().upper()}P"
            elif len(message) == 6:
                assert battery.read_word(message[1]) == message[3] | message[4] << 8
            else:
                assert battery.read_block(message[1]) == message[4:-1]


def test_a_bad_pec_is_retried_a_bounded_number_of_times():
    good = bytes.fromhex("e903e8")
    with bus_to(Script(b"\x17\x17\x17" + good + bytes(9) + good)) as (bus, device):
        battery = SmbusDevice(bus, 0x0B, device.clock)
        assert battery.read_word(0x0F) == 1001
        with pytest.raises(Corrupt, match="PEC"):
            battery.read_word(0x0F)


def test_sigrok_decodes_the_pins(tmp_path):
    with bus_to(Script(bytes.fromhex("e903e8"), stretch_at=2, stretch=1e-4)) as (bus, device):
        edges = device.ports[0].wires.edges = []
        SmbusDevice(bus, 0x0B, device.clock).read_word(0x0F)
    with (tmp_path / "x.vcd").open("w") as file, VCDWriter(file, timescale="100 ns") as writer:
        lines = [writer.register_var("bus", name, "wire", size=1, init=1) for name in ("scl", "sda")]
        for time, *levels in edges:
            for line, level in zip(lines, levels, strict=True):
                writer.change(line, round((time - edges[0][0]) * 1e7) + 100, level)
        writer.flush(round((edges[-1][0] - edges[0][0]) * 1e7) + 500)
    command = [
        need_program("sigrok-cli"),
        "-I",
        "vcd",
        "-i",
        tmp_path / "x.vcd",
        "-P",
        "i2c:scl=scl:sda=sda",
        "-A",
        "i2c=addr-data",
    ]
    decoded = [line.removeprefix("i2c-1: ") for line in subprocess.check_output(command, text=True).splitlines()]
    assert [line for line in decoded if line not in ("Read", "Write")] == [
        *("Start", "Address write: 0B", "ACK", "Data write: 0F", "ACK", "Start repeat", "Address read: 0B", "ACK"),
        *("Data read: E9", "ACK", "Data read: 03", "ACK", "Data read: E8", "NACK", "Stop"),
    ]


def test_two_ports_of_one_adapter_are_separate_buses():
    clock, targets = VirtualClock(), [Script(b"\x01"), Script(b"\x02")]
    device = LibusbAdapter(clock, *(I2cPins(target, clock) for target in targets), model="ft2232h")
    with plugged(device):
        adapters = [connect(device.url(port), clock) for port in (1, 2)]
        assert [each.i2c(80_000, 0.1).transfer(Transfer(0x55, b"\0", 1)) for each in adapters] == [
            b"\x01",
            b"\x02",
        ]
        for each in adapters:
            each.close()
