import sys
from contextlib import ExitStack

import pytest

from jtmprog.bus.limits import I2cLimits, require_capable
from jtmprog.errors import Unsupported
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack
from tests.bus.rigs import case, linux_only
from tests.support import GOLDEN

ADAPTER_TYPES = [("ft232h", "smbus"), ("d2xx", "smbus"), ("cp2112", "smbus"), ("i2c", "smbus"), ("serial", "swi")]


@linux_only
def test_every_kind_is_listed_with_a_port_that_works(cli):
    with ExitStack() as stack:
        wirings = [stack.enter_context(emulated(SimPack("jtm6002"), bus, model=model)) for model, bus in ADAPTER_TYPES]
        result = cli("doctor", "--json").json
        urls = [each["url"] for each in result["adapters"]]
        assert result["ok"] and result["missing"] == {} and urls == [wiring.adapter.url() for wiring in wirings]
        assert all(url in cli("doctor").out for url in urls)
        for url, (_, bus) in zip(urls, ADAPTER_TYPES, strict=True):
            assert cli("doctor", "--port", url, "--bus", bus, "--json").json["chip"] == "jtm6002"


def test_the_only_adapter_has_its_lines_checked(cli):
    with emulated(SimPack("jtm6002")) as wiring:
        found = cli("doctor", "--json").json
        assert len(found["lines"]) == 3 and all(found["lines"].values()) and found["seated"] is True
        assert found["chip"] == "jtm6002" and list(found["answers"]) == ["0x55 on the port"]
        wiring.adapter.ports[0].wires.sda_stuck = True
        assert "SDA (AD2) is LOW" in cli("doctor").out


@pytest.mark.parametrize(("model", "bus"), [case("i2c", "smbus"), case("serial", "swi")])
def test_a_bus_that_may_be_anythings_is_not_spoken_on_unless_named(cli, model, bus):
    pack = SimPack("jtm6002")
    pack.gauge.start = pack.gauge.wire_break = lambda *_: pytest.fail("the pack was spoken to")
    with emulated(pack, bus, model=model) as wiring:
        result = cli("doctor", "--bus", bus)
        assert result.code == 3 and wiring.adapter.url() in result.out and "listed ports" in result.err


def test_with_nothing_plugged_in(cli):
    result = cli("doctor", "--json")
    assert result.kind == (3, "adapter") and result.json["adapters"] == []


@pytest.mark.parametrize(("module", "library", "scheme"), [("hid", "hidapi", "cp2112"), ("ftd2xx", "ftd2xx", "d2xx")])
def test_a_missing_extra_is_one_sentence_and_hides_no_other_kind(cli, monkeypatch, module, library, scheme):
    with emulated(SimPack("jtm6002")), monkeypatch.context() as patch:
        patch.setitem(sys.modules, module, None)
        found = cli("doctor", "--json").json
        assert found["chip"] == "jtm6002" and f"pip install {library}" in found["missing"][scheme]
        assert cli("info", "--port", f"{scheme}:X", "--json").json["error"]["message"] == found["missing"][scheme]


@pytest.mark.parametrize("model", [case("ft232h"), case("cp2112"), case("i2c")])
def test_a_missing_permission_is_one_sentence(cli, monkeypatch, model):
    monkeypatch.setattr("jtmprog.bus.adapters.ftdi.WINDOWS", False)
    with emulated(SimPack("jtm6002"), model=model) as wiring:
        wiring.adapter.access_denied = True
        (listed,) = cli("doctor", "--json").json["adapters"]
        assert listed["problem"] and listed["problem"] in cli("doctor").out
        assert cli("info", "--port", wiring.adapter.url(), "--json").kind == (3, "adapter")


@pytest.mark.parametrize(("port", "bus"), [("cp2112:", "swi"), ("i2c:/nowhere", "hdq16"), ("serial:nowhere", "smbus")])
def test_a_bus_that_the_adapter_lacks_is_refused_before_it_is_looked_for(cli, port, bus):
    result = cli("info", "--port", port, "--bus", bus, "--json")
    assert result.kind == (4, "adapter-limit") and "ftdi://" in result.json["error"]["message"]


def test_an_adapter_whose_writes_are_too_short_is_refused():
    with pytest.raises(Unsupported, match="at most 32 bytes"):
        require_capable("toy:", I2cLimits(longest_write=32), gauge=False, allow_assumed=True)


def test_two_kinds_serve_one_pack_but_a_real_and_a_simulated_port_do_not(cli):
    pack = SimPack("jt2002")
    with emulated(pack) as gauge, emulated(pack, model="cp2112", eeprom=True) as other:
        second = other.eeprom_adapter.url()
        assert (
            cli("verify", GOLDEN / "jt2002-4s.yaml", "--port", gauge.adapter.url(), "--eeprom-port", second).code == 0
        )
        assert cli("verify", GOLDEN / "jt2002-4s.yaml", "--port", "sim:", "--eeprom-port", second).code == 2
