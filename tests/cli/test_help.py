"""What `--help` shows, and what reaches a pipe."""

import os
import re
import shlex
import subprocess
import sys

import pytest
import typer

from jtmprog.cli.app import COMMANDS, every_command
from tests.support import JTM

EVERY = every_command()
GROUPS = sorted({name.split()[0] for name in EVERY if " " in name})


def help_of(cli, name=""):
    result = cli(*name.split(), "--help")
    assert result.code == 0
    return re.sub(r"\x1b\[[0-9;]*m", "", result.out)  # typer colours it on GitHub, even in a pipe


@pytest.mark.parametrize("name", ["", *GROUPS, *EVERY])
def test_no_help_shows_a_type_beside_a_flag(cli, name):
    shown = help_of(cli, name)
    assert "--help" in shown and "<bool" not in shown.lower()


def test_commands_are_grouped_by_who_uses_them(cli):
    panels = re.findall(r"^[╭┌]─ ([^─]+) ─.*\n((?:│.*\n)+)", help_of(cli), re.M)
    shown = {title: re.findall(r"^│ (\S+)", body, re.M) for title, body in panels if title != "Options"}
    assert shown == {title: [entry.name for entry in entries] for title, entries in COMMANDS.items()}
    assert next(iter(shown.items())) == ("On the line", ["line", "program", "verify", "records", "study"])
    assert "golden" in shown["Writing golden images"] and "doctor" in shown["Setting up and finding faults"]


def parsed(name, arguments):
    return EVERY[name].make_context(name, list(arguments)).params


@pytest.mark.parametrize("name", EVERY)
def test_each_command_shows_an_example_that_parses(cli, name):
    (example,) = re.findall(r"Example: (.*)", help_of(cli, name))
    assert example.startswith(f"jtmprog {name} ")
    assert "json" in parsed(name, shlex.split(example.removeprefix(f"jtmprog {name} ")))


@pytest.mark.parametrize("arguments", [["x.yaml", "--no-such-flag"], ["--port", "sim:"], ["x.yaml", "y.yaml"]])
def test_a_wrong_example_would_not_parse(arguments):
    with pytest.raises(typer.TyperException):
        parsed("program", arguments)


def test_the_first_help_offers_a_command_that_passes(cli):
    (example,) = re.findall(r"Try it: jtmprog (.*)", help_of(cli))
    assert "PASS  DEMO-0001  sealed" in cli(*example.split()).out


def test_piped_chinese_is_utf8_whatever_the_locale():
    # Here Python gives a pipe ASCII, and on Windows the code page.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONIOENCODING"}
    environment |= {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    command = [sys.executable, "-m", "jtmprog", "line", "run", str(JTM), "--port", "sim:", "--lang", "zh"]
    result = subprocess.run(command, input=b"DEMO-0001\n", env=environment, capture_output=True, check=True)
    printed = (result.stdout + result.stderr).decode("utf-8")
    assert "合格" in printed and "??" not in printed
