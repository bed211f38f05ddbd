"""`jtmprog diagnose`, on packs that were made and sealed by `program` and then aged."""

import json
import re
import shutil
import sqlite3
from contextlib import closing

import pytest

from jtmprog import api
from jtmprog.records.store import Store
from jtmprog.service.diagnose.page import render_diagnosis
from jtmprog.service.diagnose.run import diagnose
from jtmprog.sim.bench.ideal import SimSource
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.pack import SimPack
from tests.records.postgres import server  # noqa: F401
from tests.reports.pages import laid_out, text_of
from tests.support import BQ_NI, GOLDEN, JTM, edited, key_file, write

BQ_LI, JT_4S = GOLDEN / "bq2060a-liion-4s.yaml", GOLDEN / "jt2002-4s.yaml"
MADE = {"JTM-0001": JTM, "BQL-0002": BQ_LI, "JTB-0003": JT_4S, "BQN-0004": BQ_NI}


def make(folder, barcode, image, **more):
    golden = api.load_golden(image)
    eeprom = "sim:" if golden.profile.chip == "jt2002" else None
    with api.open_pack(f"sim:{folder / barcode}.json", golden=golden, eeprom_port=eeprom, **more) as pack:
        api.program(pack, golden, serial=barcode, records=folder / "records.sqlite", operator_name="OP-SECRET")


@pytest.fixture(scope="module")
def factory(tmp_path_factory):
    folder = tmp_path_factory.mktemp("factory")
    for barcode, image in MADE.items():
        make(folder, barcode, image, keys=key_file(folder) if image is JTM else None)
    return folder


@pytest.fixture
def returned(factory, cli, tmp_path):
    """Diagnose a copy of one of the packs, with a copy of the records."""
    for path in (*factory.glob("*.json"), factory / "records.sqlite"):
        shutil.copy(path, tmp_path)

    def run(barcode, options="", *more):
        return cli("diagnose", "--port", f"sim:{tmp_path / barcode}.json?{options}", "--json", *more)

    return run


@pytest.fixture
def loads(monkeypatch):
    """The currents that the simulated bench was asked for."""
    applied, apply = [], SimSource.apply

    def spy(self, stimulus):
        applied.extend(filter(None, [stimulus.current_ma]))
        apply(self, stimulus)

    monkeypatch.setattr(SimSource, "apply", spy)
    return applied


def findings(result):
    return [each["name"] for each in result.json["findings"]]


def measured(result):
    return {each["name"]: each for each in result.json["measurements"]}


def writes_in(trace):
    """Each register that was written to, with the data."""
    for entry in map(json.loads, trace.read_text().splitlines()[1:]):
        if entry["on"] == "pack" and "frames" in entry:
            yield from ((frame[0], frame[1]) for frame in entry["frames"] if len(frame) > 1)
        elif entry["on"] != "bench" and len(entry["write"]) > 2:
            data = bytes.fromhex(entry["write"])
            yield from enumerate(data[1:], data[0])


@pytest.mark.parametrize(
    ("barcode", "wiring"),
    [
        ("JTM-0001", []),
        ("JTM-0001", ["--bus", "swi"]),
        ("BQL-0002", []),
        ("BQL-0002", ["--bus", "hdq16"]),
        ("BQL-0002", ["--eeprom-port", "sim:"]),
        ("JTB-0003", []),
        ("JTB-0003", ["--eeprom-port", "sim:"]),
        ("BQN-0004", []),
    ],
)
def test_a_sound_pack_is_found_and_read_through_its_seal_and_nothing_is_written(returned, tmp_path, barcode, wiring):
    file, trace = tmp_path / f"{barcode}.json", tmp_path / "t.jsonl"
    pack = SimPack.load(file)
    pack.wait(86400)  # in which a bq2060A calibrates its charge counter
    pack.save(file)
    result = returned(barcode, "", "--trace", trace, *wiring)
    assert (result.code, findings(result), result.json["serial"]) == (0, ["no-fault-found"], barcode)
    assert result.json["checked"] >= 6 and result.json["differences"] == []
    resistance = measured(result)["resistance"]
    assert resistance["value"] == pytest.approx(resistance["before"], rel=0.05)

    after = SimPack.load(file).gauge
    assert after.stored() == pack.gauge.stored()
    assert [after.status()[key] for key in ("sealed", "resets")] == [True, pack.gauge.status()["resets"]]
    # A JTM6002 is asked for its status, versions and a block by writes to these registers.
    asking = {0x00: {0, 1, 2, 3, 8}, 0x01: {0}, 0x3F: {1, 2, 3}, 0x61: {1}} if barcode == "JTM-0001" else {}
    assert [(register, byte) for register, byte in writes_in(trace) if byte not in asking.get(register, ())] == []
    with Store(tmp_path / "records.sqlite", reading=True) as store:
        assert len(store.history(barcode)) == 1


@pytest.mark.parametrize("barcode", ["JTM-0001", "BQL-0002", "JTB-0003"])
def test_a_worn_pack_shows_then_and_now(returned, barcode):
    result = returned(barcode, "cycles=640&health=55%&resistance=500mΩ")
    assert (result.kind, findings(result)) == ((1, "pack-failed"), ["worn-out", "high-resistance"])
    found = measured(result)
    assert (found["cycle_count"]["before"], found["cycle_count"]["value"]) == (0, 640)
    assert found["capacity"]["value"] < 0.7 * found["capacity"]["before"]
    assert found["resistance"]["value"] == pytest.approx(500, abs=5)


@pytest.mark.parametrize(
    ("barcode", "options", "first", "kind"),
    [
        ("JTM-0001", "voltage=1.2V", "deep-discharge", "unsafe"),
        ("JTM-0001", "voltage=2.2V", "deep-discharge", "pack-failed"),
        ("JTM-0001", "voltage=4.4V", "over-charged", "unsafe"),
        ("JTM-0001", "temperature=70C", "hot", "unsafe"),
        ("BQN-0004", "voltage=4V", "deep-discharge", "unsafe"),
        ("BQL-0002", "voltage=8V", "deep-discharge", "pack-failed"),
        ("BQL-0002", "imbalance=300mV", "weak-cell", "pack-failed"),
        ("BQL-0002", "broken_tap=2", "open-sense-wire", "unsafe"),
        ("JTB-0003", "broken_tap=4", "open-sense-wire", "unsafe"),
        ("JTB-0003", "thermistor=-40C", "cold", "pack-failed"),
        ("JTB-0003", "fet_off=discharge", "protection-active", "pack-failed"),
    ],
)
def test_a_pack_that_may_be_harmed_by_a_load_is_not_loaded(returned, loads, barcode, options, first, kind):
    result = returned(barcode, options)
    assert (result.kind, findings(result)[0], loads) == ((1, kind), first, [])
    assert measured(result)["resistance"]["value"] is None


def test_the_load_is_the_one_that_the_pack_had_when_new_and_can_be_left_out(returned, loads):
    assert returned("JTM-0001", "", "--no-load").code == 0 and loads == []
    assert returned("JTM-0001").code == 0 and loads == [-250]


@pytest.mark.parametrize(("capacity", "current"), [(9990, -999), (10020, -1000)])
def test_a_pack_with_no_record_gets_a_tenth_of_its_capacity_and_at_most_one_ampere(
    loads, monkeypatch, capacity, current
):
    monkeypatch.setattr("jtmprog.sim.chips.generic_sbs._DESIGN_MAH", capacity)
    with api.open_pack(SimPack("sbs")) as pack:
        diagnose(pack)
    assert loads == [current]


def test_a_station_with_no_instruments_judges_by_the_gauge(factory):
    sim = SimPack.load(factory / "BQL-0002.json")
    sim.battery.set(cells_mv=[3800, 3800, 3650, 3800])
    sim.disguised = True
    with api.open_pack(sim) as pack, Store(factory / "records.sqlite", reading=True) as store:
        found = diagnose(pack, [store])
    # A real pack matches no simulated record, so its gauge is not known to be calibrated.
    assert [each.name for each in found.findings] == ["no-fault-found", "no-record", "maybe-imbalance"]
    assert found.measurements[-1].note == "the station has no load"


def change(file, **fields):
    """Change stored fields as another tool would, leaving no record."""
    pack = SimPack.load(file)
    memory = pack.gauge.stored()
    for name, text in fields.items():
        field = api.load_golden(MADE[file.stem]).values.fields[name]
        field.put(memory, field.parse(text))
    pack.gauge.preset(memory)
    pack.save(file)


@pytest.mark.parametrize("barcode", ["JTM-0001", "BQL-0002", "JTB-0003"])
def test_a_changed_setting(returned, tmp_path, barcode):
    change(tmp_path / f"{barcode}.json", design_capacity="3000 mAh")
    result = returned(barcode)
    assert (result.code, findings(result)) == (1, ["settings-changed"])
    assert [(row["field"], row["found"]) for row in result.json["differences"]] == [("design_capacity", "3000 mAh")]


def test_what_a_laptop_sets_is_no_change_and_is_left_as_it_was(returned, tmp_path):
    file = tmp_path / "BQL-0002.json"
    pack = SimPack.load(file)
    pack.gauge.ram |= {0x01: 123, 0x02: 7, 0x03: 0x8080}  # two alarms, and capacity in 10 mWh
    pack.save(file)
    result = returned("BQL-0002")
    assert (findings(result), measured(result)["capacity"]["value"]) == (["no-fault-found"], 4400)
    assert SimPack.load(file).gauge.ram[0x03] == 0x8080


@pytest.mark.parametrize(("barcode", "unsealed"), [("BQL-0002", False), ("BQL-0002", True), ("JTB-0003", False)])
def test_a_pack_in_10_mwh_or_unsealed_gets_no_write(returned, cli, tmp_path, barcode, unsealed):
    file, trace = tmp_path / f"{barcode}.json", tmp_path / "t.jsonl"
    if unsealed:
        assert cli("unseal", "--port", f"sim:{file}", "--eeprom-port", "sim:").code == 0
    pack = SimPack.load(file)
    if unsealed:
        pack.gauge.power_cycle()
    pack.gauge.ram[0x03] |= 0x8000
    pack.save(file)
    result = returned(barcode, "", "--trace", trace)
    assert ("seal-opened" in findings(result)) == unsealed and not list(writes_in(trace))
    assert result.json["differences"] == [] and "design_capacity" not in result.json["unchecked"]


@pytest.mark.parametrize(("capacity", "changed"), [(4400, False), (4403, True)])
def test_a_changed_capacity_is_seen_in_10_mwh(returned, tmp_path, capacity, changed):
    file = tmp_path / "BQL-0002.json"
    change(file, design_capacity=f"{capacity} mAh")
    pack = SimPack.load(file)
    pack.gauge.ram[0x03] |= 0x8000
    pack.save(file)
    assert [row["field"] for row in returned("BQL-0002").json["differences"]] == ["design_capacity"] * changed


def test_an_altered_record_does_not_vouch_for_a_pack(returned, tmp_path):
    with closing(sqlite3.connect(tmp_path / "records.sqlite")) as database, database:
        database.execute("UPDATE attempts SET body = replace(body, 'OP-SECRET', 'OP-OTHER') WHERE barcode = 'JTM-0001'")
    result = returned("JTM-0001")
    assert (result.json["status"], findings(result)) == ("held", ["not-shippable"])


def test_an_opened_seal_lets_every_setting_be_compared(returned, tmp_path):
    file = tmp_path / "JTM-0001.json"
    pack = SimPack.load(file)
    pack.gauge.access = "unsealed"
    pack.gauge.core.store_setting("ot_chg", 600)
    pack.wait(60)
    pack.save(file)
    result = returned("JTM-0001")
    assert findings(result) == ["settings-changed", "seal-opened"]
    assert ([row["field"] for row in result.json["differences"]], result.json["unchecked"]) == (["ot_chg"], [])


def test_labels_that_do_not_fit_the_pack(returned, cli, loads):
    swapped = returned("BQL-0002", "", "--serial", "BQN-0004")
    assert (swapped.code, findings(swapped), swapped.json["serial"]) == (1, ["wrong-label"], "BQL-0002")
    loads.clear()
    for chip in ("jtm6002", "bq2060a", "sbs"):
        copy = cli("diagnose", "--port", "sim:", "--chip", chip, "--serial", "BQL-0002", "--json")
        assert (copy.code, findings(copy), copy.json["record"], loads) == (1, ["not-ours"], None, [])


def test_our_own_pack_read_as_a_generic_battery_is_still_found(returned):
    result = returned("BQL-0002", "", "--chip", "sbs")
    assert (findings(result), result.json["serial"]) == (["no-fault-found"], "BQL-0002")


def test_a_serial_number_that_several_packs_have(returned, tmp_path):
    make(tmp_path, "OTHER-0002", edited(BQ_LI, tmp_path, ("NB-4400", "NB-OTHR"), ("name: notebook", "name: other")))
    told = returned("BQL-0002")
    assert (findings(told), told.json["serial"]) == (["no-fault-found", "shared-identity"], "BQL-0002")
    make(tmp_path, "TWIN-0002", BQ_LI)
    twins = returned("BQL-0002")
    assert (findings(twins), twins.json["serial"]) == (["no-fault-found", "shared-identity"], None)
    assert re.search("BQL-0002.*TWIN-0002|TWIN-0002.*BQL-0002", twins.json["findings"][1]["detail"])
    assert findings(returned("BQL-0002", "", "--serial", "bql-0002")) == ["no-fault-found"]


def test_a_pack_that_stores_only_an_allocated_number(cli, tmp_path):
    make(tmp_path, "PART-0005", edited(JTM, tmp_path, ('block_a: "{barcode}"', 'block_b: "SN {next_serial:06}"')))
    assert cli("diagnose", "--port", f"sim:{tmp_path}/PART-0005.json", "--json").json["serial"] == "PART-0005"


def test_with_no_records_it_judges_by_chemistry_and_makes_no_file(cli, tmp_path):
    for options, code, first in (("", 0, "no-fault-found"), ("voltage=2V", 1, "deep-discharge")):
        result = cli("diagnose", "--port", f"sim:?{options}", "--json")
        assert (result.code, findings(result)[:2]) == (code, [first, "no-record"])
    assert list(tmp_path.iterdir()) == []


def test_damaged_records_do_not_stop_it(cli, tmp_path):
    write(tmp_path / "records.sqlite", "not a database" * 99)
    result = cli("diagnose", "--port", "sim:", "--json")
    assert result.code == 0 and "not searched" in result.json["warnings"][0]


@pytest.mark.parametrize("chip", ["bq2060a", "jt2002"])
def test_an_erased_eeprom(cli, loads, chip):
    result = cli("diagnose", "--port", "sim:?blank", "--chip", chip, "--json")
    assert (result.code, findings(result), loads) == (1, ["data-lost", "no-record"], [])


def test_a_silent_pack_and_a_bare_board_get_no_verdict(cli):
    silent = cli("diagnose", "--port", "sim:?fault=lost_contact&at=1&lasting")
    assert silent.code == 3 and "do not charge it to wake it" in silent.err
    assert cli("diagnose", "--port", "sim:?bare_board", "--json").kind == (4, "live-cells")


def test_a_trace_replays_to_the_same_findings(returned, cli, tmp_path):
    first = returned("BQL-0002", "health=50%", "--trace", tmp_path / "t.jsonl")
    again = cli("diagnose", "--port", f"replay:{tmp_path / 't.jsonl'}", "--json")
    assert (findings(again), measured(again)["resistance"]["value"]) == (
        findings(first),
        measured(first)["resistance"]["value"],
    )


def test_the_customers_page_leaves_out_what_is_internal(returned, cli, tmp_path):
    assert cli("records", "hold", "BQL-0002", "--reason", "Weld audit", "--operator", "QA-12").code == 0
    change(tmp_path / "BQL-0002.json", device_name="<b>&x")
    page = tmp_path / "page.html"
    result = returned("BQL-0002", "imbalance=600mV&health=50%", "-o", page)
    assert findings(result) == ["weak-cell", "settings-changed", "not-shippable", "worn-out"]
    assert "Weld audit" in result.json["findings"][2]["detail"]
    html = page.read_text(encoding="utf-8")
    text = text_of(html)
    assert "<b>&x" not in html and all(each in text for each in ("<b>&x", "SIMULATED", "BQL-0002", "Do not charge"))
    assert re.findall(r"Weld audit|QA-12|OP-SECRET|notebook-4s|jtmprog|--\w+|`|\w+_\w+", text) == []
    assert laid_out(page)[0] == "true"
    assert returned("BQL-0002", "", "-o", page).code == 2  # it exists
    assert returned("BQL-0002", "", "-o", tmp_path / "records.sqlite", "--force").code == 2


def test_a_label_stays_text_on_the_page():
    with api.open_pack(SimPack("sbs")) as pack:
        assert "<script" not in render_diagnosis(diagnose(pack), "<script>alert(1)</script>")


@pytest.mark.parametrize(("most_ma", "note"), [(250, "by the meter"), (249, "the station's load cannot draw 250 mA")])
def test_with_a_stations_own_instruments(factory, tmp_path, most_ma, note):
    sim = SimPack.load(factory / "JTM-0001.json")
    with simulated_bench([sim], max_ma=most_ma) as bench, Store(factory / "records.sqlite", reading=True) as store:
        station = write(tmp_path / "station.yaml", json.dumps(bench.station()))
        with api.open_pack(sim, station=station) as pack:
            found = diagnose(pack, [store])
        assert sim.battery.current_ma == 0
    assert found.faults == [] and found.measurements[-1].note.startswith(note)


@pytest.mark.parametrize("barcode", ["JTM-0001", "BQL-0002"])
def test_with_a_load_and_no_meter_the_gauge_measures_the_resistance(factory, tmp_path, barcode):
    sim = SimPack.load(factory / f"{barcode}.json")
    sim.wait(3600)  # a JTM6002 falls asleep
    sim.disguised = True
    with simulated_bench([sim]) as bench:
        del bench.fixtures[0]["meters"]
        with api.open_pack(sim, station=write(tmp_path / "station.yaml", json.dumps(bench.station()))) as pack:
            resistance = diagnose(pack).measurements[-1]
    assert resistance.note.startswith("by the gauge")
    assert resistance.value == pytest.approx(sum(sim.battery.milliohms), abs=10)


def test_a_pack_whose_protector_stays_open(returned):
    result = returned("JTM-0001", "fet_off=discharge")
    assert (result.code, findings(result)) == (1, ["no-output"])


def test_a_returns_desk_with_only_the_central_database(returned, cli, tmp_path, server):  # noqa: F811
    assert cli("records", "sync", "--central", server.url).code == 0
    result = returned("BQL-0002", "", "--central", server.url, "--records", tmp_path / "none.sqlite")
    assert (result.json["serial"], findings(result)) == ("BQL-0002", ["no-fault-found"])
    assert result.json["checked"] > 6 and not (tmp_path / "none.sqlite").exists()
