"""Emulates a USB serial cable on a single wire, behind a real pseudo-terminal and unmodified pyserial. Linux only.

pyserial waits in `select`. That call is replaced, so that the cable runs in the same thread and on the pack's clock.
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
from jtmprog.sim.adapters.device import EmulatedDevice, EmulatedHost, patched
from jtmprog.sim.adapters.wire_line import SimWireLine

assert sys.platform != "win32", "Windows has no pseudo-terminals"

import termios  # noqa: E402

from serial import serialposix  # noqa: E402

TURN_TIME = 0.001  # assumed, for each of: setting the rate, sending, and receiving with the latency timer at 1 ms
STEPS = 8  # samples in one bit
_RATES = {getattr(termios, f"B{rate}"): rate for rate in (9600, 19200, 38400, 57600, 115200)}


def transmitted(characters: bytes, stop_bits: int) -> str:
    """Return the waveform that a UART sends for these characters."""
    bits = "".join("0" + f"{character:08b}"[::-1] + "1" * stop_bits for character in characters)
    return "".join(bit * STEPS for bit in bits)


def received(line: str) -> bytes:
    """Return the characters that a UART receives from a waveform. It samples each bit mid-way after a falling edge."""
    line = "1" + line + "1" * 10 * STEPS
    characters, edge = bytearray(), line.find("10")
    while edge >= 0:
        middle = edge + 1 + STEPS // 2
        characters.append(int(line[middle + STEPS : middle + 9 * STEPS : STEPS][::-1], 2))
        edge = line.find("10", middle + 9 * STEPS)
    return bytes(characters)


class UartAdapter(EmulatedDevice):
    """An emulated serial cable. Its port is a link with a fixed name, like those in /dev/serial/by-id."""

    def __init__(self, clock: Clock, line: SimWireLine) -> None:
        super().__init__(clock)
        self.line = line
        self.waveforms: list[tuple[float, str]] | None = None  # set to a list to record (µs a step, what was sent)
        self.link = Path()
        self.terminal = -1  # its device number, by which the host's descriptor is known
        self._ends: tuple[int, int] | None = None
        self._received = b""

    def url(self, port: int = 1) -> str:
        return f"serial:{self.link}"

    def create_files(self) -> None:
        self._ends = os.openpty()
        self.terminal = os.fstat(self._ends[1]).st_rdev
        self.link.symlink_to(os.ttyname(self._ends[1]))

    def lose_power(self) -> None:
        self.link.unlink()
        for end in self._ends or ():
            os.close(end)
        self._ends, self.terminal, self._received = None, -1, b""

    def replug(self, *, same_address: bool = False) -> None:
        super().replug(same_address=same_address)
        self.create_files()

    def serve(self) -> bool:
        """Send what the host has written, and pass it some received data. Return False if there is none."""
        self.count_transfer()
        if self._ends is None:
            return False
        cable, terminal = self._ends
        if select.select([cable], [], [], 0)[0]:
            self._received += self.delivered(self._play(os.read(cable, 1024), terminal))
        if not self._received:
            return False
        size = self.portion(len(self._received)) or 1
        os.write(cable, self._received[:size])
        self._received = self._received[size:]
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
        rest = self.line.still_to_send()
        if rest > 0:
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


class _FrozenTimeout(serialposix.Timeout):  # type: ignore[name-defined,misc]
    """Stops pyserial's real-time time-out, which the emulation's own running time would use up."""

    TIME = staticmethod(lambda: 0.0)


@contextmanager
def _replace_select() -> Iterator[None]:
    with (
        patched(serialposix, "select", SimpleNamespace(select=_select, error=OSError)),
        patched(serialposix, "Timeout", _FrozenTimeout),
        patched(list_ports, "comports", _comports),
    ):
        yield


host: EmulatedHost[UartAdapter] = EmulatedHost(_replace_select)


@contextmanager
def plugged(*adapters: UartAdapter) -> Iterator[None]:
    """Plug the cables in for the length of the block."""
    with host.plugged(*adapters), ExitStack() as stack:
        folder = Path(tempfile.mkdtemp(prefix="jtmprog-"))
        stack.callback(shutil.rmtree, folder, ignore_errors=True)
        for adapter in adapters:
            adapter.link = folder / f"tty{adapter.serial}"
            adapter.create_files()
            stack.callback(adapter.unplug)
        yield
