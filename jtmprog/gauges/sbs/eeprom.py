"""A 24xx serial EEPROM with one address byte. It has no checksum, so nothing is believed until it is read twice."""

from collections.abc import Collection
from functools import partial
from itertools import groupby, pairwise

from jtmprog.bus.protocol import TRIES, I2c, Transfer, retrying
from jtmprog.clock import Clock
from jtmprog.errors import BusError, Corrupt, PackFailed
from jtmprog.gauges.gauge import Progress
from jtmprog.image.profile import Profile
from jtmprog.image.profile.fields import Memory
from jtmprog.interrupt import uninterrupted

_CHUNK = 32
_POLL = 0.0005


def runs(addresses: Collection[int], page: int) -> list[range]:
    """Stretches of consecutive addresses, none of which crosses a page: a write would wrap there."""
    grouped = groupby(enumerate(sorted(addresses)), key=lambda pair: (pair[1] - pair[0], pair[1] // page))
    members = ([address for _, address in group] for _, group in grouped)
    return [range(each[0], each[-1] + 1) for each in members]


class Eeprom:
    def __init__(self, bus: I2c, profile: Profile, clock: Clock, progress: Progress) -> None:
        self.page = max(profile.integer("eeprom_page"), 1)
        self._bus = bus
        self._profile = profile
        self._address = profile.integer("eeprom_address")
        self._clock = clock
        self._progress = progress

    def present(self) -> bool:
        try:
            retrying(partial(self._bus.transfer, Transfer(self._address)), self._clock)
        except BusError:
            return False
        return True

    def read(self, size: int) -> bytes:
        """The second pass is cut up differently, so that an error which repeats itself cannot agree with itself."""
        for _ in range(TRIES):
            first, second = (self._pass(size, skew) for skew in (0, _CHUNK // 2 - 1))
            if first == second:
                return first
        raise Corrupt("No two readings of the EEPROM agree.")

    def _pass(self, size: int, skew: int) -> bytes:
        cuts = sorted({0, *range(skew, size, _CHUNK), size})
        return b"".join(self._read(range(start, stop)) for start, stop in pairwise(cuts))

    def _read(self, span: range) -> bytes:
        return retrying(
            partial(self._bus.transfer, Transfer(self._address, bytes([span.start]), len(span))), self._clock
        )

    def _holds(self, span: range, memory: Memory, ignoring: range = range(0)) -> bool:
        def matches() -> bool:
            return all(at in ignoring or memory[at] == byte for at, byte in zip(span, self._read(span), strict=True))

        return any(matches() for _ in range(TRIES))

    def write(self, span: range, memory: Memory, wanted: Memory) -> None:
        """Write one run of `wanted` and prove it. `memory` is what the EEPROM holds, and is kept up to date."""
        first = span.start - span.start % self.page
        page = range(first, min(first + self.page, len(memory)))
        message = bytes([span.start, *(wanted[address] for address in span)])
        for attempt in range(TRIES):
            # The rest of the page may be all that tells this pack from another.
            if not self._holds(page, memory, ignoring=span if attempt else range(0)):
                self.read(_CHUNK)  # raises if it is the bus that is at fault
                raise self._progress.pack_changed()
            with uninterrupted():
                self._progress.writing()
                fault = None
                try:
                    self._bus.transfer(Transfer(self._address, message))
                except BusError as error:
                    fault = error
                self._await_ready()
                if self._holds(span, wanted):
                    memory.update((address, wanted[address]) for address in span)
                    return
        self.read(_CHUNK)
        if self._holds(span, memory) and (fault is None or fault.kind == "nack"):
            raise PackFailed(
                f"The EEPROM keeps its old data at 0x{span.start:02X}: it is write-protected.",
                kind="write-protected",
                hint="Tie its WP pin low, then run again.",
            )
        raise fault or PackFailed(f"The EEPROM reads back wrongly at 0x{span.start:02X}.", kind="mismatch")

    def _await_ready(self) -> None:
        """It acknowledges nothing during its write cycle."""
        deadline = self._clock.now() + self._profile.wait("eeprom_patience")
        self._clock.sleep(self._profile.wait("eeprom_write"))
        while True:
            try:
                self._bus.transfer(Transfer(self._address))
            except BusError:
                if self._clock.now() > deadline:
                    raise
                self._clock.sleep(_POLL)
            else:
                return
