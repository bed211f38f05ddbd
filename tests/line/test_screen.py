"""The operator's screen, in a real terminal."""

import io
import shlex
import subprocess
import sys
import time

import pytest
from rich.console import Console

from jtmprog.cli.screen.tiles import banner
from tests.support import JTM, edited, need_program, write


@pytest.fixture
def terminal(tmp_path):
    base = [need_program("tmux"), "-u", "-f", "/dev/null", "-S", str(tmp_path / "s")]

    class Terminal:
        def tmux(self, *arguments):
            return subprocess.run([*base, *arguments], capture_output=True, encoding="utf-8", check=False).stdout

        def start(self, *arguments):
            command = shlex.join(
                ["env", "-u", "COLUMNS", "PYTHONUTF8=1", sys.executable, "-m", "jtmprog", *map(str, arguments)]
            )
            self.tmux("new-session", "-d", "-x", "130", "-y", "30", f"trap : INT; {command}; echo exit $?; sleep 60")

        def scan(self, *texts):
            for text in texts:
                self.tmux("send-keys", text, "Enter")

        def type(self, text):
            for character in text:
                self.tmux("send-keys", "-l", character)
                time.sleep(0.1)
            self.tmux("send-keys", "Enter")

        def shows(self, *texts):
            deadline = time.monotonic() + 40
            while not all(text in (screen := self.tmux("capture-pane", "-p")) for text in texts):
                assert time.monotonic() < deadline, screen
                time.sleep(0.05)
            return screen

    yield Terminal()
    Terminal().tmux("kill-server")


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("en", ("PASS  P1", "FAIL  P2", "Yield 50.0%", "Send the pack")),
        ("zh", ("合格  P1", "不合格  P2", "良率 50.0%", "请先充电")),
    ],
)
def test_tiles_show_verdict_advice_and_yield(terminal, tmp_path, language, words):
    fixtures = "[{name: A, port: 'sim:'}, {name: B, port: 'sim:?voltage=2.6V'}]"
    terminal.start(
        "line",
        "run",
        JTM,
        "--station",
        write(tmp_path / "s.yaml", f"format: 1\nlanguage: {language}\nfixtures: {fixtures}"),
    )
    terminal.shows("SIMULATED", "█")
    terminal.scan("A", "P1", "B", "P2")
    terminal.shows(*words)
    coloured = terminal.tmux("capture-pane", "-p", "-e")
    assert "\x1b[42m" in coloured and "\x1b[41m" in coloured
    terminal.tmux("send-keys", "C-c")
    terminal.shows("exit 130")


def test_the_big_letters_are_not_sheared():
    console = Console(width=17, file=io.StringIO())
    console.print(banner("FAIL", 17, 5))
    rows = [" ### ### ### #", " #   # #  #  #", " ##  ###  #  #", " #   # #  #  #", " #   # # ### ###"]
    assert [row.rstrip().replace("█", "#") for row in console.file.getvalue().splitlines()] == rows


def test_a_scan_never_answers_a_prompt(terminal, tmp_path, cli):
    station = write(tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, port: 'sim:', meters: {voltage: prompt}}]")
    terminal.start("line", "run", edited(JTM, tmp_path), "--station", station)
    terminal.shows("Waiting")
    terminal.scan("P1")
    terminal.shows("True pack voltage")
    terminal.scan("3790MV")
    terminal.shows("is busy", "True pack voltage")
    terminal.type("3.8V")
    terminal.shows("PASS  P1")
    (record,) = cli("records", "list", "--json").json["records"]
    assert [each["reference"] for each in record["measurements"] if each["name"] == "voltage"] == [3800]


def test_a_bare_seal_asks_at_the_terminal(terminal):
    terminal.start("seal", "--port", "sim:")
    terminal.shows("Type yes")
    terminal.scan("DEMO-0001")
    terminal.shows("Not confirmed", "exit 4")


def test_a_knocked_key_is_no_part_of_a_barcode_and_ctrl_c_names_the_unfinished_pack(terminal):
    terminal.start("line", "run", JTM, "--port", "sim:?realtime=1")
    terminal.shows("Waiting")
    terminal.tmux("send-keys", "q")
    terminal.shows("> q")
    time.sleep(0.7)
    terminal.scan("P1")
    terminal.shows("came in pieces")
    terminal.scan("P1")
    terminal.shows("Calibrating  P1")
    terminal.tmux("send-keys", "C-c")
    terminal.shows("ERROR  P1", "partly-written", "exit 130")


def test_a_scanners_control_characters_do_not_end_the_shift(terminal):
    terminal.start("line", "run", JTM, "--port", "sim:")
    terminal.shows("Waiting", "factory's keys")
    terminal.tmux("send-keys", "-H", *(f"{key:x}" for key in b"[)>\x1e06\x1dS1\x1c\x1a\x13\x1e\x04\r"))
    terminal.shows("ISO 15434")
    terminal.tmux("send-keys", "-H", *(f"{key:x}" for key in b"\x02P1\x03\r"))
    terminal.shows("PASS  P1")
    terminal.tmux("send-keys", "C-d")
    terminal.shows("exit 2")


def test_resume_clears_the_tile(terminal, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\npause_after: 1\nfixtures: [{name: A, port: 'sim:?voltage=2.6V'}]")
    terminal.start("line", "run", JTM, "--station", station)
    terminal.shows("Waiting")
    terminal.scan("P1")
    terminal.shows("PAUSED", "Send the pack", "RESUME")
    terminal.scan("RESUME")
    assert "RESUME" not in terminal.shows("Put a pack on")
