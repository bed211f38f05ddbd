"""Runs each stage's station as a process, kills them, stops and rewinds the database, and puts packs on hold."""

import random
import subprocess
import sys
import time
from collections import Counter
from contextlib import ExitStack, contextmanager
from itertools import cycle

from jtmprog.records.ledger import open_ledger
from tests.records.postgres import Server, cluster
from tests.soak.evidence import Evidence
from tests.soak.journal import Journal
from tests.soak.office import Office
from tests.soak.products import STAGES, write_images
from tests.soak.units import Shelves, plan_units
from tests.support import ROOT

_IN_PROCESS = 36  # the most packs that are on the floor at once
_OUTAGE_PACKS = 6
_LONGEST_OUTAGE = 8  # seconds: a station that cannot tell, or has run out of serials, makes no packs
_STUCK_AFTER = 180


class Process:
    def __init__(self, folder, stage, arguments):
        self.stage = stage
        self.journal = Journal(folder / f"{stage}.jsonl")
        self._shelves = Shelves(folder)
        self._command = [sys.executable, "-m", "tests.soak.station", folder, stage, *arguments]
        self._life = 0
        self._running = None
        self.restart()

    def restart(self):
        """The simulated packs on a killed station's fixtures die with it, so they are scrapped."""
        self.kill()
        for unit in self._shelves.units(f"at {self.stage}"):
            self.journal.note("scrapped", unit=unit.number, stage=self.stage)
            self._shelves.move(unit, f"at {self.stage}", "scrap")
        self._life += 1
        self._running = subprocess.Popen([*map(str, self._command), str(self._life)], cwd=ROOT)

    def kill(self):
        if self._running:
            self._running.kill()
            self._running.wait()

    def has_ended(self):
        code = self._running.poll()
        assert not code, f"the {self.stage} station crashed"
        return code == 0


def schedule(packs, rng):
    """Return pairs of a count of packs and what happens then, soonest first."""
    counts = {"kill": 1 + packs // 80, "outage": 1 + packs // 100, "hold a pack": 2 + packs // 40}
    counts |= {"hold a lot": 1 + packs // 200, "release": 1 + packs // 120}
    events = [(rng.uniform(0.1, 0.9) * packs, name) for name, count in counts.items() for _ in range(count)]
    rewinds = 1 + packs // 250
    for number in range(rewinds):
        at = (number + rng.uniform(0.2, 0.5)) * packs / rewinds
        events += [(at, "backup"), (at + 0.2 * packs / rewinds, "rewind")]
    return sorted(events)


class Disruptions:
    """Carries out the schedule."""

    def __init__(self, server, processes, office, packs, rng):
        self._server = server
        self._victims = cycle(rng.sample(processes, len(processes)))
        self._office = office
        self._rng = rng
        self._due = schedule(packs, rng)
        self._back_at = None
        self._held = []
        self.done = Counter()

    def act(self, count, units):
        """`units` are those that may be put on hold."""
        if self._back_at and (count >= self._back_at[0] or time.monotonic() > self._back_at[1]):
            self._end_outage()
        while self._due and self._due[0][0] <= count:
            _, name = self._due.pop(0)
            self.done[name] += 1
            self._do(name, count, self._rng.choice(units))

    def _end_outage(self):
        self._server.start()
        self._back_at = None

    def _do(self, name, count, unit):
        if name == "kill":
            next(self._victims).restart()
        elif name == "outage":
            self._server.stop()
            self._back_at = count + _OUTAGE_PACKS, time.monotonic() + _LONGEST_OUTAGE
        elif name == "backup":
            self._end_outage()
            self._back_up()
        elif name == "rewind":
            self._end_outage()
            self._server.rewind()
        elif name == "release":
            if self._held:
                self._office.decide("release", self._held.pop(0))
        else:
            self._held.append(unit.lot if name == "hold a lot" else unit.barcode)
            self._office.decide("hold", self._held[-1])

    def _back_up(self):
        """A database is copied only while nobody uses it, and the stations reconnect at once if they may."""
        allow = f"ALTER DATABASE {self._server.name} ALLOW_CONNECTIONS"
        self._server.sql(f"{allow} false", database="postgres")
        try:
            self._server.snapshot()
        finally:
            self._server.sql(f"{allow} true", database="postgres")


def _make_all(units, shelves, processes, disruptions, progress):
    started = finished = 0
    changed = time.monotonic()
    while finished < len(units):
        for unit in units[started : finished + _IN_PROCESS]:
            shelves.put(unit.shelf_after(None), unit)
            started += 1
        time.sleep(0.2)
        assert not any(each.has_ended() for each in processes)
        before, finished = finished, shelves.finished()
        if finished // 100 > before // 100:
            progress(f"{finished} packs")
        if finished > before:
            changed = time.monotonic()
        assert time.monotonic() - changed < _STUCK_AFTER, f"no pack for {_STUCK_AFTER} s"
        count = sum(each.journal.count() for each in processes) / len(STAGES)
        disruptions.act(count, units[max(started - 2 * _IN_PROCESS, 0) : started])


@contextmanager
def soak(folder, packs, seed, progress=lambda text: None):
    """Make the packs, and yield the evidence, with the office, which can ask the central database again."""
    rng = random.Random(seed)
    write_images(folder)
    shelves = Shelves(folder)
    with cluster() as postgres, ExitStack() as stack:
        server = Server(postgres)
        processes = []
        for stage in STAGES:
            processes.append(Process(folder, stage, [server.url, seed]))
            stack.callback(processes[-1].kill)
        office = Office(folder, server.url)
        disruptions = Disruptions(server, processes, office, packs, rng)
        _make_all(plan_units(packs, rng), shelves, processes, disruptions, progress)
        (folder / "stop").touch()
        while not all(each.has_ended() for each in processes):
            time.sleep(0.1)
        server.start()
        units = shelves.units("carton") + shelves.units("scrap")
        for unit in [each for each in units if len(each.passed) == len(STAGES)][-1:]:  # a hold on a finished pack
            office.decide("hold", unit.barcode)
        for name in (*STAGES, "office"):  # as the next shift would
            with open_ledger(folder / f"{name}.sqlite", server.url, name) as ledger:
                ledger.forward()
        events = [event for each in (*processes, office) for event in each.journal.events()]
        statuses = office.statuses(sorted({unit.barcode for unit in units}))
        recalls = {lot: office.recall(lot) for lot in sorted({unit.lot for unit in units})}
        yield Evidence(units, events, server.attempts(), statuses, recalls, disruptions.done), office
