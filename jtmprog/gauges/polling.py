"""Polling with growing pauses, for waits whose length no datasheet gives."""

from collections.abc import Iterator

from jtmprog.clock import Clock


def polls(clock: Clock, timeout: float, first_pause: float = 0.01) -> Iterator[float]:
    """Yield the seconds elapsed: at once, then after growing pauses, until `timeout` has passed."""
    began, waited = clock.now(), 0.0
    yield waited
    while waited < timeout:
        clock.sleep(max(first_pause, waited / 5))
        waited = clock.now() - began
        yield waited
