"""Components and badges, as an operator scans them and as `program` takes them."""

import io
import json
import re

import pytest
from rich.console import Console

from jtmprog.cli.screen.layout import Screen
from jtmprog.cli.screen.words import Words
from jtmprog.errors import Refused
from jtmprog.sim.pack import SimPack
from tests.line.rig import running
from tests.records.making import attempt, ledger_of
from tests.support import JTM, edited, write

PARTS = "pack: {components: {cell_lot: {pattern: 'CL[0-9]{4}', lot: true}, cell: {pattern: 'S[0-9]{2}', count: 2}}}"
WHO = ("--reason", "supplier's notice", "--operator", "QA-12")
P1, P2, P3 = "DEMO-0001", "DEMO-0002", "DEMO-0003"


def image_in(folder, *changes, stages=PARTS):
    """The example with a narrow barcode pattern, and with components."""
    wide = re.search("pattern: .*", JTM.read_text(encoding="utf-8"))[0]
    return edited(JTM, folder, (wide, "pattern: 'DEMO-[0-9]{4}'"), *changes, add=f"stages: {{{stages}}}\n")


@pytest.fixture
def image(tmp_path):
    return image_in(tmp_path)


@pytest.fixture
def line(cli, image):
    """Pipe scans to a line, and return how each result ended."""

    def run(scans, *more, port="sim:"):
        result = cli("line", "run", image, "--port", port, "--json", *more, stdin=scans.replace(" ", "\n"))
        return sorted((each["serial"], each["error"]["kind"] if "error" in each else "pass") for each in result.lines)

    return run


def fitted(cli, barcode):
    found = cli("records", "show", barcode, "--json").json["components"]
    return " ".join(code for codes in found.values() for code in codes)


def test_components_come_in_any_order_and_a_lot_holds(cli, line):
    assert line(f"S01 CL0001 S01 S02 {P1} S04 S03 {P2} S05 CL0002 S06 {P3}") == [(p, "pass") for p in (P1, P2, P3)]
    assert [fitted(cli, each) for each in (P1, P2, P3)] == ["CL0001 S01 S02", "CL0001 S04 S03", "CL0002 S05 S06"]
    exported = cli("records", "export", "--component", "S03", "--format", "csv").out
    assert '"cell_lot: CL0001; cell: S04, S03"' in exported and P1 not in exported


@pytest.mark.parametrize(
    ("scans", "refusals"),
    [
        (f"S01 {P1} S02 {P1}", [(P1, "no-component")]),
        (f"S09 {P2} S01 S02 {P1}", [(P2, "no-component")]),
        (f"S08 S09 DEMO S01 S02 {P1}", [("DEMO", "bad-barcode")]),
        (f"S01 S0 S02 {P1}", [("S0", "bad-barcode")]),
        (f"S09 clear S01 S02 {P1}", []),
        (f"S07 S08 S09 S01 S02 {P1}", [("S09", "extra-component")]),
        (f"{P1} S01 S02 {P1}", [(P1, "no-component")]),
    ],
    ids=["finished", "abandoned", "bad-barcode", "misread", "cleared", "too-many", "none"],
)
def test_a_slip_never_puts_a_wrong_component_into_a_pack(cli, line, scans, refusals):
    assert line(f"CL0001 {scans}") == sorted([*refusals, (P1, "pass")])
    assert fitted(cli, P1) == "CL0001 S01 S02"


def test_a_retest_needs_no_scans_and_keeps_its_lot(cli, line):
    assert line(f"CL0001 S01 S02 {P1}", port="sim:?voltage=2.7V") == [(P1, "low-voltage")]
    assert line(f"CL0002 {P1}") == [(P1, "pass")]
    assert fitted(cli, P1) == "CL0001 S01 S02"


def test_a_cell_goes_into_a_second_pack_only_by_rework(cli, line):
    assert line(f"CL0001 S01 S02 {P1} S02 S03 {P2}") == [(P1, "pass"), (P2, "component-used")]
    assert line(f"CL0001 S04 S05 {P1}") == [(P1, "already-passed")]
    assert line(f"CL0001 S02 S03 {P2}", "--rework") == [(P2, "pass")]
    packs = cli("records", "status", P1, P2, "--json").json["packs"]
    assert [each["status"] for each in packs] == ["in-process", "shippable"]
    assert line(P1, "--rework") == [(P1, "component-used")]
    assert line(f"S01 S04 {P1}", "--rework") == [(P1, "pass")]
    assert cli("records", "status", P1, P2).code == 0


def test_a_rework_with_no_scans_keeps_its_lot(cli, line):
    line(f"CL0001 S01 S02 {P1}")
    assert line(f"CL0002 S03 S04 {P2} {P1}", "--rework") == [(P1, "pass"), (P2, "pass")]
    assert fitted(cli, P1) == "CL0001 S01 S02"


def test_a_cell_on_another_fixture_is_refused(tmp_path):
    one, other = (attempt(each, None, components={"cell": ["S01"]}) for each in (P1, P2))
    with ledger_of(tmp_path / "r") as ledger, ledger.claimed(other):
        with ledger.claimed(one):
            ledger.other_holders(one)
            with pytest.raises(Refused, match="S01 is on another fixture"):
                ledger.other_holders(other)
        assert ledger.other_holders(other) == {}


def test_a_held_lot_is_refused_at_the_scan_and_a_rework_takes_a_pack_out_of_it(cli, line):
    line(f"CL0001 S01 S02 {P1}")
    cli("records", "hold", "CL0001", *WHO)
    assert line(f"CL0002 CL0001 S03 S04 {P2}") == [("CL0001", "component-held"), (P2, "no-component")]
    assert line(P1, "--rework") == [(P1, "held")]
    assert line(f"CL0002 S03 S04 {P1}", "--rework") == [(P1, "pass")]
    assert cli("records", "status", P1).code == 0


@pytest.mark.parametrize(
    ("given", "kind"),
    [
        ("cell_lot=CL0001 cell=S01", "no-component"),
        ("cell_lot=CL0001 cell=S01 cell=S01", "bad-barcode"),
        ("cell_lot=CL0001 cell=S01 cell=S02 cell=S03", "bad-barcode"),
        ("cell_lot=S01", "bad-barcode"),
        ("cel=S01", "bad-input"),
        ("S01", "bad-input"),
    ],
)
def test_program_refuses_wrong_components(cli, image, given, kind):
    options = [word for each in given.split() for word in ("--component", each)]
    assert cli("program", image, "--port", "sim:", "--serial", P1, *options, "--json").kind == (2, kind)


def test_a_board_goes_into_one_pack_whose_identity_and_certificate_name_it(cli, tmp_path):
    stages = (
        "board: {pattern: 'PCB_[0-9]{2}', components: {fets: {pattern: 'F_(?P<week>[0-9]+)', lot: true}}}, final: {}"
    )
    image = image_in(tmp_path, ('"{barcode}"', '"{barcode}/{board}/{week}"'), stages=stages)

    def run(stage, serial, *more):
        port = f"sim:{tmp_path / 'pack.json'}"
        return cli("program", image, "--stage", stage, "--serial", serial, "--port", port, *more, "--json")

    assert run("pack", P1, "--component", "board=PCB_01").kind == (4, "stage-not-passed")
    assert run("board", "PCB_01", "--component", "fets=F_42").code == 0
    made = run("pack", P1, "--component", "board=PCB_01").json
    assert f"{P1}/PCB_01/42" in json.dumps(made["identity"])
    assert run("pack", P2, "--component", "board=PCB_01").kind == (4, "component-used")
    final = run("final", P1).json
    assert final["identity"] == made["identity"] and final["components"] == {"fets": ["F_42"], "board": ["PCB_01"]}
    assert cli("records", "status", "--component", "F_42", "--json").json["packs"][0]["serial"] == P1
    assert cli("records", "certificate", P1, "-o", tmp_path / "c.html").code == 0
    assert "F_42" in (tmp_path / "c.html").read_text(encoding="utf-8")


def test_a_scan_that_fits_two_patterns_is_refused(cli, tmp_path):
    image = image_in(tmp_path, stages=r"pack: {components: {a: {pattern: '(_)\1'}, b: {pattern: '_+'}}}")
    result = cli("line", "run", image, "--port", "sim:", "--json", stdin="__\n")
    assert result.lines[0]["error"]["kind"] == "ambiguous-scan"


def station(folder, operator, fixture="A"):
    text = f"format: 1\noperator: {operator}\nfixtures: [{{name: {fixture}, port: 'sim:'}}]"
    return "--station", write(folder / "station.yaml", text)


def test_a_badge_changes_the_operator_and_a_station_can_require_one(cli, tmp_path):
    where = station(tmp_path, "{pattern: 'OP-[0-9]{4}', required: true}")
    result = cli("line", "run", JTM, *where, "--json", stdin=f"{P1}\nOP-0001\n{P1}\nOP-0002\n{P2}\n")
    assert [each.get("error", {}).get("kind") for each in result.lines] == ["no-operator", None, None]
    assert [each["operator"] for each in cli("records", "list", "--json").json["records"]] == ["OP-0001", "OP-0002"]
    assert cli("program", JTM, *where, "--serial", P3, "--operator", "Kim", "--json").kind == (4, "no-operator")


@pytest.mark.parametrize(
    ("badge", "fixture", "said"),
    [
        ("S0.", "A", "cell and a badge overlap"),
        ("R.+", "A", "RESUME fits"),
        ("_1", "s01", "s01 fits"),
        ("_1", "Clear", "called CLEAR"),
    ],
)
def test_labels_that_cannot_be_told_apart_stop_the_shift(cli, tmp_path, image, badge, fixture, said):
    where = station(tmp_path, f"{{pattern: '{badge}'}}", fixture)
    for command in ("check", "run"):
        result = cli("line", command, image, *where, stdin="")
        assert result.code == 2 and said in " ".join((result.out + result.err).split())


def test_the_line_warns_when_the_keys_differ_from_last_time(cli, tmp_path):
    def warned(barcode, *keys):
        return "keys differ" in cli("line", "run", JTM, "--port", "sim:", *keys, stdin=barcode).err

    cli("keys", "new", "-o", tmp_path / "keys.yaml")
    keys = ("--keys", tmp_path / "keys.yaml")
    assert [warned(P1), warned(P2, *keys), warned(P3, *keys), warned("")] == [False, True, False, True]


@pytest.mark.parametrize(("language", "asked"), [("en", "Still to scan: cell"), ("zh", "还需扫码：cell")])
def test_the_screen_shows_the_lot_and_what_is_missing(tmp_path, image, language, asked):
    with running(tmp_path, [SimPack("jtm6002")], image) as (line, scan, _result, _adapters):
        scan("CL0007", "S01")
        console = Console(file=io.StringIO(), width=80, height=24)
        console.print(Screen(line, Words(language)).render(80, 24, "", ""))
    shown = console.file.getvalue()
    assert asked in shown and "cell_lot: CL0007 | cell: 1/2" in shown and len(shown.splitlines()) <= 24
