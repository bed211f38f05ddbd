"""Runs each station as a process, kills them, and stops and rewinds the database. Faults follow the count of packs."""

import os
import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack

from jtmprog.records.ledger import open_ledger
from tests.records.postgres import Server, cluster
from tests.soak.journal import Journal
from tests.soak.judge import judge
from tests.support import GOLDEN, ROOT, edited

STATIONS = "XYZ"
_OUTAGE_PACKS = 20
_LONGEST_OUTAGE = 30  # seconds: stations that have run out of serials make no packs
_STUCK_AFTER = 180


class Process:
    def __init__(self, folder, name, arguments):
        self.name, self.journal = name, Journal(folder / f"{name}.jsonl")
        self._command = [sys.executable, "-m", "tests.soak.station", folder, name, *arguments]
        self._life, self._running = 0, None
        self.restart()

    def restart(self):
        self.kill()
        self._life += 1
        self._running = subprocess.Popen([*map(str, self._command), str(self._life)], cwd=ROOT)

    def kill(self):
        if self._running:
            self._running.kill()
            self._running.wait()

    def is_done(self):
        code = self._running.poll()
        assert not code, f"station {self.name} crashed"
        return code == 0


def schedule(packs, rng):
    """(count of packs, fault), soonest first."""
    events = [(rng.uniform(0.1, 0.9) * packs, "kill") for _ in range(2 + packs // 500)]
    events += [(rng.uniform(0.1, 0.9) * packs, "outage") for _ in range(1 + packs // 700)]
    rewinds = 1 + packs // 4000
    for number in range(rewinds):
        at = (number + rng.uniform(0.2, 0.5)) * packs / rewinds
        events += [(at, "backup"), (at + 0.2 * packs / rewinds, "rewind")]
    return sorted(events)


class Mischief:
    def __init__(self, server, processes, packs, rng):
        self._server, self._processes, self._rng = server, processes, rng
        self._due = schedule(packs, rng)
        self._back_at = None
        self.done = Counter()

    def act(self, count):
        if self._back_at and (count >= self._back_at[0] or time.monotonic() > self._back_at[1]):
            self._mend()
        while self._due and self._due[0][0] <= count:
            _, fault = self._due.pop(0)
            self.done[fault] += 1
            self._strike(fault, count)

    def _mend(self):
        self._server.start()
        self._back_at = None

    def _strike(self, fault, count):
        if fault == "kill":  # never the first station, whose one long life shows whether memory is flat
            self._rng.choice(self._processes[1:]).restart()
        elif fault == "outage":
            self._server.stop()
            self._back_at = count + _OUTAGE_PACKS, time.monotonic() + _LONGEST_OUTAGE
        elif fault == "backup":
            self._mend()
            self._back_up()
        else:
            self._mend()
            self._server.rewind()

    def _back_up(self):
        """A database is copied only while nobody uses it, and the stations reconnect at once if they may."""
        allow = f"ALTER DATABASE {self._server.name} ALLOW_CONNECTIONS"
        self._server.sql(f"{allow} false", database="postgres")
        try:
            self._server.snapshot()
        finally:
            self._server.sql(f"{allow} true", database="postgres")


def _watch(processes, mischief, progress):
    last, changed = 0, time.monotonic()
    while not all(each.is_done() for each in processes):
        time.sleep(0.2)
        count = sum(each.journal.count() for each in processes)
        if count // 500 > last // 500:
            progress(f"{count} packs")
        if count > last:
            last, changed = count, time.monotonic()
        assert time.monotonic() - changed < _STUCK_AFTER, f"no pack for {_STUCK_AFTER} s"
        mischief.act(count)


def soak(folder, packs, seed, progress=lambda text: None):
    block_a = '    block_a: "{barcode}"\n'
    image = edited(GOLDEN / "jtm6002-1s.yaml", folder, (block_a, block_a + '    block_b: "{next_serial}"\n'))
    began, cpu = time.monotonic(), sum(os.times()[:4])
    with cluster() as postgres, ExitStack() as stack:
        server, processes = Server(postgres), []
        for index, name in enumerate(STATIONS):
            share = len(range(index, packs, len(STATIONS)))
            processes.append(Process(folder, name, [image, server.url, seed, share]))
            stack.callback(processes[-1].kill)
        mischief = Mischief(server, processes, packs, random.Random(seed))
        _watch(processes, mischief, progress)
        server.start()
        for name in STATIONS:  # as the next shift would
            with open_ledger(folder / f"{name}.sqlite", server.url, name) as ledger:
                ledger.forward()
        verdict = judge({each.name: each.journal.events() for each in processes}, server.attempts(), mischief.done)
    verdict.figures.append(f"{time.monotonic() - began:.0f} s, and {sum(os.times()[:4]) - cpu:.0f} s of CPU")
    return verdict
