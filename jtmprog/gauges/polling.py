"""Polling, for a time that no document gives."""

from collections.abc import Iterator

from jtmprog.clock import Clock


def polls(clock: Clock, patience: float, first_pause: float = 0.01) -> Iterator[float]:
    """Yields the seconds so far: at once, then after pauses that grow, until `patience` has run out."""
    began, waited = clock.now(), 0.0
    yield waited
    while waited < patience:
        clock.sleep(max(first_pause, waited / 5))
        waited = clock.now() - began
        yield waited
