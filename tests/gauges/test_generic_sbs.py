"""`--chip sbs`: any smart battery, read-only."""

import json

import pytest

from jtmprog import api
from jtmprog.bus.smbus import pec
from jtmprog.cli.app import every_command
from jtmprog.errors import Corrupt, NoContact, Unsupported
from jtmprog.gauges.chips import DRIVERS
from jtmprog.profile import chip_names
from jtmprog.service.diagnose.run import diagnose
from jtmprog.sim.chips.generic_sbs import SimSmartBattery
from jtmprog.sim.pack import SimPack
from tests.support import JTM, sample, write

QUIRKS = ["", "no_pec", "false_pec", "mwh", "scaled", "minimal", "minimal,no_nack", "mwh,scaled,no_pec"]


def sim(quirks="", **more):
    return SimPack("sbs", **({"sbs": quirks} if quirks else {}), **more)


def readings(pack):
    with api.open_pack(pack) as opened:
        return opened.info().readings


@pytest.mark.parametrize("quirks", QUIRKS)
def test_every_kind_of_battery_gives_the_same_values_by_standard_reads_alone(quirks, tmp_path):
    battery, trace = sim(quirks, health=50), tmp_path / "t.jsonl"
    with api.open_pack(battery, trace=trace) as pack:
        found = pack.info().readings
        assert next(pack.watch(["voltage"]))[1][0].value == 11400
        assert [each.name for each in diagnose(pack).faults] == ["worn-out"]
    design = found["design_capacity"]
    assert design.unit == ("mWh" if "mwh" in quirks else "mAh")
    assert design.value == pytest.approx(47520 if "mwh" in quirks else 4400, rel=0.011)
    assert (found["design_voltage"].value, found["device_chemistry"].value) == (10800, "LION")
    assert found["charging_voltage"].value == 12600 or "minimal" in quirks  # SBS never scales this one
    assert (found["cycle_count"].text == found["device_name"].text == "not supported") == ("minimal" in quirks)
    sent = [each for each in map(json.loads, trace.read_text().splitlines()[1:]) if each["on"] == "pack"]
    assert all(each["address"] == 0x0B and (each["read"] or each["counted"]) for each in sent)
    assert {int(each["write"], 16) for each in sent} <= {*range(0x01, 0x1D), *range(0x20, 0x24)}
    assert battery.gauge.writes == []


@pytest.mark.parametrize("quirks", ["", "no_pec"])
def test_one_flipped_bit_or_nack_changes_no_reading(quirks):
    right = readings(sim(quirks))
    for at in range(1, 16):
        for fault in ("flip", "nack"):
            assert readings(sim(quirks, fault=fault, at=at)) == right, (fault, at)


def test_lost_contact_is_not_taken_for_refused_commands():
    with pytest.raises(NoContact):
        readings(sim(fault="lost_contact", at=12, lasting=True))


def test_a_bad_pec_is_not_taken_for_a_refused_command(monkeypatch):
    start = SimSmartBattery.start

    def spoil(self, address_byte):
        command = self._message
        answered = start(self, address_byte)
        if command == b"\x17":
            self._reply = self._reply[:-1] + bytes([self._reply[-1] ^ 1])
        return answered

    monkeypatch.setattr(SimSmartBattery, "start", spoil)
    with pytest.raises(Corrupt):
        readings(sim())


def test_a_locked_battery():
    with api.open_pack(sim("locked")) as pack:
        assert [each.name for each in diagnose(pack).faults] == ["protection-active"]


def test_the_captured_traffic_of_a_laptops_battery(monkeypatch):
    """The battery gives the captured bytes, PEC included, and refuses what the capture does not have."""
    replies = {}
    for line in sample("smbus-thinkpad-t41.txt").read_text().splitlines():
        wire = bytes.fromhex(line.partition("#")[0])
        if wire[2:3] == b"\x17":
            replies[wire[1]] = wire[3:]
            assert pec(wire) == 0 or wire[1] == 0x1A

    def start(self, address_byte):
        self._reply = replies[self._message[0]] if address_byte & 1 else b""
        self._message = b""
        return address_byte >> 1 == 0x0B

    monkeypatch.setattr(SimSmartBattery, "answer", lambda self, code: replies.get(code))
    monkeypatch.setattr(SimSmartBattery, "start", start)
    battery = sim()
    battery.disguised = True  # so that it has no simulated meters
    with api.open_pack(battery) as pack:
        info, found = pack.info(), diagnose(pack)
    wanted = {
        "design_capacity": "47520 mWh",
        "full_charge_capacity": "13470 mWh",
        "design_voltage": "10800 mV",
        "voltage": "11371 mV",
        "temperature": "24.85 °C",
        "manufacture_date": "2004-05-26",
        "serial_number": "1208",
        "manufacturer_name": "SANYO\\x0002",
        "cycle_count": "not supported",
        "battery_status": "not supported",
    }
    assert {name: info.readings[name].text for name in wanted} == wanted and info.identity["pec"] == "yes"
    assert (found.identity["manufacturer_name"], found.cells) == ("SANYO", "3 Li-ion cells in series, by its gauge")
    assert [each.name for each in found.findings] == ["worn-out", "no-record"]
    assert "28.3 % of 4400 mAh" in found.findings[0].text


def test_it_is_read_through_an_adapter(cli):
    for adapter in ("ft232h", "cp2112"):
        port = f"sim:?adapter={adapter}&sbs=minimal"
        result = cli("info", "--chip", "sbs", "--port", port, "--json").json
        assert (result["readings"]["voltage"]["value"], result["readings"]["cycle_count"]["value"]) == (11400, None)
        assert result["sealed"] is None


def test_every_other_command_refuses_it(cli):
    for name, command in every_command().items():
        if name in ("info", "monitor", "diagnose") or "chip" not in [each.name for each in command.params]:
            continue
        required = [each for each in command.params if each.required]
        arguments = [word for each in required for word in ([each.opts[0], "1"] if each.opts[0][0] == "-" else ["1"])]
        result = cli(*name.split(), *arguments, "--chip", "SBS", "--json")
        assert (result.kind, "read-only" in result.json["error"]["message"]) == ((4, "unsupported"), True), name


def test_the_library_refuses_to_change_it():
    battery = sim()
    with api.open_pack(battery) as pack:
        for action in (pack.seal, pack.unseal, pack.reset, pack.read, pack.calibrate, pack.read_mfg):
            with pytest.raises(Unsupported):
                action()
    assert battery.gauge.writes == []


def test_it_is_in_no_list_of_chips_and_is_never_detected(cli, tmp_path):
    assert "sbs" not in (*chip_names(), *DRIVERS)
    image = write(tmp_path / "g.yaml", JTM.read_text(encoding="utf-8").replace("chip: jtm6002", "chip: sbs"))
    assert "read-only" in cli("golden", "check", image).err
    for chip, detected in (("bq2060a", "bq2060a"), ("jt2002", "jt2002"), ("sbs", None)):
        with api.open_pack(SimPack(chip)) as pack:
            assert pack.port.detect() == detected
