"""Every shipped model against its strict emulation, through real PyVISA on loopback."""

import json
import re
from contextlib import ExitStack, closing

import pytest
import yaml

from jtmprog.bench.config import InstrumentSpec, MeterSpec
from jtmprog.bench.instrument_bench import InstrumentBench, Instruments
from jtmprog.bench.meter import ScpiMeter
from jtmprog.bench.models import model_with_identity, presets, shipped_model, shipped_names
from jtmprog.clock import VirtualClock
from jtmprog.errors import BadInput, InstrumentError
from jtmprog.measure import Stimulus
from jtmprog.sim.bench.device import UNDEFINED
from jtmprog.sim.bench.ideal import truth
from jtmprog.sim.bench.models import EMULATIONS, emulate
from jtmprog.sim.bench.scpi import in_process, serving, sim_instrument
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import load_station
from tests.support import JTM, ROOT, write

METERS, LOADS, SUPPLIES = (
    [name for name in shipped_names() if shipped_model(name).kind == kind] for kind in ("multimeter", "load", "supply")
)
# Each bench has one model of each kind, so that nine jobs cover all eighteen.
BENCHES = [(meter, LOADS[n % len(LOADS)], SUPPLIES[n % len(SUPPLIES)]) for n, meter in enumerate(METERS)]
SCANNERS = ("keysight-34970a", "keithley-2700")
CHANNELS = {"voltage": 101, "current": 121, "temperature": 105}
LACKS = {
    "keysight-34401a": ["temperature"],
    "rigol-dm3058": ["temperature"],
    "hioki-bt3562": ["current", "temperature"],
}
PAGE = (ROOT / "docs" / "instruments.md").read_text(encoding="utf-8")
LOW_COST, SCANNER, OWN_MODEL = re.findall(r"```yaml\n(.*?)```", PAGE, re.S)


@pytest.fixture
def serve():
    with ExitStack() as stack:
        yield lambda device, connect=serving: stack.enter_context(connect(device))


def station_file(folder, instruments, *fixtures):
    return write(folder / "station.yaml", json.dumps({"format": 1, "instruments": instruments, "fixtures": fixtures}))


def rows_of(result):
    assert result.code == 0, result.out + result.err
    return {row["name"]: row["detail"] for row in result.json["checks"]}


def record_of(cli, result):
    assert result.code == 0, result.json.get("error")
    return cli("records", "show", "LOT-4711", "--json").json["records"][-1]


def assert_unharmed(devices):
    for name, device in devices.items():
        assert (device.refused, device.errors, device.violations, device.closed) == ([], [], [], []), name
        assert not device.on, name


@pytest.mark.parametrize("named", [True, False], ids=["named", "detected"])
@pytest.mark.parametrize(("meter", "load", "supply"), BENCHES)
def test_line_check_and_a_whole_job(ftdi, cli, serve, tmp_path, meter, load, supply, named):
    pack = ftdi.use("jtm6002", JTM, bare_board=True)
    pack.disguised = True
    is_scanner = meter in SCANNERS
    routes = dict.fromkeys(CHANNELS.values(), (pack, None))
    devices = {
        "meter": emulate(meter, "multimeter", None, routes) if is_scanner else emulate(meter, "multimeter", pack),
        "load": emulate(load, "load", pack),
        "supply": emulate(supply, "cells", pack),
    }
    models = {"meter": meter, "load": load, "supply": supply}
    meters = {
        name: {"instrument": "meter", "channel": number if is_scanner else 1} for name, number in CHANNELS.items()
    }
    for quantity in LACKS.get(meter, ()):
        devices["other"] = sim_instrument("multimeter", pack)
        meters[quantity] = "other"
    instruments = {name: {"resource": serve(each), "timeout": "1 s", "pause": "0 s"} for name, each in devices.items()}
    for name in models if named else ():
        instruments[name]["model"] = models[name]
    if meter == "hioki-bt3562" and not named:
        instruments["meter"]["timeout"] = "200 ms"  # it does not answer the first *IDN?, which ends in a bare LF
    sources = {
        "load": {"instrument": "load", "max_current": "500 mA"},
        "cells": {"instrument": "supply", "max_current": "1 A", "max_voltage": "4.5 V"},
    }
    station = station_file(
        tmp_path, instruments, {"name": "A", "live_cells": False, "meters": meters, "sources": sources}
    )

    rows = rows_of(ftdi("line", "check", JTM, "--station", station, "--json"))
    assert all(rows[name].endswith(f"driven as a {shipped_model(model).title}") for name, model in models.items())
    assert rows["load source"] == "off; it took and read back 0.05 A"
    assert rows["cell 1 source"] == "off; it took and read back 1 V and 0.05 A"
    assert "other" not in rows or "unknown model, so the generic multimeter preset is used" in rows["other"]

    record = record_of(cli, ftdi("program", JTM, "--serial", "LOT-4711", "--station", station, "--json"))
    assert record["instruments"]["voltage meter"] == devices["meter"].identity
    references = {each["unit"]: each["reference"] for each in record["measurements"] if each["reference"]}
    assert references == pytest.approx({"mV": 3600, "mA": -250, "°C": 25}, abs=1)
    assert_unharmed(devices)


def manual_station(text, devices, serve, folder):
    """The manual's file, with only each instrument's connection changed."""
    station = yaml.safe_load(text)
    for name, spec in station["instruments"].items():
        spec["resource"] = serve(devices[name])
        for key in ("visa_library", "baud_rate", "calibration_due"):
            spec.pop(key, None)
    load_station(write(folder / "as-printed.yaml", text))
    return station_file(folder, station["instruments"], *station["fixtures"])


def test_the_manuals_low_cost_bench(ftdi, cli, serve, tmp_path):
    pack = ftdi.use("jtm6002", JTM)
    pack.disguised = True
    devices = {
        "dmm": emulate("siglent-sdm3055", "multimeter", pack),
        "ammeter": emulate("rigol-dm3058", "multimeter", pack),
        "load": emulate("siglent-sdl1020x", "load", pack),
    }
    station = manual_station(LOW_COST, devices, serve, tmp_path)
    result = ftdi("program", JTM, "--serial", "LOT-4711", "--station", station, "--json", stdin="25 C\n" * 4)
    assert record_of(cli, result)["instruments"]["temperature meter"] == "typed by the operator"
    assert_unharmed(devices)


def scanner_bench(pack, serve, folder):
    pack.disguised = True
    other = SimPack(None, voltage="3000 mV", clock=pack.clock)
    here, there = (pack, None), (other, None)
    relays = sim_instrument("switch", None)
    scanned = dict.fromkeys((101, 121, 105), there) | dict.fromkeys((102, 122, 106), here)
    devices = {
        "relays": relays,
        "scanner": emulate("keysight-34970a", "multimeter", None, scanned),
        "tester": emulate("hioki-bt3562", "multimeter", None, {11: there, 12: here}, switch=relays),
        "load": emulate("bk-8600", "load", None, {1: there, 2: here}, switch=relays),
    }
    return devices, ("--station", manual_station(SCANNER, devices, serve, folder), "--fixture", "B", "--json")


def test_the_manuals_scanner_bench(ftdi, cli, serve, tmp_path):
    devices, options = scanner_bench(ftdi.use("jtm6002", JTM), serve, tmp_path)
    record = record_of(cli, ftdi("program", JTM, "--serial", "LOT-4711", *options))
    assert record["instruments"]["ac_resistance meter"] == devices["tester"].identity
    found = {each["name"]: each for each in record["measurements"]}
    ac, dc = found["ac_resistance"], found["resistance"]
    assert ac["value"] == pytest.approx(truth(ftdi.pack.battery, "ac_resistance"), abs=0.01)
    assert ac["high"] is None and ac["value"] < dc["value"] - 5
    assert_unharmed(devices)


def limiting_ac_resistance(folder, milliohms):
    return write(
        folder / "image.yaml", f"{JTM.read_text('utf-8')}\naccept: {{ac_resistance: {{max: {milliohms} mohm}}}}"
    )


@pytest.mark.parametrize(("margin", "code"), [(0.02, 0), (-0.02, 1)])
def test_an_image_limits_the_1_khz_resistance(ftdi, serve, tmp_path, margin, code):
    _, options = scanner_bench(ftdi.use("jtm6002", JTM), serve, tmp_path)
    image = limiting_ac_resistance(tmp_path, round(truth(ftdi.pack.battery, "ac_resistance") + margin, 2))
    result = ftdi("program", image, "--serial", "LOT-4711", *options)
    assert result.code == code and (not code or "ac_resistance is" in result.json["error"]["message"])


def test_a_limit_on_the_1_khz_resistance_needs_a_tester(ftdi, serve, tmp_path):
    _, options = scanner_bench(ftdi.use("jtm6002", JTM), serve, tmp_path)
    station = json.loads(options[1].read_text())
    del station["fixtures"][1]["meters"]["ac_resistance"]
    write(options[1], json.dumps(station))
    result = ftdi("program", limiting_ac_resistance(tmp_path, 90), "--serial", "LOT-4711", *options)
    # The operator could type the reading, but stdin is an empty pipe.
    assert (result.kind, result.json["error"]["pack_state"]) == ((4, "not-confirmed"), "untouched")
    assert "no ac_resistance meter" in result.json["error"]["message"]
    station["fixtures"][1]["meters"]["ac_resistance"] = "40 mohm"
    with pytest.raises(BadInput, match="would pass every pack"):
        load_station(write(options[1], json.dumps(station)))


def test_a_simulated_run_with_a_1_khz_limit_is_replayed(cli, tmp_path):
    image, trace = limiting_ac_resistance(tmp_path, 1), tmp_path / "run.jsonl"
    logged = cli("program", image, "--port", "sim:", "--serial", "LOT-4711", "--trace", trace, "--json")
    replayed = cli("program", image, "--port", f"replay:{trace}", "--serial", "LOT-4711", "--json")
    assert logged.kind == (1, "not-accepted") and replayed.json["error"] == logged.json["error"]


def test_every_model_has_an_emulation_evidence_and_a_row_in_the_manual():
    assert sorted(EMULATIONS) == shipped_names() and len(EMULATIONS) == 18
    for name, emulation in EMULATIONS.items():
        model = shipped_model(name)
        assert model_with_identity(emulation.identity) is model and model.source
        stated = yaml.safe_load((ROOT / "profiles" / "instruments" / f"{name}.yaml").read_text(encoding="utf-8"))
        assert {"link", "serial", "overload", "noise", "limits", "pulse", "state_bits"} & {*stated} == {
            *stated.get("evidence", ())
        }
        (row,) = (line for line in PAGE.splitlines() if line.startswith("| `") and f"`{name}`" in line.split("|")[1])
        assert row.split("|")[3].strip().startswith("Manual" if model.basis == "datasheet" else "Drivers"), name
        assert ("timed pulse" in row) == (model.pulse is not None)


@pytest.mark.parametrize(
    ("model", "line"),
    [
        *((name, "MADE:UP") for name in EMULATIONS),
        ("keysight-34401a", "UNIT:TEMP C"),
        ("keithley-dmm6500", "UNIT:TEMP C"),
        ("keithley-dmm6500", "CONF:VOLT:DC"),
        ("keithley-2700", "ROUT:CLOS? (@101)"),
        ("keysight-34970a", "MEAS:VOLT:DC?"),
        ("siglent-spd3303x", ":INST:NSEL 1"),
        ("keithley-2400", ":OUTP CH1,ON"),
        ("chroma-63600", ":SOUR:INP:STAT ON"),
        ("rigol-dp832", ":VOLTA 1"),
    ],
)
def test_an_emulation_refuses_what_its_source_does_not_have(model, line):
    device = emulate(model, "load", None)
    device.needs_remote = False
    assert device.handle(line) is None and device.errors == [UNDEFINED]


def read(serve, device, quantity="voltage", connection=None, **settings):
    spec = InstrumentSpec.model_validate({"resource": serve(device, in_process)} | settings)
    with closing(Instruments({"dmm": spec})) as instruments:
        meter = MeterSpec.model_validate({"instrument": "dmm"} | (connection or {}))
        return ScpiMeter(instruments, meter, VirtualClock()).read(quantity)


@pytest.fixture
def pack():
    return SimPack(None, voltage="3700 mV")


@pytest.mark.parametrize("model", SCANNERS)
def test_a_station_file_from_before_models_routes_a_scanner(serve, pack, model):
    scanner = emulate(model, "multimeter", None, {101: (SimPack(None, voltage="3000 mV"), None), 102: (pack, None)})
    found = read(serve, scanner, connection={"select": "ROUT:CLOS (@102)"}, preset="multimeter")
    assert found == pytest.approx(3700, abs=1)
    assert_unharmed({model: scanner})


@pytest.mark.parametrize(
    ("connection", "close", "query", "opening"),
    [
        ({"channel": 101}, "ROUT:CLOS (@101)", "ROUT:CLOS:STAT? (@101)", "ROUT:OPEN:ALL"),
        (
            {"select": "ROUT:MULT:CLOS (@101)"},
            "ROUT:MULT:CLOS (@101)",
            "ROUT:MULT:CLOS:STAT? (@101)",
            "ROUT:MULT:OPEN (@101)",
        ),
    ],
)
def test_a_2700_confirms_its_relays(serve, pack, connection, close, query, opening):
    scanner = emulate("keithley-2700", "multimeter", None, {101: (pack, None)})
    assert read(serve, scanner, connection=connection) == pytest.approx(3700, abs=1)
    routing = [line for line in scanner.heard if line.startswith(("ROUT", "READ"))]
    assert routing[-5:] == [close, "READ?", query, opening, query]
    assert_unharmed({"scanner": scanner})

    handle = scanner.handle
    scanner.handle = lambda line: None if line == close else handle(line)
    with pytest.raises(InstrumentError, match="is not connected by"):
        read(serve, scanner, connection=connection)

    scanner.handle = handle
    scanner.stuck.add(101)
    with pytest.raises(InstrumentError, match="does not open all of the relays 101"):
        read(serve, scanner, connection=connection)


@pytest.mark.parametrize(
    ("model", "commands"),
    [
        ("keysight-34401a", {"setup": "*CLS"}),
        ("rigol-dm3058", {"setup": ["*CLS", "CMDSET AGILENT"]}),
        ("keithley-2700", {"setup": "*CLS"}),
        ("hioki-bt3562", {"error": [], "voltage": ":READ?", "setup": ["*CLS", ":FUNC VOLT", ":INIT:CONT OFF"]}),
    ],
)
def test_overrides_of_a_preset_keep_that_preset(serve, pack, model, commands):
    device = emulate(model, "multimeter", pack)
    assert read(serve, device, preset="multimeter", commands=commands) == pytest.approx(3700, abs=1)
    assert not {"CMDSET RIGOL", "FORM:ELEM READ", ":TRIG:SOUR IMM"} & {*device.heard}


def test_a_setup_from_before_models_is_not_followed_by_the_unit_command_that_it_left_out(serve, pack):
    device = emulate("keithley-dmm6500", "multimeter", pack)
    device.relative = frozenset()
    configure = ['FUNC "TEMP"', "TEMP:TRAN FRTD", "TEMP:UNIT CELS"]
    commands = {"setup": "*CLS", "configure_temperature": configure}
    assert read(serve, device, "temperature", preset="multimeter", commands=commands) == pytest.approx(25, abs=1)
    assert device.refused == []
    # A model's own `setup` never had the command, so the meter, which was left in °F, still gets it.
    device = emulate("keysight-34461a", "multimeter", pack)
    found = read(serve, device, "temperature", model="keysight-34461a", commands={"setup": "*CLS"})
    assert found == pytest.approx(25, abs=1)


def test_overrides_apply_to_a_model(serve, pack):
    device = emulate("keysight-34461a", "multimeter", pack)
    read(serve, device, model="Keysight 34461A", commands={"voltage": "MEAS:VOLT?"})
    assert "MEAS:VOLT?" in device.heard and "READ?" not in device.heard


@pytest.mark.parametrize(
    ("model", "quantity", "connection", "cause"),
    [
        ("keysight-34401a", "temperature", {}, r"dmm \(Keysight 34401A\) cannot measure the temperature"),
        ("keysight-34401a", "voltage", {"channel": 102}, "has no channel 102"),
        ("keysight-34970a", "voltage", {}, "needs a `channel` such as 101"),
        ("keithley-2400", "current", {}, "cannot measure the current"),
    ],
)
def test_what_a_detected_model_cannot_do_is_named(serve, pack, model, quantity, connection, cause):
    with pytest.raises(InstrumentError, match=cause):
        read(serve, emulate(model, "multimeter", pack), quantity, connection)


def bench_with(serve, folder, pack, device, role, **source):
    limits = {"instrument": "source", "max_current": "5 A", "max_voltage": "40 V"}
    instruments = {"source": {"resource": serve(device, in_process)}}
    fixture = {"name": "A", "live_cells": False, "sources": {role: limits | source}}
    station = load_station(station_file(folder, instruments, fixture))
    bench = InstrumentBench(station.fixtures[0], Instruments(station.instruments, station.fixtures), pack.clock)
    bench.clear()
    return bench


@pytest.mark.parametrize("model", ["keithley-2400", "keithley-2450"])
def test_a_source_meter_is_off_at_high_impedance_even_if_its_panel_was_changed(serve, tmp_path, pack, model):
    device = emulate(model, "charger", pack)
    bench = bench_with(serve, tmp_path, pack, device, "charger")
    assert device.off_state == "HIMP"
    device.off_state = "NORM"
    bench.permit([Stimulus(current_ma=1050)], [], 4200)
    bench.apply(Stimulus(current_ma=1050))
    assert pack.battery.current_ma == 1050
    bench.off()
    assert device.off_state == "HIMP"
    assert_unharmed({model: device})
    with pytest.raises(BadInput, match="limited to 1050 mA, and 1051 mA is needed"):
        bench.permit([Stimulus(current_ma=1051)], [], 4200)


def test_a_chroma_is_driven_on_the_module_that_the_station_names(serve, tmp_path, pack):
    device = emulate("chroma-63600", "load", pack)
    device.module = 2
    bench = bench_with(serve, tmp_path, pack, device, "load", channel=2)
    bench.permit([Stimulus(current_ma=-250)], [])
    bench.apply(Stimulus(current_ma=-250))
    assert pack.battery.current_ma == -250 and device.on == {2}
    device.handle("CHAN 1")
    bench.off()
    assert not device.on


def test_an_spd3303x_that_stays_on_is_noticed_by_its_status_word(serve, tmp_path, pack):
    device = emulate("siglent-spd3303x", "charger", pack)
    device.on.add(2)
    device.lacks = ("OUTP",)
    bench_with(serve, tmp_path, pack, device, "charger", channel=1)
    with pytest.raises(InstrumentError, match="switch it off by hand"):
        bench_with(serve, tmp_path, pack, device, "charger", channel=2)


def test_a_models_connection_settings_yield_to_the_stations():
    def settings(resource, model, **given):
        spec = InstrumentSpec.model_validate({"resource": resource, "model": model} | given)
        return spec.with_link_of(spec.named_model())

    assert (settings("ASRL1::INSTR", "keysight-34401a").stop_bits, settings("ASRL1", "keysight-34401a").remote) == (
        2,
        True,
    )
    assert not settings("GPIB0::22::INSTR", "keysight-34401a").remote
    assert settings("ASRL1::INSTR", "keysight-34401a", stop_bits=1).stop_bits == 1
    assert settings("X", "siglent-spd3303x").pause == 0.15 and settings("X", "siglent-spd3303x", pause="0 s").pause == 0


def test_the_manuals_own_model_file(serve, tmp_path, pack):
    device = sim_instrument("multimeter", pack)
    device.terminator, answers = "\r\n", ["3.7", "98.9", "99"]
    handle = device.handle
    device.handle = lambda line: answers.pop(0) if line == "VDC?" else handle(line)
    write(tmp_path / "our-meter.yaml", OWN_MODEL)
    instruments = {"dmm": {"resource": serve(device), "model": "our-meter.yaml"}}
    station = load_station(station_file(tmp_path, instruments, {"name": "A", "meters": {"voltage": "dmm"}}))
    with closing(Instruments(station.instruments)) as shared:
        meter = ScpiMeter(shared, station.fixtures[0].meters.voltage, pack.clock)
        assert [meter.read("voltage"), meter.read("voltage")] == [3700, 98_900]
        with pytest.raises(InstrumentError, match="overloaded"):
            meter.read("voltage")
    assert presets()["multimeter"].commands["voltage"] == ("MEAS:VOLT:DC?",)


@pytest.mark.parametrize(
    ("model", "text", "cause"),
    [
        ("keithley-dmm650", "", "station.yaml:1: .*Did you mean keithley-dmm6500"),
        ("missing.yaml", "", "missing.yaml"),
        ("own.yaml", "title: X", "own.yaml:1: Give `extends`"),
        ("own.yaml", "extends: multimetre", "own.yaml:2: .*Did you mean multimeter"),
        ("own.yaml", "extends: load\ncommands: {outptu: X}", "own.yaml:3: .*Did you mean output"),
        ("own.yaml", "extends: load\ncommands: {output: 'CURR {milliamps}'}", "placeholders"),
        ("own.yaml", "extends: load\npulse: {min_width: 1 ms, slew: 0}", "own.yaml:3: pulse.slew"),
        ("keysight-34401a", "", "has no `temperature` command"),
    ],
)
def test_a_model_that_cannot_be_used_is_named(tmp_path, model, text, cause):
    write(tmp_path / "own.yaml", f"format: 1\n{text}")
    fixture = {"name": "A", "meters": {"temperature": "dmm"}}
    with pytest.raises(BadInput, match=cause):
        load_station(station_file(tmp_path, {"dmm": {"resource": "X", "model": model}}, fixture))
