"""All of one fixture's SCPI outputs, and its turn at those that it shares."""

import threading

from jtmprog.bench.config import BenchSpec
from jtmprog.bench.instruments import Instruments
from jtmprog.bench.output import SourceOutput
from jtmprog.bench.source import each_regardless
from jtmprog.clock import Clock
from jtmprog.interrupt import checkpoint, uninterrupted

ROLES = ("load", "charger", "cells", "temperature")  # in the order in which they are switched off


class Outputs:
    def __init__(self, spec: BenchSpec, instruments: Instruments, clock: Clock) -> None:
        given = sorted(spec.sources.given(), key=lambda each: ROLES.index(each[0]))
        self.all = [SourceOutput(instruments, role, source, clock) for role, source in given if source.instrument]
        # A meter that reads through a source is routed with its output, so it needs the turn too.
        on_sources = [each for each in spec.connections() if instruments.by_name[each.instrument].spec.is_source]
        self._channels = instruments.channels(on_sources)
        self._held: list[threading.Lock] = []

    def of(self, role: str) -> list[SourceOutput]:
        return [output for output in self.all if output.role == role]

    def take(self) -> None:
        """A shared output is one fixture's at a time."""
        for channel in self._channels[len(self._held) :]:
            while not self._try_to_lock(channel.lock):
                checkpoint()

    def _try_to_lock(self, lock: threading.Lock) -> bool:
        with uninterrupted():
            if not lock.acquire(timeout=0.05):
                return False
            self._held.append(lock)
            return True

    def give_back(self) -> None:
        while self._held:
            self._held.pop().release()

    def clear(self) -> None:
        self.take()
        try:
            each_regardless(output.clear for output in self.all)
            self.settle()
        finally:
            self.give_back()

    def try_load(self, milliamps: float) -> None:
        """A load that will not take its level is better found before the pack is written. It then holds it ready."""
        for output in self.of("load"):
            self.take()
            output.try_level(amps=milliamps / 1000)

    def settle(self) -> None:
        for output in self.all:
            output.settle()

    def require_unbroken(self) -> None:
        for output in self.all:
            output.require_unbroken()
