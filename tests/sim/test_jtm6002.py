"""The simulator against the datasheet, with no driver between them."""

import pytest

from jtmprog.bus.protocol import Transfer
from jtmprog.errors import Nack, NoContact
from jtmprog.sim.adapters.direct import DirectI2c
from jtmprog.sim.pack import SimPack


class Host:
    def __init__(self, **options):
        self.pack = SimPack("jtm6002", noise=0, **options)
        self.bus = DirectI2c(self.pack.pins, self.pack.clock)
        self.wait = self.pack.wait

    def write(self, *data):
        self.bus.transfer(Transfer(0x55, bytes(data)))

    def word(self, register):
        return int.from_bytes(self.bus.transfer(Transfer(0x55, bytes([register]), 2)), "little")

    def control(self, *words):
        for word in words:
            self.write(0, word & 0xFF, word >> 8)

    def status(self):
        self.control(0)
        return self.word(0)

    def block(self, subclass):
        for register, value in ((0x61, 0), (0x3E, subclass), (0x3F, 0)):
            self.write(register, value)
        self.wait(0.015)
        return self.bus.transfer(Transfer(0x55, b"\x40", 32))

    def change(self, subclass, offset, *data, checksum_error=0):
        block = bytearray(self.block(subclass))
        block[offset : offset + len(data)] = data
        self.write(0x40 + offset, *data)
        self.write(0x60, (0xFF - sum(block) + checksum_error) % 256)


def test_the_security_block_is_the_published_one():
    assert Host().block(112)[:24].hex() == "36720414ffffffff0123456789abcdeffedcba9876543210"


def test_key_words_must_be_consecutive_and_a_reset_seals_again():
    host = Host()
    host.control(0x20)
    assert host.status() & 0x6000 == 0x6000
    with pytest.raises(Nack):
        host.block(48)
    host.control(0x0414)
    host.word(0x08)
    host.control(0x3672, 0x0041)
    assert host.status() & 0x6000 == 0x6000
    host.control(0x0414, 0x3672)
    assert host.status() & 0x6000 == 0x4000 and host.block(112) == bytes(32)
    host.control(0xFFFF, 0xFFFF)
    assert host.status() & 0x6000 == 0
    host.control(0x0041)
    host.wait(1)
    assert host.status() & 0x6000 == 0x6000


@pytest.mark.parametrize(("options", "error"), [({}, 1), ({"voltage": "2.7 V"}, 0)])
def test_a_bad_checksum_or_a_low_cell_is_acknowledged_and_ignored(options, error):
    host = Host(**options)
    host.change(2, 2, 9, checksum_error=error)
    assert host.block(2)[2] == 2


def test_it_is_busy_for_120_ms_and_an_early_reset_loses_the_write():
    host = Host()
    host.change(2, 2, 9)
    host.wait(0.118)
    with pytest.raises(NoContact):
        host.word(0x08)
    host.wait(0.002)
    assert host.block(2)[2] == 9
    host.control(0x41)
    host.wait(1)
    assert host.block(2)[2] == 2


def test_a_read_only_command_refuses_data():
    with pytest.raises(Nack):
        Host().write(0x08, 0)


def test_readings_update_each_second_awake_and_each_20_asleep():
    for current, period in ((-100, 1), (0, 20)):
        host, seen = Host(current=f"{current} mA"), set()
        for step in range(400):
            host.pack.set(voltage_mv=3700 + step)
            host.wait(0.1)
            seen.add(host.word(0x08))
        assert len(seen) == pytest.approx(40 / period + 1, abs=1) and bool(host.status() & 0x10) == (period == 20)


def test_calibration_mode_ends_after_five_idle_minutes():
    host = Host()
    host.control(0x81)
    host.wait(301)
    host.control(0x61)
    assert host.block(104)[2:4] == bytes(2)
    host.control(0x81, 0x61)
    assert host.status() & 0x0800 and host.block(104)[2:4] != bytes(2)


def test_flags_follow_their_thresholds_with_hysteresis():
    host = Host(current="500 mA")
    offset = host.pack.gauge.core.errors["external_c"]
    for celsius, flags in (
        (25, 0x0100),
        (46, 0x0800),
        (56, 0x8C00),
        (49, 0x0C00),
        (41, 0x0C00),
        (39, 0x0100),
        (-6, 0x0C00),
    ):
        host.pack.set(temperature_c=celsius - offset)
        host.wait(4)
        assert host.word(0x0A) == flags, celsius


def test_the_coulomb_counter_counts_and_warns():
    host = Host(current="-1000 mA")
    before = host.word(0x10)
    host.wait(1800)
    assert before - host.word(0x10) == host.word(0x34) == pytest.approx(500, rel=0.06)
    host.wait(600)
    assert host.word(0x0A) & 0x07 == 0x07


def test_hibernation_needs_its_flag_an_open_circuit_reading_and_silence():
    host = Host()
    host.change(107, 1, 20)
    host.wait(600)
    assert host.pack.describe()["power_mode"] == "sleep"
    host.control(0x11)
    host.wait(60)
    assert host.pack.describe()["power_mode"] == "hibernate"
    assert not host.status() & 0x40


def test_packs_differ_by_seed_and_repeat_by_it():
    one, same, other = (SimPack("jtm6002", seed=seed).gauge for seed in (1, 1, 2))
    assert one.stored() == same.stored() != other.stored() and one.core.errors != other.core.errors
