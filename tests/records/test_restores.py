"""A station that is restored or cloned, and a central database that is rewound."""

import random
import shutil
from collections import Counter
from contextlib import ExitStack, suppress

import pytest

from jtmprog.errors import StoreError
from jtmprog.records import sqlite_file
from jtmprog.records.store import Store
from tests.records.making import ledger_of, make, station


def serials(path, barcodes, url=None, name="one"):
    with ledger_of(path, url, name) as ledger:
        given = [make(ledger, barcode, station=name).serial for barcode in barcodes]
        if url:
            ledger.forward()
        return given, " ".join(ledger.notices)


@pytest.fixture
def path(tmp_path):
    (tmp_path / "pc").mkdir()
    return tmp_path / "pc" / "records.sqlite"


@pytest.mark.parametrize("copy", [sqlite_file.back_up, shutil.copyfile])
def test_a_lone_station_restored_in_place_goes_on_where_it_had_been(path, tmp_path, copy):
    assert serials(path, "AB") == ([1, 2], "")
    copy(path, tmp_path / "backup")
    assert serials(path, "CDE") == ([3, 4, 5], "")
    shutil.copyfile(tmp_path / "backup", path)
    given, notices = serials(path, "F")
    assert given == [6] and "lacks the last 3 attempt(s)" in notices


@pytest.mark.parametrize("how", ["new disk", "new disk, tried out", "other folder", "other PC"])
def test_a_lone_station_that_cannot_know_its_next_serial_asks(path, tmp_path, cli, monkeypatch, how):
    serials(path, "AB")
    if how.startswith("new disk"):
        sqlite_file.back_up(path, tmp_path / "backup")
        sqlite_file.beside(path, "mark").unlink()
        if how == "new disk, tried out":
            path.unlink()
            serials(path, "X")
        shutil.copyfile(tmp_path / "backup", path)
    elif how == "other folder":
        path = shutil.copytree(path.parent, tmp_path / "twin") / path.name
    else:
        monkeypatch.setattr("socket.gethostname", lambda: "twin")
    with ledger_of(path) as ledger:
        assert make(ledger, "needs-none", serial=False).outcome == "pass" and not ledger.check()[0][1]
        with pytest.raises(StoreError, match="resume --next-serial"):
            make(ledger, "C")
    assert "Cleared: " in cli("records", "resume", "--next-serial", 50, "--records", path).out
    assert serials(path, "CD") == ([50, 51], "")
    cli("records", "resume", "--next-serial", 7, "--records", path)
    assert serials(path, "E") == ([52], "")


@pytest.mark.parametrize("mark", [None, b"", b"\0" * 40, b"[1]"])
def test_a_lost_mark_is_no_restore_and_a_deleted_store_starts_afresh(path, mark):
    serials(path, "A")
    sqlite_file.beside(path, "mark").unlink()
    if mark is not None:
        sqlite_file.beside(path, "mark").write_bytes(mark)
    assert serials(path, "B") == ([2], "")
    path.unlink()
    assert serials(path, "A") == ([1], "")


def test_a_whole_disk_restored_is_found_out_by_the_central_database_before_a_serial_is_given(server, path, tmp_path):
    serials(path, "AB", server.url)
    shutil.copytree(path.parent, tmp_path / "image")
    serials(path, "CD", server.url)
    shutil.copytree(tmp_path / "image", path.parent, dirs_exist_ok=True)
    given, notices = serials(path, "EF", server.url)
    assert given == [11, 12] and "restored from a backup, or cloned" in notices
    assert [each.barcode for each in server.attempts()] == list("ABCDEF")


def test_a_rewound_central_database_gets_everything_again_and_leases_nothing_twice(server, tmp_path):
    one, two = tmp_path / "one", tmp_path / "two"
    given = serials(one, "A", server.url)[0]
    server.snapshot()
    given += serials(one, "BCDEFGHIJKL", server.url)[0] + serials(two, "MN", server.url, "two")[0]
    server.rewind()
    for path, barcodes in ((one, "OPQRSTUVWXYZ"), (two, "12")):
        more, notices = serials(path, barcodes, server.url, path.name)
        given += more
        assert "central database has lost records" in notices
    assert len(set(given)) == len(given) == len(server.attempts()) == 28


def test_sync_finds_rows_that_were_deleted_by_hand(server, cli, tmp_path):
    serials(tmp_path / "one.sqlite", "ABC", server.url)
    server.sql("DELETE FROM attempts WHERE barcode = 'B'")
    assert len(server.attempts()) == 2
    synced = cli("records", "sync", *station(server, tmp_path, "one"), "--json").json
    assert synced["forwarded"] == 1 and "lost records" in synced["warnings"][0] and len(server.attempts()) == 3


def test_what_twins_did_in_an_outage_is_reported(server, path, tmp_path, cli, monkeypatch):
    monkeypatch.setattr("jtmprog.records.restore_detection.home_of", lambda _path: "the same PC's name and path")
    serials(path, "A", server.url)
    twin = shutil.copytree(path.parent, tmp_path / "twin") / path.name
    assert serials(path, "B")[0] == serials(twin, "C")[0] == [2]
    serials(path, "", server.url)
    told = "Serial 2 of product was given to more than one pack: B, C."
    assert told in serials(twin, "", server.url)[1]
    assert told in cli("records", "sync", "--central", server.url, "--records", path).err
    report = cli("records", "report", "--records", server.url, "-o", tmp_path / "r.html", "--json").json
    assert report["duplicate_serials"] == [{"series": "product", "serial": 2, "barcodes": ["B", "C"]}]
    # They have one name, and are still told apart.
    for each in (path, twin):
        serials(each, "D", server.url)
    assert cli("records", "sync", "--central", server.url, "--records", path, "--json").json["duplicates"] == ["D"]


def test_two_processes_on_one_file_are_no_twins(server, path):
    with ledger_of(path, server.url) as one, ledger_of(path, server.url) as two:
        with one.forwarding(), two.forwarding():
            given = [make(ledger, f"P{n}").serial for n, ledger in enumerate((one, two) * 10)]
        assert one.notices == two.notices == [] and len(set(given)) == 20


@pytest.mark.parametrize("fails_at", range(1, 7))
def test_a_crash_at_any_point_of_an_exchange_raises_no_alarm(server, path, monkeypatch, fails_at):
    serials(path, "A", server.url)
    changing_state, calls = Store.changing_state, []

    def crashing(self, *arguments):
        calls.append(self)
        if len(calls) >= fails_at:
            raise StoreError("Killed.")
        return changing_state(self, *arguments)

    with monkeypatch.context() as patch, suppress(StoreError):
        patch.setattr(Store, "changing_state", crashing)
        serials(path, "BCDEF", server.url)
    assert len(calls) >= fails_at and serials(path, "G", server.url)[1] == ""
    given = [each.serial for each in server.attempts() if each.serial]
    assert len(given) == len(set(given)) and server.attempts()[-1].barcode == "G"


class Factory:
    """Stations that work while their disks and the central database are copied and put back at random."""

    def __init__(self, server, folder, seed):
        self.server, self.folder, self.rng = server, folder, random.Random(seed)
        self.names, self.made, self.images = ["s0", "s1"], [], {}
        for name in self.names:
            self.work(name)
        server.snapshot()

    def path(self, name):
        return self.folder / name / "records.sqlite"

    def work(self, name):
        with ledger_of(self.path(name), self.server.url, name, lease=4) as ledger:
            for _ in range(self.rng.randint(1, 4)):
                self.made.append(make(ledger, f"P{len(self.made)}", station=name))
            ledger.forward()

    def image(self, name):
        self.images[name] = shutil.copytree(self.folder / name, self.folder / f"image-{name}", dirs_exist_ok=True)

    def restore(self, name):
        if name in self.images:
            shutil.copytree(self.images[name], self.folder / name, dirs_exist_ok=True)
            # What the lost disk had forwarded is now only in the central database, so its backup must have that.
            self.server.snapshot()

    def clone(self, name):
        self.names.append(f"s{len(self.names)}")
        shutil.copytree(self.folder / name, self.folder / self.names[-1])

    def rewind(self, _name):
        self.server.rewind()
        self.meet()

    def meet(self):
        with ExitStack() as stack:
            for name in self.rng.sample(self.names, len(self.names)):
                stack.enter_context(ledger_of(self.path(name), self.server.url, name, lease=4)).forward()


@pytest.mark.parametrize("seed", range(2))
def test_seeded_restores_clones_and_rewinds_lose_nothing_and_give_no_serial_twice(server, tmp_path, monkeypatch, seed):
    monkeypatch.setattr("jtmprog.records.restore_detection.home_of", lambda _path: "the same PC's name and path")
    factory = Factory(server, tmp_path, seed)
    events = [factory.work] * 8 + [factory.image, factory.restore, factory.rewind] * 2 + [factory.clone]
    factory.image("s0")
    factory.image("s1")
    for event in factory.rng.sample(events, len(events)):
        event(factory.rng.choice(factory.names))
    factory.meet()
    assert max(Counter(each.serial for each in factory.made).values()) == 1
    assert {each.id: each for each in server.attempts()} == {each.id: each for each in factory.made}
