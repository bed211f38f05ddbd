import sys
from contextlib import ExitStack
from importlib import import_module

import pytest


@pytest.fixture(autouse=True)
def no_real_adapter():
    """`doctor` looks for every kind, and must find none of the developer's."""
    kinds = ["usb", "d2xx", "cp2112"]
    with ExitStack() as stack:
        if sys.platform == "linux":
            kinds += ["i2c_dev", "uart"]
        else:
            stack.enter_context(pytest.MonkeyPatch.context()).setattr("serial.tools.list_ports.comports", list)
        for kind in kinds:
            stack.enter_context(import_module(f"jtmprog.sim.adapters.{kind}").host.plugged())
        yield
