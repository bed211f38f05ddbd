"""Finding an FTDI adapter among others, through libusb and through FTDI's own driver."""

import random
import sys
from contextlib import closing

import pytest
from pyftdi.usbtools import UsbTools

from jtmprog.bus.adapters import d2xx, ftdi
from jtmprog.bus.protocol import Transfer
from jtmprog.clock import VirtualClock
from jtmprog.errors import AdapterError
from jtmprog.sim.adapters import d2xx as driver
from jtmprog.sim.adapters.i2c_pins import I2cPins
from jtmprog.sim.adapters.usb import LibusbAdapter, plugged
from jtmprog.sim.targets import HostViolation
from tests.bus.rigs import Answering

CLOCK = VirtualClock()


def device(kind=LibusbAdapter, model="ft232h", serial="", **attributes):
    """The target on each port answers with that port's number."""
    ports = (1,) if model == "ft232h" else (1, 2)
    made = kind(CLOCK, *(I2cPins(Answering(bytes([port])), CLOCK) for port in ports), model=model, serial=serial)
    vars(made).update(attributes)
    return made


def read(bus):
    return bus.transfer(Transfer(0x55, b"\0", 1))[0]


def reached(url, module=ftdi):
    with closing(module.connect(url, CLOCK)) as adapter:
        return adapter.url, read(adapter.i2c(80_000, 0.1))


@pytest.fixture
def remedy(cli):
    def message(url="ftdi://ftdi:232h/1", code=3):
        result = cli("info", "--port", url, "--json")
        assert result.code == code and "\n" not in result.json["error"]["message"]
        return result.json["error"]["message"]

    return message


@pytest.fixture
def windows(monkeypatch):
    monkeypatch.setattr(ftdi, "WINDOWS", True)


@pytest.fixture(autouse=True)
def not_windows_unless_asked(monkeypatch):
    monkeypatch.setattr(ftdi, "WINDOWS", False)


def test_no_libusb(remedy, monkeypatch):
    monkeypatch.setattr(UsbTools, "BACKENDS", ())
    assert remedy().startswith("libusb is missing")


@pytest.mark.parametrize(
    ("attributes", "url", "words"),
    [
        ({"serial": "OTHER"}, "ftdi://ftdi:232h:FT1/1", "No adapter matches"),
        ({}, "ftdi://ftdi:2232h/1", "No adapter matches"),
        ({"access_denied": True}, "ftdi://ftdi:232h:FT1/1", "udev rule"),
        ({"claimed_elsewhere": True}, "ftdi://ftdi:232h/1", "Another program"),
        ({}, "ftdi://ftdi:232h/2", "its last is port 1"),
        ({"model": "ft4232h"}, "ftdi://ftdi:4232h/3", "without a high-speed MPSSE"),
    ],
)
def test_each_obstacle_has_its_remedy(remedy, attributes, url, words):
    with plugged(device(**attributes)):
        assert words in remedy(url)


@pytest.mark.parametrize("url", ["ftdi:///?", "ftdi://ftdi:232h", "ftdi://ftdi:nonsense/1", "ftdi://:::zz/1", "ftdi:"])
def test_a_bad_url(remedy, url):
    assert url in remedy(url, code=2)


def test_every_way_of_naming_one_of_several(remedy):
    first, second = device(serial="FT4X1A"), device(serial="0012")
    with plugged(first, second):
        assert "by its serial" in remedy()
        for url in ("ftdi://ftdi:232h:0012/1", "ftdi://0x403:0x6014:2/1", f"ftdi://::1:{second.address:x}/1/"):
            assert reached(url)[0] == "ftdi://ftdi:232h:0012/1"
        assert reached("ftdi://::FT4X1A/1")[0] == reached("ftdi://ftdi:ft232h:1/1")[0] == first.url()


@pytest.mark.parametrize("seed", range(8))
def test_devices_that_may_not_be_opened_do_not_hide_ours(cli, seed):
    chance = random.Random(seed)
    count = chance.randint(2, 5)
    place = chance.randrange(count)
    troubles = [{"access_denied": True}, {"bound_to_d2xx": True}]
    devices = [
        device() if each == place else device(model=chance.choice(["ft232h", "ft2232h"]), **chance.choice(troubles))
        for each in range(count)
    ]
    ours = devices[place].url()
    with plugged(*devices):
        assert reached(ours) == reached("ftdi://ftdi:232h/1") == (ours, 1)
        found = cli("doctor", "--json").json
    assert found["ok"] and [each["url"] for each in found["adapters"] if not each["problem"]] == [ours]


@pytest.mark.parametrize("seed", range(8))
def test_both_ports_of_a_chip_recover_in_any_order(seed):
    chance, chip = random.Random(seed), device(model="ft2232h")
    with plugged(chip):
        adapters = {port: ftdi.connect(chip.url(port), CLOCK) for port in (1, 2)}
        for _ in range(4):
            chip.replug(same_address=chance.random() < 0.7)
            # One port is opened anew while the other still holds the dead handle.
            for port in chance.sample([1, 2], 2):
                if chance.random() < 0.5:
                    with pytest.raises(AdapterError):
                        adapters[port].i2c(80_000, 0.1)
                adapters[port].close()
                adapters[port] = ftdi.connect(chip.url(port), CLOCK)
                assert read(adapters[port].i2c(80_000, 0.1)) == port
        for adapter in adapters.values():
            adapter.close()


@pytest.mark.usefixtures("windows")
class TestWindows:
    @pytest.mark.parametrize("libusb", [True, False])
    @pytest.mark.parametrize(
        ("model", "url", "expected"),
        [
            ("ft232h", "ftdi://ftdi:232h/1", ("d2xx:FT1", 1)),
            ("ft232h", "ftdi://ftdi:232h:FT1/1", ("d2xx:FT1", 1)),
            ("ft2232h", "ftdi://ftdi:2232h:FT1/2", ("d2xx:FT1B", 2)),
        ],
    )
    def test_the_makers_driver_serves_an_ftdi_url(self, monkeypatch, libusb, model, url, expected):
        as_libusb_sees_it = device(model=model, serial="FT1", bound_to_d2xx=True)
        with plugged(as_libusb_sees_it), driver.host.plugged(device(driver.D2xxAdapter, model, "FT1")):
            if not libusb:
                monkeypatch.setattr(UsbTools, "BACKENDS", ())
            assert reached(url) == expected
            assert ftdi.find() == [] and expected[0] in [each.url for each in d2xx.find()]
            monkeypatch.undo()

    def test_another_adapter_is_not_taken_for_the_one_named(self, remedy):
        with driver.host.plugged(device(driver.D2xxAdapter, serial="FT2")):
            assert remedy("ftdi://ftdi:232h:FT1/1").startswith("No adapter matches")
            assert remedy("ftdi://ftdi:2232h/1").startswith("No adapter matches")
            with plugged(device(serial="FT1", claimed_elsewhere=True)):
                assert remedy().startswith("Another program")

    def test_a_neighbour_that_another_program_has_does_not_hide_ours(self):
        neighbour, ours = device(access_denied=True), device(serial="FT1", bound_to_d2xx=True)
        with plugged(neighbour, ours), driver.host.plugged(device(driver.D2xxAdapter, serial="FT1")):
            assert reached(ours.url()) == ("d2xx:FT1", 1)

    def test_without_the_extra_it_says_to_install_it_and_not_zadig(self, remedy, monkeypatch):
        with plugged(device(bound_to_d2xx=True)), monkeypatch.context() as patch:
            patch.setitem(sys.modules, "ftd2xx", None)
            assert "pip install ftd2xx" in remedy()

    @pytest.mark.parametrize("hidden", [False, True])
    @pytest.mark.parametrize("bound", [0, 1])
    def test_the_advice_for_a_driver_on_one_interface_ends_the_trouble(self, remedy, bound, hidden):
        chip = device(model="ft2232h", serial="FT1", only_interface=bound, hides_other_interfaces=hidden)
        url = chip.url(2 - bound)
        with plugged(chip):
            advice = remedy(url)
            assert "only one interface" in advice and "uninstall" in advice
            assert "Zadig" not in advice and "doctor" not in advice
            # Once the advice is followed, the same port works.
            chip.only_interface, chip.bound_to_d2xx = None, True
            with driver.host.plugged(device(driver.D2xxAdapter, "ft2232h", "FT1")):
                assert reached(url)[1] == 2 - bound

    @pytest.mark.parametrize("hidden", [False, True])
    def test_each_interface_is_reached_through_the_driver_that_has_it(self, hidden):
        chip = device(model="ft2232h", serial="FT1", only_interface=0, hides_other_interfaces=hidden)
        with plugged(chip), driver.host.plugged(device(driver.D2xxAdapter, "ft2232h", "FT1")):
            assert [reached(chip.url(port)) for port in (1, 2)] == [(chip.url(1), 1), ("d2xx:FT1B", 2)]


class TestD2xx:
    @pytest.mark.parametrize(
        ("model", "types", "urls"),
        [
            ("ft232h", (21, 22), ["d2xx:FT1"]),
            ("ft2232h", (17, 19, 23), ["d2xx:FT1A", "d2xx:FT1B"]),
            ("ft4232h", (18, 20, 24), ["d2xx:FT1A", "d2xx:FT1B"]),
            ("ft232h", (5, 9, 16, 25), []),
        ],
    )
    def test_the_hp_and_ha_parts_have_an_engine(self, model, types, urls):
        for number in types:
            with driver.host.plugged(device(driver.D2xxAdapter, model, "FT1", device_type=number)):
                assert [each.url for each in d2xx.find()] == urls
                assert [reached(url, d2xx)[1] for url in urls] == [1, 2][: len(urls)]

    def test_the_emulation_can_insist_on_the_wait_at_start_up(self, monkeypatch):
        monkeypatch.setattr(d2xx, "_START_UP_TIME", 0.04)
        with driver.host.plugged(device(driver.D2xxAdapter, needs_start_up=False)):
            assert reached("d2xx:", d2xx)[1] == 1
        with driver.host.plugged(device(driver.D2xxAdapter)), pytest.raises(HostViolation, match="AN_135"):
            reached("d2xx:", d2xx)

    def test_only_ports_with_an_engine_are_listed(self, remedy):
        with driver.host.plugged(device(driver.D2xxAdapter, "ft4232h", "FT1")):
            assert [each.url for each in d2xx.find()] == ["d2xx:FT1A", "d2xx:FT1B"]
            assert reached("d2xx:FT1B", d2xx)[1] == 2
            assert "without a high-speed MPSSE" in remedy("d2xx:FT1C") and "by its serial" in remedy("d2xx:")
            assert "d2xx:FT1A or d2xx:FT1B" in remedy("d2xx:FT1")

    def test_a_port_that_another_program_has_hides_no_other(self, remedy):
        theirs = device(driver.D2xxAdapter, serial="FT1", claimed_elsewhere=True)
        with driver.host.plugged(theirs, device(driver.D2xxAdapter, serial="FT2")):
            assert reached("d2xx:FT2", d2xx) == ("d2xx:FT2", 1)
            assert remedy("d2xx:FT1").startswith("Another program")

    def test_a_missing_driver_is_one_sentence(self, remedy, monkeypatch):
        def load(_name):
            raise OSError("libftd2xx.so: cannot open shared object file")

        monkeypatch.setattr(d2xx, "import_module", load)
        assert remedy("d2xx:FT1").startswith("FTDI's D2XX driver is missing")
