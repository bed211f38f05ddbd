"""A new barcode does not free a pack from its hold, its quarantine or a failed check."""

import pytest

from jtmprog.records.model import Step
from jtmprog.records.selection import Selection
from tests.records.making import attempt
from tests.support import JTM

WHO = ("--reason", "weld audit", "--operator", "QA-12")


@pytest.fixture
def status(cli, store):
    """The gate's answer, which the index must give too."""

    def of(barcode):
        found = cli("records", "status", barcode, "--json").json["packs"][0]["status"]
        assert store.standings(Selection(simulated=False))[barcode.casefold()].status == found
        return found

    return of


def made(barcode, outcome="pass", **more):
    return attempt(barcode, outcome, identity={"label": barcode}, after={"label": barcode}, **more)


def relabelled(old, new, minute, **more):
    return made(new, rework=True, before={"label": old}, minute=minute, **more)


@pytest.mark.parametrize("released", ["A", "C"])
@pytest.mark.parametrize("stopped", ["held", "quarantined"])
def test_a_hold_or_quarantine_follows_the_pack_until_it_is_released(cli, store, status, stopped, released):
    store.save(made("A"))
    if stopped == "held":
        cli("records", "hold", "A", *WHO)
    else:
        store.save(attempt("A", "fail", job="accept", error_kind="unsafe", minute=1))
    store.save(relabelled("A", "B", 2))
    assert status("B") == stopped
    store.save(relabelled("B", "C", 3))
    assert status("C") == stopped
    assert cli("records", "release", released, *WHO, "--json").json["count"] == 1
    assert status("C") == "shippable"


def test_a_pack_can_be_given_its_old_barcode_again(cli, store, status):
    for record in (made("A"), relabelled("A", "B", 1), relabelled("B", "A", 2)):
        store.save(record)
    assert (status("A"), status("B")) == ("shippable", "replaced")
    cli("records", "hold", "B", *WHO)
    assert status("A") == "held"


def test_the_old_barcode_is_not_counted_as_work_in_process(cli, store, tmp_path):
    for record in (made("A"), relabelled("A", "B", 1)):
        store.save(record)
    report = cli("records", "report", "-o", tmp_path / "r.html", "--json")
    assert '"in_process": 1' not in report.out and '"in_process": 0' in report.out


def test_another_pack_that_reuses_the_old_barcode_has_no_bearing(cli, store, status):
    for record in (made("A"), relabelled("A", "B", 1), made("A", rework=True, minute=2)):
        store.save(record)
    cli("records", "hold", "A", *WHO)
    store.save(attempt("A", "fail", job="accept", error_kind="unsafe", minute=3))
    assert (status("A"), status("B")) == ("quarantined", "shippable")


@pytest.mark.parametrize("repeated", [True, False])
def test_a_failed_check_stands_until_it_is_repeated_under_the_new_barcode(store, status, repeated):
    store.save(made("A", "fail", pack_state="written", steps=[Step("weigh", "failed")]))
    store.save(relabelled("A", "B", 1, steps=[Step("weigh", "passed")] * repeated))
    assert status("B") == ("shippable" if repeated else "failed")
    store.save(made("B", rework=True, before={"label": "B"}, steps=[Step("weigh", "passed")], minute=2))
    assert status("B") == "shippable"


def test_a_held_pack_is_not_relabelled(cli, tmp_path):
    program = ("program", JTM, "--port", f"sim:{tmp_path / 'pack.json'}", "--json", "--serial")
    assert cli(*program, "LOT-0001").code == 0
    cli("records", "hold", "LOT-0001", *WHO)
    refused = cli(*program, "LOT-0002", "--rework")
    assert (refused.kind, refused.json["error"]["pack_state"]) == ((4, "held"), "untouched")
    cli("records", "release", "LOT-0001", *WHO)
    assert cli(*program, "LOT-0002", "--rework").code == 0
