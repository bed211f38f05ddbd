"""One station's process. It runs one stage, on a line of two fixtures for each gauge, until it is told to stop."""

import random
import sys
import time
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path
from types import MappingProxyType

from jtmprog import api
from jtmprog.errors import StationError
from jtmprog.line.dispatcher import Line
from jtmprog.ports import PortSpec
from jtmprog.records import ledger as ledger_module
from jtmprog.records import model
from jtmprog.records.ledger import open_ledger
from jtmprog.sim.adapters.emulation import emulated
from jtmprog.sim.bench.station import simulated_bench
from jtmprog.station.config import StationSpec
from jtmprog.station.station import Station
from tests.soak import memory
from tests.soak.bay import Bay
from tests.soak.journal import Journal
from tests.soak.line_operator import Operator
from tests.soak.products import CHIPS, image_path
from tests.soak.units import Shelves

_SERIAL_LEASE = 20
_SAMPLE_EVERY = 10  # packs


class WallClock:
    """The PC's clock, which can be wrong for a second."""

    ERRORS = MappingProxyType(
        {"a step back": timedelta(minutes=-2), "2009": timedelta(days=-6500), "a year on": timedelta(days=365)}
    )

    def __init__(self):
        self._true = model.utc_now
        self._error = timedelta()
        self._until = 0
        model.utc_now = self.now

    def now(self):
        return self._true() + self._error if time.monotonic() < self._until else self._true()

    def put_out(self, error):
        self._error = self.ERRORS[error]
        self._until = time.monotonic() + 1


class ProductLine:
    """One gauge's line, with its simulated bench and its operator."""

    def __init__(self, stack, folder, stage, chip, ledger, journal, clock, rng):
        self._golden = api.load_golden(image_path(folder, chip))
        self._stage = stage
        self._ledger = ledger
        self._journal = journal
        bays = {name: Bay(name, self._golden, stage) for name in "AB"}
        # SCPI instruments and an emulated adapter each double a pack's cost, so no fixture has both.
        bench = simulated_bench(bays["A"].pack, bare=stage == "board", fault_rate=0.0005, seed=rng.randrange(10**6))
        self.bench = stack.enter_context(bench)
        if chip == "jtm6002":
            bays["B"].adapter = stack.enter_context(emulated(bays["B"].pack, model="cp2112", contact=False)).adapter
        self._operator = Operator(stage, chip, bays, Shelves(folder), journal, clock, rng)
        self._running = stack.enter_context(ExitStack())
        self._line = None
        self._restart_at = 0

    def _station(self):
        settings = self.bench.station(self._stage)
        spec = StationSpec(**settings | {"fixtures": [*settings["fixtures"], {"name": "B"}]})
        eeprom = "sim:" if self._golden.profile.chip == "jt2002" else None
        fixtures = [
            fixture.model_copy(update={"port": bay.adapter.url() if bay.adapter else bay.pack, "eeprom_port": eeprom})
            for fixture, bay in zip(spec.fixtures, self._operator.bays.values(), strict=True)
        ]
        return Station(spec.model_copy(update={"fixtures": tuple(fixtures)}))

    def work(self):
        """Let the operator act. If the line has stopped for its clock, a technician starts it again."""
        if self._line is None:
            if time.monotonic() > self._restart_at:
                self._start()
        elif self._line.stop.is_set():
            self._stop(self._line.failure)
        else:
            self._operator.tend()

    def _start(self):
        for bay in self._operator.bays.values():
            bay.clear_fault(random.Random(0))
        ports = PortSpec(golden=self._golden)
        line = Line(self._golden, self._station(), ports, self._ledger, self._operator.on_result, stage=self._stage)
        try:
            self._running.enter_context(line.running())
        except StationError as error:
            self._stop(error)
            return
        self._line = line
        self._operator.begin(line)

    def _stop(self, error):
        self._running.close()
        self._journal.note("stop", kind=error.kind, said=error.message)
        self._line = None
        self._restart_at = time.monotonic() + 1


def _note_benches(journal, lines, life):
    violations = [each for line in lines for each in line.bench.violations]
    struck = sum(line.bench.faults.struck.total() for line in lines)
    journal.note("bench", life=life, violations=violations, struck=struck)


def main(folder, stage, central, seed, life):
    folder = Path(folder)
    journal = Journal(folder / f"{stage}.jsonl")
    rng = random.Random(f"{seed}/{stage}/{life}")
    clock = WallClock()
    # A simulated chip never waits, so its thread would keep the database's threads waiting for the interpreter.
    sys.setswitchinterval(0.001)
    # On a busy machine a slow answer would count as an outage. Those of the soak refuse the connection at once.
    ledger_module._TIMEOUT = 60
    with ExitStack() as stack:
        ledger = stack.enter_context(open_ledger(folder / f"{stage}.sqlite", central, stage, _SERIAL_LEASE))
        lines = [ProductLine(stack, folder, stage, chip, ledger, journal, clock, rng) for chip in CHIPS]
        sampled = journal.count()
        while not (folder / "stop").exists():
            time.sleep(0.05)
            for line in lines:
                line.work()
            if journal.count() >= sampled + _SAMPLE_EVERY:
                sampled = journal.packs
                journal.note("memory", life=f"{stage} {life}", packs=sampled, **memory.held())
                _note_benches(journal, lines, f"{stage} {life}")
        _note_benches(journal, lines, f"{stage} {life}")
        for line in lines:
            if line.bench.left_on:
                journal.note("left on", what=line.bench.left_on)


if __name__ == "__main__":
    main(*sys.argv[1:])
