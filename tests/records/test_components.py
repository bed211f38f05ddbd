"""Components in the records: recall, holds, a board's records, and one component in two packs."""

import pytest

from jtmprog.errors import PackState
from jtmprog.records.selection import Selection
from tests.records.making import attempt, ledger_of

WHO = ("--reason", "supplier's notice", "--operator", "QA-12")


class Factory:
    """Saves runs as a station does, each having seen its pack's history."""

    def __init__(self, ledger):
        self.ledger, self.store, self._minute = ledger, ledger.store, 0

    def run(self, barcode, outcome="pass", *, job="program", rework=False, state=None, **components):
        self._minute += 1
        codes = {name: each.split() for name, each in components.items()}
        made = attempt(barcode, outcome, minute=self._minute, job=job, rework=rework, components=codes)
        made.lots = [name for name in codes if name.endswith("lot")]
        made.stages = ["board", "pack"] if job == "board" or "board" in codes else ["pack"]
        made.pack_state = state or (PackState.WRITTEN if outcome == "pass" else PackState.UNTOUCHED)
        self.ledger.history_before(made)
        self.ledger.save(made)

    def status(self, *barcodes):
        """Each pack's status, which must be the same from its records and from the index."""
        found = [self.store.disposition(each).status for each in barcodes]
        for chosen in (None, *barcodes):
            standings = self.store.standings(Selection(simulated=False, barcode=chosen))
            for barcode, status in zip(barcodes, found, strict=True):
                assert chosen not in (None, barcode) or standings[barcode.lower()].status == status
        return found

    def recall(self, code):
        return self.store.barcodes(Selection(component=code))


@pytest.fixture
def factory(tmp_path):
    with ledger_of(tmp_path / "records.sqlite") as ledger:
        yield Factory(ledger)


def test_a_recall_finds_the_packs_that_have_the_lot_now(factory):
    factory.run("P1", cell_lot="CL1", cell="S1 S2")
    factory.run("P2", "fail", cell_lot="CL1", cell="S3 S4")
    factory.run("P3", cell_lot="CL1", cell="S5 S6")
    factory.run("P3", rework=True, cell_lot="CL2", cell="S7 S8")
    factory.run("P1", "error", cell_lot="CL2", cell="S9 S10")  # a refused scan of a duplicate label
    assert (factory.recall("cl1"), factory.recall("CL2")) == (["P1", "P2"], ["P3"])
    assert (factory.recall("S2"), factory.recall("S5"), factory.recall("S9")) == (["P1"], [], [])


def test_a_recall_and_a_hold_reach_a_pack_through_its_board(factory, cli):
    for board in ("B1", "B2"):
        factory.run(board, job="board", fet_lot="F1")
    factory.run("P1", board="B1")
    assert (factory.recall("F1"), factory.recall("B1")) == (["B2", "P1"], ["P1"])
    assert factory.status("P1", "B2") == ["shippable", "in-process"]
    assert factory.store.barcodes(Selection(status="in-process")) == ["B2"]
    shown = cli("records", "show", "P1", "--json").json
    assert shown["components"] == {"fet_lot": ["F1"], "board": ["B1"]}
    assert [each["barcode"] for each in shown["records"]] == ["B1", "P1"]
    for code in ("F1", "B1"):
        cli("records", "hold", code, *WHO)
        assert factory.status("P1") == ["held"]
        cli("records", "release", code, *WHO)
        assert factory.status("P1") == ["shippable"]


@pytest.mark.parametrize(("outcome", "status"), [("fail", "failed"), ("pass", "in-process"), ("error", "shippable")])
def test_a_later_run_of_its_board_bears_on_the_pack(factory, outcome, status):
    factory.run("B1", job="board")
    factory.run("P1", board="B1")
    factory.run("B1", outcome, job="board", rework=True)
    assert factory.status("P1") == [status]


def test_a_pack_on_an_untested_board_does_not_ship_and_a_new_board_repairs_it(factory):
    factory.run("B1", "fail", job="board")
    factory.run("B2", job="board")
    factory.run("P1", board="B1")
    assert factory.status("P1") == ["failed"]
    factory.run("P1", rework=True, board="B2")
    assert factory.status("P1") == ["shippable"]


@pytest.mark.parametrize("how", [("CL1",), ("--component", "CL1")])
def test_a_hold_on_a_lot_stops_its_packs_until_it_is_released(factory, cli, how):
    factory.run("P1", cell_lot="CL1")
    factory.run("P2", cell_lot="CL2")
    assert cli("records", "hold", *how, *WHO, "--json").json["barcodes"] == ["P1"]
    factory.run("P3", cell_lot="CL1")  # at a station that has not heard of the hold
    assert factory.status("P1", "P2", "P3") == ["held", "shippable", "held"]
    gate = cli("records", "status", "--component", "CL1", "--json")
    assert gate.code == 1 and [each["serial"] for each in gate.json["packs"]] == ["P1", "P3"]
    assert "CL1 stays on hold" in cli("records", "release", "P1", *WHO).err
    assert factory.status("P1", "P3") == ["shippable", "held"]
    assert cli("records", "release", *how, *WHO, "--json").json["count"] == 2
    assert cli("records", "status", "--component", "CL1").code == 0


def test_a_mistyped_component_is_never_a_clean_result(factory, cli):
    factory.run("P1", cell_lot="CL1")
    result = cli("records", "status", "--component", "CL7")
    assert result.code == 1 and "No record has the component 'CL7'" in result.err
    assert "Check the barcode" in cli("records", "hold", "--component", "CL7", *WHO).err


def test_a_rework_takes_a_component_from_its_old_pack_for_good(factory):
    factory.run("P1", cell="S1")
    factory.run("P2", rework=True, cell="S1")
    assert factory.status("P1", "P2") == ["in-process", "shippable"]
    assert "S1 was moved into P2" in factory.store.disposition("P1").reason
    factory.run("P2", rework=True, cell="S2")
    factory.run("P1", job="accept")
    assert factory.status("P1", "P2") == ["in-process", "shippable"]
    factory.run("P1", rework=True, cell="S3")
    assert factory.status("P1") == ["shippable"]


@pytest.mark.parametrize(("cell", "first"), [("S2", "shippable"), ("S1", "in-process")])
def test_two_packs_that_got_one_component_are_both_stopped_until_a_rework(factory, cell, first):
    factory.run("P1", cell="S1")
    factory.run("P2", cell="s1")
    assert factory.status("P1", "P2") == ["in-process", "in-process"]
    factory.run("P2", rework=True, cell=cell)
    assert factory.status("P1", "P2") == [first, "shippable"]


def test_the_stage_filter_selects_runs(factory, cli):
    factory.run("B1", job="board")
    factory.run("P1", board="B1")
    assert [each["barcode"] for each in cli("records", "list", "--stage", "Board", "--json").json["records"]] == ["B1"]
    assert cli("records", "list", "--stage", "weld").code == 2


def test_components_are_found_in_the_central_database(server, tmp_path):
    with ledger_of(tmp_path / "1.sqlite", server.url) as one, ledger_of(tmp_path / "2.sqlite", server.url, "2") as two:
        first = Factory(one)
        first.run("B1", job="board", fet_lot="F1")
        first.run("P1", board="B1", cell="S1")
        one.forward()
        again = attempt("P2", None, components={"cell": ["S1"], "board": ["B2"]})
        with two.claimed(again):
            assert {code: run.barcode for code, run in two.other_holders(again).items()} == {"S1": "P1"}
        assert two.central.barcodes(Selection(component="F1", status="shippable", stage="pack")) == ["P1"]
