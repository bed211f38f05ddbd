"""An earlier trace opens; where it no longer replays, the error names its release. test_stored.py replays the rest."""

import dataclasses
import json
from pathlib import Path

import pytest

from jtmprog import __version__, api
from jtmprog.bus.replay import Recording, ReplayedBench
from jtmprog.errors import BadInput, StationError
from jtmprog.measure import Stimulus
from tests.released import cases
from tests.released.pins import DATA, RELEASES, each_pinned, files_of, run

FIRST = DATA / "0.1.0" / "files" / "traces"
PROGRAM = "program-jtm6002-smbus"


def entries(path):
    return [json.loads(line) for line in path.read_text(encoding="utf-8").splitlines()]


def write(path, lines):
    path.write_text("".join(json.dumps(line) + "\n" for line in lines), encoding="utf-8")
    return path


@pytest.mark.parametrize(("release", "name"), [each for each in each_pinned("files") if each[1].startswith("traces/")])
def test_every_line_of_a_trace_is_answered_as_it_was_logged(release, name):
    path = DATA / release / "files" / name
    (header, *lines), recording = entries(path), Recording(path)
    assert (recording.header, header["jtmprog"]) == (header, release)
    for line in lines:
        request = {key: value for key, value in line.items() if key not in ("t", "on", "reply", "error", "apply")}
        if "error" in line:
            with pytest.raises(StationError) as raised:
                recording.answer(line["on"], request)
            error = raised.value
            assert {"type": type(error).__name__, "kind": error.kind, "message": error.message} == line["error"]
        else:
            assert recording.answer(line["on"], request) == line["reply"]
        assert recording.clock.now() == pytest.approx(line["t"])


@pytest.mark.parametrize("release", RELEASES)
def test_a_job_replays_or_names_the_release_that_logged_it(release):
    with files_of(release):
        code, [printed] = run(cases.replay(PROGRAM))
    if code == 0:
        assert printed["outcome"] == "pass"
    else:
        assert (code, printed["error"]["kind"]) == (3, "replay-diverged")
        assert f"made by jtmprog {release}" in printed["error"]["message"]


def test_a_job_whose_traffic_differs_names_both_releases(cli):
    with files_of("0.1.0"):
        path = Path(f"traces/{PROGRAM}.jsonl")
        # As if that release had not read the blocks back, in the middle of the job.
        write(path, [line for place, line in enumerate(entries(path)) if place < 100 or line.get("write") != "40"])
        result = cli(*cases.replay(PROGRAM).split())
    said = " ".join(result.err.split())
    assert result.code == 3
    assert f"made by jtmprog 0.1.0, and this is {__version__}" in said
    assert "replay it with jtmprog 0.1.0" in said


def test_a_trace_of_this_release_blames_no_release(cli, tmp_path):
    trace = tmp_path / "info.jsonl"
    assert cli("info", "--port", "sim:", "--trace", trace).code == 0
    result = cli("df", "read", "--port", f"replay:{trace}", "--json")
    assert result.kind == (3, "replay-diverged")
    assert "made by" not in result.json["error"]["message"]


def test_a_divergence_gives_the_line_and_what_it_holds(tmp_path):
    header, first, *_ = entries(FIRST / "info-jtm6002-smbus.jsonl")
    path = tmp_path / "t.jsonl"
    path.write_text(f"{json.dumps(header)}\n\n{json.dumps(first)}\n", encoding="utf-8")
    with pytest.raises(StationError, match=r'at line 3: it asks {"measure": "voltage"}, where .* {"address": 85'):
        ReplayedBench(Recording(path)).measure("voltage")


def bench_that_was_given(folder, text):
    header = entries(FIRST / f"{PROGRAM}.jsonl")[0]
    lines = [
        header,
        {"t": 1, "on": "bench", "apply": text},
        {"t": 2, "on": "bench", "measure": "current", "reply": -249},
    ]
    return ReplayedBench(Recording(write(folder / "t.jsonl", lines)))


def test_a_logged_stimulus_outlives_a_new_field(tmp_path, monkeypatch):
    later = dataclasses.make_dataclass("Stimulus", [("pulse_s", float, 0.0)], bases=(Stimulus,), frozen=True)
    monkeypatch.setattr("jtmprog.bus.replay.Stimulus", later)
    logged = "Stimulus(current_ma=-250.0, taps_mv=(3000, 6000.0), temperature_c=None, charger_mv=None)"
    bench = bench_that_was_given(tmp_path, logged)
    bench.apply(later(current_ma=-250, taps_mv=(3000.0, 6000.0)))
    assert bench.measure("current") == -249
    for other in (later(-251, (3000, 6000)), later(-250), later(-250, (3000, 6000), pulse_s=1)):
        with pytest.raises(StationError, match="left"):
            bench_that_was_given(tmp_path, logged).apply(other)


@pytest.mark.parametrize("text", ["", "Stimulus(", "Stimulus(1)", "Stimulus(current_ma=x)", "5", 5, None])
def test_a_damaged_stimulus_is_refused_with_its_line(tmp_path, text):
    with pytest.raises(BadInput, match=r"t\.jsonl:2: This is not a line"):
        bench_that_was_given(tmp_path, text)


@pytest.mark.parametrize("damage", [{"t": 1e12}, {"t": float("nan")}, {"t": 10**400}, {"reply": "****"}])
def test_an_impossible_time_or_a_masked_answer_is_refused_with_its_line(tmp_path, damage):
    header, first, *rest = entries(FIRST / "info-jtm6002-smbus.jsonl")
    path = write(tmp_path / "t.jsonl", [header, first | damage, *rest])
    with pytest.raises(BadInput, match=r"t\.jsonl:2: This is not a line"), api.open_pack(f"replay:{path}") as pack:
        pack.info()


def test_a_later_format_asks_for_an_upgrade(tmp_path):
    with pytest.raises(BadInput, match=r"format 99; this jtmprog reads \d\. Upgrade"):
        Recording(write(tmp_path / "t.jsonl", [{"format": 99}, {"unknown": "line"}]))
