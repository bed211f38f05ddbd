"""Waiting for the central database in a way that can be given up."""

import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

from jtmprog.interrupt import checkpoint

T = TypeVar("T")


def within(action: Callable[[], T], seconds: float = math.inf) -> T:
    """Run it in a thread, which is left behind on Ctrl-C or with a `TimeoutError`."""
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
