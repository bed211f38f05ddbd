"""Optional interfaces of a gauge driver: keys, calibration, raw access, shipping. Callers test with `isinstance`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from enum import Enum, auto
from typing import Literal

from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.measure import Measurement, Needs, Report
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.schema import Command, Subcommand
from jtmprog.profile.values import Values


class Keyed(ABC):
    """A gauge that is unsealed with keys, and that answers an authentication challenge."""

    barcode_field: str  # where the barcode can be read through the seal

    @abstractmethod
    def name_pack(self, barcode: str) -> None:
        """Give the pack's barcode, from which per-pack keys are derived."""

    @abstractmethod
    def key_values(self) -> Values:
        """Return the user's keys, as values of the fields that store them."""

    @abstractmethod
    def factory_keys(self, memory: Memory) -> list[str]:
        """Return the names of the keys that still have their factory values."""

    @abstractmethod
    def authenticate(self, challenge: bytes) -> bytes:
        """Challenge the pack and return its digest. Raises if the digest is wrong."""


def key_values(gauge: Gauge) -> Values:
    """Return the user's keys as field values. Empty for a gauge that has no keys."""
    return gauge.key_values() if isinstance(gauge, Keyed) else gauge.profile.values({})


class Versioned(ABC):
    """A gauge that reports its firmware, hardware and chemistry versions."""

    @abstractmethod
    def versions(self) -> dict[str, int]:
        """Read the versions that the profile's `versions` setting lists."""


class Labelled(ABC):
    """A gauge whose identity (barcode, serial number, date) can be read while it is sealed."""

    @abstractmethod
    def read_label(self, fields: Iterable[Field]) -> Memory:
        """Read those of the identity fields that a sealed pack shows."""


class Routed(ABC):
    """A gauge whose stored data can be reached over some ports only."""

    @abstractmethod
    def check_route(self) -> None:
        """Refuse, before any bus traffic, if the gauge cannot be written with these ports and keys."""


class Dumpable(ABC):
    """A gauge with an EEPROM that can be read whole."""

    @abstractmethod
    def dump(self) -> bytes:
        """Read every byte of the EEPROM."""


class HasBlocks(ABC):
    """A gauge with blocks for the manufacturer's own data."""

    @abstractmethod
    def read_mfg(self, block: str) -> bytes: ...

    @abstractmethod
    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> None: ...


class RawRole(Enum):
    """The place of a raw write in a sequence of them, which says when the pack's label can be read."""

    ALONE = auto()  # before it
    PREPARES = auto()  # it selects or fills a buffer, and stores nothing
    CONTINUES = auto()  # never, since other traffic could break the sequence
    COMMITS = auto()  # after it


class RawAccess(ABC):
    """A gauge whose commands and subcommands can be sent one at a time, for `jtmprog raw`."""

    @abstractmethod
    def last_register(self, command: Command) -> int:
        """Return the highest code at which a command of this size can start, on this bus."""

    @abstractmethod
    def read_command(self, command: Command) -> bytes: ...

    @abstractmethod
    def write_command(self, command: Command, data: bytes) -> None: ...

    @abstractmethod
    def subcommand(self, subcommand: Subcommand) -> int | None: ...

    def role_of(self, entry: Command | Subcommand, data: bytes) -> RawRole:
        """Return this write's place in a sequence of raw writes."""
        return RawRole.ALONE

    def keeping_selection(self) -> AbstractContextManager[None]:
        """Surround other traffic, and afterwards select again what earlier raw writes had selected."""
        return nullcontext()


class CalibrationCheck(ABC):
    """The check of one pack's stored calibration. Creating it causes no bus traffic."""

    @abstractmethod
    def needs(self) -> Needs:
        """Return the stimuli and meters that the bench must have."""

    @abstractmethod
    def check(self, sampler: Sampler) -> list[Measurement]:
        """Measure the errors with the stored constants. Stores no new ones."""


class Calibration(CalibrationCheck):
    """The calibration of one pack by one plan. Creating it causes no bus traffic."""

    _prepared = False

    @contextmanager
    def prepared(self, sampler: Sampler) -> Iterator[None]:
        """Prepare the gauge, once. A job calls this early, so that readings settle while the image is written."""
        if self._prepared:
            yield
            return
        self._prepared = True
        with self._preparation(sampler):
            yield

    def _preparation(self, sampler: Sampler) -> AbstractContextManager[None]:
        """Change the gauge's settings for the measurement, and restore them on exit."""
        return nullcontext()

    @abstractmethod
    def run(self, sampler: Sampler, report: Report) -> None:
        """Calibrate, and report each result. On any failure the old constants are restored."""


class Calibratable(ABC):
    """A gauge that can be calibrated."""

    @abstractmethod
    def calibration(self, plan: CalibrationPlan, values: Values) -> Calibration:
        """Create the calibration. `values` are what the pack holds, or is about to hold."""

    def check_with_cells(self, plan: CalibrationPlan, values: Values, load_ma: float) -> CalibrationCheck:
        """Create a check that is safe with the cells on. `load_ma` is for a gauge whose plan states no load."""
        return self.calibration(plan, values)

    @abstractmethod
    def require_calibratable(self) -> Memory:
        """Refuse a pack that cannot be calibrated now. Returns its stored data."""


class Shippable(ABC):
    """A gauge with a low-power shipping state, which bus traffic ends."""

    @abstractmethod
    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        """Do the shipping steps that need an unsealed pack, and seal it at the right point if asked."""

    @abstractmethod
    def put_to_sleep(self, plan: ShippingPlan) -> str:
        """Send the last commands to the pack, which may be sealed. Returns the state that it is left in."""

    def check_shipped(self, plan: ShippingPlan) -> list[Measurement]:
        """Check, at a later station, the work that the pack was left to finish by itself."""
        return []


class CountsCharge(ABC):
    """A gauge with a charge counter (VFC) that calibrates its own offset, which takes minutes."""

    vfc_longest: float

    @abstractmethod
    def vfc(self, action: Literal["chip", "board", "stop", "status"]) -> bool:
        """Start, stop or query the offset calibration. Returns whether one has completed."""
