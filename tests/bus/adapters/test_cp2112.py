import random
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from functools import partial

import hid as real_hid
import pytest

from jtmprog import api
from jtmprog.bus.adapters import cp2112
from jtmprog.bus.protocol import Transfer
from jtmprog.clock import VirtualClock
from jtmprog.errors import AdapterError, BusError, BusStuck, Nack, Unsupported
from jtmprog.sim.adapters.cp2112 import Cp2112Adapter, HidDevice, host
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.pack import SimPack
from jtmprog.sim.targets import HostViolation
from tests.bus.rigs import Answering, Script, two_wires
from tests.support import BQ_LI, GOLDEN, JT_4S, JTM


def test_the_emulation_has_no_method_that_hidapi_lacks():
    assert {name for name in vars(HidDevice) if not name.startswith("_")} <= set(dir(real_hid.device))


def test_the_reports_are_laid_out_as_in_the_linux_driver():
    with two_wires("cp2112", Answering(b"\x01\x02")) as (bus, device):
        heard, receive_report = [], device.receive_report
        device.receive_report = lambda report: heard.append(report) or receive_report(report)
        for transfer in (Transfer(0x0B, b"\x09", 2), Transfer(0x0B, b"\x4f\x5a\xff"), Transfer(0x50, read=1)):
            bus.transfer(transfer)
        assert device.config.hex(" ") == "06 00 01 38 80 02 00 00 00 00 00 00 00 01"
    assert {len(report) for report in heard} == {64}
    assert [report.rstrip(b"\0").hex() for report in heard] == [
        *("111600020109", "1501", "120002"),
        *("1416034f5aff", "1501"),
        *("10a00001", "1501", "120001"),
    ]


@pytest.mark.parametrize("retry_is_error", [False, True])
def test_its_one_retry_of_a_write_is_reported_and_of_a_read_is_not(retry_is_error):
    target = Script(refuse_at=3)
    with two_wires("cp2112", target, retry_is_error=retry_is_error) as (bus, _), pytest.raises(BusError) as raised:
        bus.transfer(Transfer(0x55, b"\x60\x01"))
    assert raised.value.kind == "write-repeated" and "0x60 twice" in raised.value.message
    with two_wires("cp2112", Script(b"\x07", refuse_at=1), retry_is_error=retry_is_error) as (bus, _):
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"


def test_a_chip_that_does_not_retry_refused_data_gives_a_nack():
    with two_wires("cp2112", Script(refuse_at=3), retries_refused_data=False) as (bus, _), pytest.raises(Nack):
        bus.transfer(Transfer(0x55, b"\x60\x01"))


def delays(*first):
    """Delay the next status replies by these times. None loses a reply."""
    return partial(next, iter(first), 0.0)


def test_a_lost_status_reply_is_requested_again_and_the_write_is_not_repeated():
    target = Script()
    with two_wires("cp2112", target, status_clears=False) as (bus, device):
        device.status_delay = delays(*[None] * 9)
        assert bus.transfer(Transfer(0x55, b"\x60\x01")) == b""
        assert target.heard == ["SAA", "60", "01", "P"]
        device.status_delay = delays(*[None] * 10)
        with pytest.raises(AdapterError, match="no reply to 10 status requests"):
            bus.transfer(Transfer(0x55, b"\x60\x01"))


def test_a_result_that_is_lost_with_its_reply_is_unknown_and_no_adapter_fault():
    target = Script()
    with two_wires("cp2112", target) as (bus, device):
        device.status_delay = delays(None)
        with pytest.raises(BusError, match="unknown"):
            bus.transfer(Transfer(0x55, b"\x60\x01"))
    assert target.heard == ["SAA", "60", "01", "P"]


@pytest.mark.parametrize("status_clears", [False, True])
@pytest.mark.parametrize("read", [0, 1])
def test_a_late_status_reply_is_not_taken_for_the_next_transfers(status_clears, read):
    with two_wires("cp2112", Answering(b"\x07", refusing=("61",)), status_clears=status_clears) as (bus, device):
        device.status_delay = delays(0.15, 0.15)
        assert bus.transfer(Transfer(0x55, b"\x60", read)) == b"\x07" * read
        with pytest.raises(Nack):
            bus.transfer(Transfer(0x55, b"\x61\x01"))


def test_a_late_busy_reply_is_no_stretch_time_out():
    with two_wires("cp2112", Script(b"\x07", stretch_at=2, stretch=0.144)) as (bus, device):
        device.status_delay = delays(0.25)
        assert bus.transfer(Transfer(0x55, b"\x08", 1)) == b"\x07"


@pytest.mark.parametrize("status_clears", [False, True])
@pytest.mark.parametrize("image", [JTM, BQ_LI, JT_4S])
def test_a_job_passes_when_status_replies_are_lost(cli, image, status_clears):
    """At the rate that one study measured on a Raspberry Pi 4: 18 in 2,808."""
    golden = api.load_golden(image)
    pack = SimPack(golden.profile.chip, golden)
    chance, lost = random.Random(1), []

    def status_delay():
        lost.append(chance.random() < 18 / 2808)
        return None if lost[-1] else 0.0

    with emulated(pack, model="cp2112", eeprom=image == JT_4S) as wiring:
        ports = ["--port", wiring.adapter.url()]
        if wiring.eeprom_adapter:
            ports += ["--eeprom-port", wiring.eeprom_adapter.url()]
        for adapter in filter(None, (wiring.adapter, wiring.eeprom_adapter)):
            adapter.status_clears, adapter.status_delay = status_clears, status_delay
        result = cli("program", image, "--serial", "A-1", *ports)
    assert result.code == 0, result.out + result.err
    assert any(lost) and pack.gauge.status()["sealed"]


def test_threads_never_enumerate_open_or_close_at_once(monkeypatch):
    def reconnect(adapter):
        for _ in range(20):
            cp2112.find()
            cp2112.connect(adapter.url(), adapter.clock).close()

    adapters = [Cp2112Adapter(VirtualClock(), Script()) for _ in range(4)]
    with host.plugged(*adapters), ThreadPoolExecutor(4) as pool:
        list(pool.map(reconnect, adapters))
        monkeypatch.setattr(cp2112, "_hidapi_lock", nullcontext())
        with pytest.raises(HostViolation):
            list(pool.map(reconnect, adapters))


def test_one_that_keeps_retrying_without_end_is_not_used(monkeypatch):
    monkeypatch.setattr(HidDevice, "send_feature_report", lambda self, report: len(report))
    with pytest.raises(AdapterError, match="did not accept its settings"), two_wires("cp2112", Script()):
        pass


def test_what_the_last_program_left_behind_is_not_taken_for_an_answer():
    target = Answering(b"\x07")
    with two_wires("cp2112", target) as (bus, device):
        for report in ("110a00010109", "1501", "120001", "1501"):
            device.receive_report(bytes.fromhex(report).ljust(64, b"\0"))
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
