"""A USB serial cable on a single wire, at the far end of a real pseudo-terminal, beneath unmodified pyserial.

pyserial waits in `select`. That call is stood in for, so that the cable runs just then, in the same thread and on the
pack's clock. Linux only.
"""

import math
import os
import select
import shutil
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from types import SimpleNamespace

from serial.tools import list_ports
from serial.tools.list_ports_common import ListPortInfo

from jtmprog.clock import Clock
from jtmprog.sim.adapters.device import EmulatedDevice, Host, replaced
from jtmprog.sim.adapters.wire_line import SimWireLine

assert sys.platform != "win32", "Windows has no pseudo-terminals"

import termios  # noqa: E402

from serial import serialposix  # noqa: E402

TURN_TIME = 0.001  # assumed, for each of: setting the rate, sending, and hearing back with the latency timer at 1 ms
STEPS = 8  # in which a bit is played
_RATES = {getattr(termios, f"B{rate}"): rate for rate in (9600, 19200, 38400, 57600, 115200)}


def transmitted(characters: bytes, stop_bits: int) -> str:
    bits = "".join("0" + f"{character:08b}"[::-1] + "1" * stop_bits for character in characters)
    return "".join(bit * STEPS for bit in bits)


def received(line: str) -> bytes:
    """A falling edge starts a character, whose bits are sampled in their middles. It listens again at the stop bit."""
    line = "1" + line + "1" * 10 * STEPS
    characters, edge = bytearray(), line.find("10")
    while edge >= 0:
        middle = edge + 1 + STEPS // 2
        characters.append(int(line[middle + STEPS : middle + 9 * STEPS : STEPS][::-1], 2))
        edge = line.find("10", middle + 9 * STEPS)
    return bytes(characters)


class UartAdapter(EmulatedDevice):
    """Its port is a link that stays the same, as those in /dev/serial/by-id do."""

    def __init__(self, clock: Clock, line: SimWireLine) -> None:
        super().__init__(clock)
        self.line = line
        self.waveforms: list[tuple[float, str]] | None = None  # set to a list to record (µs a step, what was sent)
        self.link = Path()
        self.terminal = -1  # its device number, by which the host's descriptor is known
        self._ends: tuple[int, int] | None = None
        self._heard = b""

    def url(self, port: int = 1) -> str:
        return f"serial:{self.link}"

    def appear(self) -> None:
        self._ends = os.openpty()
        self.terminal = os.fstat(self._ends[1]).st_rdev
        self.link.symlink_to(os.ttyname(self._ends[1]))

    def lose_power(self) -> None:
        self.link.unlink()
        for end in self._ends or ():
            os.close(end)
        self._ends, self.terminal, self._heard = None, -1, b""

    def replug(self, *, same_address: bool = False) -> None:
        super().replug(same_address=same_address)
        self.appear()

    def serve(self) -> bool:
        """Send what the host has written, and hand it some of what was heard. False if there is nothing to hand."""
        self.count_transfer()
        if self._ends is None:
            return False
        cable, terminal = self._ends
        if select.select([cable], [], [], 0)[0]:
            self._heard += self.delivered(self._play(os.read(cable, 1024), terminal))
        if not self._heard:
            return False
        size = self.portion(len(self._heard)) or 1
        os.write(cable, self._heard[:size])
        self._heard = self._heard[size:]
        return True

    def _play(self, characters: bytes, terminal: int) -> bytes:
        _, _, control, _, _, speed, _ = termios.tcgetattr(terminal)
        step = 1e6 / _RATES[speed] / STEPS
        sent = transmitted(characters, 2 if control & termios.CSTOPB else 1)
        if self.waveforms is not None:
            self.waveforms.append((step, sent))
        self.clock.sleep(2 * TURN_TIME)
        seen = self.line.shift(sent, step)
        if self.line.stuck_low:
            return b""  # no edge, so no character
        if (rest := self.line.still_to_send()) > 0:
            seen += self.line.shift("1" * (math.ceil(rest / step) + 1), step)
        self.clock.sleep(TURN_TIME)
        return received(seen)


def _select(
    reading: Sequence[int], writing: Sequence[int], failing: Sequence[int], timeout: float | None
) -> tuple[list[int], list[int], list[int]]:
    terminal = os.fstat(reading[0]).st_rdev if reading and not writing else None
    adapter = next((each for each in host.devices if each.terminal == terminal), None)
    if adapter is None:
        return select.select(reading, writing, failing, timeout)
    ready = select.select(reading, writing, failing, 0)
    if ready[0]:
        return ready
    if adapter.serve() or adapter.unplugged:
        return select.select(reading, writing, failing, None)
    adapter.clock.sleep(timeout or 0)
    return ready


def _comports() -> list[ListPortInfo]:
    ports = []
    for adapter in host.present():
        ports.append(ListPortInfo(str(adapter.link), skip_link_detection=True))
        ports[-1].description = "Emulated serial cable"
    return ports


class _Unhurried(serialposix.Timeout):  # type: ignore[name-defined,misc]
    """pyserial's own measure of real time, which the emulation's running would otherwise use up."""

    TIME = staticmethod(lambda: 0.0)


@contextmanager
def _in_place_of_waiting() -> Iterator[None]:
    with (
        replaced(serialposix, "select", SimpleNamespace(select=_select, error=OSError)),
        replaced(serialposix, "Timeout", _Unhurried),
        replaced(list_ports, "comports", _comports),
    ):
        yield


host: Host[UartAdapter] = Host(_in_place_of_waiting)


@contextmanager
def plugged(*adapters: UartAdapter) -> Iterator[None]:
    with host.plugged(*adapters), ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="jtmprog-"))
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        for adapter in adapters:
            adapter.link = folder / f"tty{adapter.serial}"
            adapter.appear()
            stack.callback(adapter.unplug)
        yield
