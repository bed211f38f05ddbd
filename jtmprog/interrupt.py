"""Turns Ctrl-C and SIGTERM into `KeyboardInterrupt`, and delays it while a step that must finish is running."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

from jtmprog.errors import JtmprogError


class _ThreadState(threading.local):
    depth = 0
    pending = False
    stop: threading.Event | None = None


_this = _ThreadState()


def checkpoint() -> None:
    """Raise this thread's pending interrupt, unless the thread is inside `uninterrupted`."""
    if _this.stop is not None and _this.stop.is_set():
        _this.stop = None
        _this.pending = True
    if _this.pending and not _this.depth:
        _this.pending = False
        raise KeyboardInterrupt


class _Uninterrupted:
    """The context manager of `uninterrupted`. A class is faster than a generator, and every transaction uses it."""

    def __enter__(self) -> None:
        _this.depth += 1

    def __exit__(self, raised: type[BaseException] | None, *_details: object) -> None:
        _this.depth -= 1
        if raised is None:
            checkpoint()


def uninterrupted() -> _Uninterrupted:
    """Delay any interrupt until the block ends."""
    return _Uninterrupted()


@contextmanager
def cleaning_up(action: Callable[[], object], what: str, *, on_success: bool = True) -> Iterator[None]:
    """Run `action` after the block, even after Ctrl-C. If both fail, raise the block's error with a warning added."""
    try:
        yield
    except BaseException as error:
        try:
            with uninterrupted():
                action()
        except JtmprogError as second:
            warning = f"Could not {what}: {second.message}"
            if isinstance(error, JtmprogError):
                error.warnings.append(warning)
            else:
                error.add_note(warning)
        raise
    if on_success:
        with uninterrupted():
            action()


@contextmanager
def watching(stop: threading.Event) -> Iterator[None]:
    """Interrupt this worker thread once, at its first checkpoint after `stop` is set. Signals never reach workers."""
    _this.stop = stop
    try:
        yield
    finally:
        _this.stop, _this.pending = None, False


@contextmanager
def _recovering_lost_interrupts() -> Iterator[None]:
    """Raise an interrupt again if it landed in a finalizer or a garbage-collector callback.

    Python cannot pass an exception out of those. It hands it to `sys.unraisablehook`, and the program carries on.
    """
    previous = sys.unraisablehook

    def deliver(_frame: FrameType, event: str, _argument: object) -> None:
        if event == "call":
            sys.setprofile(None)
            checkpoint()

    def hook(lost: "sys.UnraisableHookArgs") -> None:
        if lost.exc_type is not KeyboardInterrupt:
            previous(lost)
            return
        _this.pending = True
        # The next checkpoint may be far off, so deliver it at the next function call, unless a profiler is running.
        if sys.getprofile() is None:
            sys.setprofile(deliver)

    sys.unraisablehook = hook
    try:
        yield
    finally:
        sys.unraisablehook = previous


@contextmanager
def handling_signals() -> Iterator[None]:
    """Handle Ctrl-C, SIGTERM and a closed terminal through `checkpoint`. Outside the main thread, do nothing."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return

    def handle(_number: int, _frame: FrameType | None) -> None:
        _this.pending = True
        checkpoint()

    numbers = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]
    # A signal that is ignored, as under nohup, stays ignored.
    previous = {
        n: signal.signal(n, handle) for n in numbers if signal.getsignal(n) != signal.SIG_IGN or n == signal.SIGINT
    }
    try:
        with _recovering_lost_interrupts():
            yield
    finally:
        _this.pending = False
        for number, handler in previous.items():
            signal.signal(number, handler)
