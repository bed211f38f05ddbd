"""A full disk or a closed pipe is named as such, and is never an internal error."""

import errno
import io
import os
import shlex
import subprocess
import sys

import pytest

import jtmprog.cli
from jtmprog.cli.app import every_command
from tests.support import JTM, write


class Broken(io.StringIO):
    def __init__(self, number):
        super().__init__()
        self.number, self.was_written = number, False

    def write(self, text):
        self.was_written = True
        raise OSError(self.number, os.strerror(self.number))


@pytest.mark.parametrize("name", every_command())
def test_every_command_names_a_full_disk(name, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.stdin", io.TextIOWrapper(io.BytesIO(b"DEMO-0001\n")))
    monkeypatch.setattr("sys.stdout", Broken(errno.ENOSPC))
    example = shlex.split(every_command()[name].epilog.removeprefix("Example: jtmprog "))
    code = jtmprog.cli.run(example if "--port" in example and name != "line run" else [*example, "--json"])
    assert not sys.stdout.was_written or (code != 0 and "the disk is full" in capsys.readouterr().err)


def run_with_stdout(stdout, *arguments):
    command = [sys.executable, "-m", "jtmprog", *map(str, arguments)]
    result = subprocess.run(command, stdout=stdout, stderr=subprocess.PIPE, input="DEMO-0001\n", text=True, check=False)
    assert "Traceback" not in result.stderr and "Exception ignored" not in result.stderr
    return result.returncode, result.stderr


REAL_RUNS = [("--help",), ("golden", "check", JTM, "--json"), ("line", "run", JTM, "--port", "sim:")]


@pytest.mark.parametrize("arguments", REAL_RUNS, ids=lambda arguments: arguments[0])
def test_a_real_pipe_that_is_closed(arguments):
    reading, writing = os.pipe()
    os.close(reading)
    with os.fdopen(writing, "wb") as pipe:
        code, errors = run_with_stdout(pipe, *arguments)
    assert code == 3 and "closed the pipe" in errors


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has /dev/full")
def test_a_real_device_that_is_full(cli):
    with open("/dev/full", "wb") as full:  # noqa: PTH123
        code, errors = run_with_stdout(full, "--version")
    assert code == 3 and "the disk is full" in errors
    result = cli("monitor", "--port", "sim:", "--count", "1", "--csv", "/dev/full", "--force", "--json")
    assert result.kind == (3, "disk-full")


def test_an_output_file_on_a_full_disk_keeps_its_old_content(cli, tmp_path, monkeypatch):
    monkeypatch.setattr("os.fsync", Broken(errno.ENOSPC).write)
    old = write(tmp_path / "image.yaml", "old")
    assert "the disk is full" in cli("golden", "new", "--chip", "jtm6002", "-o", old, "--force").err
    assert (old.read_text(), list(tmp_path.glob(".*"))) == ("old", [])
