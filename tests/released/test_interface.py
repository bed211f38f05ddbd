"""A script or program that was written against a release keeps working."""

import pytest

from jtmprog.clock import VirtualClock
from jtmprog.pytest_plugin import simulated_pack  # noqa: F401  (a checkout that is not installed lacks the plugin)
from tests.released import cases, interface
from tests.released.pins import ANY, RELEASES, each_pinned, files_of, lost, pinned, shape

# Results that were wrong, with the right ones.
CORRECTED = {
    # It stored a correction of 4 °C from a known value, and called that accurate.
    "program golden/jtm6002-1s.yaml --station station-simulated.yaml --fixture B --serial DEMO-0002": (
        4,
        "unmeasured-reference",
    ),
}


def broken_calls(released, today):
    """As `lost`, for commands and functions: needing less than before breaks nobody, but needing more does."""
    found = lost({name: {**call, "required": ANY} for name, call in released.items()}, today)
    for name in released.keys() & today.keys():
        # A last argument that now takes several values still takes one.
        widened = f"/{name}/arguments/{len(released[name].get('arguments', ()))} was 'one', and is 'many'"
        found = [each for each in found if each != widened]
        found += [
            f"{name} now needs {each}" for each in today[name]["required"] if each not in released[name]["required"]
        ]
    return found


@pytest.mark.parametrize("release", RELEASES)
def test_commands_keep_their_arguments_and_options(release):
    assert broken_calls(pinned(release, "commands"), interface.commands()) == []


@pytest.mark.parametrize(("release", "line"), each_pinned("runs"))
def test_a_command_keeps_its_exit_code_and_json(release, line):
    with files_of(release):
        today = cases.outcome(line)
    errors = [each.get("error") for each in today["json"]]
    if line in CORRECTED:
        assert (today["exit"], errors[0]["kind"]) == CORRECTED[line]
        return
    assert lost(pinned(release, "runs")[line], {**today, "json": shape(today["json"])}) == [], errors


@pytest.mark.parametrize("release", RELEASES)
def test_every_released_command_is_run(release):
    last = [line.split(" ; ")[-1] + " " for line in pinned(release, "runs")]
    never_run = [name for name in pinned(release, "commands") if not any(line.startswith(name + " ") for line in last)]
    assert never_run == ["jtmprog"]


@pytest.mark.parametrize("release", RELEASES)
def test_python_keeps_its_names_parameters_and_fields(release):
    with files_of(release):
        today = interface.python()
    released = pinned(release, "python")
    assert broken_calls(released["calls"], today["calls"]) == []
    assert lost({**released, "calls": ANY}, today) == []


@pytest.mark.parametrize("release", RELEASES)
def test_the_fixture_works_as_documented(release, simulated_pack):  # noqa: F811
    with files_of(release):
        pack = simulated_pack(golden=cases.JTM, seed=3)
    pack.set(voltage=3700, current="200 mA", temperature="51 °C")
    pack.wait("25 s")
    assert pack.flag("otc") is True
    assert pack.read("voltage") == pytest.approx(3700, abs=40)
    with pack.open() as opened:
        assert opened.get("design_capacity") == {"design_capacity": "2600 mAh"}
        assert opened.read().values["design_capacity"] == "2600 mAh"
        assert (opened.simulated, opened.state) == (True, "untouched")
        seconds, [reading] = next(opened.watch(["voltage"]))
        assert (seconds >= 0, reading.name, reading.unit) == (True, "voltage", "mV")


@pytest.mark.parametrize("release", RELEASES)
def test_ctrl_c_keeps_its_exit_code(release, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr(VirtualClock, "sleep", interrupt)
    with files_of(release):
        today = cases.outcome("info --port sim:")
    assert (today["exit"], today["verdicts"][0]["error"]) == (130, {"kind": "interrupted", "pack_state": "untouched"})


def test_a_pin_fails_on_a_loss_and_not_on_an_addition():
    released = shape([{"ok": True, "steps": [{"name": "write", "detail": None}], "warnings": ["old"]}])
    more = {"ok": False, "steps": [{"name": "screen", "detail": "", "new": 1}], "warnings": [], "new": 1}
    assert lost(released, shape([more])) == []
    assert lost(released, shape([{**more, "steps": [{"detail": ""}]}])) == ["/steps/[]/name is gone"]
    assert lost(released, shape([{**more, "ok": "yes"}])) == ["/ok was 'boolean', and is 'text'"]
    assert lost({"cells": [1, 2]}, {"cells": [1]}) == ["/cells was [1, 2], and is [1]"]
    assert broken_calls({"f": {"required": ["a"]}}, {"f": {"required": ["b"]}}) == ["f now needs b"]
    one, many = ({"f": {"arguments": {1: count}, "required": []}} for count in ("one", "many"))
    assert (broken_calls(one, many), len(broken_calls(many, one))) == ([], 1)
