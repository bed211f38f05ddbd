"""Time is injected, so that a simulated wait costs nothing."""

import time
from typing import Protocol

from jtmprog.interrupt import checkpoint


class Clock(Protocol):
    def now(self) -> float:
        """Seconds from an arbitrary start. Never goes back."""

    def sleep(self, seconds: float) -> None:
        """Wait at least this long; not at all if it is zero or less."""


class SystemClock:
    _SLICE = 0.1  # how long a worker thread may take to notice that it should stop

    def now(self) -> float:
        return time.perf_counter()  # `monotonic` steps by 16 ms on Windows

    def sleep(self, seconds: float) -> None:
        end = self.now() + seconds
        checkpoint()
        while (left := end - self.now()) > 0:
            time.sleep(min(left, self._SLICE))
            checkpoint()


class VirtualClock:
    def __init__(self, start: float = 0.0) -> None:
        self._now = start

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        checkpoint()
        if seconds > 0:
            self._now += seconds
