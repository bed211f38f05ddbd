"""The simulated smart-battery gauges and their EEPROM are strict."""

import pytest

from jtmprog.bus.protocol import Transfer
from jtmprog.bus.smbus import SmbusDevice
from jtmprog.errors import Nack, NoContact
from jtmprog.sim.adapters.direct import DirectI2c
from jtmprog.sim.pack import SimPack


def write_word(battery, command, value):
    battery.write(command, value.to_bytes(2, "little"))


def attach(chip):
    pack = SimPack(chip)
    bus = DirectI2c(pack.pins, pack.clock)
    return pack, bus, SmbusDevice(bus, 0x0B, pack.clock)


@pytest.mark.parametrize("chip", ["bq2060a", "jt2002"])
def test_a_write_with_a_wrong_pec_is_refused_with_an_error_code(chip):
    _, bus, battery = attach(chip)
    with pytest.raises(Nack):
        bus.transfer(Transfer(0x0B, b"\x02\x63\x00\x00"))
    assert battery.read_word(0x16) & 15 == 7 and battery.read_word(0x02) == 10


def test_the_eeprom_wraps_within_a_page_and_is_deaf_while_it_writes():
    pack = SimPack("jt2002", blank=True)
    bus = DirectI2c(pack.eeprom_pins, pack.clock)
    bus.transfer(Transfer(0x57, b"\x06\x01\x02\x03"))
    with pytest.raises(NoContact):
        bus.transfer(Transfer(0x50))
    pack.wait(0.005)
    assert bus.transfer(Transfer(0x50, b"\x00", 9)).hex() == "03ffffffffff0102ff"


def test_the_bridge_takes_900_ms_ends_at_the_batterys_address_and_loads_only_at_reset():
    pack, bus, battery = attach("bq2060a")
    write_word(battery, 0x00, 0x0606)
    pack.wait(0.89)
    with pytest.raises(NoContact):
        bus.transfer(Transfer(0x50))
    pack.wait(0.01)
    bus.transfer(Transfer(0x50, b"\x02\x63"))
    pack.wait(0.01)
    bus.transfer(Transfer(0x50, b"\x04\x63"))
    pack.wait(0.005)  # too soon: this write is lost
    assert battery.read_word(0x02) == 10
    with pytest.raises(NoContact):
        bus.transfer(Transfer(0x50))
    for code, word in ((0x4F, 0xFF5A), (0x7D, 0), (0x7D, 0x80)):
        write_word(battery, code, word)
    assert (battery.read_word(0x02), battery.read_word(0x01)) == (0x63, 440)


def test_the_seal_command_alone_lasts_until_a_power_cycle():
    pack, _, battery = attach("bq2060a")
    write_word(battery, 0x00, 0x062B)
    pack.wait(0.9)
    with pytest.raises(Nack):
        battery.read_word(0x43)
    assert battery.read_word(0x16) & 15 == 4
    pack.gauge.power_cycle()
    assert battery.read_word(0x43) == 20000


def test_a_vfc_command_that_comes_too_soon_is_ignored():
    pack, _, battery = attach("bq2060a")
    write_word(battery, 0x00, 0x0618)
    write_word(battery, 0x00, 0x0653)
    pack.wait(10)
    assert pack.describe().items() >= {"vfc_calibration": "not done", "storage_mode": "entered"}.items()
