"""SMBus word and block transactions, with the packet error code (PEC)."""

from jtmprog.bus.protocol import I2c, Transfer, retrying
from jtmprog.clock import Clock
from jtmprog.errors import Corrupt


def _crc_step(value: int) -> int:
    for _ in range(8):
        value = (value << 1 ^ 0x07 if value & 0x80 else value << 1) & 0xFF
    return value


_CRC = bytes(_crc_step(value) for value in range(256))


def pec(message: bytes) -> int:
    """Return the CRC-8 (x^8 + x^2 + x + 1) of every byte on the wire, addresses included."""
    crc = 0
    for byte in message:
        crc = _CRC[crc ^ byte]
    return crc


class SmbusDevice:
    """One SMBus device. Reads are retried. Writes are not, since only the caller knows if a repeat is safe."""

    def __init__(self, bus: I2c, address: int, clock: Clock, *, use_pec: bool = True) -> None:
        self._bus = bus
        self._address = address
        self._clock = clock
        self._pec_size = 1 if use_pec else 0

    def read_word(self, command: int) -> int:
        return int.from_bytes(self._read(Transfer(self._address, bytes([command]), 2 + self._pec_size)), "little")

    def read_block(self, command: int) -> bytes:
        return self._read(Transfer(self._address, bytes([command]), self._pec_size, counted=True))[1:]

    def write(self, command: int, data: bytes = b"", *, secret: bool = False) -> None:
        message = bytes([command]) + data
        if self._pec_size:
            message += bytes([pec(bytes([self._address << 1]) + message)])
        self._bus.transfer(Transfer(self._address, message, secret=secret))

    def _read(self, transfer: Transfer) -> bytes:
        def once() -> bytes:
            reply = self._bus.transfer(transfer)
            if not self._pec_size:
                return reply
            header = bytes([self._address << 1, transfer.write[0], self._address << 1 | 1])
            if pec(header + reply[:-1]) != reply[-1]:
                raise Corrupt(f"The answer to command 0x{transfer.write[0]:02X} fails its PEC.", kind="pec")
            return reply[:-1]

        return retrying(once, self._clock)
