"""The base class of every gauge driver. Optional features are in `abilities`."""

from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from enum import StrEnum

from jtmprog.bus.protocol import I2c, Wire
from jtmprog.clock import Clock
from jtmprog.errors import BusError, Corrupt, JtmprogError, Nack, Refused
from jtmprog.gauges.pack_state import PackStateTracker
from jtmprog.gauges.readings import Reading, Vitals
from jtmprog.profile import Profile
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.values import Comparison, Values, compare
from jtmprog.security.keys import Keys


class Access(StrEnum):
    """A gauge's access level."""

    SEALED = "sealed"
    UNSEALED = "unsealed"
    FULL = "full-access"
    READ_ONLY = "read-only"  # a generic smart battery, whose seal no standard command shows


@dataclass(frozen=True)
class GaugeLink:
    """The buses, clock and keys that a driver is given. With only its EEPROM wired, `i2c` and `wire` are None."""

    clock: Clock
    i2c: I2c | None = None
    wire: Wire | None = None
    eeprom: I2c | None = None
    keys: Keys | None = None
    allow_assumed: bool = False

    def require_assumed(self, procedure: str) -> None:
        """Refuse an assumed procedure, unless the user has allowed those."""
        if not self.allow_assumed:
            raise Refused(
                f"{procedure} rests on an assumption that no document confirms.",
                kind="assumed",
                hint="Read docs/assumptions.md, then give --allow-assumed to try it on a pack that you can spare.",
            )


class Gauge(ABC):
    """One connection to one pack's gauge. A driver implements the abstract methods, and may override the others."""

    period = 1.0  # the longest that a conversion takes, in seconds
    current_settle = 0.0  # how long its current reading takes to follow a step, if that is filtered, in seconds
    reads_back = True  # whether every field can be read over the ports that are wired

    def __init__(self, profile: Profile, link: GaugeLink) -> None:
        self.profile, self.link, self.clock = profile, link, link.clock
        self.title = profile.spec.title
        self.tracker = PackStateTracker()

    @abstractmethod
    def present(self) -> bool:
        """Return whether anything answers. Changes nothing."""

    @abstractmethod
    def recognised(self) -> bool:
        """Return whether it is this chip, judged by reads alone."""

    @abstractmethod
    def identify(self) -> None:
        """Refuse any other chip."""

    @abstractmethod
    def access(self) -> Access:
        """Return the present access level."""

    @abstractmethod
    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        """Unlock the stored data for this connection, or refuse. Factory keys are tried only if asked for."""

    @abstractmethod
    def seal(self) -> None:
        """Seal the pack, and confirm it."""

    @abstractmethod
    def reset(self, *, soft: bool = False) -> str:
        """Restart the chip, and confirm it. If that is impossible but no fault, returns the reason."""

    @abstractmethod
    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        """Read at least the bytes of these fields, where they can be read. By default, all but the keys."""

    @abstractmethod
    def write(self, values: Values) -> list[str]:
        """Write what differs, and verify it by reading back. Returns the places that were written."""

    @abstractmethod
    def readings(self, names: Iterable[str]) -> list[Reading]:
        """Read and decode the named commands."""

    @abstractmethod
    def vitals(self, expected: Values) -> Vitals | None:
        """Read the latest measurements. Returns None unless the gauge runs on an image like `expected`."""

    def session(self) -> AbstractContextManager[None]:
        """Surround the connection. An override waits for writes to be stored, and locks what `unlock` opened."""
        return nullcontext()

    def reading_session(self) -> AbstractContextManager[None]:
        """Surround a connection that only reads. An override leaves out the writes that `session` makes."""
        return self.session()

    def require_clean_bus(self) -> None:
        """Raise a `BusError` if a test write to a scratch register is lost or corrupted."""
        return

    @contextmanager
    def ruling_out_bus_fault(self) -> Iterator[None]:
        """Test the bus before a pack that we have written to is failed. A faulty bus makes the outcome an error."""
        try:
            yield
        except JtmprogError as failure:
            # A pack that may be unsafe is quarantined even on doubtful readings.
            if failure.outcome == "fail" and failure.kind != "unsafe" and self.tracker.has_written:
                self._blame_faulty_bus(failure)
            raise

    def _blame_faulty_bus(self, failure: JtmprogError) -> None:
        try:
            self.require_clean_bus()
        except (Corrupt, Nack) as fault:
            error = Corrupt(f"The bus loses or corrupts data, so this result is not trusted: {failure.message}")
            error.warnings = failure.warnings
            raise error from fault
        except BusError:
            return  # the pack has been taken away, which says nothing of the result

    def shows_seal(self) -> bool | None:
        """Return whether a finished pack is sealed, or None if these ports cannot tell."""
        return self.access() == Access.SEALED

    def compare_as_found(self, expected: Values) -> Comparison:
        """Compare the values with all that can be read without unlocking. The other fields are `unchecked`."""
        if self.access() == Access.SEALED:
            return compare(expected, {})
        return compare(expected, self.read(field for field, _ in expected.stored()))

    def learnt_fields(self) -> tuple[str, ...]:
        """Return the image's fields that this gauge may have replaced by itself, because the pack has been cycled."""
        return ()

    def describe(self) -> dict[str, str]:
        """Return facts about the chip other than its readings, for `info`."""
        return {}

    def unseal(self, *, full: bool = False) -> str:
        """Open the pack and leave it open. Returns what the user must still do, if anything."""
        self.unlock(full=full, factory_keys=True)
        return ""

    def take_over(self) -> None:
        """Unlock all that the whole job needs, and check the chip's data layout. Changes nothing stored."""
        self.unlock(full=True, factory_keys=True)

    def check_writable(self, values: Values) -> None:
        """Refuse, before any write, what the chip would ignore or could not recover from."""
        if self.access() == Access.SEALED:
            raise Refused("The pack is sealed and does not match the image.", kind="sealed", hint="Unseal it.")

    def activate(self) -> str:
        """Make what was written take effect. Returns what the user should know about that."""
        return ""

    def restart(self) -> str:
        """Reset the chip and unlock it again. Returns as `reset` does."""
        why_not = self.reset()
        self.unlock(full=True, factory_keys=True)
        return why_not


class Watchable(ABC):
    """A gauge whose conversions can be detected by polling, which is quicker than waiting a whole period."""

    least_pause = 0.0  # seconds between polls, for a chip that fast polling can upset

    @abstractmethod
    def latest(self) -> Hashable:
        """Return a few readings that are quick to read, and that change only when a conversion ends."""

    def has_converted(self, before: Hashable, now: Hashable) -> bool:
        """Return whether two results of `latest` show that a conversion has ended between them."""
        return now != before
