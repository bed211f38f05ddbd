"""A route goes on in an outage, on what a station has learnt of other stations' records."""

from datetime import timedelta

import pytest

from jtmprog.records import model
from jtmprog.records.model import JOB_OF_STAGE, Attempt
from jtmprog.records.schema import learnt_components
from jtmprog.records.sync.learning import KEPT_FOR, LearntRecords
from tests.records.making import ledger_of
from tests.support import JTM, edited, write

ROUTE = ["board", "pack", "final"]


def record(ledger, barcode, stage, outcome="pass", age=timedelta(0), stages=ROUTE, **more):
    started = model.utc_now() - age
    made = Attempt(barcode, "one", job=JOB_OF_STAGE[stage], stages=stages, started=started, **more)
    ledger.history_before(made)
    made.outcome = outcome
    ledger.save(made)
    ledger.forward()


def learnt(ledger, *barcodes):
    return [(each.barcode, each.stage, each.outcome) for each in LearntRecords(ledger.store).tests_of(barcodes)]


@pytest.fixture
def stations(server, tmp_path):
    with ledger_of(tmp_path / "one", server.url) as one, ledger_of(tmp_path / "two", server.url, "two") as two:
        yield one, two


def test_a_failure_is_learnt_with_the_pass_before_it(stations):
    one, two = stations
    record(one, "A-1", "board")
    two.learn()
    record(one, "a-1", "board", "fail")
    two.learn()
    two.outage = "It is down."
    assert two.history("A-1", simulated=False).disposition().status == "failed"


def test_only_work_in_process_is_kept(stations):
    one, two = stations
    record(one, "PLAIN", "pack", stages=["pack"])
    record(one, "PCB-1", "board")
    record(one, "A-1", "pack", components={"board": ["PCB-1"]})
    two.learn()
    assert sorted(learnt(two, "PLAIN", "PCB-1", "A-1")) == [("A-1", "pack", "pass"), ("PCB-1", "board", "pass")]
    record(one, "A-1", "final")
    two.learn()
    assert learnt(two, "PCB-1", "A-1") == []


def test_a_component_that_another_station_has_used_is_known_in_an_outage(stations):
    one, two = stations
    record(one, "PCB-1", "board")
    record(one, "Ä-1", "pack", components={"board": ["PCB-1"], "cell": ["S1"]})
    record(one, "Ä-1", "pack", components={"board": ["PCB-1"], "cell": ["S2"]}, rework=True)
    two.learn()
    two.outage = "It is down."
    made = Attempt("A-2", "two", components={"board": ["PCB-1"], "cell": ["S1", "S2"]}, stages=ROUTE)
    with two.claimed(made):
        assert {code: run.barcode for code, run in two.other_holders(made).items()} == {"PCB-1": "Ä-1", "S2": "Ä-1"}
    record(one, "Ä-1", "final")
    two.learn()
    assert two.store.rows(learnt_components.select()) == []


def test_a_record_that_is_forwarded_late_is_learnt_until_it_is_too_old(stations):
    one, two = stations
    record(one, "OLD", "board", age=KEPT_FOR + timedelta(days=1))
    record(one, "LATE", "board", age=KEPT_FOR - timedelta(days=1))
    record(one, "NEW", "board")
    assert two.learn(0), "it stops when its time is up"
    assert not two.learn()
    assert sorted(barcode for barcode, _, _ in learnt(two, "OLD", "LATE", "NEW")) == ["LATE", "NEW"]


def test_in_an_outage_a_station_goes_on_with_what_it_has_learnt_or_cannot_tell(server, cli, tmp_path):
    image = edited(JTM, tmp_path, add="stages: {board: {}}\n")

    def at(stage, *arguments, url=server.url):
        text = f"format: 1\nname: {stage}\ncentral: '{url}'\nfixtures: [{{name: A, stage: {stage}}}]"
        station = write(tmp_path / f"{stage}.yaml", text)
        return cli(*arguments, "--station", station, "--records", tmp_path / f"{stage}.sqlite", "--json")

    def program(stage, serial, **options):
        return at(stage, "program", image, "--port", f"sim:{tmp_path / serial}.json", "--serial", serial, **options)

    assert program("board", "LOT-0001").code == 0
    assert program("pack", "LOT-0003").kind == (4, "stage-not-passed")  # and it learns of LOT-0001 meanwhile
    assert program("board", "LOT-0002").code == 0
    down = server.url + "_gone"  # a database that the server does not have
    assert program("pack", "LOT-0001", url=down).json["pack_state"] == "sealed"
    assert program("pack", "LOT-0002", url=down).kind == (4, "cannot-tell")
    assert at("pack", "records", "sync").code == 0
    assert program("pack", "LOT-0002", url=down).json["pack_state"] == "sealed"
