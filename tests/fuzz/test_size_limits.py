"""Each size limit accepts an input just inside it, and refuses one just outside it by name."""

import pytest

from jtmprog.bus import replay
from jtmprog.cli.screen.keyboard import PipedInput
from jtmprog.errors import BadInput
from jtmprog.files.document import Document
from jtmprog.files.size_limits import (
    BARCODE,
    INPUT_FILE,
    INPUT_LINES,
    PIPED_LINE,
    STUDY_LINES,
    TRACE_LINE,
    YAML_DEPTH,
    YAML_VALUES,
    SizeLimit,
)
from jtmprog.reports.studies.readings import read_study
from jtmprog.station.config import load_station
from jtmprog.station.custom_steps import load_steps
from jtmprog.station.scanning import read_scan
from tests.support import JTM, write

STATION = "format: 1\nfixtures: [{name: A, port: 'sim:'}]\n#"
STEP = "def f(step): pass  #"
HEADER = '{"format": 1, "chip": "jtm6002", "bus": "smbus", "wired": ["pack"], "date": "2026-01-01"}'


@pytest.mark.parametrize(
    ("limit", "read"),
    [
        (INPUT_FILE, lambda size, path: load_station(write(path, STATION.ljust(size)))),
        (INPUT_FILE, lambda size, path: load_steps([f"{write(path.with_suffix('.py'), STEP.ljust(size))}:f"], path)),
        (INPUT_LINES, lambda size, path: load_station(write(path, STATION + "\n" * (size - 2)))),
        (STUDY_LINES, lambda size, path: read_study(write(path, "part,appraiser,value\n1,A,1" + "\n" * (size - 1)))),
        (YAML_VALUES, lambda size, _: Document(f"a: [{'1,' * (size - 2)}]", "x")),
        (YAML_DEPTH, lambda size, _: Document(f"a: {'[' * size}{']' * size}", "x")),
        (BARCODE, lambda size, _: read_scan("A" * size)),
        (PIPED_LINE, lambda size, _: PipedInput().feed(bytes(size), 0)),
        (TRACE_LINE, lambda size, path: replay.Recording(write(path, HEADER.ljust(size)))),
    ],
)
def test_a_limit(limit, read, tmp_path):
    read(limit.most, tmp_path / "x")
    with pytest.raises(BadInput, match=str(limit)):
        read(limit.most + 1, tmp_path / "x")


@pytest.mark.parametrize(("name", "size"), [("TRACE_LINES", 3), ("TRACE_FILE", len(HEADER) + 3)])
def test_a_whole_trace_is_limited(name, size, tmp_path, monkeypatch):
    monkeypatch.setattr(replay, name, SizeLimit("", size, "units"))
    replay.Recording(write(tmp_path / "x", HEADER + "\n" * 3))
    with pytest.raises(BadInput, match=f"limit of {size} units"):
        replay.Recording(write(tmp_path / "x", HEADER + "\n" * 4))


def test_endless_bytes_stop_the_line_after_the_scans_before_them(cli, monkeypatch):
    def endless():
        yield b"DEMO-0001\n"
        while True:
            yield bytes(65536)

    monkeypatch.setattr("jtmprog.cli.screen.terminal.chunks", endless)
    result = cli("line", "run", JTM, "--port", "sim:")
    assert result.code == 2 and "PASS  DEMO-0001" in result.out and f"limit of {PIPED_LINE}" in result.out


@pytest.mark.parametrize("comment", ["central " * 30_000, "central a:b\n#" * 30_000, "password=" * 30_000], ids=len)
def test_a_long_comment_does_not_hold_up_a_station_files_error(comment, tmp_path):
    with pytest.raises(BadInput, match="oops: Unknown name"):
        load_station(write(tmp_path / "x", f"oops: 1\n{STATION}{comment}"))


def test_a_file_of_thousands_of_errors_gets_a_short_answer(tmp_path):
    with pytest.raises(BadInput, match="stopped after 200 errors") as refusal:
        load_station(write(tmp_path / "x", STATION + "".join(f"\nx{n}: 1" for n in range(5000))))
    assert len(refusal.value.message.splitlines()) == 201


def test_the_scans_for_a_status_are_limited(cli, monkeypatch):
    monkeypatch.setattr("jtmprog.cli.commands.records_status.STATUS_SCANS", SizeLimit("", 2, "lines"))
    cli("program", JTM, "--port", "sim:", "--serial", "A-1")
    assert cli("records", "status", stdin="A-1\n" * 2).code == 0
    assert "limit of 2 lines" in cli("records", "status", stdin="A-1\n" * 3).err
