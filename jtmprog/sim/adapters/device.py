"""The base class of emulated adapters, with unplugging and USB faults, and the patching that installs them."""

import itertools
import random
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from typing import Generic, TypeVar

from jtmprog.clock import Clock

_addresses = itertools.count(1)


class EmulatedDevice:
    """An emulated adapter that can be unplugged, be in use elsewhere, or fragment and lose data."""

    def __init__(self, clock: Clock, serial: str = "") -> None:
        self.clock = clock
        self.address = next(_addresses)
        self.serial = serial or f"EMU{self.address:05d}"
        self.generation = 0  # increases at each unplugging, which makes earlier handles invalid
        self.access_denied = False  # as without a udev rule
        self.claimed_elsewhere = False  # by another program
        self.transfers = 0  # between the host and the adapter
        self.unplug_at: int | None = None  # it is unplugged at the transfer with this number
        self.fragmentation: random.Random | None = None  # if set, data arrives in pieces, and some are empty
        self.bytes_to_lose = 0  # this many of the next bytes for the host never arrive
        self._unplugged = False

    def url(self, port: int = 1) -> str:
        raise NotImplementedError

    def named_by(self, url: str) -> bool:
        return url in (self.url(), self.url().partition(":")[0] + ":")

    def fit_contact(self, seated: Callable[[], bool]) -> None:
        """Connect a presence contact, if the adapter has inputs for one."""

    def lose_power(self) -> None:
        """Reset all settings."""

    def unplug(self) -> None:
        if not self._unplugged:
            self._unplugged, self.unplug_at = True, None
            self.generation += 1
            self.lose_power()

    def replug(self, *, same_address: bool = False) -> None:
        """Plug the adapter in, after unplugging it if it is connected."""
        self.unplug()
        self._unplugged = False
        if not same_address:
            self.address = next(_addresses)

    @property
    def unplugged(self) -> bool:
        return self._unplugged

    @unplugged.setter
    def unplugged(self, out: bool) -> None:
        if out:
            self.unplug()
        elif self._unplugged:
            self.replug(same_address=True)

    def is_connected(self, generation: int) -> bool:
        return generation == self.generation and not self._unplugged

    def count_transfer(self) -> None:
        self.transfers += 1
        if self.transfers == self.unplug_at:
            self.unplug()

    def portion(self, size: int) -> int:
        """Return how many of `size` bytes arrive in one piece."""
        return min(size, self.fragmentation.choice((0, 1, 2, 7, size))) if self.fragmentation else size

    def delivered(self, data: bytes) -> bytes:
        """Return the data without the bytes that are to be lost."""
        lost = min(self.bytes_to_lose, len(data))
        self.bytes_to_lose -= lost
        return data[lost:]


D = TypeVar("D", bound=EmulatedDevice)


class EmulatedHost(Generic[D]):
    """The emulated adapters of one type. While any is plugged in, the whole process sees them and no real one."""

    def __init__(self, patch: Callable[[], AbstractContextManager[object]]) -> None:
        self.devices: list[D] = []
        self._patch = patch
        self._patches = ExitStack()
        self._users = 0
        self._lock = threading.Lock()

    def present(self) -> list[D]:
        return [device for device in self.devices if not device.unplugged]

    @contextmanager
    def plugged(self, *devices: D) -> Iterator[None]:
        """Plug the adapters in for the length of the block."""
        with self._lock:
            if not self._users:
                self._patches.enter_context(self._patch())
            self._users += 1
            self.devices = [*self.devices, *devices]
        try:
            yield
        finally:
            with self._lock:
                self.devices = [device for device in self.devices if device not in devices]
                self._users -= 1
                if not self._users:
                    self._patches.close()


@contextmanager
def patched(owner: object, name: str, value: object) -> Iterator[None]:
    """Replace an attribute for the length of the block."""
    real = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, real)


@contextmanager
def patched_import(name: str, module: object) -> Iterator[None]:
    """Make `import name` give this module for the length of the block."""
    real = sys.modules.get(name)
    sys.modules[name] = module  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[name]
        if real:
            sys.modules[name] = real
