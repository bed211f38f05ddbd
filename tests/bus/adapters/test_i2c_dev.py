import pytest

from jtmprog.bus.protocol import Transfer
from jtmprog.errors import AdapterError, BusError, Corrupt, Nack, NoContact
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack
from tests.bus.rigs import Answering, Script, linux_only, two_wires
from tests.support import GOLDEN

pytestmark = linux_only


def test_the_kernel_does_not_repeat_a_write_that_lost_arbitration():
    target = Script()
    with two_wires("i2c", target, loses_arbitration=1) as (bus, _), pytest.raises(Corrupt, match="drove the bus"):
        bus.transfer(Transfer(0x55, b"\x60\x01"))
    assert target.heard == ["SAA", "60", "01", "P"]


@pytest.mark.parametrize(("refusing", "error"), [(("SAA", "SAB"), NoContact), (("60",), Nack)])
def test_a_driver_with_exact_fault_codes(refusing, error):
    with two_wires("i2c", Answering(refusing=refusing), driver="documented") as (bus, _), pytest.raises(error):
        bus.transfer(Transfer(0x55, b"\x60\x01"))


@pytest.mark.parametrize("driver", ["i2c-gpio", "hid-cp2112"])
@pytest.mark.parametrize(("refusing", "error"), [(("SAA", "SAB"), NoContact), (("60",), Nack)])
def test_an_absent_pack_and_a_refused_command_with_other_drivers(driver, refusing, error):
    with two_wires("i2c", Answering(refusing=refusing), driver=driver) as (bus, _):
        for transfer in (Transfer(0x55, b"\x60\x01"), Transfer(0x55, b"\x60", 1)):
            with pytest.raises(error):
                bus.transfer(transfer)


@pytest.mark.parametrize("at", [1, 2, 3])
@pytest.mark.parametrize(
    ("driver", "stretch"), [("i2c-gpio", 0.101), ("i2c-gpio", 0.144), ("i2c-gpio", 0.3), ("hid-cp2112", 2)]
)
def test_a_stretch_time_out_is_never_a_nack_an_absent_pack_or_data(driver, stretch, at):
    target = Script(b"\x07", stretch_at=at, stretch=stretch)
    with two_wires("i2c", target, driver=driver) as (bus, _), pytest.raises(BusError) as raised:
        bus.transfer(Transfer(0x55, b"\x08", 1))
    assert raised.value.kind == "stretch-timeout"


def test_software_i2c_waits_out_a_stretch_within_its_limit():
    with two_wires("i2c", Script(b"\x07", stretch_at=2, stretch=0.09), driver="i2c-gpio") as (bus, _):
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"
    target = Script(refuse_at=2, stretch_at=1, stretch=0.09)
    with two_wires("i2c", target, driver="i2c-gpio") as (bus, _), pytest.raises(Nack):
        bus.transfer(Transfer(0x55, b"\x08", 1))


@pytest.mark.parametrize(
    ("attributes", "words"),
    [
        ({"access_denied": True}, "group i2c"),
        ({"functions": 0x0F7F0008}, "not plain I2C"),
        ({"hertz": 400_000}, "400 kHz"),
    ],
)
def test_each_obstacle_has_its_remedy(attributes, words):
    with pytest.raises(AdapterError, match=words), two_wires("i2c", Script(), **attributes):
        pass


def test_a_raspberry_pis_own_controller_needs_leave_for_a_gauge_and_none_for_an_eeprom(cli):
    with emulated(SimPack("jt2002"), model="i2c", eeprom=True) as wiring:
        for adapter in (wiring.adapter, wiring.eeprom_adapter):
            adapter.name = "bcm2835 (i2c@7e804000)"
            adapter.replug()
        assert cli("info", "--port", wiring.adapter.url(), "--json").kind == (4, "adapter-limit")
        assert cli("info", "--port", wiring.adapter.url(), "--allow-assumed").code == 0
        assert cli("verify", GOLDEN / "jt2002-4s.yaml", "--eeprom-port", wiring.eeprom_adapter.url()).code == 0


def test_what_is_no_bus_is_refused_and_left_as_it_was(cli, tmp_path):
    (tmp_path / "notes").write_text("keep")
    for name, code in (("notes", 2), ("", 2), ("i2c-9", 3)):
        result = cli("info", "--port", f"i2c:{tmp_path / name}")
        assert result.code == code and str(tmp_path) in result.err
    assert (tmp_path / "notes").read_text() == "keep"
