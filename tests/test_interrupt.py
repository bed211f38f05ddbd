"""Ctrl-C that arrives while Python runs a finalizer or a garbage-collector callback."""

import gc
import signal
import sys
import weakref

import pytest

from jtmprog.interrupt import checkpoint, handling_signals, uninterrupted


def press_ctrl_c(*_arguments):
    signal.raise_signal(signal.SIGINT)


class Finalized:
    def __init__(self, action):
        self._action = action

    def __del__(self):
        self._action()


def in_a_finalizer():
    Finalized(press_ctrl_c)


def in_a_weak_reference_callback():
    target = set()
    weakref.finalize(target, press_ctrl_c)
    del target


def in_a_collector_callback():
    def once(phase, _info):
        if phase == "start":
            press_ctrl_c()

    gc.callbacks.append(once)
    try:
        gc.collect(0)
    finally:
        gc.callbacks.remove(once)


@pytest.mark.parametrize("press", [in_a_finalizer, in_a_weak_reference_callback, in_a_collector_callback])
def test_it_is_raised_once_at_the_next_call(press):
    done = []

    def step(name):
        done.append(name)

    hook = sys.unraisablehook
    with handling_signals():
        with pytest.raises(KeyboardInterrupt):
            press()
            step("after the interrupt")
        checkpoint()
        with pytest.raises(KeyboardInterrupt), uninterrupted():
            press()
            step("must finish")
    assert done == ["must finish"]
    assert sys.unraisablehook is hook and sys.getprofile() is None


def test_any_other_error_in_a_finalizer_is_still_reported(monkeypatch):
    reported = []
    monkeypatch.setattr(sys, "unraisablehook", lambda lost: reported.append(lost.exc_type))
    with handling_signals():
        Finalized(lambda: 1 / 0)
        checkpoint()
    assert reported == [ZeroDivisionError]
