"""What every emulated adapter shares: a plug that can be pulled, and the troubles of the link behind it."""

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
    def __init__(self, clock: Clock, serial: str = "") -> None:
        self.clock = clock
        self.address = next(_addresses)
        self.serial = serial or f"EMU{self.address:05d}"
        self.life = 0  # counts the times that it was unplugged; a handle from an earlier life is dead
        self.forbidden = False  # as without a udev rule
        self.claimed_elsewhere = False  # by another program
        self.transfers = 0  # between the host and the adapter
        self.unplug_at: int | None = None  # the number of the transfer that finds the plug out
        self.dribble: random.Random | None = None  # if set, data arrives in pieces, and some are empty
        self.lose = 0  # so many of the next bytes that it should deliver never arrive
        self._unplugged = False

    def url(self, port: int = 1) -> str:
        raise NotImplementedError

    def named_by(self, url: str) -> bool:
        return url in (self.url(), self.url().partition(":")[0] + ":")

    def fit_contact(self, seated: Callable[[], bool]) -> None:
        """Wire a presence contact to it, if it has inputs for one."""

    def lose_power(self) -> None:
        """Forget all settings."""

    def unplug(self) -> None:
        if not self._unplugged:
            self._unplugged, self.unplug_at = True, None
            self.life += 1
            self.lose_power()

    def replug(self, *, same_address: bool = False) -> None:
        """Pulls the plug first, if it is in."""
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

    def is_there(self, life: int) -> bool:
        return life == self.life and not self._unplugged

    def count_transfer(self) -> None:
        self.transfers += 1
        if self.transfers == self.unplug_at:
            self.unplug()

    def portion(self, size: int) -> int:
        """How much of it comes at once."""
        return min(size, self.dribble.choice((0, 1, 2, 7, size))) if self.dribble else size

    def delivered(self, data: bytes) -> bytes:
        lost = min(self.lose, len(data))
        self.lose -= lost
        return data[lost:]


D = TypeVar("D", bound=EmulatedDevice)


class Host(Generic[D]):
    """The emulated adapters of one kind. While there are any, they hide the real ones in the whole process."""

    def __init__(self, stand_in: Callable[[], AbstractContextManager[object]]) -> None:
        self.devices: list[D] = []
        self._stand_in = stand_in
        self._standing_in = ExitStack()
        self._users = 0
        self._lock = threading.Lock()

    def present(self) -> list[D]:
        return [device for device in self.devices if not device.unplugged]

    @contextmanager
    def plugged(self, *devices: D) -> Iterator[None]:
        with self._lock:
            if not self._users:
                self._standing_in.enter_context(self._stand_in())
            self._users += 1
            self.devices = [*self.devices, *devices]
        try:
            yield
        finally:
            with self._lock:
                self.devices = [device for device in self.devices if device not in devices]
                self._users -= 1
                if not self._users:
                    self._standing_in.close()


@contextmanager
def replaced(owner: object, name: str, value: object) -> Iterator[None]:
    real = getattr(owner, name)
    setattr(owner, name, value)
    try:
        yield
    finally:
        setattr(owner, name, real)


@contextmanager
def imported_as(name: str, module: object) -> Iterator[None]:
    real = sys.modules.get(name)
    sys.modules[name] = module  # type: ignore[assignment]
    try:
        yield
    finally:
        del sys.modules[name]
        if real:
            sys.modules[name] = real
