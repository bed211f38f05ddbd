import random
import signal
import sqlite3
import sys
import traceback
from types import SimpleNamespace

import pytest

from jtmprog import api
from jtmprog.bus.protocol import Frame
from jtmprog.clock import VirtualClock
from jtmprog.errors import StoreError
from jtmprog.gauges.gauge import GaugeLink
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.gauges.jtm6002.control import Control
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.sbs.config_store import seal_bit
from jtmprog.profile import load_profile
from jtmprog.records.store import Store
from jtmprog.sim.chips.jt2002 import ACCESS_CODE
from jtmprog.sim.faults import Faults
from tests.faults import sweep
from tests.support import JT_4S, JTM, KEYS, block, edited, key_file


@pytest.mark.parametrize("route", sweep.ROUTES)
@pytest.mark.parametrize("kind", sweep.KINDS)
def test_a_seeded_share_of_the_sweep(route, kind):
    cases = [case for case in sweep.cases(route) if case[1] == kind]
    assert cases or kind in ("volatile", "nack", "stretch")
    count = 1 if sweep.ROUTES[route].stage else 4
    for case in random.Random(route + kind).sample(cases, min(len(cases), count)):
        sweep.run_case(case)


@pytest.mark.parametrize("route", ["bq2060a-smbus", "bq2060a-hdq16", "jt2002-smbus"])
def test_contact_that_is_lost_while_the_chip_is_identified_is_no_wrong_chip(route):
    for at in range(1, 7):
        assert sweep.run_case((route, "power_loss", at, True)) == ("stopped", "passed")


def commit_of(route, subclass, number, occurrence=0):
    """The number of the transaction that commits this block."""
    selected, found = [None, None], []
    for at, transfer in enumerate(sweep.transactions(route), 1):
        if len(transfer.write) == 2 and transfer.write[0] in (0x3E, 0x3F):
            selected[transfer.write[0] - 0x3E] = transfer.write[1]
        if transfer.write[:-1] == b"\x60" and selected == [subclass, number]:
            found.append(at)
    return found[occurrence]


@pytest.mark.parametrize("route", ["jtm6002-smbus", "jtm6002-smbus-used"])
@pytest.mark.parametrize("kind", ["lost_contact", "power_loss"])
@pytest.mark.parametrize(
    ("subclass", "number"), [(112, 0), (48, 0), (107, 0), (64, 0)], ids=["keys", "name", "deadband", "sleep"]
)
def test_the_hard_moments(route, kind, subclass, number):
    for at in range(commit_of(route, subclass, number), commit_of(route, subclass, number) + 12):
        assert sweep.run_case((route, kind, at, True)) == ("stopped", "passed")


@pytest.mark.parametrize("route", ["bq2060a-smbus", "bq2060a-hdq16", "jt2002-smbus"])
def test_a_bit_that_flips_beside_seal_is_never_locked_in(route):
    address, seal = seal_bit(sweep.golden_of(sweep.ROUTES[route].image).profile)
    [stored] = [
        at
        for at, request in enumerate(sweep.transactions(route), 1)
        if getattr(request, "address", None) == 0x50
        and request.write[:-1] == bytes([address])
        and request.write[-1] & seal
    ]
    for at in range(stored - 2, stored + 4):
        assert sweep.run_case((route, "flip", at, True)) == ("stopped", "passed")


@pytest.mark.parametrize("bus", ["smbus", "swi"])
def test_a_stale_device_type_is_never_taken_for_a_seal(bus):
    """0x3602 has the SS bit. Writes are lost from around the first request for the status, and the last."""
    route = f"jtm6002-{bus}"
    for at in (*range(4, 12), *range(len(sweep.transactions(route)) - 24, len(sweep.transactions(route)))):
        assert sweep.run_case((route, "drop", at, True))[1] == "passed"


@pytest.mark.parametrize("bus", ["smbus", "swi"])
def test_a_stale_version_is_never_held_against_the_pack(bus):
    route = sweep.ROUTES[f"jtm6002-{bus}"]
    for at in range(1, 24):
        pack = sweep.new_pack(route)
        pack.faults = Faults(pack, "drop", at, lasting=True)
        assert "the image accepts" not in str(sweep.program(route, pack))


def test_a_loss_of_power_as_a_bq2060a_is_shipped_is_no_pass():
    last = len(sweep.transactions("bq2060a-smbus"))
    for at in range(last - 28, last - 22):
        assert sweep.run_case(("bq2060a-smbus", "power_loss", at, False))[0] == "stopped"


@pytest.mark.parametrize("kind", ["power_loss", "flip"])
def test_a_shipping_command_that_a_bq2060a_misses_over_hdq16_is_no_pass(kind):
    requests = sweep.transactions("bq2060a-hdq16")
    storage = max(at for at, each in enumerate(requests, 1) if each in ([Frame(0, 0x0618)], (Frame(0, 0x0618),)))
    for at in (storage - 80, *range(storage - 8, storage + 2)):
        assert sweep.run_case(("bq2060a-hdq16", kind, at, False))[0] in ("passed", "stopped")


def test_a_mark_that_is_written_and_read_back_wrongly_is_not_called_written():
    requests = sweep.transactions("jt2002-smbus-used")
    for at in [at for at, each in enumerate(requests, 1) if each.write == b"\x00S"][-3:]:
        assert sweep.run_case(("jt2002-smbus-used", "flip", at, True))[0] == "stopped"


def test_a_status_that_really_equals_the_device_type_is_believed():
    answers, asked = {0: 0x3602, 1: 0x3602, 2: 0x0107}, []
    bus = SimpleNamespace(
        transfer=lambda each: answers[asked[-1]].to_bytes(2, "little") if each.read else asked.append(each.write[1])
    )
    chip = Jtm6002Chip(load_profile("jtm6002"), GaugeLink(VirtualClock(), bus), PackStateTracker())
    control = Control(chip)
    assert (control.ask("device_type"), control.access()) == (0x3602, "sealed")


def test_the_oracle_notices_a_broken_promise(monkeypatch):
    monkeypatch.setattr(sys.modules["jtmprog.job.steps.verify"], "require_match", lambda *_: None)
    with pytest.raises(AssertionError, match="passed with"):
        sweep.run_case(("jtm6002-smbus", "volatile", commit_of("jtm6002-smbus", 2, 0), False))


def test_a_write_that_goes_astray_in_the_eeprom_is_mended():
    route = sweep.ROUTES["jt2002-smbus-used"]
    pack = sweep.new_pack(route)
    rom, write = pack.gauge.rom, pack.gauge.rom.write
    strayed = []

    def astray(byte):
        if rom._addressed and rom._pointer == 0x08 and not strayed:
            rom._pointer = strayed.append(1) or 0x06
        return write(byte)

    rom.write = astray
    assert sweep.program(route, pack) is None and strayed and rom.data[6:10].hex() == "0700100e"


@pytest.mark.parametrize("kind", sweep.KINDS)
def test_users_reach_every_fault_from_the_port(cli, kind):
    result = cli("program", JTM, "--serial", "A1", "--port", f"sim:?fault={kind}&at=200&lasting=true", "--json").json
    assert result["ok"] == (kind == "stretch")
    assert result["ok"] or result["error"]["pack_state"] in ("partly-written", "unknown")


class Interrupter(Faults):
    def due(self, request, **shape):
        if len(self.seen) + 1 == self._at:
            signal.raise_signal(signal.SIGINT)
        return super().due(request, **shape)


def test_ctrl_c_finishes_the_block_in_hand(ftdi, cli, tmp_path):
    ftdi.pack.faults = Interrupter(ftdi.pack, None, commit_of("jtm6002-smbus", 48, 0) - 1)
    result = ftdi("program", JTM, "--serial", "A1", "--keys", key_file(tmp_path), "--json")
    assert result.kind == (130, "interrupted") and result.json["error"]["pack_state"] == "partly-written"
    assert block(ftdi.pack, 48)[23:25].hex() == "0a28" and block(ftdi.pack, 49)[:2].hex() == "0096"
    assert block(ftdi.pack, 64)[:2].hex() == "0177" and block(ftdi.pack, 107)[1] == 5
    assert cli("records", "list", "--json").json["records"][0]["outcome"] == "aborted"


@pytest.mark.parametrize("at", range(20, 330, 7))
def test_ctrl_c_at_any_point_of_cal_leaves_the_pack_whole(cli, monkeypatch, at):
    pack = sweep.SimPack("jtm6002")
    pack.gauge.preset({}, sealed=True)
    before, pack.faults = pack.gauge.stored(), Interrupter(pack, None, at)
    with api.open_pack(pack, keys=sweep.PRODUCT_KEYS) as opened:
        from jtmprog.interrupt import handling_signals

        try:
            with handling_signals():
                opened.calibrate()
        except KeyboardInterrupt:
            finished = pack.gauge.stored() != before
        else:
            finished = True
    assert pack.gauge.access == "sealed" and not pack.gauge.in_calibration_mode and pack.battery.demand_ma == 0
    assert (block(pack, 64)[:2].hex(), block(pack, 107)[1]) == ("0177", 5)
    assert not finished or pack.gauge.core.sensed(-250)[1] == pytest.approx(-250, abs=3)


def test_a_full_disk_stops_the_line_before_the_pack_is_touched(ftdi, monkeypatch):
    opened = Store.__init__

    def with_no_room(self, path=None):
        opened(self, path)
        with self.transaction("fill") as connection:
            connection.exec_driver_sql("CREATE TABLE filler (x)")
            connection.exec_driver_sql("PRAGMA max_page_count = 1")

    monkeypatch.setattr(Store, "__init__", with_no_room)
    ftdi.pack.faults = Faults(ftdi.pack, None)
    result = ftdi("line", "run", JTM, "--operator", "x" * 9000, "--json", stdin="A1\nA2\n")
    assert result.code == 3 and "disk is full" in result.err
    assert [line["error"]["pack_state"] for line in result.lines] == ["untouched"] and ftdi.pack.faults.seen == []


@pytest.mark.parametrize(("failing", "sealed"), [(2, False), (3, False), (4, True)])
def test_no_seal_and_no_pass_without_the_record(ftdi, monkeypatch, failing, sealed):
    saves, save = [], Store.save

    def flaky(self, attempt):
        saves.append(len(ftdi.pack.gauge.core.commits))
        if len(saves) >= failing:
            raise StoreError("Cannot save.")
        save(self, attempt)

    monkeypatch.setattr(Store, "save", flaky)
    result = ftdi("program", JTM, "--serial", "A1")
    assert result.code == 3 and "PASS" not in result.out
    assert saves[:2] == [0, 0] and ftdi.pack.gauge.status()["sealed"] == sealed


def spellings():
    """Each key and each half of one, in either byte order, as hex, as a list of bytes and as a number."""
    for key in (*map(bytes.fromhex, KEYS.values()), ACCESS_CODE):
        for word in (key[at : at + 4] for at in range(0, len(key), 4)):
            for data in (word, word[::-1], word[2:] + word[:2], word[1::-1] + word[:1:-1]):
                yield from (data.hex().encode(), data.hex(" ").encode(), str(int.from_bytes(data)).encode(), data)
                yield repr(data)[2:-1].encode()
            yield b'"00' + word[:1:-1].hex().encode() + b'"'
            yield f"[[0, {word[3]}], [1, {word[2]}]]".encode()
            yield ", ".join(map(str, word)).encode()


def test_no_output_trace_record_or_traceback_holds_a_key(cli, tmp_path):
    keys, seen = key_file(tmp_path, access_code=ACCESS_CODE.hex()), []
    packs = tmp_path / "packs"
    packs.mkdir()

    def run(*arguments):
        for form in ((), ("--json",)):
            result = cli(*arguments, "--keys", keys, "--trace", tmp_path / f"{len(seen)}.jsonl", *form, stdin="B2\n")
            seen.append(result.out + result.err)

    for bus in ("smbus", "swi"):
        port = ("--port", f"sim:{packs}/{bus}.json", "--bus", bus)
        run("program", JTM, "--serial", "A1", "--dry-run", *port)
        for command in (
            ("program", JTM, "--serial", "A1"),
            ("info",),
            ("verify", JTM),
            ("df", "read"),
            ("auth",),
            ("reset",),
        ):
            run(*command, *port)
        run("df", "read", "-o", tmp_path / "saved.yaml", "--force", *port)
        run("line", "run", JTM, "--rework", *port)
        run("unseal", "--full", *port)
        run("df", "get", "ot_chg", "--port", f"sim:{packs}/{bus}.json?fault=drop&at=14&lasting=1", "--bus", bus)
    run("program", edited(JT_4S, tmp_path, ("seal: true", "")), "--serial", "A-1", "--port", "sim:")
    commit = commit_of("jtm6002-smbus", 112, 0)
    for kind in sweep.KINDS:
        for at in (commit - 1, commit, commit + 4):
            port = f"sim:?fault={kind}&at={at}&lasting=1"
            run("program", JTM, "--serial", "C3", "--port", port)
            with api.open_pack(port, keys=keys) as pack:
                try:
                    api.program(pack, api.load_golden(JTM), "C3", records=tmp_path / "records.sqlite")
                except api.JtmprogError as error:
                    seen.append("".join(traceback.format_exception(error)) + repr(error.attempt) + repr(pack.port.spec))
    seen += [cli("records", *command).out for command in (("show", "A1"), ("export",), ("export", "--format", "jsonl"))]
    cli("records", "report", "-o", tmp_path / "r.html")
    with sqlite3.connect(tmp_path / "records.sqlite") as database:
        seen += database.iterdump()
    files = [
        path.read_bytes()
        for path in tmp_path.iterdir()
        if path.suffix in (".jsonl", ".html") or path.name == "saved.yaml"
    ]
    everything = b"\n".join([*files, *(text.encode() for text in seen)])
    assert b"PASS  A1" in everything and b'"write": "00****"' in everything and b"Traceback" in everything
    lowered = everything.lower()
    assert [each for each in spellings() if each in everything or each in lowered] == []


def test_an_unexpected_error_gives_no_traceback_and_no_text(cli, monkeypatch):
    monkeypatch.delenv("JTMPROG_DEBUG")
    monkeypatch.setattr("jtmprog.gauges.jtm6002.driver.Jtm6002.seal", lambda _: int(KEYS["unseal"]))
    result = cli("program", JTM, "--serial", "A1", "--port", "sim:")
    assert result.code == 3 and "Internal error (ValueError)" in result.err and "Pack state: written" in result.err
    assert KEYS["unseal"] not in result.err
