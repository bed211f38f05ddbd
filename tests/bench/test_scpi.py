"""Real PyVISA, talking to simulated instruments on loopback."""

import json
import signal
import threading
from contextlib import ExitStack, closing

import pytest

from jtmprog import api
from jtmprog.bench.instrument_bench import Instruments
from jtmprog.clock import VirtualClock
from jtmprog.errors import InstrumentError
from jtmprog.measure import TAPS, Stimulus
from jtmprog.sim.bench.scpi import serving, sim_instrument
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import load_station
from jtmprog.station.fixture import Fixture
from jtmprog.station.station import Station
from tests.support import BQ_LI, JT_2S, JTM, write

PRESETS = {"multimeter": "multimeter", "load": "load", "charger": "supply", "cells": "supply", "chamber": "supply"}


def routed(instrument, channel):
    return {"instrument": instrument, "select": f"ROUT:CLOS (@{channel})"}


def one_fixture(bare, load_limit, ammeter=False):
    meters = {
        "voltage": routed("multimeter", 100),
        "current": "multimeter" if bare or ammeter else "load",
        "temperature": "multimeter",
    }
    meters |= {tap: routed("multimeter", 101 + n) for n, tap in enumerate(TAPS)}
    sources = {
        "load": {"instrument": "load", "max_current": load_limit},
        "charger": {"instrument": "charger", "max_current": "7 A", "max_voltage": "20 V"},
    }
    if bare:
        sources["cells"] = [
            {"instrument": "cells", "channel": n, "max_voltage": "4.7 V", "max_current": "7 A"} for n in (1, 2, 3, 4)
        ]
        sources["temperature"] = {"instrument": "chamber", "max_temperature": "65 C"}
    return {"name": "A", "live_cells": not bare, "meters": meters, "sources": sources}


@pytest.fixture
def bench(tmp_path):
    """Serves instruments on a pack, and returns them with a station file."""
    with ExitStack() as stack:

        def build(pack, *, bare=False, load_limit="7 A", routes=None, fixtures=None):
            pack.disguised = True
            routes = routes or {100: (pack, None), **{101 + n: (pack, tap) for n, tap in enumerate(TAPS)}}
            instruments = {role: sim_instrument(role, pack, routes) for role in PRESETS}
            specs = {
                role: {"resource": stack.enter_context(serving(each)), "preset": PRESETS[role], "timeout": "1 s"}
                for role, each in instruments.items()
            }
            specs["chamber"]["commands"] = {"output": "TEMP {celsius}", "off": "TEMP 25"}
            station = {
                "format": 1,
                "name": "bench",
                "instruments": specs,
                "fixtures": fixtures or [one_fixture(bare, load_limit)],
            }
            return instruments, write(tmp_path / "station.yaml", json.dumps(station))

        yield build


@pytest.mark.parametrize(("chip", "image"), [("jtm6002", JTM), ("bq2060a", BQ_LI), ("jt2002", JT_2S)])
def test_a_full_program_runs_with_no_prompt(ftdi, cli, bench, chip, image):
    fixture = one_fixture(chip == "jt2002", "7 A", ammeter=chip == "bq2060a")
    instruments, station = bench(ftdi.use(chip, image), fixtures=[fixture])
    result = ftdi("program", image, "--serial", "A-1", "--station", station, "--json", eeprom=chip == "jt2002").json
    assert result["ok"] and not result["simulated"], result.get("error")
    assert not any(each.on or each.errors for each in instruments.values())
    (record,) = cli("records", "show", "A-1", "--json").json["records"]
    assert record["instruments"]["load source"] == "jtmprog,simulated load,0,1" and record["station"] == "bench"


def test_no_large_correction_is_made_from_a_loads_own_reading(ftdi, bench):
    instruments, station = bench(ftdi.use("bq2060a", BQ_LI))
    error = ftdi("program", BQ_LI, "--serial", "A-1", "--station", station, "--json").json["error"]
    assert error["kind"] == "unmeasured-reference" and "Give the station a current meter" in error["message"]
    assert not any(each.on for each in instruments.values())


def test_the_line_uses_the_instruments(ftdi, bench):
    instruments, station = bench(ftdi.pack)
    assert ftdi("line", "run", JTM, "--station", station, stdin="A1\n").code == 0
    assert ":SOUR:CURR:LEV:IMM 0.25" in instruments["load"].heard


@pytest.mark.parametrize(
    ("trouble", "words"), [("overloaded", "overloaded"), ("mute", "does not answer"), ("errors", "-222")]
)
def test_an_instruments_trouble_is_a_station_error_with_outputs_off(ftdi, bench, trouble, words):
    instruments, station = bench(ftdi.pack)
    load, before = instruments["load"], ftdi.pack.gauge.core.block(104 * 256)
    handle = load.handle

    def troubled(line):
        load.mute = False
        if line.startswith(":MEAS") and load.on:
            setattr(load, trouble, ['-222,"Data out of range"'] if trouble == "errors" else True)
        return handle(line)

    load.handle = troubled
    result = ftdi("program", JTM, "--serial", "A1", "--station", station, "--json")
    assert (result.code, result.json["outcome"]) == (3, "error") and words in result.json["error"]["message"]
    assert ":SOUR:INP:STAT ON" in load.heard and not load.on
    assert ftdi.pack.gauge.core.block(104 * 256) == before


@pytest.fixture(params=[name for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)])
def number(request):
    """A signal that this system has. One that is ignored, as under nohup, would stay so."""
    number = getattr(signal, request.param)
    before = signal.signal(number, signal.default_int_handler)
    yield number
    signal.signal(number, before)


def test_a_signal_switches_the_load_off(ftdi, bench, number):
    instruments, station = bench(ftdi.pack)
    load, handle = instruments["load"], instruments["load"].handle
    load.handle = lambda line: (line.endswith("STAT ON") and signal.raise_signal(number), handle(line))[1]
    assert ftdi("cal", "all", "--station", station).code == 130
    assert ":SOUR:INP:STAT ON" in load.heard and not load.on and ftdi.pack.battery.demand_ma == 0


def test_an_output_left_on_by_a_killed_run_is_switched_off_first(ftdi, bench):
    instruments, station = bench(ftdi.pack)
    for line in ("SOUR:CURR:LEV:IMM 0.2", "SOUR:INP:STAT ON"):
        instruments["load"].handle(line)
    assert ftdi("cal", "offset", "--station", station).code == 0


def test_the_station_limit_refuses_the_job_before_any_write(ftdi, bench):
    _, station = bench(ftdi.pack, load_limit="200 mA")
    result = ftdi("program", JTM, "--serial", "A1", "--station", station, "--json")
    assert result.kind == (2, "bench") and "200 mA, and 250 mA is needed" in result.json["error"]["message"]
    assert ftdi.pack.gauge.core.commits == []


def test_outputs_stay_within_the_job_and_a_charger_within_the_charging_voltage(bench):
    instruments, path = bench(SimPack("jtm6002"))
    station = load_station(path)
    with closing(Instruments(station.instruments)) as shared:
        fixture = Fixture(Station(station), station.fixture(None), shared).bench(VirtualClock(), None)
        fixture.permit([Stimulus(current_ma=250)], [], 4200)
        fixture.apply(Stimulus(current_ma=250))
        with pytest.raises(InstrumentError, match="more than this job allows"):
            fixture.apply(Stimulus(current_ma=251))
        fixture.off()
    assert ":VOLT 4.2" in instruments["charger"].heard and ":CURR 0.251" not in instruments["charger"].heard


def test_fixtures_share_instruments_without_mixing_readings(bench):
    packs = [SimPack("jtm6002", seed=n, voltage=f"{3500 + 200 * n} mV") for n in range(3)]
    fixtures = [
        {
            "name": f"F{n}",
            "meters": {"voltage": routed("multimeter", n), "current": routed("multimeter", n)},
            "sources": {"load": {**routed("load", n), "max_current": "1 A"}},
        }
        for n in range(3)
    ]
    _, path = bench(packs[0], routes={n: (pack, None) for n, pack in enumerate(packs)}, fixtures=fixtures)
    station, results = load_station(path), {}

    def calibrate(n):
        with api.open_pack(packs[n]) as pack:
            pack.fixture = Fixture(Station(station), station.fixtures[n], shared)
            plan = api.CalibrationPlan(voltage={}, current={"stimulus": -200 - 20 * n})
            results[n] = [[each.reference for each in pack.calibrate(plan)] for _ in range(3)]

    with closing(Instruments(station.instruments)) as shared:
        threads = [threading.Thread(target=calibrate, args=(n,)) for n in range(3)]
        [thread.start() for thread in threads]
        [thread.join() for thread in threads]
    for n in range(3):
        assert results[n] == [pytest.approx([3500 + 200 * n, -200 - 20 * n], abs=1)] * 3


@pytest.mark.parametrize(
    ("fixtures", "cause"),
    [
        ("[{name: A, meters: {voltage: dmn}}]", "Did you mean dmm"),
        ("[{name: A, meters: {voltage: dmm}}, {name: B, meters: {voltage: dmm}}]", "its own `select`"),
        ("[{name: A, meters: {tap1: dmm, tap2: dmm}}]", "its own `select`"),
        ("[{name: A, meters: {voltage: DMM}}, {name: B, meters: {voltage: {instrument: dmm, channel: 2}}}]", "shares"),
        ("[{name: A, meters: {voltage: dmm}}, {name: B, meters: {voltage: {instrument: dmm, select: X}}}]", "shares"),
        ("[{name: A, sources: {load: psu}}]", "give max_current"),
        ("[{name: A, sources: {load: {instrument: dmm, max_current: 1 A}}}]", "no `output` command"),
        ("[{name: A, sources: {cells: {instrument: psu, max_current: 1 A, max_voltage: 5 V}}}]", "live cells"),
        ("[{name: A, meters: {temperature: 25}}]", "needs its unit"),
        ("[{name: A, port: 'ftdi://x/1'}, {name: a, port: 'ftdi://x/1'}]", "already in use"),
        ("[{name: A, bus: spi}]", "smbus"),
    ],
)
def test_a_station_file_that_could_mislead_is_refused(tmp_path, fixtures, cause):
    text = "format: 1\ninstruments: {dmm: {resource: X, preset: multimeter}, psu: {resource: Y, preset: supply}}\n"
    with pytest.raises(api.BadInput, match=f"s.yaml:3: .*{cause}"):
        load_station(write(tmp_path / "s.yaml", f"{text}fixtures: {fixtures}"))


def test_only_the_products_cells_are_powered_and_a_routed_output_is_routed_to_go_off(ftdi, bench):
    fixture = one_fixture(True, "7 A")
    fixture["sources"]["cells"][0]["select"] = "INST:NSEL 1"
    instruments, station = bench(ftdi.pack, fixtures=[fixture])
    assert ftdi("program", JTM, "--serial", "A1", "--station", station).code == 0
    heard = instruments["cells"].heard
    assert {line for line in heard if line.endswith(",ON")} == {":OUTP CH1,ON"}
    orders = [line for line in heard if "?" not in line]
    assert orders[orders.index(":OUTP CH1,OFF") - 1] == "INST:NSEL 1"


def test_a_charger_that_could_not_charge_is_the_stations_fault_and_not_the_boards(cli, bench):
    fixture = one_fixture(True, "7 A")
    fixture["sources"]["charger"]["max_voltage"] = "4.2 V"
    _, station = bench(SimPack(None, protector="JSTD06A2N2N"), fixtures=[fixture])
    assert cli("protect", "test", "--part", "JSTD06A2N2N", "--station", station, "--json").kind == (2, "bench")
