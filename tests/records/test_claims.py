import random
import subprocess
import sys
from collections import Counter

import pytest

from jtmprog.errors import Refused, StoreError
from jtmprog.records.claims import Claims
from jtmprog.records.model import Attempt
from jtmprog.records.selection import Selection
from jtmprog.records.store import Store
from tests.records.making import attempt, ledger_of

HOLDER = """
import sys
from jtmprog.records.ledger import open_ledger
from jtmprog.records.model import Attempt
with open_ledger(sys.argv[1]) as ledger, ledger.claimed(attempt := Attempt("KX-1")):
    ledger.save(attempt)
    print("holding", flush=True)
    sys.stdin.read()
"""
RACER = """
import random, sys
from jtmprog.errors import Refused
from jtmprog.records.ledger import open_ledger
from jtmprog.records.model import Attempt
print("ready", flush=True)
rng = random.Random(sys.argv[1])
for path in sys.stdin:
    with open_ledger(path.strip()) as ledger:
        for number in range(6):
            attempt = Attempt(rng.choice(("KX", "kx")) + str(number))
            try:
                with ledger.claimed(attempt):
                    ledger.save(attempt)
                    earlier = ledger.history(attempt.barcode, simulated=False).tests
                    if all(each.outcome != "pass" for each in earlier):
                        attempt.outcome, attempt.serial = "pass", ledger.next_serial("p", 1)
                        ledger.save(attempt)
            except Refused:
                pass
    print("done", flush=True)
"""


def started(script, argument):
    pipe = subprocess.PIPE
    return subprocess.Popen([sys.executable, "-c", script, argument], stdin=pipe, stdout=pipe, text=True, bufsize=1)


def test_another_process_is_kept_out_until_the_holder_dies(cli, tmp_path):
    path = tmp_path / "records.sqlite"
    with started(HOLDER, path) as holder:
        assert holder.stdout.readline() == "holding\n"
        with ledger_of(path) as ledger, pytest.raises(Refused) as refused, ledger.claimed(Attempt("kx-1")):
            pass
        assert refused.value.kind == "already-passed"
        assert cli("records", "show", "KX-1").out.startswith("RUNNING  KX-1")
        totals = [cli("records", "list", "--outcome", each, "--json").json["total"] for each in ("running", "aborted")]
        assert totals == [1, 0]
        assert cli("records", "report", "-o", tmp_path / "r.html", "--json").json["outcomes"] == {"running": 1}
        holder.kill()
    with ledger_of(path) as ledger, ledger.claimed(Attempt("kx-1")):
        assert [each.outcome for each in ledger.history("kx-1", simulated=False).tests] == ["aborted"]
    assert not list(tmp_path.glob("*holder*"))


def test_processes_that_create_one_file_together_pass_each_label_once(tmp_path):
    racers = [started(RACER, str(seed)) for seed in range(3)]
    try:
        assert [each.stdout.readline() for each in racers] == ["ready\n"] * 3
        for round_ in range(4):
            path = tmp_path / str(round_) / "records.sqlite"
            for each in racers:
                print(path, file=each.stdin)
            assert [each.stdout.readline() for each in racers] == ["done\n"] * 3
            with Store(path) as store:
                passed = list(store.select(Selection(outcome="pass")))
                assert store.state().notices == {}
            assert Counter(each.barcode.upper() for each in passed) == {f"KX{n}": 1 for n in range(6)}
            assert sorted(each.serial for each in passed) == [1, 2, 3, 4, 5, 6]
    finally:
        for each in racers:
            each.communicate()


def test_what_is_in_nobodys_way(tmp_path):
    with ledger_of(tmp_path / "r") as ledger, ledger.claimed(first := Attempt("A")), ledger.claimed(Attempt("")):
        with ledger.claimed(first), ledger.claimed(Attempt("")), ledger.claimed(Attempt("A", simulated=True)):
            assert len(ledger.store.running()) == 4
        with pytest.raises(Refused), ledger.claimed(Attempt("a")):
            pass


def test_a_claim_that_cannot_be_struck_out_lapses_all_the_same(tmp_path, monkeypatch):
    def full(*_arguments):
        raise StoreError("The disk is full.")

    monkeypatch.setattr(Claims, "give_up", full)
    with ledger_of(tmp_path / "r") as ledger:
        for _ in range(2):
            with ledger.claimed(each := Attempt("A")):
                assert ledger.store.running() == [each.id]
        assert ledger.store.running() == []


@pytest.mark.parametrize("barcode", ["Kx-77a", "Пак-7б"])
def test_case_makes_no_new_barcode(store, barcode):
    rng = random.Random(1)
    spellings = ["".join(rng.choice((each.upper(), each.lower())) for each in barcode) for _ in range(4)]
    for minute, spelling in enumerate(spellings):
        store.save(attempt(spelling, minute=minute))
    assert [each.barcode for each in store.history(barcode)] == spellings
    assert store.duplicates() == store.duplicates([barcode]) == [min(spellings)]
