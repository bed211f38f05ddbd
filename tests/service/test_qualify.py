"""`jtmprog qualify`: its verdicts, its overrides, and the state in which it leaves the board and the bench."""

import json
from contextlib import contextmanager
from pathlib import Path

import pytest

from jtmprog import api
from jtmprog.errors import InstrumentError, NoContact
from jtmprog.profile import load_profile
from jtmprog.profile.assumptions import must_be_confirmed
from jtmprog.records import notes
from jtmprog.records.model import Attempt
from jtmprog.service.qualify.run import PLANS, Qualification
from jtmprog.service.qualify.verdicts import simplest_line
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.sim.chips.unlike import ENCODINGS
from jtmprog.sim.pack import SimPack
from jtmprog.station.config import StationSpec
from tests.rigs import BQ, JT, JTM, golden_of
from tests.support import GOLDEN, edited, write

NIMH, PROTECTED = GOLDEN / "bq2060a-nimh-10s.yaml", GOLDEN / "jt2002-2s.yaml"
IMAGES = {"jtm6002": JTM, "bq2060a": BQ, "jt2002": JT}
NO_OVERRIDE = {("bq2060a", "csync"), ("bq2060a", "vcor"), ("jt2002", "csync"), ("jt2002", "vcor"), ("jt2002", "ndf")}


@pytest.fixture(autouse=True)
def in_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def qualify(cli):
    def run(image, options="", *more):
        eeprom = ("--eeprom-port", "sim:") if "jt2002" in Path(image).read_text(encoding="utf-8") else ()
        return cli("qualify", image, "--port", f"sim:?{options}", *eeprom, "--yes", "--json", *more)

    return run


@pytest.fixture
def only(monkeypatch):
    """Cuts every plan down to the named experiments, which keeps a test quick."""

    def cut(*names):
        for chip, whole in dict(PLANS).items():

            def plan(golden, whole=whole):
                made = whole(golden)
                made.experiments[:] = [each for each in made.experiments if each.name.rpartition(".")[2] in names]
                return made

            monkeypatch.setitem(PLANS, chip, plan)

    return cut


def by_name(result):
    return {each["name"]: each for each in result.json["measurements"]}


def differing(result):
    return [each["fact"].rpartition(".")[2] for each in result.json["facts"] if each["status"] == "differs"]


@contextmanager
def opened(board, image, station=None):
    """Yields a run on this board, and a function that starts it."""
    golden = golden_of(image)
    eeprom = "sim:" if board.chip == "jt2002" else None
    with api.open_pack(board, golden=golden, eeprom_port=eeprom, station=station) as pack:
        work = Qualification(pack, golden, Attempt(job="measure", simulated=True))
        work.check()
        with pack.fixture.station.ledger(None) as ledger:
            yield work, lambda on_step=lambda _step: None: work.run(ledger.store, lambda _memory: None, on_step)
            assert [each.id for each in notes.read(ledger.store)][-1] == work.record.id


# Verdicts


@pytest.mark.parametrize("image", sorted(GOLDEN.glob("*.yaml")), ids=lambda path: path.stem)
def test_every_example_passes_on_an_uncalibrated_board(qualify, image, tmp_path):
    result = qualify(image, "bare_board&seed=5")
    assert result.code == 0, result.json["error"]
    assert {step["status"] for step in result.json["steps"]} == {"passed"}
    for each in result.json["measurements"]:
        assert (each["passed"] and each["low"] is not None) or each["note"].startswith("not measured: ")
    assert not list(tmp_path.glob("qualify-*")), "the backup is deleted"


@pytest.mark.parametrize(("chip", "fact"), [(chip, fact) for chip in ENCODINGS for fact in ENCODINGS[chip]])
def test_another_encoding_is_named_and_its_override_passes(qualify, only, chip, fact, tmp_path):
    only(fact)
    image = NIMH if fact == "delta_temperature" else IMAGES[chip]
    result = qualify(image, f"unlike={fact}", "-o", "page.html")
    assert result.kind == (1, "mismatch") and differing(result) == [fact]
    assert fact in result.json["error"]["message"] and fact in (tmp_path / "page.html").read_text(encoding="utf-8")
    assert ("override" in result.json) == ((chip, fact) not in NO_OVERRIDE)
    if "override" in result.json:
        # The image's own value may lie between two counts of the true encoding, so the nearest one is given.
        field = load_profile(chip, tmp_path / "page-profile.yaml").values(golden_of(image).values.raw).fields.get(fact)
        if field:
            nearest = field.show(field.nearest(golden_of(image).values.number(fact)))
            lines = [
                line for line in image.read_text(encoding="utf-8").splitlines() if not line.startswith(f"  {fact}:")
            ]
            lines.insert(lines.index("fields:") + 1, f"  {fact}: {nearest}")
            image = write(tmp_path / "image.yaml", "\n".join(lines))
        again = qualify(image, f"unlike={fact}", "--profile", "page-profile.yaml")
        assert again.code == 0, again.json["error"]


@pytest.mark.parametrize(
    ("image", "facts"),
    [(BQ, "edv0,cell_over_voltage,max_temperature,taper_current"), (JT, "maximum_cell_voltage,pack_low_voltage")],
)
def test_a_field_that_differs_gets_no_other_blamed(qualify, image, facts):
    assert sorted(differing(qualify(image, f"unlike={facts}&seed=4"))) == sorted(facts.split(","))


def test_every_assumption_that_is_left_to_qualify_has_a_chip_that_differs_in_it():
    left = [each for each in must_be_confirmed() if each.if_wrong == "qualify"]
    assert left and all(name.rpartition(".")[2] in ENCODINGS[each.chip] for each in left for name in each.facts)


@pytest.mark.parametrize(("true_mv", "passes"), [(3106, True), (3114, False), (3094, True), (3086, False)])
def test_the_limit_is_the_tolerance(qualify, only, monkeypatch, true_mv, passes):
    only("terminate_voltage")
    monkeypatch.setattr("jtmprog.sim.chips.jtm6002_core._OTHER_SCALES", {"terminate_voltage": true_mv / 3100})
    measured = by_name(qualify(JTM, "unlike=terminate_voltage&noise=0"))["terminate_voltage"]
    assert measured["passed"] is passes and measured["value"] == pytest.approx(true_mv, abs=3)


def test_a_board_that_is_far_out_of_calibration_passes(qualify):
    result = qualify(BQ, "unlike=voltage,current,offset,temperature")
    assert result.code == 0, result.json["error"]
    assert {step["status"] for step in result.json["steps"]} == {"passed"}


def test_a_protector_that_cuts_the_load_first_gives_no_verdict(qualify, only, tmp_path):
    only("edv0", "edv2", "taper_current", "ndf")
    result = qualify(BQ, "bare_board&protector=JSTD06A2N2N")
    assert result.code == 0 and by_name(result)["edv2"]["passed"]
    assert "protector" in by_name(result)["taper_current"]["note"]


def test_a_gauge_that_browns_out_gives_no_verdict(only, monkeypatch):
    only("pack_exhausted_voltage", "pack_low_voltage")
    board = SimPack("jt2002", golden_of(PROTECTED), bare_board=True)
    answers = board.answers
    monkeypatch.setattr(board, "answers", lambda: answers() and board.battery.voltage_mv > 6500)
    with opened(board, PROTECTED) as (work, run):
        run()
    empty, low = work.record.measurements
    assert empty.value is None and "stops answering" in empty.note and low.passed


def test_a_failure_that_does_not_repeat_gives_no_verdict(only, monkeypatch):
    only("edv1", "edv2")
    board = SimPack("bq2060a", golden_of(BQ))
    answers, lost = board.answers, []

    def loses_power_once():
        if board.battery.demand_ma and not lost:
            lost.append(True)
            board.gauge.remaining = 0  # as after a restart
        return answers()

    monkeypatch.setattr(board, "answers", loses_power_once)
    with opened(board, BQ) as (work, run):
        run()
    assert "two tries" in work.record.measurements[0].note and work.record.measurements[1].passed


def test_fet_pins_that_are_not_connected_give_no_verdict(qualify, only):
    only("max_temperature", "charge_fet_stays_on", "safety_overtemperature")
    result = qualify(BQ, "unlike=fet_pins")
    assert result.code == 0 and "CFC pin" in by_name(result)["safety_overtemperature"]["note"]


def test_a_thermistor_that_does_not_follow_gives_no_verdict(qualify, only):
    only("edv2", "max_temperature")
    result = qualify(BQ, "thermistor=25C")
    assert result.code == 0 and by_name(result)["max_temperature"]["value"] is None


@pytest.mark.parametrize(
    ("image", "names"),
    [
        (BQ, ("cell_over_voltage", "overvoltage_margin", "taper_current")),
        (JT, ("taper_current",)),
        (JTM, ("taper_current", "taper_voltage")),
    ],
)
def test_a_flag_that_heat_has_set_gives_no_verdict(qualify, only, image, names):
    only("lcc", "se_en", *names)
    result = qualify(image, "thermistor=80C")
    assert result.code == 0, result.json["error"]
    assert all("has the same effect" in by_name(result)[name]["note"] for name in names)


def test_a_large_min_taper_capacity_does_not_hide_the_taper(qualify, only, tmp_path):
    only("taper_voltage", "rmfcc", "min_taper_capacity")
    image = edited(JTM, tmp_path, ("taper_current: 130 mA", "taper_current: 130 mA\n  min_taper_capacity: 2.5 mAh"))
    found = by_name(qualify(image))
    assert [found[name]["passed"] for name in ("taper_voltage", "rmfcc_set", "min_taper_capacity")] == [
        True,
        True,
        None,
    ]


def test_a_mid_range_correction_does_not_hide_the_small_load(qualify, only, tmp_path):
    only("ndf")
    changes = [
        ("csync: true,", "csync: true, vcor: true,"),
        ("voc25: 14800", "voc25: 14400"),
        ("voc50: 15200", "voc50: 14700"),
    ]
    assert by_name(qualify(edited(BQ, tmp_path, *changes)))["ndf_set"]["passed"]


def test_ndf_is_not_tried_over_hdq16(qualify, only):
    only("lcc", "ndf")
    result = qualify(BQ, "", "--bus", "hdq16", "--eeprom-port", "sim:")
    assert result.code == 0 and "needs SMBus" in by_name(result)["ndf"]["note"]


def test_a_shutdown_flag_that_only_the_command_sets_gives_no_verdict(qualify, only, monkeypatch):
    only("temps", "se_en")
    monkeypatch.setattr("jtmprog.sim.chips.jtm6002_core.SHUTDOWN", 0)
    result = qualify(JTM)
    assert result.code == 0 and by_name(result)["se_en"]["value"] is None


def test_with_cedv_only_edv0_is_tried(qualify, only, tmp_path):
    only("edv0", "edv1", "edv2")
    changes = [("csync: true,", "csync: true, cedv: true,"), ("edv2: 13600 mV", "edv_c1_c0: 0x0200")]
    result = qualify(edited(BQ, tmp_path, *changes))
    assert [by_name(result)[name]["passed"] for name in ("edv0", "edv1", "edv2")] == [True, None, None]
    assert "cedv cleared" in by_name(result)["edv0"]["note"]


def test_the_simplest_line_is_taken():
    assert simplest_line((245, 93.6), (145, 83.4), 0.3, -0.1, 94.5) == (0.1, 69)
    assert simplest_line((600, 75.1), (552, 68.9), 0.3, 0.1, 0) == (0.125, 0)
    assert simplest_line((600, 63), (552, 58.2), 0.1, 0.1, 0) == (0.1, 3)


# The bench, and every way out


@pytest.mark.parametrize("image", [JTM, BQ, PROTECTED], ids=lambda path: path.stem)
def test_on_scpi_instruments(image):
    board = SimPack(golden_of(image).profile.chip, golden_of(image), bare_board=True)
    before = board.gauge.stored()
    with simulated_bench(board, bare=True) as bench:
        with opened(board, image, StationSpec.model_validate(bench.station())) as (work, run):
            run()
        assert not bench.left_on and not bench.violations
    skipped = {step.name: step.detail for step in work.record.steps if step.status != "passed"}
    assert list(skipped) == (["safety_overtemperature"] if image == BQ else []), "its chamber stops at 65 °C"
    assert board.gauge.stored() == before and "cells source" in work.record.instruments


def test_a_station_with_only_cell_sources_measures_what_it_can():
    board = SimPack("bq2060a", golden_of(BQ), bare_board=True)
    board.disguised = True
    with simulated_bench(board, bare=True) as bench:
        bench.fixtures[0]["sources"] = {"cells": bench.fixtures[0]["sources"]["cells"]}
        bench.fixtures[0]["meters"] = {}
        with opened(board, BQ, StationSpec.model_validate(bench.station())) as (work, run):
            run()
    found = {each.name: each for each in work.record.measurements}
    assert found["cell_over_voltage"].passed
    assert "no load" in found["edv0"].note and "no temperature source" in found["max_temperature"].note


@pytest.mark.parametrize("blank", [True, False])
@pytest.mark.parametrize("chip", IMAGES)
@pytest.mark.parametrize("way_out", [KeyboardInterrupt, InstrumentError, NoContact])
def test_every_way_out_restores_the_board(chip, way_out, blank, monkeypatch):
    other = golden_of(PROTECTED if chip == "jt2002" else NIMH if chip == "bq2060a" else JTM)
    board = SimPack(chip, golden_of(IMAGES[chip]), bare_board=True, blank=True)
    if not blank:
        board.preset(other)
        board.gauge.ever_sealed = True  # a JTM6002 then seals itself at every reset
    before, clock, back_at = board.gauge.stored(), board.clock, []
    answers = board.answers
    if not blank and chip == "jtm6002":
        board.options = board.options.model_copy(update={"bare_board": False})

    def answers_until_the_way_out():
        at_a_limit = not 3300 < board.battery.cells_mv[-1] < 4000 and board.battery.held
        if at_a_limit and not back_at:
            back_at.append(clock.now() + 50)
            if way_out is not NoContact:
                raise way_out("It failed.")
        return answers() and not (way_out is NoContact and back_at and clock.now() < back_at[0])

    monkeypatch.setattr(board, "answers", answers_until_the_way_out)
    with opened(board, IMAGES[chip]) as (work, run), pytest.raises(way_out):
        run()
    assert work.record.outcome == ("aborted" if way_out is KeyboardInterrupt else "error")
    assert work.record.pack_state == "untouched" and board.gauge.stored() == before
    assert not board.gauge.status()["sealed"] and not board.battery.held and not board.battery.demand_ma


@pytest.mark.parametrize("chip", IMAGES)
@pytest.mark.parametrize("other_is", ["new", "calibrated", "sealed"])
def test_a_board_that_is_swapped_in_is_not_given_the_first_boards_bytes(chip, other_is):
    golden = golden_of(IMAGES[chip])
    board, other = SimPack(chip, golden), {}

    def swap_after_the_first_experiment(step):
        if step.status != "running" and not other:
            board.gauge.load(SimPack(chip, golden, seed=9).gauge.dump())
            if other_is != "new":
                board.preset(golden)
                gain = golden.profile.plain_fields["ccgain" if chip == "jtm6002" else "serial_number"]
                board.gauge.preset(board.gauge.stored() | {gain.addresses[0]: 0x21}, sealed=other_is == "sealed")
            other.update(board.gauge.stored())

    with opened(board, IMAGES[chip]) as (work, run), pytest.raises(api.JtmprogError):
        run(swap_after_the_first_experiment)
    assert board.gauge.stored() == other
    assert other_is == "new" or board.gauge.status()["sealed"] == (other_is == "sealed")
    assert (work.record.outcome, work.record.pack_state) == ("error", "partly-written")
    assert not board.battery.held and not board.battery.demand_ma


def test_a_board_that_stays_away_keeps_its_backup(qualify, cli, tmp_path):
    result = qualify(JTM, "fault=lost_contact&at=1500&lasting")
    assert result.code == 3 and result.json["error"]["pack_state"] == "partly-written"
    assert all(Path(name).exists() for name in result.json["backup"]) and "--restore" in json.dumps(result.json)


# Refusals, the record and the page


def test_it_asks_first_and_warns_of_the_fuse(cli):
    result = cli("qualify", BQ, "--port", "sim:", "--json")
    assert result.kind == (4, "not-confirmed") and "fuse" in result.json["error"]["message"]


def test_live_cells_are_refused(qualify, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, live_cells: true}]")
    assert qualify(BQ, "", "--station", station).kind == (4, "live-cells")


def test_a_real_port_with_no_station_is_refused(ftdi):
    ftdi.use("bq2060a").disguised = True
    assert ftdi("qualify", BQ, "--yes", "--json").kind == (4, "live-cells")


def test_a_gauge_that_does_not_read_the_cell_sources_is_an_error(qualify):
    result = qualify(JT, "unlike=update,reset")
    assert result.kind == (3, "instrument") and result.json["error"]["pack_state"] == "untouched"


def test_a_jt2002_needs_its_eeprom_port(cli):
    assert cli("qualify", JT, "--port", "sim:", "--yes", "--json").kind == (4, "no-port")


@pytest.mark.parametrize("chip", IMAGES)
def test_a_sealed_board_is_refused_and_stays_sealed(chip):
    board = SimPack(chip, golden_of(IMAGES[chip]))
    board.preset(golden_of(IMAGES[chip]), sealed=True)
    with opened(board, IMAGES[chip]) as (_, run), pytest.raises(api.JtmprogError) as refusal:
        run()
    assert refusal.value.kind == "sealed" and board.gauge.status()["sealed"]


def test_a_jtm6002_that_a_reset_could_lock_for_good_is_refused():
    board = SimPack("jtm6002", golden_of(JTM))
    board.gauge.preset({112 * 256: 0x99})
    with opened(board, JTM) as (_, run), pytest.raises(api.JtmprogError) as refusal:
        run()
    assert refusal.value.kind == "wrong-key" and not board.gauge.core.commits


def test_the_record_counts_in_no_yield_and_no_status(qualify, only, cli, tmp_path):
    only("ot_dsg", "rescap")
    assert cli("program", JTM, "--port", "sim:", "--serial", "LOT-4711").code == 0
    result = qualify(JTM, "unlike=ot_dsg", "--serial", "LOT-4711", "-o", "page.html")
    assert result.code == 1
    assert cli("records", "status", "LOT-4711").code == 0
    assert [each["outcome"] for each in cli("records", "list", "--json").json["records"]] == ["pass"]
    assert result.json["record"] in cli("records", "show", "LOT-4711", "--json").out
    page = (tmp_path / "page.html").read_text(encoding="utf-8")
    assert all(text in page for text in ("SIMULATED", "fields.ot_dsg", "0.125", "It needs a discharge of real cells"))
