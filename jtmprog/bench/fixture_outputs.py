"""All of one fixture's SCPI outputs, and the locks on those that it shares with other fixtures."""

import threading

from jtmprog.bench.config import BenchSpec
from jtmprog.bench.output import SourceOutput
from jtmprog.bench.source import run_all
from jtmprog.bench.station_instruments import Instruments
from jtmprog.clock import Clock
from jtmprog.interrupt import checkpoint, uninterrupted

ROLES = ("load", "charger", "cells", "temperature")  # in the order in which they are switched off


class FixtureOutputs:
    """One fixture's outputs as a group."""

    def __init__(self, spec: BenchSpec, instruments: Instruments, clock: Clock) -> None:
        given = sorted(spec.sources.given(), key=lambda each: ROLES.index(each[0]))
        self.all = [SourceOutput(instruments, role, source, clock) for role, source in given if source.instrument]
        # A meter that reads through a source is routed with its output, so it needs the lock too.
        on_sources = [each for each in spec.connections() if instruments.by_name[each.instrument].is_source]
        self._channels = instruments.channels(on_sources)
        self._held: list[threading.Lock] = []

    def of(self, role: str) -> list[SourceOutput]:
        """Return the outputs that have this role."""
        return [output for output in self.all if output.role == role]

    def lock(self) -> None:
        """Wait until this fixture has sole use of all its outputs."""
        for channel in self._channels[len(self._held) :]:
            while not self._try_to_lock(channel.lock):
                checkpoint()

    def _try_to_lock(self, lock: threading.Lock) -> bool:
        with uninterrupted():
            if not lock.acquire(timeout=0.05):
                return False
            self._held.append(lock)
            return True

    def unlock(self) -> None:
        """Let other fixtures use the shared outputs."""
        while self._held:
            self._held.pop().release()

    def clear(self) -> None:
        """Switch off every output that may have been left on."""
        self.lock()
        try:
            run_all(output.clear for output in self.all)
            self.settle()
        finally:
            self.unlock()

    def try_load(self, milliamps: float) -> None:
        """Set the load's level while it is off, so that a load that refuses it is found before the pack is written."""
        for output in self.of("load"):
            self.lock()
            output.try_level(amps=milliamps / 1000)

    def settle(self) -> None:
        """Wait until every output has settled."""
        for output in self.all:
            output.settle()

    def require_no_restart(self) -> None:
        """Raise an error if a source restarted while its output was on."""
        for output in self.all:
            output.require_no_restart()
