"""`study run`: its order, its file, and what a study of simulated benches shows."""

import csv
import io
import itertools
import re
import sys
from collections import Counter

import pytest

from jtmprog.errors import BadInput
from jtmprog.files.disk import shipped
from jtmprog.files.lock import locked
from jtmprog.line.study.plan import MOST_READINGS, StudyPlan, Turn, make_plan
from jtmprog.sim.pack import SimPack
from tests.line.test_screen import terminal  # noqa: F401
from tests.support import edited, write

JTM = shipped("golden") / "jtm6002-1s.yaml"
PACKS = [f"LOT-000{number}" for number in range(1, 6)]


class Study:
    def __init__(self, cli, folder):
        self.cli, self.folder, self.file = cli, folder, folder / "study.csv"
        self.image = JTM
        self.on("sim:", "sim:")

    def on(self, *ports, more=""):
        fixtures = ", ".join(f"{{name: {name}, port: '{port}'}}" for name, port in zip("ABCD", ports, strict=False))
        self.station = write(self.folder / "station.yaml", f"format: 1\nname: line-1\nfixtures: [{fixtures}]\n{more}")

    def arguments(self, *more):
        return ("study", "run", self.image, "--station", self.station, "-o", self.file, *more)

    def run(self, *more, scans=()):
        return self.cli(*self.arguments(*more), "--json", stdin="".join(f"{each}\n" for each in scans))

    def order(self, *more):
        return self.cli(*self.arguments(*more), "--dry-run").out.split()

    def rows(self):
        return list(csv.DictReader(io.StringIO(self.file.read_text("utf-8-sig"))))

    def report(self):
        return {each["name"]: each for each in self.cli("study", "report", self.file, "--json").json["studies"]}


@pytest.fixture
def study(cli, tmp_path):
    return Study(cli, tmp_path)


def test_a_biased_meter_and_a_noisy_contact_are_flagged(study):
    study.on("sim:", "sim:?meter_bias=8mV", "sim:?contact_noise=15mohm")
    assert study.run(*PACKS, scans=study.order(*PACKS)).code == 0
    found = study.report()
    assert found["cell_voltage"]["differing"] == ["B"]
    assert found["cell_voltage"]["appraisers"][1]["bias"] == pytest.approx(8, abs=0.1)
    assert found["resistance"]["differing"] == ["C"]
    assert found["resistance"]["appraisers"][2]["is_noisy"]
    assert {found[name]["verdict"] for name in ("resistance", "voltage_against_meter")} == {"unacceptable"}


def test_a_sound_station_passes(study):
    study.on("sim:", "sim:?seed=2", "sim:?seed=3")
    assert study.run(*PACKS, scans=study.order(*PACKS)).lines[-1]["remaining"] == 0
    found = study.report()
    assert not any(each["differing"] for each in found.values())
    # The gauge reads in whole mV, which alone is 8 % of this tolerance.
    assert found.pop("voltage_against_meter")["tolerance_percent"] < 15
    assert {each["verdict"] for each in found.values()} == {"acceptable"}
    assert found["cell_voltage"]["ndc"] >= 5


def test_one_pack_is_a_type_1_study(study):
    study.on("sim:")
    assert study.run("--packs", 1, scans=["LOT-0001"] * 30).code == 0
    found = study.report()["resistance"]
    assert found["count"] == 25
    assert found["cg"] > 1.33


def test_each_trial_has_every_turn_once_in_a_new_order():
    turns = list(StudyPlan(("A", "B"), 5, 3, tuple(PACKS)).remaining_turns(Counter()))
    trials = [tuple(turns[first : first + 10]) for first in (0, 10, 20)]
    assert len(turns) == 30
    assert all(sorted(each) == list(itertools.product(PACKS, "AB")) for each in trials)
    assert len({*trials, tuple(sorted(trials[0]))}) == 4


@pytest.mark.parametrize(("packs", "allowed", "refused"), [(1, 25, 24), (2, 2, 1), (2, MOST_READINGS // 2, 1001)])
def test_the_limits_of_a_plan(packs, allowed, refused):
    assert make_plan(["A"], [], packs, allowed, Counter()).trials == allowed
    with pytest.raises(BadInput):
        make_plan(["A"], [], packs, refused, Counter())


def test_a_plan_must_cover_the_readings_already_taken():
    done = Counter({Turn("P1", "A"): 3, Turn("P2", "B"): 1})
    assert make_plan("AB", ["p1"], 2, 3, done).readings == 12
    for arguments, words in ((("A", [], 2, 3), "fixture B"), (("AB", ["P3"], 2, 3), "P3"), (("AB", [], 2, 2), "3 rea")):
        with pytest.raises(BadInput, match=words):
            make_plan(*arguments, done)


def test_another_pack_or_fixture_is_refused(study):
    fixture, pack = study.order(*PACKS)[:2]
    other_fixture, other_pack = "AB".replace(fixture, ""), next(each for each in PACKS if each != pack)
    result = study.run(*PACKS, scans=[other_pack, other_fixture, pack, pack.lower(), pack])
    start, *scans = result.lines
    assert start["next"] == {"serial": pack, "fixture": fixture}
    assert [each.get("error", {}).get("kind") for each in scans] == ["out-of-turn"] * 2 + ["bad-barcode", None]
    assert {(row["part"], row["appraiser"]) for row in study.rows()} == {(pack, fixture)}


def test_packs_join_as_they_are_scanned_and_the_file_remembers_the_size(study):
    first = study.run("--packs", 2, "--trials", 2, scans=[PACKS[0], PACKS[0], PACKS[1]])
    assert [each.get("outcome") for each in first.lines] == [None, "measured", "error", "measured"]
    before = study.file.read_bytes()
    second = study.run(scans=study.order())
    assert (second.code, second.lines[0]["next"], second.lines[-1]["done"]) == (0, first.lines[-1]["next"], 8)
    assert study.file.read_bytes().startswith(before)
    assert study.run(scans=PACKS).lines == [{"ok": True, "simulated": True, "done": 8, "remaining": 0, "next": None}]


def test_a_file_that_a_spreadsheet_saved_resumes_with_its_notes(study):
    study.image = edited(JTM, study.folder, ("'[A-Z]{2,6}-[0-9]{4}|", "'[0-9]{4}|"))
    study.run("--packs", 2, "--trials", 2, scans=["0001", "0002"])
    assert study.rows()[0]["part"] == '="0001"'
    lines = study.file.read_text("utf-8-sig").replace('"=""', "").replace('"""', "").splitlines()
    lines = [
        f"{line.replace(',', ';').replace('.', ',')};{note}"
        for line, note in zip(lines, ["note", *"x" * 10], strict=True)
    ]
    study.file.write_text("\r\n".join(["Week 12", *lines]), "utf-16")
    assert study.run(scans=study.order()).lines[-1]["remaining"] == 0
    text = study.file.read_text("utf-8-sig")
    assert (text.splitlines()[0], text.count(",x\n")) == ("Week 12", 10)
    assert study.report()["cell_voltage"]["verdict"] == "acceptable"


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text[: text.rindex("\n", 0, -1) + 1], "has no `resistance`"),
        (lambda text: text[:-3], "`format` must be"),
        (lambda text: text.replace(",1\n", ",2\n"), "of format 2"),
        (lambda text: text.replace("line-1", "line-2"), "at the station line-2"),
        (lambda text: re.sub("#.{12}", "#" + "0" * 12, text), "with another image"),
        (lambda text: text.replace(",yes,", ",no,"), "has real readings"),
        (lambda text: "part,appraiser,value\n1,A,2\n", "not a file of `study run`"),
    ],
)
def test_a_damaged_file_or_another_studys_is_left_as_it_is(study, change, words):
    study.on("sim:")
    study.run("--packs", 3, scans=PACKS[:2])
    changed = change(study.file.read_text("utf-8"))
    study.file.write_text(changed, "utf-8")
    result = study.run(scans=PACKS[2:3])
    assert (result.code, study.file.read_text("utf-8")) == (2, changed)
    assert words in result.json["error"]["message"]


def test_a_pack_whose_rows_are_deleted_is_replaced(study):
    study.run(scans=PACKS[:1])
    study.file.write_bytes(study.file.read_bytes().splitlines(keepends=True)[0])
    assert study.run(scans=PACKS[1:2]).code == 130
    assert {row["part"] for row in study.rows()} == {PACKS[1]}


def test_a_reading_that_cannot_be_saved_is_taken_again(study, monkeypatch):
    study.on("sim:")
    study.run(scans=PACKS[:1])
    before = study.file.read_bytes()
    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.replace", lambda *_: (_ for _ in ()).throw(PermissionError(13, "In use")))
        result = study.run(scans=PACKS[1:2])
    assert (result.code, result.lines[-1]["done"], study.file.read_bytes()) == (3, 1, before)
    with locked(study.file, BadInput("")):
        assert "Another study" in study.run(scans=PACKS[1:2]).json["error"]["message"]


def test_a_value_out_of_limits_is_kept_and_the_pack_is_still_loaded(study):
    study.on("sim:?voltage=3.95V&weld=100mohm")
    assert study.run(scans=PACKS[:1]).lines[-1]["outcome"] == "measured"
    over = {row["measurement"] for row in study.rows() if float(row["value"]) > float(row["high"])}
    assert over == {"cell_voltage", "resistance"}


@pytest.mark.parametrize(
    ("options", "kind"),
    [
        ("bad=ruined", "unsafe"),
        ("bad=hot", "unsafe"),
        ("voltage=4249mV", None),
        ("voltage=4251mV", "unsafe"),
        ("voltage=3001mV", None),
        ("voltage=2999mV", "needs-charge"),
    ],
)
def test_no_load_is_put_on_a_pack_that_is_unsafe_or_flat(study, monkeypatch, options, kind):
    loads = []
    monkeypatch.setattr("jtmprog.sim.battery.Battery._remember", lambda battery: loads.append(battery.demand_ma))
    study.on(f"sim:?{options}")
    result = study.run(scans=PACKS[:1]).lines[-1]
    assert (result.get("error", {}).get("kind"), result["outcome"]) == (kind, "error" if kind else "measured")
    assert any(loads) == study.file.exists() == (kind is None)


def test_it_only_measures(study, cli, tmp_path):
    saved = tmp_path / "pack.json"
    assert cli("program", JTM, "--port", f"sim:{saved}", "--serial", PACKS[0]).code == 0
    made = SimPack.load(saved).gauge.stored()
    records = cli("records", "export", "--json").out
    hook = f"['{sys.executable}', '-c', 'open(\"hooked\", \"w\")']"
    study.on(f"sim:{saved}", more=f"hooks: {{before: {hook}, after: {hook}}}")
    for barcode, kind in ((PACKS[1], "other-identity"), (PACKS[0], None)):
        assert study.run(scans=[barcode]).lines[-1].get("error", {}).get("kind") == kind
        gauge = SimPack.load(saved).gauge
        assert (gauge.stored(), gauge.status()["sealed"], gauge.status()["may_hibernate"]) == (made, True, True)
    assert not (tmp_path / "hooked").exists()
    assert cli("records", "export", "--json").out == records
    assert cli("records", "status", PACKS[0]).code == 0


def test_a_pack_that_a_study_finds_unsafe_is_quarantined_until_it_is_released(study, cli):
    assert cli("program", JTM, "--port", "sim:", "--serial", PACKS[0]).code == 0
    study.on("sim:?bad=hot")
    study.run(scans=PACKS[:1])
    assert cli("records", "status", PACKS[0], "--json").json["packs"][0]["status"] == "quarantined"
    assert cli("records", "list", "--json").json["total"] == 1
    assert cli("records", "release", PACKS[0], "--reason", "Sensor fault", "--operator", "QA").code == 0
    assert cli("records", "status", PACKS[0]).code == cli("records", "check").code == 0


def test_a_reference_pack_that_is_found_unsafe_is_quarantined(study, cli):
    assert cli("program", JTM, "--port", "sim:", "--serial", PACKS[0]).code == 0
    study.on("sim:?bad=hot", "sim:")
    assert cli("line", "check", JTM, "--station", study.station, "--reference", PACKS[0]).code
    assert cli("records", "status", PACKS[0], "--json").json["packs"][0]["status"] == "quarantined"
    assert cli("records", "check").code == 0


def test_a_held_pack_is_measured_and_a_quarantined_one_is_not(study, cli):
    cli("program", JTM, "--port", "sim:?bad=ruined", "--serial", PACKS[0])
    assert cli("records", "hold", PACKS[1], "--reason", "kept", "--operator", "QA").code == 0
    _, first, second = study.run(scans=PACKS[:2]).lines
    assert (first["error"]["kind"], second["outcome"]) == ("quarantined", "measured")


def test_fixtures_for_bare_boards_are_left_out(study):
    fixtures = "[{name: A, port: 'sim:', live_cells: false}, {name: B, port: 'sim:', stage: pack}]"
    study.station = write(study.station, f"format: 1\nfixtures: {fixtures}")
    assert study.run(scans=PACKS[:1]).lines[-1]["fixture"] == "B"
    assert study.run("--fixture", "A").kind == (2, "bench")


def test_the_screen_says_whose_turn_it_is(study, terminal):  # noqa: F811
    fixture, first, _, second = study.order(*PACKS)[:4]
    terminal.start(*study.arguments(*PACKS, "--language", "zh"))
    terminal.shows(f"请把 {first} 放到治具 {fixture} 上", "已测 0 / 30")
    terminal.scan("LOT-9999")
    terminal.shows("请按屏幕提示", "not LOT-9999")
    terminal.scan(first)
    screen = terminal.shows("已测 1 / 30", f"请把 {second} ")
    assert "合格" not in screen
    terminal.tmux("send-keys", "C-c")
    terminal.shows("测量尚未完成", "exit 130")
    assert {row["part"] for row in study.rows()} == {first}
