"""What every gauge driver offers. Nothing above this layer asks which chip it has."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from enum import StrEnum
from typing import Literal, Protocol

from jtmprog.bus.protocol import I2c, Wire
from jtmprog.clock import Clock
from jtmprog.errors import JtmprogError, PackChanged, PackState, Refused, Unsupported
from jtmprog.gauges.readings import Reading
from jtmprog.image.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.image.keys import Keys
from jtmprog.image.profile import Profile
from jtmprog.image.profile.fields import Field, Memory
from jtmprog.image.profile.schema import Command, Subcommand
from jtmprog.image.profile.values import Values
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Bench, Measurement, Quantity, Stimulus

Report = Callable[[Measurement], None]


class Access(StrEnum):
    SEALED = "sealed"
    UNSEALED = "unsealed"
    FULL = "full-access"


@dataclass(frozen=True)
class Link:
    """A driver's whole world. The gauge is on `i2c` or on `wire`, or on neither if only its EEPROM is wired."""

    clock: Clock
    i2c: I2c | None = None
    wire: Wire | None = None
    eeprom: I2c | None = None
    keys: Keys | None = None
    allow_assumed: bool = False

    def require_assumed(self, procedure: str) -> None:
        if not self.allow_assumed:
            raise Refused(
                f"{procedure} rests on an assumption that no document confirms.",
                kind="assumed",
                hint="Read docs/assumptions.md, then give --allow-assumed to try it on a pack that you can spare.",
            )


@dataclass
class Progress:
    """What has been done to the pack. A driver notes each step before it takes it."""

    written: Literal["nothing", "some", "all"] = "nothing"
    unlocked: bool = False  # found sealed, and opened by us
    sealing: bool = False  # begun and not confirmed
    sealed: bool = False
    changed: bool = False

    @property
    def state(self) -> PackState:
        if self.changed or self.sealing:
            return PackState.UNKNOWN
        if self.written == "some":
            return PackState.PARTLY_WRITTEN
        if self.sealed:
            return PackState.SEALED
        if self.written == "all":
            return PackState.WRITTEN
        return PackState.UNKNOWN if self.unlocked else PackState.UNTOUCHED

    def writing(self) -> None:
        if self.changed:
            raise PackChanged
        self.written = "some"

    def pack_changed(self) -> PackChanged:
        self.changed = True
        return PackChanged()


@dataclass(frozen=True)
class Needs:
    """What a calibration will ask of the bench, so that a bench which cannot give it is refused before any write."""

    stimuli: tuple[Stimulus, ...]
    quantities: tuple[Quantity, ...]


@contextmanager
def cleaning_up(action: Callable[[], object], what: str, *, on_success: bool = True) -> Iterator[None]:
    """Run `action` on the way out, past any Ctrl-C. If the block failed too, its error is the one that is raised."""
    try:
        yield
    except BaseException as error:
        try:
            with uninterrupted():
                action()
        except JtmprogError as second:
            warning = f"Could not {what}: {second.message}"
            if isinstance(error, JtmprogError):
                error.warnings.append(warning)
            else:
                error.add_note(warning)
        raise
    if on_success:
        with uninterrupted():
            action()


class Gauge(Protocol):
    """A driver subclasses this, and inherits a refusal for each thing that its chip lacks."""

    profile: Profile
    progress: Progress
    has_keys: bool = False

    def present(self) -> bool:
        """Whether anything answers. Changes nothing."""

    def recognised(self) -> bool:
        """Whether reads alone say that it is this chip."""

    def identify(self) -> None:
        """Refuse another chip."""

    def describe(self) -> dict[str, str]:
        """What is known of the chip beyond its readings."""

    def access(self) -> Access: ...

    def unlock(self, *, full: bool = False, factory_keys: bool = False) -> None:
        """Make the stored data reachable, until `relock`. Without `factory_keys`, only if the user gave keys."""

    def unseal(self, *, full: bool = False) -> str:
        """Open the pack and leave it open. Returns what the user must still do, if anything."""

    def seal(self) -> None:
        """Seal the pack, and confirm it."""

    def reset(self, *, soft: bool = False) -> str:
        """Restart the chip, and confirm it. Returns why that could not be done, where that is no fault."""

    def read(self, fields: Iterable[Field] | None = None) -> Memory:
        """At least the bytes of these fields, as far as they can be read. By default all but the keys."""

    def write(self, values: Values) -> list[str]:
        """Change only what differs, and prove it by reading back. Returns the places that were written."""

    def settle(self) -> None:
        """Return once what was written will outlast a loss of power."""

    def needs(self, plan: CalibrationPlan, values: Values) -> Needs: ...

    def calibrate(self, plan: CalibrationPlan, bench: Bench, report: Report) -> None:
        """On any failure the old constants are put back."""

    def check_calibration(self, plan: CalibrationPlan, bench: Bench) -> list[Measurement]:
        """Measure, and store nothing."""

    def read_mfg(self, block: str) -> bytes: ...

    def write_mfg(self, block: str, data: bytes) -> None: ...

    def readings(self, names: Iterable[str]) -> list[Reading]: ...

    def read_command(self, command: Command) -> bytes: ...

    def write_command(self, command: Command, data: bytes) -> None: ...

    def subcommand(self, subcommand: Subcommand) -> int | None: ...

    # A chip may do without what follows.

    def session(self) -> AbstractContextManager[None]:
        """Surrounds all work on one pack."""
        return nullcontext()

    def relock(self) -> None:
        return

    def check_route(self) -> None:
        """Refuse, with no word to the pack, if these ports and keys could never write to it."""
        return

    def check_writable(self, values: Values) -> None:
        """Refuse, before any write, what the chip would ignore or could not recover from."""
        return

    def require_calibratable(self) -> Memory:
        """What the pack holds, once it is known to be in a state to be calibrated."""
        return self.read()

    def can_read_back(self) -> bool:
        return True

    def activate(self) -> str:
        """Make what was written take effect. Returns what the user should know about that."""
        return ""

    def measuring(self, plan: CalibrationPlan, bench: Bench, values: Values) -> AbstractContextManager[None]:
        """Get ready to calibrate, so that readings can steady while `values` are written."""
        return nullcontext()

    def key_values(self) -> Values:
        """The user's keys, as values of the fields that store them."""
        return self.profile.values({})

    def factory_keys(self, memory: Memory) -> list[str]:
        """The names of the keys that are still the factory's."""
        return []

    def dump(self) -> bytes:
        raise Unsupported(f"The {self.profile.spec.title} has no EEPROM to dump.", hint="Save it as .yaml or .csv.")

    def authenticate(self, challenge: bytes) -> bytes:
        """The pack's digest, once it has been found right."""
        raise Unsupported(
            f"The {self.profile.spec.title} has no SHA-1 authentication.",
            hint="Its serial number and date, which `jtmprog info` shows, are all that identify a pack.",
        )

    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        """The last steps on the fixture, with the seal in its place among them."""
        raise Unsupported(f"The {self.profile.spec.title} has no shipping sequence.")

    def vfc(self, action: Literal["chip", "board", "stop", "status"]) -> bool:
        """Start or stop the charge counter's offset calibration. Returns whether one has completed."""
        raise Unsupported(f"The {self.profile.spec.title} has no VFC.", hint="Use `jtmprog cal offset`.")
