"""Polling, for a time that no document gives."""

from collections.abc import Iterator

from jtmprog.clock import Clock


def polls(clock: Clock, patience: float, first_pause: float = 0.01) -> Iterator[float]:
    """Yields the seconds so far: at once, then after pauses that grow, until `patience` has run out."""
    began = clock.now()
    while True:
        waited = clock.now() - began
        yield waited
        if waited >= patience:
            return
        clock.sleep(max(first_pause, waited / 5))
