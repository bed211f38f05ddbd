"""Hardware limits of I2C adapters, and workarounds that hide those limits from the gauge drivers."""

from contextlib import suppress
from dataclasses import dataclass, replace

from jtmprog.bus.protocol import MAX_BLOCK, I2c, Transfer, block_count_error, nack_error
from jtmprog.errors import BusError, Corrupt, Nack, Unsupported

LONGEST_WRITE = 40  # no driver sends more in one transaction
_SMART_BATTERY, _VOLTAGE = 0x0B, b"\x09"


@dataclass(frozen=True)
class I2cLimits:
    """What an I2C adapter can do. The defaults describe an adapter with no limits."""

    address_only: bool = True
    counted_reads: bool = True
    repeated_start: bool = True
    longest_write: int = 0xFFFF
    longest_command: int = 0xFFFF  # what is written before a repeated START
    longest_read: int = 0xFFFF
    stretch_fault: str = ""  # advice for the user, if the adapter mishandles clock stretching


class Unacknowledged(BusError):
    """A byte was not acknowledged, and the adapter does not report whether it was the address."""

    def __init__(self, message: str, *, if_present: BusError | None = None) -> None:
        super().__init__(message)
        self.if_present = if_present  # the error if the device does answer its address; by default a `Nack`


def too_long_error(url: str, transfer: Transfer) -> Unsupported:
    """Return the error for a transfer that is too long for the adapter."""
    return Unsupported(
        f"{url} cannot write {len(transfer.write)} bytes and read {transfer.read} in one transaction.",
        kind="adapter-limit",
        hint="Nothing of it was sent. Shorten it, or use another adapter from docs/wiring.md.",
    )


def require_capable(url: str, limits: I2cLimits, *, gauge: bool, allow_assumed: bool) -> None:
    """Refuse an adapter whose limits have no workaround, before any traffic. A gauge needs more than an EEPROM."""
    hint = "Use another adapter from docs/wiring.md."
    if limits.longest_write < LONGEST_WRITE:
        # A write cannot be split: two parts do not mean the same as the whole.
        message = f"{url} writes at most {limits.longest_write} bytes at a time, and a job needs {LONGEST_WRITE}."
        raise Unsupported(message, kind="adapter-limit", hint=hint)
    if gauge and not limits.repeated_start:
        message = f"{url} has no repeated START, so a gauge could take a read for a write."
        raise Unsupported(message, kind="adapter-limit", hint=f"{hint} This one can be used as --eeprom-port.")
    if gauge and limits.stretch_fault and not allow_assumed:
        message = f"{url} corrupts data when the clock is stretched, and gauges stretch it."
        hint = f"{limits.stretch_fault} Or give --allow-assumed, on a pack that you can spare."
        raise Unsupported(message, kind="adapter-limit", hint=hint)


class LimitedI2c:
    """An I2C bus that works around an adapter's limits. A workaround may add reads, but never a write."""

    def __init__(self, url: str, bus: I2c, limits: I2cLimits) -> None:
        self._url = url
        self._bus = bus
        self._limits = limits

    def transfer(self, transfer: Transfer) -> bytes:
        if transfer.counted and not self._limits.counted_reads:
            return self._read_block(transfer)
        if transfer.write or transfer.read or transfer.counted:
            return self._send(transfer)
        self._probe(transfer.address)
        return b""

    def _probe(self, address: int) -> None:
        """Raise `NoContact` unless a device acknowledges the address."""
        if self._limits.address_only:
            transfer = Transfer(address)
        elif address == _SMART_BATTERY and self._limits.repeated_start:
            transfer = Transfer(address, _VOLTAGE, 2)  # a smart battery need not answer a read with no command
        else:
            transfer = Transfer(address, read=1)
        try:
            with suppress(Nack):
                self._bus.transfer(transfer)
        except Unacknowledged:
            raise nack_error(transfer, 0) from None

    def _read_block(self, transfer: Transfer) -> bytes:
        """Read the count, and then the block. Reading 32 bytes and trimming would clock a gauge past its PEC."""
        count = self._send(replace(transfer, counted=False, read=1))[0]
        if count > MAX_BLOCK:
            raise block_count_error(count)
        block = self._send(replace(transfer, counted=False, read=1 + count + transfer.read))
        if block[0] != count:
            raise Corrupt("A block changed its length between two reads.")
        return block

    def _send(self, transfer: Transfer) -> bytes:
        limits = self._limits
        longest = limits.longest_command if transfer.read else limits.longest_write
        if len(transfer.write) > longest or transfer.read > limits.longest_read:
            raise too_long_error(self._url, transfer)
        if transfer.write and transfer.read and not limits.repeated_start:
            # Only an EEPROM gets this far, and that keeps its address pointer across a STOP.
            self._send(replace(transfer, read=0))
            return self._send(replace(transfer, write=b""))
        try:
            return self._bus.transfer(transfer)
        except Unacknowledged as error:
            if not transfer.write:
                raise nack_error(transfer, 0) from None
            # Drivers need the difference: a sealed gauge refuses a command, and an absent one the address.
            self._probe(transfer.address)
            raise error.if_present or command_nack_error(transfer) from None


def command_nack_error(transfer: Transfer) -> Nack:
    """Return the `Nack` for an adapter that does not report which data byte was refused."""
    return Nack(f"The device at 0x{transfer.address:02X} refused command 0x{transfer.write[0]:02X}.")
