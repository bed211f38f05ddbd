"""What only some chips can do. A driver inherits from each that its chip has, and callers ask with `isinstance`."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from typing import Literal

from jtmprog.gauges.gauge import Gauge
from jtmprog.gauges.sampler import Sampler
from jtmprog.golden.sections import CalibrationPlan, ShippingPlan
from jtmprog.measure import Measurement, Needs, Report
from jtmprog.profile.fields import Field, Memory
from jtmprog.profile.schema import Command, Subcommand
from jtmprog.profile.values import Values


class Keyed(ABC):
    """It is opened by keys, and proves that it holds one."""

    barcode_field: str  # where the barcode can be read through the seal

    @abstractmethod
    def name_pack(self, barcode: str) -> None:
        """Say which pack this is, for keys that follow from its barcode."""

    @abstractmethod
    def key_values(self) -> Values:
        """The user's keys, as values of the fields that store them."""

    @abstractmethod
    def factory_keys(self, memory: Memory) -> list[str]:
        """The names of the keys that are still the factory's."""

    @abstractmethod
    def authenticate(self, challenge: bytes) -> bytes:
        """The pack's digest, once it has been found right."""


def key_values(gauge: Gauge) -> Values:
    return gauge.key_values() if isinstance(gauge, Keyed) else gauge.profile.values({})


class Versioned(ABC):
    @abstractmethod
    def versions(self) -> dict[str, int]:
        """Those that the profile's `versions` setting lists."""


class Labelled(ABC):
    @abstractmethod
    def read_label(self, fields: Iterable[Field]) -> Memory:
        """Whichever of these identity fields can be read through the seal."""


class Routed(ABC):
    """Its stored data can be reached over some ports, and not over others."""

    @abstractmethod
    def check_route(self) -> None:
        """Refuse, with no word to the pack, if these ports and keys could never write to it."""


class Dumpable(ABC):
    @abstractmethod
    def dump(self) -> bytes:
        """Every byte of its EEPROM."""


class HasBlocks(ABC):
    """It has room for the manufacturer's own data."""

    @abstractmethod
    def read_mfg(self, block: str) -> bytes: ...

    @abstractmethod
    def write_mfg(self, block: str, data: bytes, *, is_text: bool = False) -> None: ...


class RawAccess(ABC):
    @abstractmethod
    def last_register(self, command: Command) -> int:
        """The highest code at which a command of this size can start, on this bus."""

    @abstractmethod
    def read_command(self, command: Command) -> bytes: ...

    @abstractmethod
    def write_command(self, command: Command, data: bytes) -> None: ...

    @abstractmethod
    def subcommand(self, subcommand: Subcommand) -> int | None: ...


class Calibration(ABC):
    """One plan on one pack. Making one costs no traffic."""

    _prepared = False

    @abstractmethod
    def needs(self) -> Needs: ...

    @contextmanager
    def prepared(self, sampler: Sampler) -> Iterator[None]:
        """Get ready, once. A job does so early, so that readings can steady while the image is written."""
        if self._prepared:
            yield
            return
        self._prepared = True
        with self._preparation(sampler):
            yield

    def _preparation(self, sampler: Sampler) -> AbstractContextManager[None]:
        """What is changed for the measurement, and put back after it."""
        return nullcontext()

    @abstractmethod
    def run(self, sampler: Sampler, report: Report) -> None:
        """On any failure the old constants are put back."""

    @abstractmethod
    def check(self, sampler: Sampler) -> list[Measurement]:
        """Measure with the constants that are stored, and store no new ones."""


class Calibratable(ABC):
    @abstractmethod
    def calibration(self, plan: CalibrationPlan, values: Values) -> Calibration:
        """`values` are what the pack holds, or is about to."""

    @abstractmethod
    def require_calibratable(self) -> Memory:
        """What the pack holds, once it is known to be in a state to be calibrated."""


class Shippable(ABC):
    """It has a state for storage, which traffic on the bus ends."""

    @abstractmethod
    def ship(self, plan: ShippingPlan, *, seal: bool) -> None:
        """What must be done while the pack is open, with the seal in its place among that."""

    @abstractmethod
    def put_to_sleep(self, plan: ShippingPlan) -> str:
        """The last traffic, to a pack that may be sealed. Returns the state that it is left in."""

    def check_shipped(self, plan: ShippingPlan) -> list[Measurement]:
        """What the pack was to finish by itself, as a later station finds it."""
        return []


class CountsCharge(ABC):
    """It has a charge counter (VFC) that finds its own offset, over minutes."""

    vfc_longest: float

    @abstractmethod
    def vfc(self, action: Literal["chip", "board", "stop", "status"]) -> bool:
        """Start or stop that calibration. Returns whether one has completed."""
