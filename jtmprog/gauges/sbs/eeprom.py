"""Reads and writes a 24xx serial EEPROM with one address byte. It has no checksum, so all data is read twice."""

from collections.abc import Collection
from contextlib import suppress
from functools import partial
from itertools import groupby, pairwise

from jtmprog.bus.protocol import TRIES, I2c, Transfer, retrying
from jtmprog.clock import Clock
from jtmprog.errors import BusError, Corrupt, JtmprogError, PackFailed
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.polling import polls
from jtmprog.gauges.sbs.settings import SbsSettings, SbsWaits
from jtmprog.interrupt import uninterrupted
from jtmprog.profile import Profile
from jtmprog.profile.fields import Memory

_CHUNK = 32
_POLL = 0.0005
_SMALL_PAGES = (2, 4)


def runs(addresses: Collection[int], page: int) -> list[range]:
    """Group addresses into consecutive runs. No run crosses a page boundary, where a write would wrap."""
    grouped = groupby(enumerate(sorted(addresses)), key=lambda pair: (pair[1] - pair[0], pair[1] // page))
    members = ([address for _, address in group] for _, group in grouped)
    return [range(each[0], each[-1] + 1) for each in members]


class Eeprom:
    """One 24xx EEPROM on an I2C bus."""

    def __init__(self, bus: I2c, profile: Profile, clock: Clock, tracker: PackStateTracker, *suspects: str) -> None:
        """`suspects` are the assumed facts to name if it stops answering."""
        settings, self._waits = profile.settings(SbsSettings), profile.waits(SbsWaits)
        self.page, self._address = max(settings.eeprom_page, 1), settings.eeprom_address
        self._bus, self._clock, self._tracker, self._suspects = bus, clock, tracker, suspects
        self.longest_write = 0.0

    def present(self) -> bool:
        try:
            retrying(partial(self._bus.transfer, Transfer(self._address)), self._clock)
        except BusError:
            return False
        return True

    def read(self, size: int) -> bytes:
        """Read twice and compare. The passes use different chunks, so that a repeated error cannot match itself."""
        for _ in range(TRIES):
            first, second = (self._pass(size, skew) for skew in (0, _CHUNK // 2 - 1))
            if first == second:
                return first
        raise Corrupt("No two readings of the EEPROM agree.")

    def _pass(self, size: int, skew: int) -> bytes:
        cuts = sorted({0, *range(skew, size, _CHUNK), size})
        return b"".join(self._read(range(start, stop)) for start, stop in pairwise(cuts))

    def _read(self, span: range) -> bytes:
        transfer = Transfer(self._address, bytes([span.start]), len(span))
        try:
            return retrying(partial(self._bus.transfer, transfer), self._clock)
        except BusError as error:
            if self._suspects:
                error.suspecting(*self._suspects)
            raise

    def _holds(self, span: range, memory: Memory, ignoring: range = range(0)) -> bool:
        def matches() -> bool:
            return all(at in ignoring or memory[at] == byte for at, byte in zip(span, self._read(span), strict=True))

        return any(matches() for _ in range(TRIES))

    def write(self, span: range, memory: Memory, wanted: Memory) -> None:
        """Write one run of `wanted` and read it back. `memory` is what the EEPROM holds, and is kept up to date."""
        parts = runs(span, self.page)
        if len(parts) > 1:
            for part in parts:
                self.write(part, memory, wanted)
            return
        first = span.start - span.start % self.page
        page = range(first, min(first + self.page, len(memory)))
        for attempt in range(TRIES):
            # The rest of the page may be all that tells this pack from another.
            if not self._holds(page, memory, ignoring=span if attempt else range(0)):
                self.read(_CHUNK)  # raises if it is the bus that is at fault
                raise self._tracker.pack_changed()
            with uninterrupted():
                fault = self._send(span, wanted)
                if self._holds(span, wanted):
                    memory.update((address, wanted[address]) for address in span)
                    return
                if self._repair_wrapped(span, page, memory, wanted):
                    return
        raise self._failure(span, memory, fault)

    def _send(self, span: range, wanted: Memory) -> BusError | None:
        self._tracker.begin_write()
        fault = None
        try:
            self._bus.transfer(Transfer(self._address, bytes([span.start, *(wanted[address] for address in span)])))
        except BusError as error:
            fault = error
        self._await_ready()
        return fault

    def _repair_wrapped(self, span: range, page: range, memory: Memory, wanted: Memory) -> bool:
        """Repair a run that wrapped, on a part with smaller pages than its profile says. Returns whether it had."""
        for size in (size for size in _SMALL_PAGES if len(runs(span, size)) > 1):
            first = span.start - span.start % size
            wrapped = memory | {first + address % size: wanted[address] for address in span}
            if wrapped != memory and self._holds(page, wrapped):
                self.page = size
                self._tracker.note_deviation("settings.eeprom_page")
                right = memory | {address: wanted[address] for address in span}
                memory.update(wrapped)
                self._write_differing(page, memory, right)
                return True
        return False

    def _write_differing(self, page: range, memory: Memory, wanted: Memory) -> None:
        for run in runs([address for address in page if memory[address] != wanted[address]], self.page):
            self.write(run, memory, wanted)

    def _failure(self, span: range, memory: Memory, fault: BusError | None) -> JtmprogError:
        self.read(_CHUNK)
        if self._holds(span, memory) and (fault is None or fault.kind == "nack"):
            return PackFailed(
                f"The EEPROM keeps its old data at 0x{span.start:02X}: it is write-protected.",
                kind="write-protected",
                hint="Tie its WP pin low, then run again.",
            )
        return fault or PackFailed(f"The EEPROM reads back wrongly at 0x{span.start:02X}.", kind="mismatch")

    def _await_ready(self) -> None:
        """Poll for the end of the write cycle, during which the EEPROM acknowledges nothing."""
        self._clock.sleep(self._waits.eeprom_write)
        for waited in polls(self._clock, self._waits.eeprom_patience, _POLL):
            with suppress(BusError):
                self._bus.transfer(Transfer(self._address))
                self.longest_write = max(self.longest_write, self._waits.eeprom_write + waited)
                return
        try:
            self._bus.transfer(Transfer(self._address))
        except BusError as error:
            raise error.suspecting(*self._suspects, "waits.eeprom_patience") from None
