"""Tracks what has been done to a pack, so that every error can report the pack's state."""

from collections.abc import Iterator
from contextlib import contextmanager
from enum import Enum, auto

from jtmprog.errors import PackChanged, PackState


class _Written(Enum):
    NOTHING = auto()
    SOME = auto()
    ALL = auto()


class PackStateTracker:
    """The only owner of one pack's state during one connection.

    Contact can be lost at any bus transaction. So call a `begin_*` method before the transaction that it describes,
    and `finish_write` or `confirm_seal` only after the result has been read back.
    """

    def __init__(self) -> None:
        self._written = _Written.NOTHING
        self.write_was_sent = False  # even if it was rolled back, or stored only a seal
        self._must_reseal = False
        self._had_to_reseal = False  # before the latest `begin_unlock`
        self._seal_in_doubt = False
        self._sealed = False
        self._swapped = False
        self.deviations: list[str] = []  # facts of the profile that this chip does not follow
        self.longer_waits: dict[str, float] = {}  # for the deviations that are waits, the seconds that were enough

    @property
    def state(self) -> PackState:
        """The state to report if the work stopped now."""
        if self._swapped or self._seal_in_doubt:
            return PackState.UNKNOWN
        if self._written is _Written.SOME:
            return PackState.PARTLY_WRITTEN
        if self._sealed:
            return PackState.SEALED
        if self._written is _Written.ALL:
            return PackState.WRITTEN
        return PackState.UNKNOWN if self._must_reseal else PackState.UNTOUCHED

    @property
    def has_written(self) -> bool:
        """Whether a write has begun, finished or not."""
        return self._written is not _Written.NOTHING

    @property
    def must_reseal(self) -> bool:
        """Whether we unlocked the pack, and must restore its access level before we leave it."""
        return self._must_reseal

    @property
    def seal_in_doubt(self) -> bool:
        """Whether a seal may have been sent, and has not been confirmed."""
        return self._seal_in_doubt

    @property
    def sealed(self) -> bool:
        """Whether we sealed the pack and confirmed it."""
        return self._sealed

    @property
    def swapped(self) -> bool:
        """Whether the pack was swapped, or lost power, during the connection."""
        return self._swapped

    # Writing

    def begin_write(self) -> None:
        """Note that stored data is about to change. Refuses to write to a swapped pack."""
        if self._swapped:
            raise PackChanged
        self._written = _Written.SOME
        self.write_was_sent = True

    def finish_write(self) -> None:
        """Note that everything that was asked for has been written and read back."""
        self._written = _Written.ALL

    def confirm_rollback(self) -> None:
        """Note that a read has shown the stored data to be as it was before the writes."""
        self._written = _Written.NOTHING

    @contextmanager
    def self_contained_write(self) -> Iterator[None]:
        """Surround a write that is complete in itself. It does not finish a longer write that is under way."""
        before = self._written
        yield
        if self._written is not before:
            self.finish_write()

    # Unlocking

    def begin_unlock(self) -> None:
        """Note that a key is about to be sent."""
        self._had_to_reseal = self._must_reseal
        self._must_reseal = True

    def cancel_unlock(self) -> None:
        """Note that the pack refused the keys, so its access level is unchanged."""
        self._must_reseal = self._had_to_reseal

    def cancel_reseal(self) -> None:
        """Leave the access level as it now is: the pack is meant to stay open, or has sealed itself."""
        self._must_reseal = False

    def finish_reseal(self, *, sealed: bool) -> None:
        """Note that the pack is back at the access level at which it was found."""
        self._sealed = sealed and self._written is _Written.ALL
        self._must_reseal = False

    # Sealing

    def begin_seal(self) -> None:
        """Note that the pack may be sealed from now on."""
        self._seal_in_doubt = True

    @contextmanager
    def storing_seal(self) -> Iterator[None]:
        """Surround the write of a seal bit. Once done, it counts as the start of a seal, and not as a write."""
        before = self._written
        self.begin_seal()
        yield
        self._written = before

    def suspect_stray_seal(self) -> None:
        """Note that a corrupted command may have sealed the pack. `partly-written` is the more useful report."""
        if self._written is not _Written.SOME:
            self._seal_in_doubt = True

    def confirm_access(self) -> None:
        """Note that a read has shown whether the pack is sealed."""
        self._seal_in_doubt = False

    def confirm_seal(self) -> None:
        """Note that a read has shown the pack to be sealed."""
        self._sealed = True
        self._seal_in_doubt = False
        self._must_reseal = False

    # Surprises

    def pack_changed(self) -> PackChanged:
        """Note that the pack was swapped or lost power, and return the error to raise."""
        self._swapped = True
        return PackChanged()

    def note_deviation(self, *facts: str) -> None:
        """Note facts of the profile that this chip does not follow, where the driver has coped."""
        self.deviations += [fact for fact in facts if fact not in self.deviations]

    def note_longer_wait(self, fact: str, seconds: float) -> None:
        """Note a wait of the profile that was too short for this chip, and how long was enough."""
        self.note_deviation(fact)
        self.longer_waits[fact] = seconds
