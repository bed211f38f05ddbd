import hid as real_hid
import pytest

from jtmprog.bus.protocol import Transfer
from jtmprog.errors import AdapterError, BusError, BusStuck, Unsupported
from jtmprog.sim.adapters.cp2112 import Cp2112Adapter, HidDevice
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack
from tests.bus.rigs import Answering, Script, two_wires
from tests.support import GOLDEN, JTM


def test_the_emulation_has_no_method_that_hidapi_lacks():
    assert {name for name in vars(HidDevice) if not name.startswith("_")} <= set(dir(real_hid.device))


def test_the_reports_are_laid_out_as_in_the_linux_driver():
    with two_wires("cp2112", Answering(b"\x01\x02")) as (bus, device):
        heard, hear = [], device.hear
        device.hear = lambda report: heard.append(report) or hear(report)
        for transfer in (Transfer(0x0B, b"\x09", 2), Transfer(0x0B, b"\x4f\x5a\xff"), Transfer(0x50, read=1)):
            bus.transfer(transfer)
        assert device.config.hex(" ") == "06 00 01 38 80 02 00 00 00 00 00 00 00 01"
    assert {len(report) for report in heard} == {64}
    assert [report.rstrip(b"\0").hex() for report in heard] == [
        *("111600020109", "1501", "120002"),
        *("1416034f5aff", "1501"),
        *("10a00001", "1501", "120001"),
    ]


def test_its_one_retry_of_a_write_is_reported_and_of_a_read_is_not():
    with two_wires("cp2112", Script(refuse_at=3)) as (bus, _), pytest.raises(BusError, match="0x60 twice") as raised:
        bus.transfer(Transfer(0x55, b"\x60\x01"))
    assert raised.value.kind == "write-repeated"
    with two_wires("cp2112", Script(b"\x07", refuse_at=1)) as (bus, _):
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"


def test_one_that_keeps_retrying_without_end_is_not_used(monkeypatch):
    monkeypatch.setattr(HidDevice, "send_feature_report", lambda self, report: len(report))
    with pytest.raises(AdapterError, match="did not take its settings"), two_wires("cp2112", Script()):
        pass


def test_what_the_last_program_left_behind_is_not_taken_for_an_answer():
    target = Answering(b"\x07")
    with two_wires("cp2112", target) as (bus, device):
        for report in ("110a00010109", "1501", "120001", "1501"):
            device.hear(bytes.fromhex(report).ljust(64, b"\0"))
        target.answer = b"\x08"
        bus = bus.as_i2c(80_000, 0.2, gauge=True, allow_assumed=False)
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x08"


@pytest.mark.parametrize(
    "transfer", [Transfer(0x50, bytes(62)), Transfer(0x50, bytes(17), 1), Transfer(0x50, read=513)]
)
def test_what_is_too_long_is_refused_unsent(transfer):
    target = Script()
    with two_wires("cp2112", target) as (bus, _), pytest.raises(Unsupported):
        bus.transfer(transfer)
    assert target.heard == []


def test_a_read_of_several_reports_and_a_stuck_line():
    target = Answering(bytes(range(256)))
    with two_wires("cp2112", target) as (bus, device):
        assert bus.transfer(Transfer(0x50, b"\0", 256)) == target.answer
        device.stuck = True
        with pytest.raises(BusStuck):
            bus.transfer(Transfer(0x50))


def test_revision_1_is_refused_for_a_gauge_and_serves_an_eeprom(cli):
    pack = SimPack("jt2002")
    pack.gauge.start = lambda _: pytest.fail("the gauge was spoken to")
    with emulated(pack, model="cp2112", eeprom=True) as wiring:
        wiring.adapter.revision = wiring.eeprom_adapter.revision = 1
        result = cli("program", JTM, "--serial", "A1", "--port", wiring.adapter.url(), "--json")
        assert result.kind == (4, "adapter-limit") and "repeated START" in result.json["error"]["message"]
        assert cli("verify", GOLDEN / "jt2002-4s.yaml", "--eeprom-port", wiring.eeprom_adapter.url()).code == 0


def test_a_gpio_that_was_left_an_output_is_no_presence_contact():
    with two_wires("cp2112", Script(), gpio_outputs=1 << 5) as (bus, device):
        assert isinstance(device, Cp2112Adapter) and bus.pack_present() is None


def test_one_adapter_under_two_names_is_not_both_ports(cli):
    with emulated(SimPack("jt2002"), model="cp2112") as wiring:
        result = cli("verify", GOLDEN / "jt2002-4s.yaml", "--port", "cp2112:", "--eeprom-port", wiring.adapter.url())
    assert result.code == 2 and "one adapter port" in result.err
