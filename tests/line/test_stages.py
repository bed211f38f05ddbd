"""The line at each stage, and the station's own steps."""

import json
import sys

import pytest

from jtmprog import api
from jtmprog.sim.pack import SimPack
from tests.line.rig import running
from tests.support import JTM, edited, write

CHECKS = """
def weigh(step):
    step.measure("mass", 20 if step.barcode.endswith("9") else 46, "g", low=45, high=48)
    return f"at {step.stage}"
"""


@pytest.fixture
def image(tmp_path):
    return edited(JTM, tmp_path, add="stages: {board: {}, final: {rest: 1 h}}\n")


def station(folder, *lines, fixtures="[{name: A}]"):
    return "--station", write(folder / "station.yaml", "\n".join(["format: 1", f"fixtures: {fixtures}", *lines]))


def test_each_stage_has_the_stations_steps_hooks_and_retests(cli, image, tmp_path):
    write(tmp_path / "our_checks.py", CHECKS)
    write(tmp_path / "after.py", "import json, sys\nprint(json.load(sys.stdin)['job'], file=open('jobs.txt', 'a'))")
    hooks = f"hooks: {{after: [{json.dumps(sys.executable)}, after.py]}}"
    ours = station(tmp_path, "steps: [our_checks.py:weigh]", "retests: 0", hooks)

    def line(stage, *scans, pack="good.json?wait=1h"):
        port = ("--port", f"sim:{tmp_path / pack}")
        result = cli("line", "run", image, "--stage", stage, *port, *ours, "--json", stdin="\n".join(scans) + "\n")
        return [each["error"]["kind"] if "error" in each else each["outcome"] for each in result.lines]

    assert [line(stage, "LOT-0001") for stage in ("board", "pack", "final")] == [["pass"]] * 3
    assert (tmp_path / "jobs.txt").read_text().split() == ["board", "program", "accept"]
    records = cli("records", "show", "LOT-0001", "--json").json
    details = [step["detail"] for each in records["records"] for step in each["steps"] if step["name"] == "weigh"]
    assert (records["status"], details) == ("shippable", ["at board", "at pack", "at final"])
    assert line("board", "LOT-0001") == ["already-passed"]
    assert [line("board", "LOT-0009", pack="light.json") for _ in "12"] == [["step-failed"], ["retest-limit"]]


def test_the_fixtures_of_one_line_can_have_different_stages(cli, image, tmp_path):
    old, new = (f"sim:{(tmp_path / name).as_posix()}" for name in ("old.json", "new.json"))
    cli("program", image, "--stage", "board", "--port", old, "--serial", "LOT-0001")
    mixed = station(tmp_path, fixtures=f"[{{name: A, port: '{new}', stage: Board}}, {{name: B, port: '{old}'}}]")
    assert "no stage is given" in cli("line", "check", image, *mixed).err
    checks = cli("line", "check", image, *mixed, "--stage", "pack", "--json").json["checks"]
    assert [each["detail"].split()[-3] for each in checks if each["name"] == "job"] == ["board", "pack"]
    result = cli("line", "run", image, *mixed, "--stage", "pack", stdin="A\nLOT-0002\nB\nLOT-0001\n")
    assert result.code == 0
    jobs = {(each["barcode"], each["job"]) for each in cli("records", "list", "--json").json["records"]}
    assert jobs == {("LOT-0001", "board"), ("LOT-0001", "program"), ("LOT-0002", "board")}


def test_a_stage_that_no_fixture_has_is_refused(cli, image, tmp_path):
    final = station(tmp_path, fixtures="[{name: A, port: 'sim:', stage: final}]")
    result = cli("line", "run", image, *final, "--stage", "pack", stdin="LOT-0001\n")
    assert result.code == 2 and "No fixture is for the pack stage" in result.err


def test_the_final_test_runs_on_the_line_for_an_image_without_stages(cli, tmp_path):
    port = ("--port", f"sim:{tmp_path / 'pack.json'}")
    assert cli("program", JTM, *port, "--serial", "LOT-0001").code == 0
    assert cli("line", "run", JTM, "--stage", "final", *port, stdin="LOT-0001\n").code == 0
    assert [each["job"] for each in cli("records", "show", "LOT-0001", "--json").json["records"]][-1] == "accept"


def test_a_board_that_was_not_swapped_is_not_passed_under_the_next_label(image, tmp_path):
    pack = SimPack("jtm6002", api.load_golden(image))
    with running(tmp_path, [pack], image, contact=False, stage="board") as (_line, scan, result, _adapters):
        scan("LOT-0001")
        assert result().outcome == "pass"
        scan("LOT-0002")
        assert result().error.kind == "not-swapped"
        pack.swap(2)
        scan("LOT-0003")
        assert result().outcome == "pass"


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("our_checks.py", CHECKS, "such as our_checks.py:weigh"),
        ("missing.py:weigh", CHECKS, "There is no file"),
        ("our_checks.py:wiegh", CHECKS, "has no function wiegh"),
        ("our_checks.py:weigh", "def weigh(:", "SyntaxError"),
        ("our_checks.py:weigh", "raise SystemExit(0)", "SystemExit"),
    ],
)
@pytest.mark.parametrize("command", ["program", "line run", "line check"])
def test_a_step_that_cannot_be_loaded_stops_the_station(cli, command, name, source, message, tmp_path):
    write(tmp_path / "our_checks.py", source)
    serial = ("--serial", "LOT-0001") if command == "program" else ()
    ours = station(tmp_path, f"steps: ['{name}']")
    result = cli(*command.split(), JTM, "--port", "sim:", *serial, *ours, stdin="LOT-0001\n")
    assert result.code == 2 and message in " ".join(result.err.split()) and "PASS" not in result.out
