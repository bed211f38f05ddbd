"""Reads and writes a gauge's byte-wide registers, over I2C or over a single wire."""

import math
from functools import partial

from jtmprog.bus.protocol import TRIES, Frame, I2c, Transfer, Wire, retrying
from jtmprog.clock import Clock
from jtmprog.errors import Corrupt


class I2cRegisters:
    """Registers over I2C, addressed by auto-increment, with no count byte and no PEC."""

    def __init__(self, bus: I2c, address: int, clock: Clock, longest: int) -> None:
        self._bus = bus
        self._address = address
        self._clock = clock
        self._longest = longest

    def read(self, register: int, count: int, *, secret: bool = False) -> bytes:
        data = b""
        for offset in range(0, count, self._longest):
            size = min(self._longest, count - offset)
            transfer = Transfer(self._address, bytes([register + offset]), size, secret=secret)
            data += retrying(partial(self._bus.transfer, transfer), self._clock)
        return data

    def read_word(self, register: int) -> int:
        return int.from_bytes(self.read(register, 2), "little")

    def write(self, register: int, data: bytes, *, secret: bool = False) -> None:
        for offset in range(0, len(data), self._longest):
            part = bytes([register + offset]) + data[offset : offset + self._longest]
            self._bus.transfer(Transfer(self._address, part, secret=secret))

    def wake(self) -> None:
        retrying(partial(self._bus.transfer, Transfer(self._address)), self._clock)


class WireLine:
    """A single-wire link that wakes the gauge before a write. A gauge in deep sleep misses the first frame."""

    _MAY_SLEEP_AFTER = 1.0  # idle seconds after which a read must wake the gauge before a write

    def __init__(self, wire: Wire, clock: Clock, wake_register: int) -> None:
        self._wire = wire
        self._clock = clock
        self._wake_register = wake_register
        self._last_traffic = -math.inf

    def read(self, *registers: int, secret: bool = False) -> list[int]:
        frames = [Frame(register, secret=secret) for register in registers]
        answers = retrying(partial(self._wire.exchange, frames), self._clock)
        self._last_traffic = self._clock.now()
        return answers

    def write(self, frames: list[Frame]) -> None:
        if self._clock.now() - self._last_traffic > self._MAY_SLEEP_AFTER:
            self.wake()
        self._wire.exchange(frames)
        self._last_traffic = self._clock.now()

    def wake(self) -> None:
        self.read(self._wake_register)


class WireRegisters:
    """Registers over SWI, with one frame for each byte."""

    def __init__(self, line: WireLine) -> None:
        self._line = line

    def read(self, register: int, count: int, *, secret: bool = False) -> bytes:
        return bytes(self._line.read(*range(register, register + count), secret=secret))

    def read_word(self, register: int) -> int:
        # The gauge may update between the two frames, and a carry would then be an error of 256.
        for _ in range(TRIES):
            high, low, again = self._line.read(register + 1, register, register + 1)
            if high == again:
                return high << 8 | low
        raise Corrupt(f"Register 0x{register:02X} changed during each of {TRIES} reads.")

    def write(self, register: int, data: bytes, *, secret: bool = False) -> None:
        self._line.write([Frame(register + offset, byte, secret) for offset, byte in enumerate(data)])

    def wake(self) -> None:
        self._line.wake()
