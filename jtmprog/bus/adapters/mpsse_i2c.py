"""An I2C master on an FTDI MPSSE.

SCL is on AD0, AD5 and AD7, and SDA on AD1 and AD2. Adaptive clocking (AD7) handles clock stretching during data bits.
It does not delay the set-pins opcodes that make START and STOP, so those wait for AD5.
"""

import math

from jtmprog.bus.adapters.mpsse import (
    AD0,
    AD1,
    AD2,
    AD5,
    AD7,
    BASE_HZ,
    GET_PINS,
    SET_PINS,
    SHIFT_BYTES,
    WAIT_FOR_AD5,
    EngineStalled,
    Mpsse,
)
from jtmprog.bus.limits import too_long_error
from jtmprog.bus.protocol import MAX_BLOCK, Transfer, block_count_error, nack_error
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt
from jtmprog.interrupt import uninterrupted

# Both sample on the falling edge: on the rising one an FT232H reads the first bit after a stretch too early.
_READ_BYTE = bytes([0x24, 0, 0])
_READ_BIT = bytes([0x26, 0])

# A set-pins opcode lasts an undocumented time, which others put between 0.15 and 0.5 µs. Across that range 32 of them
# outlast the 4.7 µs set-up and hold times, and the 64 of a repeated START stay under the 50 µs limit on clock high.
_HOLD, _SETTLE = 32, 4
_BITS_TO_A_BYTE = 9  # with its acknowledge


def _pins(scl: int, sda: int, times: int = 1) -> bytes:
    """Return opcodes that set SCL and SDA. SDA is released by making it an input, which needs no open-drain output."""
    return bytes([SET_PINS, AD0 if scl else 0, AD0 if sda else AD0 | AD1]) * times


def _clock_rises(sda: int) -> bytes:
    return _pins(0, sda, _SETTLE) + _pins(1, sda) + bytes([WAIT_FOR_AD5]) + _pins(1, sda, _HOLD)


_START = _pins(1, 0, _HOLD) + _pins(0, 0, _SETTLE)
_RESTART = _clock_rises(1) + _START
_STOP = _clock_rises(0) + _pins(1, 1, _HOLD // 2) + bytes([GET_PINS])


def _send(data: bytes) -> bytes:
    """Return opcodes that write bytes. Each gives two reply bytes: its echo, and the acknowledge in bit 0."""
    return b"".join(_pins(0, 0) + bytes([SHIFT_BYTES, 0, 0, byte]) + _pins(0, 1) + _READ_BIT for byte in data)


def _receive(count: int, *, last: bool = True) -> bytes:
    """Return opcodes that read bytes, with a NACK after the last. Each gives two reply bytes: data and acknowledge."""
    acknowledged = _READ_BYTE + _pins(0, 0) + _READ_BIT + _pins(0, 1)
    return acknowledged * (count - 1) + (_READ_BYTE + _READ_BIT if last else acknowledged)


class MpsseI2c:
    """An I2C bus that sends each transaction as one buffer, checks every acknowledge, and never retries."""

    def __init__(self, engine: Mpsse, hertz: float, stretch_limit: float) -> None:
        self._engine = engine
        self._stretch_limit = stretch_limit
        self._bit_time = 1 / hertz
        # Three-phase clocking keeps SCL high for one phase in three.
        engine.configure(math.ceil(BASE_HZ / (3 * hertz)), two_wire=True)
        # No device sees a START while a line is held. One that was left in a write would store what follows as data.
        self._needs_recovery = not all(self.lines().values())

    def lines(self) -> dict[str, bool]:
        """Return which of the sensing pins are high."""
        pins = self._engine.pins()
        return {"SCL (AD5)": bool(pins & AD5), "SCL (AD7)": bool(pins & AD7), "SDA (AD2)": bool(pins & AD2)}

    def transfer(self, transfer: Transfer) -> bytes:
        with uninterrupted():
            if self._needs_recovery:
                self._recover_bus()
            try:
                return self._transfer(transfer)
            except EngineStalled:
                self._engine.restart()
                self._recover_bus()
                raise BusError(
                    f"The pack held the clock low for more than {self._stretch_limit * 1000:.0f} ms.",
                    kind="stretch-timeout",
                ) from None

    def _transfer(self, transfer: Transfer) -> bytes:
        first, second = transfer.sent()
        sent = first + second
        commands = bytes([GET_PINS]) + _START + _send(first)
        if first and second:
            commands += _RESTART
        commands += _send(second)
        head = 1 + 2 * len(sent)
        if transfer.counted:
            reply, data = self._read_counted(commands, head, transfer.read)
        else:
            if transfer.read:
                commands += _receive(transfer.read)
            expected = head + 2 * transfer.read + 1
            if not self._engine.fits(commands + _STOP, expected):
                raise too_long_error(self._engine.url, transfer)
            reply = self._exchange(commands + _STOP, expected)
            data = reply[head:-1:2]
        self._check(transfer, sent, reply)
        if transfer.counted and data[0] > MAX_BLOCK:
            raise block_count_error(data[0])
        return data

    def _read_counted(self, commands: bytes, head: int, trailing: int) -> tuple[bytes, bytes]:
        """Read an SMBus block. Its count sets the length, so it needs a second buffer. SCL stays low in between."""
        reply = self._exchange(commands + _receive(1, last=False), head + 2)
        wanted = reply[head] + trailing
        rest = max(wanted, 1) if reply[head] <= MAX_BLOCK else 1
        reply += self._exchange(_receive(rest) + _STOP, 2 * rest + 1)
        return reply, reply[head:-1:2][: 1 + wanted]

    def _exchange(self, commands: bytes, expected: int) -> bytes:
        return self._engine.exchange(commands, expected, self._stretch_limit + 5 * expected * self._bit_time)

    def _check(self, transfer: Transfer, sent: bytes, reply: bytes) -> None:
        if not (reply[0] & AD5 and reply[0] & AD2 and reply[-1] & AD2):
            self._recover_bus()
            raise Corrupt("A line was held low; the bus has been cleared.", kind="bus-busy")
        # The engine cannot stop at a NACK, so what it went on to read may look valid and be another command's.
        for index, byte in enumerate(sent):
            echo, nack = reply[1 + 2 * index], reply[2 + 2 * index] & 1
            if index == 0 and echo == 0xFF != byte:
                raise AdapterError("The adapter does not read back its own data line.", hint="Join AD1 and AD2.")
            if (echo ^ byte) & (0x7F if index else 0xFF):  # the bit after a stretch may be sampled too early
                raise Corrupt("Another device drove the bus during the transaction.", kind="collision")
            if nack:
                raise nack_error(transfer, index)

    def _recover_bus(self) -> None:
        """Recover the bus without clocking a whole byte, which a device in the middle of a write would store."""
        self._needs_recovery = True
        data_is_high = self._let_clock_rise(b"")
        for _ in range(_BITS_TO_A_BYTE):
            if data_is_high:
                break
            data_is_high = self._let_clock_rise(_pins(0, 1, _HOLD))
        if not data_is_high:
            raise BusStuck("The data line is stuck low.")
        self._recovery_step(_START + _pins(0, 0, _HOLD) + _STOP)
        self._needs_recovery = False

    def _let_clock_rise(self, before: bytes) -> bool:
        """Release both lines, wait for any clock stretch to end, and return whether SDA is high."""
        rise = _pins(1, 1) + bytes([WAIT_FOR_AD5]) + _pins(1, 1, _HOLD) + bytes([GET_PINS])
        pins = self._recovery_step(before + rise)
        if not pins & AD7:
            raise self._clock_stuck()
        return bool(pins & AD2)

    def _recovery_step(self, commands: bytes) -> int:
        try:
            return self._exchange(commands, 1)[0]
        except EngineStalled:
            self._engine.restart()
            raise self._clock_stuck() from None

    def _clock_stuck(self) -> BusStuck:
        low = [name for name, high in self.lines().items() if not high and name.startswith("SCL")]
        where = f" at {' and '.join(low)}" if low else ""
        return BusStuck(f"The clock line is stuck low{where}.")
