import datetime
import random
import subprocess
import sys
import threading
import time

import pytest

from jtmprog.records.selection import Selection
from jtmprog.records.store import Store
from jtmprog.sim.pack import SimPack
from tests.line.rig import running, until
from tests.support import BQ_LI, BQ_NI, JTM, edited, write


def line_run(cli, scans, *more, image=JTM, port="sim:"):
    result = cli("line", "run", image, *(("--port", port) if port else ()), "--json", *more, stdin=scans)
    return result.code, [
        (line["serial"], line["error"]["kind"] if "error" in line else line["outcome"]) for line in result.lines
    ]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "gbk"])
def test_a_pipe_with_every_ending(cli, encoding):
    scans = "A1\r\n\r\nA2\tA2\t]C0A3\rＡ４".encode(encoding)
    assert line_run(cli, scans) == (0, [(f"A{n}", "pass") for n in (1, 2, 3, 4)])


def test_a_line_a_pack_in_either_language(cli):
    result = cli("line", "run", JTM, "--port", "sim:", "--language", "zh-CN", stdin="A1\nnot valid\n")
    assert result.code == 2 and len(result.out.splitlines()) == 2
    assert (
        "PASS  合格  A1" in result.out
        and "does not fit this product's pattern" in result.out
        and "条码不符" in result.out
    )


def test_a_barcode_that_has_passed_is_refused_unless_rework(cli):
    assert line_run(cli, "A1\nA2\nA1\n") == (4, [("A1", "pass"), ("A2", "pass"), ("A1", "already-passed")])
    assert line_run(cli, "A1\n", "--rework") == (0, [("A1", "pass")])


def test_the_shift_counts_a_retested_pack_once(cli):
    result = cli("line", "run", JTM, "--port", "sim:", "--rework", stdin="A1\nA2\nA1\n")
    assert "Packs 2   Pass 3   Fail 0" in result.out + result.err


def test_retests_are_counted_and_capped(cli):
    assert [line_run(cli, "A1", port="sim:?voltage=2.6V") for _ in range(5)] == [(1, [("A1", "low-voltage")])] * 4 + [
        (4, [("A1", "retest-limit")])
    ]
    assert [record["retest"] for record in cli("records", "show", "A1", "--json").json["records"]] == [0, 1, 2, 3, 4]


def test_a_run_of_failures_pauses_the_fixture_until_resume(cli, tmp_path):
    station = write(tmp_path / "s.yaml", "format: 1\npause_after: 2\nfixtures: [{name: A, port: 'sim:?voltage=2.6V'}]")
    _, results = line_run(cli, "P1\nP2\nP3\nresume\nP4\n", "--station", station, port=None)
    assert [kind for _, kind in results] == ["low-voltage", "low-voltage", "paused", "low-voltage"]


def test_several_fixtures_take_their_label_then_the_pack(cli, tmp_path):
    station = write(
        tmp_path / "s.yaml", "format: 1\nfixtures: [{name: A, port: 'sim:'}, {name: B, port: 'sim:', bus: SWI}]"
    )
    result = cli("line", "run", JTM, "--station", station, "--json", stdin="A\nP1\nb\nP2\nA\nP3\nP4\n")
    assert sorted((line["serial"], line["fixture"], line["outcome"]) for line in result.lines) == [
        *(("P1", "A", "pass"), ("P2", "B", "pass"), ("P3", "A", "pass"), ("P4", "", "error"))
    ]


def test_a_pack_that_was_not_swapped_is_noticed(cli, tmp_path):
    assert line_run(cli, "A1\nA2\n", port=f"sim:{tmp_path}/p.json") == (4, [("A1", "pass"), ("A2", "not-swapped")])
    assert line_run(cli, "A3\n", port=f"sim:{tmp_path}/p.json") == (4, [("A3", "other-identity")])


def test_a_pipe_cannot_answer_prompts_so_the_line_does_not_start(ftdi):
    ftdi.pack.disguised = True
    assert ftdi("line", "run", JTM, "--json", stdin="A1\n3800 mV\n").kind == (2, "bench")


class TestIdentity:
    def records(self, cli):
        return [record["identity"] for record in cli("records", "list", "--json").json["records"]]

    def test_parts_of_a_gs1_label(self, cli, tmp_path):
        image = edited(
            BQ_LI,
            tmp_path,
            ("  pattern: '[A-Z0-9]+-(?P<serial>[0-9]+)'\n", ""),
            ("{serial}", "{gs1_21}"),
            ("{date}", "{gs1_11}"),
        )
        assert line_run(cli, "]d201095060001343521126053110L7\x1d2100042\nPLAIN\n", image=image)[0] == 2
        assert self.records(cli) == [{"serial_number": "42", "manufacture_date": "2026-05-31"}]

    def test_a_serial_that_does_not_fit_is_never_cut_short(self, cli):
        result = cli("line", "run", BQ_LI, "--port", "sim:", stdin="LOT-65536\n")
        assert result.code == 2 and "0 to 65535" in result.out and self.records(cli) == []

    def test_allocated_serials_count_up_and_stay_with_their_barcode(self, cli):
        line_run(cli, "X\nY\n", image=BQ_NI)
        line_run(cli, "X\nZ\n", "--rework", image=BQ_NI)
        today = datetime.date.today().isoformat()
        assert self.records(cli) == [{"serial_number": n, "manufacture_date": today} for n in "1213"]

    def test_a_pack_that_is_finished_on_a_later_day_keeps_its_date(self, rig):
        rig.use("bq2060a")
        rig("df", "set", "serial_number=7", "manufacture_date=2026-01-02")
        assert rig("program", BQ_LI, "--serial", "LOT-7", "--json").json["identity"]["manufacture_date"] == "2026-01-02"


def test_a_fixture_that_hangs_or_is_unplugged_stops_no_other(tmp_path):
    packs, release = [SimPack("jtm6002"), SimPack("jtm6002")], threading.Event()
    start = packs[0].gauge.start
    packs[0].gauge.start = lambda byte: release.wait() and start(byte)
    with running(tmp_path, packs) as (line, scan, result, adapters):
        scan("A", "P1", "B", "P2")
        assert (result().barcode, line.fixtures["A"].idle) == ("P2", False)
        adapters[0].unplugged = True
        release.set()
        assert result().error.kind == "adapter"
        until(lambda: line.fixtures["A"].idle)
        adapters[0].unplugged = False
        scan("A", "P1")
        assert result().outcome == "pass"


def test_it_waits_for_contact_and_sees_the_swap(tmp_path):
    pack = SimPack("jtm6002")
    pack.in_contact, start, polls = False, pack.pins.start, []

    def seated_later(byte):
        polls.append(byte)
        pack.in_contact |= len(polls) == 30
        return start(byte)

    pack.pins.start = seated_later
    with running(tmp_path, [pack]) as (line, scan, result, _):
        scan("P1")
        assert result().outcome == "pass"
        pack.in_contact = False
        until(lambda: line.fixtures["A"].tile.phase == "waiting")  # its PASS goes with the pack
        pack.swap(2)
        pack.in_contact = True
        scan("P2")
        assert result().outcome == "pass"
        until(lambda: line.fixtures["A"].idle)
        pack.in_contact = False
        scan("P3")
        assert result().error.kind == "no-contact"


def test_killed_fifty_times_no_pass_lacks_its_record(tmp_path):
    rng, shown = random.Random(5), []
    for round_ in range(50):
        command = [sys.executable, "-m", "jtmprog", "line", "run", JTM, "--port", "sim:"]
        with subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True
        ) as process:
            process.stdin.write("".join(f"K{round_}-{n}\n" for n in range(500)))
            process.stdin.flush()
            first = process.stdout.readline()
            time.sleep(rng.uniform(0, 0.08))
            process.kill()
            shown += [line.split()[1] for line in (first, *process.stdout) if line.startswith("PASS")]
        with Store(tmp_path / "records.sqlite") as store:
            outcomes = {attempt.barcode: attempt.outcome for attempt in store.select(Selection())}
        assert {outcomes.get(barcode) for barcode in shown} == {"pass"}
    assert set(outcomes.values()) == {"pass", "aborted"}


def test_a_lone_port_has_no_label_to_mistake_a_barcode_for(cli):
    assert line_run(cli, "1\n") == (0, [("1", "pass")])


def test_the_line_stops_when_nobody_reads_its_results():
    command = [sys.executable, "-m", "jtmprog", "line", "run", JTM, "--port", "sim:"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        process.stdin.write(b"A1\nA2\n")
        process.stdin.close()
        assert process.wait(60) == 3 and b"Traceback" not in process.stderr.read()
