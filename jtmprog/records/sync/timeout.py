"""Runs a call to the central database with a timeout, and lets Ctrl-C interrupt the wait."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from jtmprog.interrupt import checkpoint

T = TypeVar("T")


def within(action: Callable[[], T], seconds: float = math.inf) -> T:
    """Run `action` in a thread and return its result. On Ctrl-C or a `TimeoutError` the thread is abandoned."""
    result: Future[T] = Future()

    def run() -> None:
        try:
            result.set_result(action())
        except BaseException as error:
            result.set_exception(error)

    thread, deadline = threading.Thread(target=run, daemon=True), time.monotonic() + seconds
    thread.start()
    while not result.done() and time.monotonic() < deadline:
        # In short waits, since Windows delivers no signal during one.
        thread.join(0.05)
        checkpoint()
    return result.result(0)
