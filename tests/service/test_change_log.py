"""Each bench command that changes a pack leaves a record, and the pack must pass programming again."""

import json
import subprocess
import sys

import pytest

from jtmprog import api
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store
from jtmprog.testing import SimulatedPack
from tests.records.making import station
from tests.records.postgres import server  # noqa: F401
from tests.support import BQ_LI, JT_2S, JTM, write

BARCODE = "DEMO-0001"
UNSEAL_KEY = "A1B2C3D4"
KEYS = f"format: 1\nunseal: '{UNSEAL_KEY}'\nfull_access: '5E6F7A8B'\nauth: '{'C5' * 16}'\n"


class Bench:
    """One simulated pack that has passed, and the command line on it."""

    def __init__(self, cli, folder, golden, *options):
        self.cli, self.folder, self.golden = cli, folder, golden
        self.options = ("--port", f"sim:{folder / 'pack.json'}", *options)
        self.program()

    def __call__(self, *arguments):
        return self.cli(*arguments, *self.options, "--json")

    def program(self, *more):
        assert self("program", self.golden, "--serial", BARCODE, *more).code == 0
        assert self.status() == "shippable"

    def status(self):
        return self.cli("records", "status", BARCODE, "--json").json["packs"][0]["status"]

    def changes(self):
        listed = self.cli("records", "list", "--all", "--json").json["records"]
        return [each for each in listed if each["job"] == "change"]


@pytest.fixture
def bench(cli, tmp_path):
    return Bench(cli, tmp_path, JTM, "--keys", write(tmp_path / "keys.yaml", KEYS))


def test_a_changed_limit_is_recorded_and_the_pack_must_pass_again(cli, bench):
    old = bench("df", "get", "ot_chg").json["fields"]["ot_chg"]
    assert bench("df", "set", "ot_chg=51C", "--operator", "QA-7", "--reason", "Trial").code == 0
    (change,) = bench.changes()
    assert (change["barcode"], change["operator"], change["reason"]) == (BARCODE, "QA-7", "Trial") and change["station"]
    assert change["before"] == {"ot_chg": old} and change["after"]["ot_chg"].startswith("51")
    assert bench.status() == "in-process"
    assert cli("records", "certificate", BARCODE, "-o", bench.folder / "c.html").code == 4
    assert cli("records", "list", "--json").json["total"] == 1
    assert len(cli("records", "export", "--format", "jsonl").lines) == 1
    bench.program("--rework", "--reason", "Limit put back")
    shown = cli("records", "show", BARCODE).out
    assert "reason: Limit put back" in shown and "df set" in shown
    assert cli("records", "check").code == 0


@pytest.mark.parametrize(
    ("command", "changed"),
    [
        ("mfg-block write B --text LOT-9", "block B"),
        ("mfg-block write A --text DEMO-0002", "block A"),
        ("unseal", "access"),
        ("cal vol --ref 3810mV", "pack_v_gain"),
        ("raw write at_rate 100", "at_rate"),
    ],
)
def test_every_command_names_the_pack_and_what_changed(bench, command, changed):
    assert bench(*command.split()).code == 0
    (change,) = bench.changes()
    assert change["barcode"] == BARCODE and change["before"][changed] != change["after"][changed]
    assert bench.status() == "in-process"


def test_a_command_that_changes_nothing_leaves_the_pack_shippable(bench):
    same = bench("df", "get", "ot_chg").json["fields"]["ot_chg"]
    for command in (
        ("df", "set", "ot_chg=51C", "--dry-run"),
        ("df", "set", f"ot_chg={same}"),
        ("df", "write", JTM),
        ("seal", "--yes"),
        ("mfg-block", "write", "A", "--text", BARCODE),
        ("raw", "write", "at_rate", "0"),
        ("raw", "write", "control", "1"),
        ("raw", "write", "data_flash_block", "1"),
    ):
        assert bench(*command).code == 0, command
    assert bench("df", "set", "ot_chg=5000C").code == 2
    assert not bench.changes() and bench.status() == "shippable"


@pytest.mark.parametrize("golden", [BQ_LI, JT_2S])
def test_a_smart_battery_is_found_by_its_serial_number(cli, tmp_path, golden):
    bench = Bench(cli, tmp_path, golden, "--eeprom-port", "sim:")
    assert bench("seal", "--yes").code == 0 and bench.status() == "shippable"
    assert bench("unseal", "--serial", "DEMO-0009").code == 0
    assert bench("seal", "--yes").code == 0
    assert [(each["barcode"], each["steps"][0]["name"]) for each in bench.changes()] == [
        (BARCODE, "unseal"),
        (BARCODE, "seal"),
    ]


def test_no_command_that_fails_half_way_leaves_a_changed_pack_shippable(cli, bench):
    saved, failed = (bench.folder / "pack.json").read_bytes(), []
    old = bench("df", "get", "ot_chg").json["fields"]
    for at in range(1, 400, 9):
        pack, records = bench.folder / f"{at}.json", bench.folder / f"{at}.sqlite"
        pack.write_bytes(saved)
        options = (*bench.options[2:], "--json")
        faulty = f"sim:{pack}?fault=lost_contact&at={at}&lasting"
        if cli("df", "set", "ot_chg=51C", "--port", faulty, "--records", records, *options).code == 0:
            break
        if cli("df", "get", "ot_chg", "--port", f"sim:{pack}", *options).json["fields"] != old:
            failed += cli("records", "list", "--all", "--records", records, "--json").json["records"]
            assert failed[-1]["barcode"] == BARCODE and failed[-1]["after"]["ot_chg"].endswith("(not confirmed)")
    assert failed and all(each["error_kind"] for each in failed)


def test_a_command_that_is_killed_is_recorded_and_a_running_one_is_not_taken_for_killed(cli, bench):
    code = (
        "import sys, jtmprog.cli, jtmprog.gauges.pack_state as state\n"
        "state.PackStateTracker.finish_write = lambda _: input('written\\n')\n"
        "jtmprog.cli.run(sys.argv[1:])"
    )
    command = [sys.executable, "-c", code, "df", "set", "ot_chg=51C", "--operator", "QA-7", "--json", *bench.options]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as process:
        assert process.stdout.readline() == "written\n"
        assert not bench.changes()
        process.kill()
        process.wait()
    assert bench.status() == "in-process"
    (change,) = bench.changes()
    assert (change["barcode"], change["operator"], change["error_kind"]) == (BARCODE, "QA-7", "unfinished")
    bench.program("--rework")
    assert cli("records", "check").code == 0


def test_a_raw_block_write_still_works_and_no_key_is_recorded(bench):
    halves = (UNSEAL_KEY[4:], UNSEAL_KEY[:4])
    for half in halves:
        assert bench("raw", "write", "control", f"0x{half}", "--serial", BARCODE).code == 0
    assert bench("unseal").code == 0
    data = b"RAW".ljust(32, b"\0")
    for command in (
        "block_data_control 0",
        "data_flash_class 58",
        "data_flash_block 1",
        f"block_data --hex {data.hex()}",
    ):
        assert bench("raw", "write", *command.split()).code == 0
    assert bench("raw", "write", "block_data_checksum", 255 - sum(data) % 256).code == 0
    assert bench("raw", "read", "data_flash_block").json["value"] == 1
    assert bench("mfg-block", "read", "B").json["text"] == "RAW"
    changes = bench.changes()
    assert [each["barcode"] for each in changes] == [BARCODE] * 4
    told = json.dumps([[each[name] for name in ("before", "after", "identity", "error_message")] for each in changes])
    told += json.dumps([each["steps"][0]["name"] for each in changes])
    assert not any(form in told.upper() for half in halves for form in (half, half[2:] + half[:2], str(int(half, 16))))


def test_a_record_that_cannot_be_saved_is_a_warning(bench):
    result = bench("df", "set", "ot_chg=51C", "--records", write(bench.folder / "other.txt", "no database " * 99))
    assert result.code == 0 and "could not be recorded" in result.json["warnings"][-1]


def test_a_trace_replays_with_no_record_and_so_does_one_without_the_reads_for_the_record(cli, tmp_path, monkeypatch):
    trace, command = tmp_path / "set.jsonl", ("df", "set", "ot_chg=51C")
    assert cli(*command, "--port", "sim:", "--trace", trace).code == 0
    assert cli(*command, "--port", f"replay:{trace}").code == 0
    assert cli("records", "list", "--all", "--json").json["total"] == 1
    monkeypatch.setattr("jtmprog.ports.backend.Backend.reads_for_record", False)
    monkeypatch.setattr("jtmprog.ports.port.__version__", "0.2.0")
    assert cli(*command, "--port", "sim:", "--trace", trace).code == 0
    assert cli(*command, "--port", f"replay:{trace}").code == 0


def test_the_api_records_where_its_job_did_and_the_fixture_nowhere(tmp_path):
    golden, records = api.load_golden(JTM), tmp_path / "api.sqlite"
    with SimulatedPack(golden).open() as pack:
        pack.set({"ot_chg": "51C"})
    with api.open_pack("sim:", golden=golden, operator_name="QA-7") as pack:
        assert api.program(pack, golden, BARCODE, records=records, rework=True, reason="Why").reason == "Why"
        pack.unseal()
    with Store(records) as store:
        assert [each.operator for each in store.select(Selection(with_notes=True))] == ["", "QA-7"]
    assert not pack.warnings and not (tmp_path / "records.sqlite").exists()


def test_a_change_at_another_station_reaches_the_central_database(cli, server, tmp_path):  # noqa: F811
    port = ("--port", f"sim:{tmp_path / 'pack.json'}", "--eeprom-port", "sim:")
    assert cli("program", BQ_LI, "--serial", BARCODE, *port, *station(server, tmp_path, "one")).code == 0
    assert cli("unseal", *port, *station(server, tmp_path, "two")).code == 0
    (pack,) = cli("records", "status", BARCODE, "--records", server.url, "--json").json["packs"]
    assert pack["status"] == "in-process" and "changed at two" in pack["reason"]


def test_a_command_that_only_reads_loads_no_database_library():
    code = "import sys, jtmprog.cli as c; sys.exit(c.run('df set ot_chg=51C --dry-run --port sim:'.split())"
    assert (
        subprocess.run([sys.executable, "-c", f"{code} or 'sqlalchemy' in sys.modules)"], check=False).returncode == 0
    )
