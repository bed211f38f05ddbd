"""`records status`, `hold` and `release`, and admission by a barcode's history, from the command line."""

import sqlite3

import pytest
import sqlalchemy as sa

from jtmprog.files.size_limits import PIPED_LINE
from jtmprog.line.results import Result, ShiftCounters
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store
from tests.records.making import attempt, station
from tests.support import BQ_NI, JT_2S, JTM

WHO = ("--reason", "weld audit", "--operator", "QA-12")


@pytest.fixture
def program(cli, tmp_path):
    """Program a simulated pack that is kept in a file."""

    def run(barcode, *more, pack=None, options="", image=JTM):
        port = f"sim:{tmp_path / (pack or barcode)}.json?{options}"
        eeprom = ("--eeprom-port", port) if image == JT_2S else ()
        return cli("program", image, "--serial", barcode, "--port", port, *eeprom, "--json", *more)

    return run


def statuses(cli, *arguments, **more):
    return [each["status"] for each in cli("records", "status", *arguments, "--json", **more).json["packs"]]


def listed(cli, *filters):
    return [each["barcode"] for each in cli("records", "list", *filters, "--json").json["records"]]


def test_the_gate_names_each_pack_that_may_not_ship(cli, store):
    store.save(attempt("GOOD"))
    store.save(attempt("BAD", "fail", error_kind="mismatch"))
    store.save(attempt("SIM", simulated=True))
    result = cli("records", "status", stdin="\ufeffgood\r\n\nBAD\nSIM\nNEW\n\x01\x02\n")
    assert result.code == 1 and "4 of 5" in result.err
    assert [line.split()[1] for line in result.out.splitlines()] == ["shippable", "failed", *["unknown"] * 3]
    assert "mismatch" in result.out
    assert cli("records", "status", "GOOD").code == 0
    assert "repeat a barcode" in cli("records", "status", "GOOD", "good").err


@pytest.mark.parametrize(
    "stdin", ["", "\n \n", "A" * (PIPED_LINE.most + 1), b"\xff\xfe\n"], ids=["empty", "blank", "endless", "binary"]
)
def test_the_gate_passes_no_input_that_is_not_barcodes(cli, store, stdin):
    assert cli("records", "status", stdin=stdin).code == 2


def test_an_unsafe_pack_is_quarantined_until_it_is_released(cli, program, tmp_path):
    assert program("P1", options="voltage=1.2V").kind == (1, "unsafe")
    refused = program("P1", "--rework", options="voltage=3.7V")
    assert refused.kind == (4, "quarantined") and refused.json["steps"] == []
    assert statuses(cli, "P1") == ["quarantined"]
    assert cli("records", "certificate", "P1", "-o", tmp_path / "c.html").code == 4
    assert cli("records", "release", "P1", *WHO, "--json").json["count"] == 1
    assert statuses(cli, "P1") == ["failed"]
    assert program("P1", options="voltage=3.7V").code == 0 and statuses(cli, "P1") == ["shippable"]


def test_a_fresh_simulated_pack_is_only_warned_of_its_barcodes_history(cli):
    assert cli("program", JTM, "--serial", "P1", "--port", "sim:?voltage=1.2V").code == 1
    again = cli("program", JTM, "--serial", "P1", "--port", "sim:")
    assert again.code == 0 and "P1 is quarantined" in again.err


def test_a_pass_that_does_not_repeat_a_failed_test_says_so(cli, program):
    board = ("--port", "sim:?off_limits=over_charge", "--serial", "P1")
    assert cli("protect", "test", "--part", "JTM5420-MB", *board).code == 1
    result = program("P1")
    assert result.code == 0 and any("still may not ship" in each for each in result.json["warnings"])
    assert statuses(cli, "P1") == ["failed"]


@pytest.mark.parametrize("image", [JTM, JT_2S], ids=["stores its barcode", "stores a serial number"])
def test_a_relabelled_packs_old_barcode_is_replaced(cli, program, tmp_path, image):
    for barcode in ("LOT-0001", "LOT-0002"):
        assert program(barcode, image=image).code == 0
    if image == JT_2S:
        port = f"sim:{tmp_path / 'LOT-0001'}.json"
        assert cli("unseal", "--chip", "jt2002", "--port", port, "--eeprom-port", port).code == 0
    assert program("LOT-0003", "--rework", pack="LOT-0001", options="power_cycle", image=image).code == 0
    packs = cli("records", "status", "LOT-0001", "LOT-0002", "LOT-0003", "--json").json["packs"]
    assert [each["status"] for each in packs] == ["replaced", "shippable", "shippable"]
    assert "LOT-0003" in packs[0]["reason"] and listed(cli, "--status", "replaced") == ["LOT-0001"]
    assert cli("records", "certificate", "LOT-0001", "-o", tmp_path / "c.html").code == 4
    assert program("LOT-0001", pack="other", image=image).kind == (4, "replaced")
    assert program("LOT-0001", "--rework", pack="other", image=image).code == 0
    assert statuses(cli, "LOT-0001") == ["shippable"]


def test_relabelling_replaces_no_other_product_with_the_same_serial_number(cli, store):
    one = {"serial_number": "1"}
    store.save(attempt("A", identity=one, after=one | {"capacity": "2000"}))
    store.save(attempt("B", identity=one, after=one | {"capacity": "3000"}, minute=1))
    rework = {"rework": True, "identity": {"serial_number": "2"}, "before": one | {"capacity": "2000"}}
    store.save(attempt("C", minute=-60, **rework))  # by a slow clock
    assert statuses(cli, "A", "B", "C") == ["replaced", "shippable", "shippable"]
    assert listed(cli, "--serial-number", "1") == ["A", "B"] and listed(cli, "--serial-number", "2") == ["C"]


def test_a_hold_by_filter_says_how_many_and_is_kept_out_of_lists(cli, store):
    for barcode, revision in (("P1", "B"), ("P1", "B"), ("P2", "B"), ("P3", "C")):
        store.save(attempt(barcode, image_revision=revision, operator="OP-1"))
    assert cli("records", "hold", "--revision", "B", "--tested-by", "op-1", *WHO).out == "Held 2 pack(s).\n"
    assert statuses(cli, "P1", "P2", "P3") == ["held", "held", "shippable"]
    shown = cli("records", "show", "P2").out
    assert "HOLD" in shown and "QA-12" in shown and "reason: weld audit" in shown
    assert len(listed(cli)) == len(cli("records", "export", "--format", "jsonl").lines) == 4
    assert len(listed(cli, "--all")) == len(cli("records", "export", "--all").out.splitlines()) - 1 == 6
    assert listed(cli, "--all", "--barcode", "p?", "--operator", "QA-12", "--status", "held") == ["P1", "P2"]
    assert cli("records", "release", "P1", "P3", *WHO, "--json").json["barcodes"] == ["P1"]
    assert cli("records", "release", "--status", "held", *WHO, "--json").json["barcodes"] == ["P2"]
    assert cli("records", "status", "P1", "P2", "P3").code == 0


@pytest.mark.parametrize(
    "arguments", [WHO, ("--real", *WHO), ("P1", "--reason", " ", "--operator", "QA"), ("--status", "good", *WHO)]
)
def test_a_hold_needs_packs_a_person_and_a_reason(cli, store, arguments):
    store.save(attempt("P1"))
    assert cli("records", "hold", *arguments).code == 2 and statuses(cli, "P1") == ["shippable"]


def test_a_release_of_simulated_packs_leaves_a_real_hold(cli, store):
    store.save(attempt("P1", simulated=True))
    cli("records", "hold", "P1", *WHO)
    assert cli("records", "release", "P1", "--simulated", *WHO, "--json").json["count"] == 0
    assert statuses(cli, "P1") == ["held"]


def test_status_and_revision_say_what_is_still_of_that_revision(cli, store):
    for barcode, revision, outcome in (
        ("P1", "B", "pass"),
        ("P2", "B", "pass"),
        ("P2", "C", "pass"),
        ("P3", "B", "fail"),
    ):
        store.save(attempt(barcode, outcome, image_revision=revision))
    assert listed(cli, "--revision", "B") == ["P1", "P2", "P3"]
    assert listed(cli, "--revision", "B", "--status", "shippable") == ["P1"]
    assert listed(cli, "--status", "shippable") == ["P1", "P2"] and listed(cli, "--status", "failed") == ["P3"]


def test_a_damaged_record_is_never_shippable(cli, store):
    store.save(attempt("P1"))
    with sqlite3.connect(store.path) as raw:
        raw.execute("UPDATE attempts SET body = '{'")
    assert cli("records", "status", "P1").code == 3
    assert store.standings(Selection(simulated=False))["p1"].status == "held"


def test_a_hold_from_an_office_reaches_a_station_and_outlasts_an_outage(cli, server, tmp_path):
    one, office = station(server, tmp_path, "one"), ("--records", server.url)

    def make(barcode):
        return cli("program", JTM, "--serial", barcode, "--port", f"sim:{tmp_path / barcode}.json", *one, "--json")

    assert make("P1").code == make("P2").code == 0
    assert cli("records", "hold", "P1", "P3", *WHO, *office).code == 0
    assert statuses(cli, "P1", "P2", *one) == ["held", "shippable"] and make("P3").kind == (4, "held")
    assert [each.job for each in server.attempts()] == ["program"] * 3  # all that an older station reads
    server.stop()
    assert make("P1").kind == (4, "held")
    assert statuses(cli, "P1", "P2", *one) == ["held", "unknown"] and cli("records", "status", "P2", *one).code == 1
    assert "only it knows" in cli("records", "release", "P1", *WHO, *one).err
    server.start()
    assert statuses(cli, "P1", *office) == ["held"]
    assert cli("records", "sync", *one).code == 0 and statuses(cli, "P1", *office) == ["shippable"]
    assert "Give --station" in cli("records", "status", "P1", *one[2:]).err
    assert "one station" in cli("records", "certificate", "P1", "-o", tmp_path / "c.html", *one[2:]).err


def test_a_restored_central_database_gets_its_holds_back(cli, server, tmp_path):
    one = station(server, tmp_path, "one")
    with Store(one[-1]) as store:
        store.save(attempt("P1"))
    cli("records", "sync", *one)
    server.snapshot()
    assert cli("records", "hold", "--from-station", "s1", *WHO, *one).code == 0
    assert listed(cli, "--status", "held", "--records", server.url) == ["P1"]
    server.rewind()
    cli("records", "sync", *one)
    assert statuses(cli, "P1", "--records", server.url) == ["held"]


def test_the_screen_counts_a_retested_pack_once():
    shift = ShiftCounters()
    runs = [("P0", "fail"), ("P1", "fail"), ("P2", "error"), *((f"p{number}", "pass") for number in range(38))]
    for barcode, outcome in [*runs, ("P3", "fail"), ("P3", "error"), ("STRAY", "error")]:
        shift.count(Result(barcode, "A", outcome, attempt=attempt(barcode, outcome)))
    assert (shift.packs, shift.yield_share, shift.outcomes["fail"]) == (38, 37 / 38, 3)


def test_the_serial_numbers_run_out_at_the_end_of_their_field(cli, program, store):
    assert cli("records", "resume", "--next-serial", 65535).code == 0
    assert program("LOT-0001", image=BQ_NI).json["identity"]["serial_number"] == "65535"
    result = program("LOT-0002", image=BQ_NI)
    assert result.kind == (3, "no-serials") and "have run out" in result.json["error"]["message"]
    assert result.json["pack_state"] == "untouched"


def test_a_sqlite_without_returning_works_and_an_older_one_is_named(cli, program, monkeypatch):
    statements, connect = [], sqlite3.connect

    def traced(*arguments, **named):
        connection = connect(*arguments, **named)
        connection.set_trace_callback(statements.append)
        connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 999)
        return connection

    monkeypatch.setattr(sqlite3, "connect", traced)
    for module in (sqlite3, sqlite3.dbapi2):
        monkeypatch.setattr(module, "sqlite_version_info", (3, 25, 0))
    assert program("LOT-0001", image=BQ_NI).code == 0
    assert len(statuses(cli, *(f"Lot-{number}x" for number in range(400)))) == 400
    assert statements and not any("RETURNING" in each for each in statements)
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 24, 9))
    assert "SQLite 3.25" in program("LOT-0002", image=BQ_NI).json["error"]["message"]


def test_the_search_for_real_records_reads_only_an_index_of_them(store):
    store.save(attempt("SIM", simulated=True))
    statements = []
    store.catch_up()
    sa.event.listen(store._engine, "before_cursor_execute", lambda *call: statements.append(call[2:4]))
    assert not store.has_any(Selection(simulated=False))
    text, values = next(each for each in statements if "simulated" in each[0])
    with store.reading() as connection:
        assert "ix_attempt_events_real" in str(connection.exec_driver_sql(f"EXPLAIN QUERY PLAN {text}", values).all())
    store.save(attempt("REAL"))
    assert store.has_any(Selection(simulated=False))
