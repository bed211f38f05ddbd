"""Real and virtual clocks. A clock is always passed in, so that a simulated wait takes no real time."""

import time
from typing import Protocol

from jtmprog.interrupt import checkpoint


class Clock(Protocol):
    """A source of time, and a way to wait."""

    def now(self) -> float:
        """Return the seconds since an arbitrary start. The value never decreases."""

    def sleep(self, seconds: float) -> None:
        """Wait at least this long. Do not wait if it is zero or less."""


class SystemClock:
    """The PC's real time. A wait can be interrupted."""

    _SLICE = 0.1  # how long a worker thread may take to notice that it should stop

    def now(self) -> float:
        return time.perf_counter()  # `monotonic` steps by 16 ms on Windows

    def sleep(self, seconds: float) -> None:
        end = self.now() + seconds
        checkpoint()
        left = end - self.now()
        while left > 0:
            time.sleep(min(left, self._SLICE))
            checkpoint()
            left = end - self.now()


class VirtualClock:
    """Simulated time, which advances only when something waits."""

    def __init__(self, start: float = 0.0) -> None:
        self._now = start

    def now(self) -> float:
        return self._now

    def sleep(self, seconds: float) -> None:
        checkpoint()
        if seconds > 0:
            self._now += seconds
