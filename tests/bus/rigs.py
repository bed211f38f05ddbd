"""Plain targets, and any emulated adapter wired to one."""

import sys
from contextlib import closing, contextmanager

import pytest

from jtmprog.clock import VirtualClock
from jtmprog.ports.connection import AdapterConnection
from jtmprog.ports.spec import wire_timing
from jtmprog.profile import load_profile
from jtmprog.sim.adapters.emulation import MODELS, PackContacts
from jtmprog.sim.adapters.wire_line import GaugePulses, SimWireLine

SWI, HDQ16 = (wire_timing(load_profile(chip)) for chip in ("jtm6002", "bq2060a"))
linux_only = pytest.mark.skipif(sys.platform != "linux", reason="needs i2c-dev's ioctls or a pseudo-terminal")
TWO_WIRE = ["ft232h", "ft2232h", "ft4232h", "d2xx", "cp2112", "i2c"]
ONE_WIRE = ["ft232h", "ft2232h", "ft4232h", "d2xx", "serial"]


def case(model, *more):
    return pytest.param(model, *more, marks=[linux_only] if model in ("i2c", "serial") else [])


class Script:
    """A target that notes what it hears, and refuses or stretches at one acknowledge."""

    def __init__(self, reply=b"", refuse_at=None, stretch_at=None, stretch=0.025):
        self.heard, self.reply, self.count = [], list(reply), 0
        self._refuse_at, self._stretch_at, self._stretch = refuse_at, stretch_at, stretch

    def _hear(self, what):
        self.heard.append(what)
        self.count += 1
        return self.count != self._refuse_at

    def start(self, byte):
        return self._hear(f"S{byte:02X}")

    def write(self, byte):
        return self._hear(f"{byte:02X}")

    def read(self):
        return self.reply.pop(0) if self.reply else 0xFF

    def stop(self):
        self.heard.append("P")

    def stretch(self):
        if self.count != self._stretch_at:
            return 0
        seconds, self._stretch = self._stretch, 0
        return seconds


class Answering(Script):
    """Gives the same answer to every read, and steadily refuses some bytes."""

    def __init__(self, answer=b"", refusing=()):
        super().__init__()
        self.answer, self._refusing = answer, refusing

    def _hear(self, what):
        return super()._hear(what) and what not in self._refusing

    def start(self, byte):
        self.reply = list(self.answer)
        return super().start(byte)


class Memory:
    """Registers on a single wire."""

    def __init__(self, cells=()):
        self.cells, self.writes = dict(cells), []

    def wire_break(self):
        return True

    def wire_read(self, register):
        return self.cells.get(register)

    def wire_write(self, register, value):
        self.cells[register] = value
        self.writes.append((register, value))

    def wire_interrupt(self):
        return False


@contextmanager
def two_wires(model, target, *, gauge=True, **attributes):
    """Yields the bus as a driver sees it, and the emulated adapter."""
    clock = VirtualClock()
    device, plugged = MODELS[model](PackContacts(clock, target))
    vars(device).update(attributes)
    with plugged, closing(AdapterConnection(device.url(), clock)) as connection:
        yield connection.as_i2c(80_000, 0.2, gauge=gauge, allow_assumed=False), device


@contextmanager
def one_wire(model, target, timing=SWI, times=()):
    clock = VirtualClock()
    line = SimWireLine(target, GaugePulses(timing.data_bits, timing.host_zero[0], *times), clock)
    device, plugged = MODELS[model](PackContacts(clock, target, line))
    with plugged, closing(AdapterConnection(device.url(), clock)) as connection:
        yield connection.as_wire(timing), device, line
