"""One station's process: a line, its simulated bench, and an operator who makes mistakes with a failing scanner."""

import random
import sys
import time
from collections import deque
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

from jtmprog import api
from jtmprog.cli.screen.keyboard import Keyboard
from jtmprog.errors import BadInput, StationError
from jtmprog.gauges.chips import DRIVERS
from jtmprog.line.dispatcher import Line
from jtmprog.ports import PortSpec
from jtmprog.profile import load_profile
from jtmprog.records import model
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from jtmprog.station.station import Station
from tests.line.scanner import FAULTS, keys_of
from tests.soak import memory
from tests.soak.bay import Bay
from tests.soak.journal import Journal

_TRIES = 3
_HANDLING, _SLOW_HANDLING = 0.6, 2.0  # seconds for which a fixture is empty
_CLOCK_ERRORS = {"a step back": timedelta(minutes=-2), "2009": timedelta(days=-6500), "a year on": timedelta(days=365)}


class WallClock:
    def __init__(self):
        self._true, self._error, self._until = model.utc_now, timedelta(), 0
        model.utc_now = self.now

    def now(self):
        return self._true() + self._error if time.monotonic() < self._until else self._true()

    def put_out(self, error):
        self._error, self._until = error, time.monotonic() + 1


class Operator:
    def __init__(self, name, life, bays, bench, journal, rng):
        self._name, self._life, self._bays, self._bench, self._journal, self._rng = (
            name,
            life,
            bays,
            bench,
            journal,
            rng,
        )
        self._clock, self._keyboard, self._now = WallClock(), None, 0.0
        self._labels, self._recent = 0, deque(maxlen=50)
        self._line = None
        self.left = 0

    def on_result(self, result):
        kind = result.error.kind if result.error else ""
        if not result.fixture:
            self._journal.note("result", outcome=result.outcome, kind=kind)
            return
        bay = self._bays[result.fixture]
        bay.results.append(result)
        record = result.attempt and result.attempt.id
        said = result.error.message if result.error else ""
        self._journal.note(
            "result", outcome=result.outcome, kind=kind, said=said, shown=result.barcode, record=record, **bay.truth()
        )

    def work(self, line):
        """Until its share of packs has been made, or the line stops itself."""
        self._line, self._keyboard = line, Keyboard(line.is_label)
        while not line.stop.wait(0.02) and (self.left or any(bay.label for bay in self._bays.values())):
            for bay in self._bays.values():
                if line.fixtures[bay.name].idle and not line.stop.is_set():
                    self._tend(bay)

    def _tend(self, bay):
        bay.mend(self._rng)
        if self._line.fixtures[bay.name].tile.paused:
            self._scan(bay.name)
            self._scan("RESUME")
        elif not bay.label:
            if self.left and time.monotonic() > bay.free_at:
                self.left -= 1
                bay.seat(self._new_label(), self._rng)
                self._scan_pack(bay, bay.label)
        else:
            self._after_a_scan(bay)

    def _after_a_scan(self, bay):
        if bay.tries < _TRIES and not bay.has_verdict:
            self._scan_pack(bay, bay.label)
        elif bay.has_verdict and bay.scanned == bay.label and self._slips("no swap", 0.02):
            self._scan_pack(bay, self._new_label())
        else:
            self.take_off(bay)

    def take_off(self, bay):
        passed = any(each.outcome == "pass" for each in bay.results)
        self._journal.note("pack", passed=passed, **bay.truth())
        if passed:
            self._recent.append(bay.label)
        bay.lift(_SLOW_HANDLING if bay.adapter else _HANDLING)
        if self._journal.count() % 20 == 0:
            self._journal.note("memory", life=self._life, **memory.held())
            self.note_bench()

    def note_bench(self):
        self._journal.note(
            "bench", life=self._life, violations=self._bench.violations, struck=self._bench.faults.struck.total()
        )

    def _slips(self, fault, share):
        slips = self._rng.random() < share
        if slips:
            self._journal.note("fault", what=fault)
        return slips

    def _new_label(self):
        if self._recent and self._slips("a label printed twice", 0.01):
            return self._recent.popleft()
        self._labels += 1
        return f"S{self._name}{self._life:04}-{self._labels:06}"

    def _scan_pack(self, bay, barcode):
        bay.scanned, bay.tries = barcode, bay.tries + 1
        self._arm(bay)
        if not self._slips("no fixture label", 0.01):
            self._scan(bay.name)
        fault = self._rng.choice([each for each in FAULTS if each != "none"])
        heard = self._scan(barcode, fault if self._slips(f"scanner: {fault}", 0.08) else "none")
        shown = self._line.fixtures[bay.name].tile.result
        if heard and shown and shown.outcome == "pass" and shown.barcode != bay.label:
            self._journal.note("broken", what=f"The PASS of {shown.barcode} stood over {bay.label}.")

    def _arm(self, bay):
        if fault := bay.arm(self._rng):
            self._journal.note("fault", what=fault)
        clock_error = self._rng.choice(list(_CLOCK_ERRORS))
        if self._slips(f"clock: {clock_error}", 0.006):
            self._clock.put_out(_CLOCK_ERRORS[clock_error])

    def _scan(self, text, fault="none"):
        """On the scanner's own clock. Returns whether anything reached the line."""
        self._now += 3
        for wait, key in keys_of(text, fault, self._rng):
            self._now += wait
            self._keyboard.feed(key, self._now)
        entries = self._keyboard.take(self._now + 1)
        for entry in entries:
            if entry.broken:
                self._line.refuse(entry.text, BadInput("It came in pieces.", kind="broken-scan"))
            else:
                self._line.scan(entry.text, entry.when)
        return bool(entries)


def station_of(name, central, bench, bays):
    station = StationSpec(**bench.station(name), central=central, serial_lease=100)
    ports = {each.name: each.adapter.url() if each.adapter else each.pack for each in bays.values()}
    fixtures = tuple(each.model_copy(update={"port": ports[each.name]}) for each in station.fixtures)
    return station.model_copy(update={"fixtures": fixtures})


def run_line(golden, station, records, operator, journal):
    """Returns whether the work is done. If the line stops for its clock, a technician sets that and starts it again."""
    station = Station(station)
    with station.ledger(records) as ledger:
        line = Line(golden, station, PortSpec(golden=golden), ledger, operator.on_result)
        try:
            with line.running():
                operator.work(line)
        except StationError as error:
            line.failure = error
    if line.failure:
        journal.note("stop", kind=line.failure.kind, said=line.failure.message)
    return line.failure is None


def main(folder, name, image, central, seed, share, life):
    golden, journal = api.load_golden(image), Journal(Path(folder, f"{name}.jsonl"))
    for chip in DRIVERS:  # the first pack that does not answer loads them all, which is no leak
        load_profile(chip)
    rng = random.Random(f"{seed}/{name}/{life}")
    bays = {each: Bay(each, golden) for each in "ABCD"}
    with ExitStack() as stack:
        packs = [bay.pack for bay in bays.values()]
        bench = stack.enter_context(simulated_bench(packs, fault_rate=0.0005, seed=rng.randrange(10**6)))
        # An emulated adapter doubles a pack's cost, so one fixture has it. That one has no presence contact.
        bays["D"].adapter = stack.enter_context(emulated(bays["D"].pack, model="cp2112", contact=False)).adapter
        operator = Operator(name, int(life), bays, bench, journal, rng)
        operator.left = max(int(share) - journal.count(), 0)
        station = station_of(name, central, bench, bays)
        while not run_line(golden, station, Path(folder, f"{name}.sqlite"), operator, journal):
            for bay in bays.values():
                bay.mend(rng)
                if bay.has_verdict and bay.label:
                    operator.take_off(bay)
            time.sleep(1)
        operator.note_bench()
        if bench.left_on:
            journal.note("left on", what=bench.left_on)


if __name__ == "__main__":
    main(*sys.argv[1:])
