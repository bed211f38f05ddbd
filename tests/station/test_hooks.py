import json
import re
import signal
import socket
import sys
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from jtmprog import api, interrupt
from jtmprog.records.ledger import Ledger
from jtmprog.sim.pack import SimPack
from jtmprog.station import outbox
from jtmprog.station.config import Hook
from jtmprog.station.hooks import run_hook
from tests.line.rig import running, until
from tests.support import JTM, KEYS, ROOT, key_file, write

EXAMPLES = ROOT / "examples/hooks"
KEEP = "import sys; open('heard.jsonl', 'a').write(sys.stdin.read())"


@pytest.fixture(autouse=True)
def quick_retries(monkeypatch):
    monkeypatch.setattr(outbox, "_BETWEEN_TRIES", 0)
    monkeypatch.setattr(outbox, "_RETRY_AFTER", 0.1)


def python(code):
    return [sys.executable, "-S", "-c", code]


@pytest.fixture
def program(cli, tmp_path):
    def run(*more, serial="P1", image=JTM, port="sim:", **hooks):
        station = {"format": 1, "fixtures": [{"name": "A", "port": port}], "hooks": hooks}
        path = write(tmp_path / "s.yaml", json.dumps(station))
        return cli("program", image, "--station", path, "--serial", serial, "--json", *more)

    return run


def heard(folder):
    return [json.loads(line) for line in (folder / "heard.jsonl").read_text().splitlines()]


def test_hooks_run_beside_the_station_file_and_hear_the_attempt_without_keys(program, tmp_path):
    result = program("--keys", key_file(tmp_path), before=python(KEEP), after=python(KEEP))
    before, after = heard(tmp_path)
    assert (before["barcode"], before["outcome"], after["outcome"], after["id"]) == (
        "P1",
        None,
        "pass",
        result.json["record"],
    )
    assert not any(key in json.dumps([before, after]).upper() for key in KEYS.values())


def test_no_shell_reads_the_arguments_and_no_secret_is_inherited(program, monkeypatch):
    monkeypatch.setenv("JTMPROG_KEY_PASSWORD", "hunter2")
    code = "import os, sys; sys.exit(sys.argv[1] + os.environ.get('JTMPROG_KEY_PASSWORD', '.'))"
    assert program(before=[*python(code), "$HOME; *"]).json["error"]["message"].startswith("$HOME; *. ")


def test_a_refusal_has_the_hooks_words_and_leaves_the_pack_untouched(program):
    result = program(before=python("print('未过焊接\\x1b工位'); raise SystemExit(2)"))
    assert result.kind == (4, "hook-refused") and result.json["steps"] == []
    assert result.json["error"]["message"].startswith("未过焊接工位") and result.json["outcome"] == "error"


@pytest.mark.parametrize(
    ("hook", "kind", "said"),
    [
        (["no-such-program-anywhere"], "hook", "cannot start"),
        ([sys.executable, "missing.py"], "hook", "missing.py"),
        (python("1 / 0"), "hook", "ZeroDivisionError"),
        (python("raise SystemExit(75)"), "hook", "code 75"),
        ({"run": python("import time; time.sleep(60)"), "timeout": "200 ms"}, "hook-timeout", "0.2 s"),
    ],
)
def test_a_hook_that_cannot_decide_is_the_stations_error(program, hook, kind, said):
    result = program(before=hook)
    assert result.kind == (3, kind) and said in result.json["error"]["message"]
    assert result.json["error"]["pack_state"] == "untouched"


def test_a_hook_that_is_stopped_takes_its_children_with_it(tmp_path):
    stop = threading.Event()

    def run(hook):
        with interrupt.watching(stop), suppress(KeyboardInterrupt):
            run_hook("after", hook, tmp_path, b"")

    with socket.create_server(("127.0.0.1", 0)) as server:
        child = python(f"import socket; socket.create_connection({server.getsockname()}).recv(1)")
        hook = Hook(run=python(f"import subprocess; subprocess.run({child})"), timeout=120)
        thread = threading.Thread(target=run, args=(hook,))
        thread.start()
        server.settimeout(60)
        with server.accept()[0] as connection, suppress(ConnectionResetError):
            stop.set()
            thread.join()
            connection.settimeout(20)
            assert connection.recv(1) == b""


def test_a_command_line_is_no_hook(program):
    result = program(before="python check.py")
    assert result.kind == (2, "bad-file") and "as a list" in result.json["error"]["message"]


def test_a_failure_after_a_pass_is_shown_and_tried_again_by_the_next_run(program, tmp_path):
    result = program(after=python(f"{KEEP}; sys.exit('Out of paper')"))
    assert result.code == 0 and any("Out of paper" in each for each in result.json["warnings"])
    assert len(heard(tmp_path)) == 3
    for serial in ("P2", "P3"):
        assert program(serial=serial, after=python(KEEP)).code == 0
    assert [each["barcode"] for each in heard(tmp_path)[3:]] == ["P2", "P1", "P3"]


def test_a_line_warns_until_the_hook_has_taken_the_record(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    hooks = {"after": python(f"open('paper'); {KEEP}")}
    with running(tmp_path, [SimPack("jtm6002", api.load_golden(JTM))], hooks=hooks) as (line, scan, result, _):
        scan("P1")
        assert result().outcome == "pass" and "1 record(s) wait" in " ".join(line.warnings())
        write(tmp_path / "paper", "")
        until(lambda: "hook" not in " ".join(line.warnings()))
    assert [each["barcode"] for each in heard(tmp_path)] == ["P1"]


class RouteHandler(BaseHTTPRequestHandler):
    def do_GET(self):
        [barcode] = parse_qs(urlsplit(self.path).query)["barcode"]
        self.send_response(500 if barcode == "P3" else 200)
        self.end_headers()
        self.wfile.write(json.dumps({"allowed": barcode == "P1", "reason": f"{barcode} skipped welding."}).encode())

    def log_message(self, *_):
        pass


def test_the_route_check_example(program):
    with HTTPServer(("127.0.0.1", 0), RouteHandler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        hook = [sys.executable, str(EXAMPLES / "route_check.py"), f"http://127.0.0.1:{server.server_port}/route"]
        results = [program(serial=serial, before=hook) for serial in ("P1", "P2", "P3")]
        server.shutdown()
    assert [each.code for each in results] == [0, 4, 3]
    assert "P2 skipped welding." in results[1].json["error"]["message"]


def test_the_label_example_keeps_a_barcode_as_text(program, tmp_path):
    barcode = "A^XZ~B_41,\\"
    image = write(tmp_path / "g.yaml", "format: 1\nchip: jtm6002\nfields: {design_capacity: 1000 mAh}")
    with socket.create_server(("127.0.0.1", 0)) as printer:
        printer.settimeout(30)
        hook = [sys.executable, str(EXAMPLES / "print_label.py"), "127.0.0.1", str(printer.getsockname()[1])]
        assert program(serial="FLAT", image=image, port="sim:?voltage=2.6V", after=hook).code != 0
        assert program(serial=barcode, image=image, after=hook).code == 0
        with printer.accept()[0] as connection, connection.makefile() as stream:
            label = stream.read()
    fields = [
        re.sub("_(..)", lambda found: chr(int(found[1], 16)), each) for each in re.findall(r"\^FD(.*?)\^FS", label)
    ]
    assert fields == [f"MA,{barcode}", barcode, "SIMULATED"]
    assert label.count("^XZ") == 1 and "~" not in label and "^BQ" in label


@pytest.mark.parametrize("killed", [False, True])
def test_the_after_hook_gets_a_record_whose_last_save_was_interrupted(program, tmp_path, monkeypatch, killed):
    save = Ledger.save

    def interrupted(self, attempt):
        save(self, attempt)
        if attempt.outcome and killed:
            raise SystemError("the process dies here")
        if attempt.outcome:
            signal.raise_signal(signal.SIGINT)

    with monkeypatch.context() as patch:
        patch.setattr(Ledger, "save", interrupted)
        patch.delenv("JTMPROG_DEBUG")
        assert program(after=python(KEEP)).code == (3 if killed else 130)
    assert (tmp_path / "heard.jsonl").exists() != killed
    program(serial="P2", after=python(KEEP))
    assert sorted((each["barcode"], each["outcome"]) for each in heard(tmp_path)) == [("P1", "pass"), ("P2", "pass")]
