"""What an I2C adapter cannot do, and the ways round it. Drivers see a bus with no such limits."""

from contextlib import suppress
from dataclasses import dataclass, replace

from jtmprog.bus.protocol import MAX_BLOCK, I2c, Transfer, bad_count, refusal
from jtmprog.errors import BusError, Corrupt, Nack, Unsupported

LONGEST_WRITE = 40  # no driver sends more in one transaction
_SMART_BATTERY, _VOLTAGE = 0x0B, b"\x09"


@dataclass(frozen=True)
class Limits:
    """As an adapter states them. The defaults are those of one that can do everything."""

    address_only: bool = True
    counted_reads: bool = True
    repeated_start: bool = True
    longest_write: int = 0xFFFF
    longest_command: int = 0xFFFF  # what is written before a repeated START
    longest_read: int = 0xFFFF
    stretch_fault: str = ""  # if it mishandles a stretched clock: what its user can do about that


class Unacknowledged(BusError):
    """Some byte was not acknowledged, and the adapter does not say whether it was the address."""

    def __init__(self, message: str, *, if_present: BusError | None = None) -> None:
        super().__init__(message)
        self.if_present = if_present  # the error if the device does answer its address; by default a `Nack`


def too_long(url: str, transfer: Transfer) -> Unsupported:
    return Unsupported(
        f"{url} cannot write {len(transfer.write)} bytes and read {transfer.read} in one transaction.",
        kind="adapter-limit",
        hint="Nothing of it was sent. Shorten it, or use another adapter from docs/wiring.md.",
    )


def require_fit(url: str, limits: Limits, *, gauge: bool, allow_assumed: bool) -> None:
    """Refuse, before any traffic, an adapter whose limits have no way round. An EEPROM asks less than a gauge."""
    hint = "Use another adapter from docs/wiring.md."
    if limits.longest_write < LONGEST_WRITE:
        # Two halves of a write mean something else than the whole.
        message = f"{url} writes at most {limits.longest_write} bytes at a time, and a job needs {LONGEST_WRITE}."
        raise Unsupported(message, kind="adapter-limit", hint=hint)
    if gauge and not limits.repeated_start:
        message = f"{url} has no repeated START, so a gauge could take a read for a write."
        raise Unsupported(message, kind="adapter-limit", hint=f"{hint} This one will do as --eeprom-port.")
    if gauge and limits.stretch_fault and not allow_assumed:
        message = f"{url} corrupts data when the clock is stretched, and gauges stretch it."
        hint = f"{limits.stretch_fault} Or give --allow-assumed, on a pack that you can spare."
        raise Unsupported(message, kind="adapter-limit", hint=hint)


class LimitedI2c:
    """Every way round a limit adds reads, and never a write."""

    def __init__(self, url: str, bus: I2c, limits: Limits) -> None:
        self._url = url
        self._bus = bus
        self._limits = limits

    def transfer(self, transfer: Transfer) -> bytes:
        if transfer.counted and not self._limits.counted_reads:
            return self._read_block(transfer)
        if transfer.write or transfer.read or transfer.counted:
            return self._send(transfer)
        self._call(transfer.address)
        return b""

    def _call(self, address: int) -> None:
        """Raises `NoContact` unless the address is acknowledged."""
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
            raise refusal(transfer, 0) from None

    def _read_block(self, transfer: Transfer) -> bytes:
        """The count is read first. Reading 32 bytes and trimming them would clock a gauge past its PEC."""
        count = self._send(replace(transfer, counted=False, read=1))[0]
        if count > MAX_BLOCK:
            raise bad_count(count)
        block = self._send(replace(transfer, counted=False, read=1 + count + transfer.read))
        if block[0] != count:
            raise Corrupt("A block changed its length between two reads.")
        return block

    def _send(self, transfer: Transfer) -> bytes:
        limits = self._limits
        longest = limits.longest_command if transfer.read else limits.longest_write
        if len(transfer.write) > longest or transfer.read > limits.longest_read:
            raise too_long(self._url, transfer)
        if transfer.write and transfer.read and not limits.repeated_start:
            # Only an EEPROM gets this far, and that keeps its address pointer across a STOP.
            self._send(replace(transfer, read=0))
            return self._send(replace(transfer, write=b""))
        try:
            return self._bus.transfer(transfer)
        except Unacknowledged as error:
            if not transfer.write:
                raise refusal(transfer, 0) from None
            # Drivers learn from the difference whether a gauge is sealed or absent.
            self._call(transfer.address)
            raise error.if_present or refused_command(transfer) from None


def refused_command(transfer: Transfer) -> Nack:
    """For an adapter that does not say which byte after the address was refused."""
    return Nack(f"The device at 0x{transfer.address:02X} refused command 0x{transfer.write[0]:02X}.")
