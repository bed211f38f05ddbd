"""What the screen says, at each size and in each language."""

import io

import pytest
from rich.cells import cell_len
from rich.console import Console

from jtmprog import api
from jtmprog.cli.screen import layout
from jtmprog.cli.screen.words import LONGEST_ADVICE, WORDS, Words
from jtmprog.error_kinds import Advice
from jtmprog.errors import JtmprogError, PackFailed
from jtmprog.job.step_lists import FINAL_TEST, PROGRAM
from jtmprog.line.dispatcher import Line
from jtmprog.line.results import Result
from jtmprog.ports import PortSpec
from jtmprog.records.ledger import open_ledger
from jtmprog.station.config import StationSpec
from jtmprog.station.station import Station
from tests.support import JTM


def test_every_step_and_word_has_both_languages():
    assert {f"step:{step.name}" for step in PROGRAM.steps + FINAL_TEST.steps} <= WORDS.keys()
    assert all(
        not chinese.isascii() and english.count("{") == chinese.count("{")
        for english, chinese in (*WORDS.values(), *(advice.value for advice in Advice))
    )
    assert max(cell_len(text) for advice in Advice for text in advice.value) <= LONGEST_ADVICE


def result(kind, outcome="fail", suspects=()):
    error = (PackFailed if outcome == "fail" else JtmprogError)(
        "A long technical account of what went wrong. " * 4, kind=kind
    )
    return Result("KX2611-004417", "F1", outcome, error.suspecting(*suspects) if suspects else error)


@pytest.mark.parametrize(
    ("given", "said"),
    [
        (result("unsafe"), "may be unsafe"),
        (result("needs-charge"), "to be charged"),
        (result("write-ignored"), "reject bin"),
        (result("write-ignored", "error"), "Reseat"),
        (result("wrong-chip", "error", ["settings.device_types"]), "jtmprog bring-up"),
        (result("hook-refused", "error"), "technical account"),
    ],
)
def test_advice(given, said):
    assert said in Words("en").advice(given)


@pytest.fixture
def line_of(tmp_path):
    golden = api.load_golden(JTM)
    with open_ledger(tmp_path / "r") as ledger:
        yield lambda count: Line(
            golden,
            Station(StationSpec(fixtures=[{"name": f"F{n + 1}"} for n in range(count)])),
            PortSpec(),
            ledger,
            print,
        )


def shown(line, language="en", width=80, height=24):
    console = Console(width=width, height=height, file=io.StringIO(), legacy_windows=False)
    console.print(layout.Screen(line, Words(language)).render(width, height, "", ""))
    rows = console.file.getvalue().splitlines()
    assert len(rows) <= height and max(map(cell_len, rows)) <= width
    return rows


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize(
    ("count", "width", "height"), [(1, 80, 24), (3, 80, 24), (4, 80, 24), (6, 80, 24), (16, 80, 24), (16, 160, 50)]
)
def test_a_failed_fixture_always_says_all_of_what_to_do(line_of, language, count, width, height):
    line = line_of(count)
    tile = line.fixtures["F1"].tile
    for kind in ("unsafe", "output-on", "calibration-due", "paused"):
        tile.phase, tile.barcode, tile.result = "done", "(01)09506000134352(21)004417", result(kind)
        rows = shown(line, language, width, height)
        first_column = "".join(row.split("│")[1] if "│" in row else row for row in rows)
        assert Words(language).advice(tile.result).replace(" ", "") in first_column.replace(" ", "")


def test_every_warning_gets_its_turn_and_goes_when_it_no_longer_holds(line_of, monkeypatch):
    line = line_of(16)
    line.ledger.outage, line.ledger.backlog, line.ledger.duplicates = "down", 37, ["P7"]
    line.fixtures["F2"].unplugged = line.fixtures["F3"].tile.paused = True
    line.fixtures["F4"].warnings = [f"Warning {number}." for number in range(6)]
    seen = ""
    for page in range(8):
        monkeypatch.setattr(layout.time, "monotonic", lambda now=4.0 * page: now)
        seen += "".join(shown(line))
    assert all(each in seen for each in ("37 record(s)", "P7", "F2: the adapter", "RESUME", "Warning 0", "Warning 5"))
    line.ledger.outage, line.ledger.backlog = "", 0
    assert "central" not in "".join(shown(line, height=60))


def test_a_warning_with_no_translation_still_tells_a_chinese_operator_what_to_do():
    due = "The calibration of dmm is due tomorrow."
    assert (Words("en").warning(due), Words("zh").warning(due)) == (due, f"请通知技术员：{due}")
