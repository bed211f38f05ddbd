"""Reads and writes the JTM6002's data flash in 32-byte blocks (datasheet 5.3.1 and 5.3.2)."""

from collections.abc import Callable, Container, Iterable
from contextlib import suppress
from functools import cache, partial
from itertools import groupby, product
from typing import NamedTuple

from jtmprog.bus.protocol import TRIES, retrying
from jtmprog.errors import BusError, Corrupt, Nack, PackFailed
from jtmprog.gauges.jtm6002.chip import Jtm6002Chip
from jtmprog.interrupt import uninterrupted
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.values import Values

BLOCK = 32
CLASS, BLOCK_NUMBER, BLOCK_DATA, BLOCK_CHECKSUM, BLOCK_CONTROL = 0x3E, 0x3F, 0x40, 0x60, 0x61
_FLASH_MODE, _OTHER_MODE = 0, 1
SHORTER_TRANSFERS = (16, 2, 1)


class Place(NamedTuple):
    """The address of one block: its subclass and block number."""

    subclass: int
    block: int

    @property
    def addresses(self) -> range:
        first = self.subclass * 256 + self.block * BLOCK
        return range(first, first + BLOCK)

    def __str__(self) -> str:
        return f"subclass {self.subclass} block {self.block}"


def places_of(fields: Iterable[Field]) -> list[Place]:
    """Return the blocks that hold these fields, in the order of the fields."""
    return list({place: None for field in fields for place in _places(field.addresses)})


@cache
def _places(addresses: tuple[int, ...]) -> tuple[Place, ...]:
    return tuple(sorted({Place(address >> 8, (address & 0xFF) // BLOCK) for address in addresses}))


def checksum(data: bytes) -> bytes:
    return bytes([0xFF - sum(data) % 256])


class DataFlash:
    """The data flash of one chip. It caches the blocks that it has read, and so detects a swapped pack."""

    def __init__(self, chip: Jtm6002Chip) -> None:
        self.sealed = False  # then only Manufacturer Info can be reached, and by other means
        self.last_commit: float | None = None
        self._chip, self._clock, self._tracker = chip, chip.clock, chip.tracker
        profile = chip.profile
        fields = profile.plain_fields.values()
        self.secret_places = places_of(field for field in fields if field.owner == "secret")
        # Only these bytes can tell one pack from another: the firmware may change the rest at any time.
        steady = (field for field in fields if field.owner != "usage" and not profile.spec.fields[field.name].wander)
        self._steady = {address for field in steady for address in field.addresses}
        self._documented = {address for field in fields for address in field.addresses}
        self._known: dict[Place, bytes] = {}
        self._before: dict[Place, bytes] = {}  # what was known before the chip had reason to change it
        self._last_written: Place | None = None
        self._mode: int | None = None
        self._adapted = False

    def forget(self, *places: Place) -> None:
        """Drop these blocks, or all, from the cache, because the chip may have changed them itself."""
        self._mode = None
        for place in places or list(self._known):
            if place in self._known:
                self._before[place] = self._known.pop(place)

    def known(self, place: Place) -> bytes:
        """Return a block from the cache, or read it."""
        return self._known.get(place) or self.read(place)

    def memory(self, fields: Iterable[Field], *, fresh: bool = False) -> Memory:
        memory: Memory = {}
        for place in places_of(fields):
            data = self.current(place) if fresh else self.known(place)
            memory.update(zip(place.addresses, data, strict=True))
        return memory

    def read(self, place: Place) -> bytes:
        try:
            data = self._fetch_expecting(place, self._before.pop(place, None), self._documented)
        except (Corrupt, Nack):
            if not self.adapt():
                raise
            data = retrying(lambda: self.fetch(place), self._clock)
        return self._accept(place, data)

    def adapt(self) -> bool:
        """Search, once per connection, for settings with which blocks can be read. Returns whether it found any."""
        chip, settings, waits = self._chip, self._chip.settings, self._chip.waits
        if self._adapted or self.sealed:
            return False
        self._adapted = True
        lengths = [settings.longest_transfer, *(n for n in SHORTER_TRANSFERS if n < settings.longest_transfer)]
        ways = product(dict.fromkeys((settings.selection_reads_back, False)), (waits, chip.slow_waits()), lengths)
        for reads_back, chip.waits, longest in ways:
            changes = {"selection_reads_back": reads_back, "longest_transfer": longest}
            chip.settings = settings.model_copy(update=changes)
            if self.selection_works():
                changed = [f"settings.{name}" for name, value in changes.items() if value != getattr(settings, name)]
                self._tracker.note_deviation(*changed)
                if chip.waits != waits:
                    self._tracker.note_deviation("waits.select")
                return True
        chip.settings, chip.waits = settings, waits
        return False

    def selection_works(self) -> bool:
        """Test block selection with two blocks that always differ. A chip that is not ready shows the previous one."""
        one, other = places_of(self._chip.profile.plain_fields[name] for name in ("pack_configuration", "ccgain"))
        try:
            first, again, second, once_more = map(self.fetch, (one, one, other, other))
        except BusError:
            return False
        return first == again != second == once_more

    def current(self, place: Place) -> bytes:
        """Select a block and return it. The cached copy is used if the chip's checksum still matches it."""
        known = self._known.get(place)

        def unchanged() -> bool:
            self._select(place)
            return self._chip.registers.read(BLOCK_CHECKSUM, 1, secret=place in self.secret_places) == checksum(
                known or b""
            )

        return known if known and retrying(unchanged, self._clock) else self.read(place)

    def confirm_same_pack(self, *also: Place) -> None:
        """Check that the pack has not been swapped: no other holds the block that was written last."""
        for place in dict.fromkeys((*also, self._last_written)):
            if place is not None and place in self._known:
                self.current(place)

    def store(self, values: Values) -> list[Place]:
        """Write the values, block by block in the order of their fields. Returns the blocks that changed."""
        # Laid over all zeros and over all ones, the values show which bits they set and which they clear.
        zeros = values.applied_to({})
        ones = values.applied_to(dict.fromkeys(zeros, 0xFF))

        def change(place: Place, old: bytes) -> bytes:
            pairs = zip(place.addresses, old, strict=True)
            return bytes([byte & ones[at] | zeros[at] if at in zeros else byte for at, byte in pairs])

        places = places_of(field for field, _ in values.stored())
        stale = [p for p in places if p not in self._known or change(p, self._known[p]) != self._known[p]]
        if stale:
            self.confirm_same_pack()
        return [place for place in stale if self.modify(place, partial(change, place))]

    def last_write(self) -> tuple[Place, bytes] | None:
        place = self._last_written
        return (place, self._known[place]) if place in self._known and place else None

    def differ(self, place: Place, one: bytes, other: bytes) -> bool:
        """Return whether two copies of a block differ in bytes that the firmware does not change."""
        return any(a != b and at in self._steady for at, a, b in zip(place.addresses, one, other, strict=True))

    def modify(self, place: Place, change: Callable[[bytes], bytes]) -> bool:
        """Read, change and write one block. A commit is repeated only after a fresh read shows it did not happen."""
        old = self.current(place)
        new = change(old)
        if new == old:
            return False
        for _ in range(TRIES):
            with uninterrupted():
                self._tracker.begin_write()
                fault = self._commit(place, old, new)
                # The chip acknowledges a write that it then ignores, so only a fresh read is proof.
                changed = {at for at, a, b in zip(place.addresses, old, new, strict=True) if a != b}
                old = self._fetch_expecting(place, new, self._documented if place in self.secret_places else changed)
                if old == change(old):
                    self._known[place], self._last_written = old, place
                    return True
                new = change(self._accept(place, old))
        raise fault or PackFailed(f"The pack ignored a write to {place}.", kind="write-ignored")

    def _commit(self, place: Place, old: bytes, new: bytes) -> BusError | None:
        secret = place in self.secret_places
        # Bytes that are the firmware's are never sent, not even unchanged. How much of a key changes is secret too.
        stretches = groupby(
            range(BLOCK), key=lambda offset: place.addresses[offset] in self._steady or old[offset] != new[offset]
        )
        try:
            for ours, offsets in stretches:
                changed = [offset for offset in offsets if secret or old[offset] != new[offset]]
                if ours and changed:
                    self._write(
                        BLOCK_DATA + changed[0], new[changed[0] : changed[-1] + 1], self._chip.waits.step, secret=secret
                    )
            self._chip.registers.write(BLOCK_CHECKSUM, checksum(new), secret=secret)
        except BusError as error:
            return error
        finally:
            self.last_commit = self._clock.now()
            self._clock.sleep(self._chip.waits.flash_write)
        return None

    def _accept(self, place: Place, data: bytes) -> bytes:
        known = self._known.setdefault(place, data)
        if known != data:
            if self.differ(place, known, data):
                # A slow chip can give a mixture of two blocks, and one such in 256 has the right checksum.
                raise self._tracker.pack_changed().suspecting("waits.select")
            self._known[place] = data
        return data

    def _select(self, place: Place) -> None:
        mode, self._mode = self._mode, None  # unknown again, unless all goes well
        if self.sealed:
            self.select_outside_flash(place.block + 1)
        else:
            if mode != _FLASH_MODE:
                self._write(BLOCK_CONTROL, bytes([_FLASH_MODE]), self._chip.waits.step)
            self._write(CLASS, bytes([place.subclass]), self._chip.waits.step)
            self._write(BLOCK_NUMBER, bytes([place.block]), self._chip.waits.select)
        # Another block has a valid checksum too, and might be the keys: check the selection before reading any data.
        register, selection = (BLOCK_NUMBER, bytes([place.block + 1])) if self.sealed else (CLASS, bytes(place))
        if (
            self._chip.settings.selection_reads_back
            and self._chip.registers.read(register, len(selection)) != selection
        ):
            raise Corrupt(f"The pack did not select {place}.")
        self._mode = mode

    def _fetch_expecting(self, place: Place, expected: bytes | None, addresses: Container[int]) -> bytes:
        """Read a block. On SWI, where a byte takes 4 ms, only `addresses` and the checksum are read if they match."""
        if expected is not None and self._chip.link.wire is not None and not self.sealed:
            with suppress(BusError):
                if self._shows(place, expected, addresses):
                    return expected
        return retrying(lambda: self.fetch(place), self._clock)

    def _shows(self, place: Place, expected: bytes, addresses: Container[int]) -> bool:
        self._select(place)
        self._mode, secret = None, place in self.secret_places
        whole = expected + checksum(expected) + self._mode_byte
        wanted = groupby(range(len(whole)), key=lambda offset: offset >= BLOCK or place.addresses[offset] in addresses)
        for offsets in [list(group) for is_wanted, group in wanted if is_wanted]:
            found = self._chip.registers.read(BLOCK_DATA + offsets[0], len(offsets), secret=secret)
            if found != whole[offsets[0] : offsets[-1] + 1]:
                return False
        self._mode = _FLASH_MODE
        return True

    @property
    def _mode_byte(self) -> bytes:
        """The byte that follows the checksum, if the chip reads it back."""
        return bytes([_FLASH_MODE] if self._chip.settings.selection_reads_back and not self.sealed else [])

    def fetch(self, place: Place) -> bytes:
        """Read a block once, with no retry and no caching."""
        self._select(place)
        self._mode = None
        mode_byte = self._mode_byte
        reply = self._chip.registers.read(BLOCK_DATA, BLOCK + 1 + len(mode_byte), secret=place in self.secret_places)
        if reply[BLOCK:] != checksum(reply[:BLOCK]) + mode_byte:
            raise Corrupt(f"The data of {place} fails its checksum.", kind="checksum")
        self._mode = None if self.sealed else _FLASH_MODE
        return reply[:BLOCK]

    def select_outside_flash(self, block: int) -> None:
        """Select block 0 for authentication, or 1 to 3 for Manufacturer Info on a sealed pack."""
        self._mode = None
        # The datasheet both asks for this write on a sealed pack (5.3.2) and calls the register unusable then (5.2.7).
        try:
            self._write(BLOCK_CONTROL, bytes([_OTHER_MODE]), self._chip.waits.step)
        except Nack:
            if not self.sealed:
                raise
        if self.sealed:
            self._write(BLOCK_NUMBER, bytes([block]), self._chip.waits.select)

    def _write(self, register: int, data: bytes, wait: float, *, secret: bool = False) -> None:
        self._chip.registers.write(register, data, secret=secret)
        self._clock.sleep(wait)
