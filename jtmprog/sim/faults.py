"""Seeded faults around any bus. One strikes the first transaction from number `at` on that it can apply to."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TYPE_CHECKING

from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt, Nack, NoContact
from jtmprog.sim.options import FaultKind

if TYPE_CHECKING:
    from jtmprog.sim.pack import SimPack

_LONG_STRETCH, _TOO_LATE = 0.024, 0.25


def applies(kind: FaultKind, *, reads: bool, writes: bool, on_wire: bool) -> bool:
    """`writes`: there is data after the command byte."""
    if kind in ("nack", "stretch"):
        return not on_wire
    return {
        "flip": reads or writes,
        "shift": reads,
        "drop": writes,
        "volatile": writes,
        "late": reads or not on_wire,
    }.get(kind, True)


class Faults:
    """One count of transactions, across all the buses that it wraps."""

    def __init__(
        self, pack: "SimPack", kind: FaultKind | None, at: int = 1, *, lasting: bool = False, seed: int = 1
    ) -> None:
        self.pack = pack
        self.seen: list[Transfer | Sequence[Frame]] = []
        self.strikes = 0
        self._stored: dict[int, int] = {}
        self.random = random.Random(f"{seed}/{at}")
        self._kind, self._at, self._lasting = kind, at, lasting

    def due(self, request: Transfer | Sequence[Frame], *, reads: bool, writes: bool) -> FaultKind | None:
        """The fault for this transaction, with whatever it does to the pack already done."""
        self.seen.append(request)
        kind, pack = self._kind, self.pack
        if kind == "volatile":
            # A write is stored only at its commit, so the fault lasts until one has been made.
            if not self.strikes:
                self._stored = pack.gauge.stored()
            self.strikes += len(self.seen) >= self._at
            pack.gauge.forgets_writes = bool(self.strikes) and (self._lasting or pack.gauge.stored() == self._stored)
            if not pack.gauge.forgets_writes:
                self._kind = None if self.strikes else kind
            return None
        if kind is None or len(self.seen) < self._at or (self.strikes and (kind == "swap" or not self._lasting)):
            return None
        if not applies(kind, reads=reads, writes=writes, on_wire=not isinstance(request, Transfer)):
            return None
        self.strikes += 1
        if kind == "swap":
            pack.swap(pack.seed + 1000)
        elif kind == "power_loss":
            pack.gauge.power_cycle()
        elif kind == "stretch":
            pack.clock.sleep(_LONG_STRETCH)
        elif kind in ("stuck", "collision", "unplug", "lost_contact"):
            pack.clock.sleep(0.001)
        if kind == "stuck":
            raise BusStuck("The data line is stuck low.")
        if kind == "collision":
            raise Corrupt("Another device talked over the transaction.", kind="collision")
        if kind == "unplug":
            raise AdapterError("The adapter stopped answering.")
        return kind

    def flipped(self, values: Sequence[int], bits: int = 8) -> list[int]:
        result = list(values)
        result[self.random.randrange(len(result))] ^= 1 << self.random.randrange(bits)
        return result

    def garbled(self, kind: FaultKind | None, reply: Sequence[int], bits: int = 8) -> list[int]:
        if kind == "flip" and reply:
            return self.flipped(reply, bits)
        if kind == "shift" and bits == 8:
            return [self.random.randrange(256), *reply[:-1]]
        if kind == "shift":
            return [(word << 8 | self.random.randrange(256)) & 0xFFFF for word in reply]
        return list(reply)

    def too_late(self, action: Callable[[], object]) -> BusError:
        """The pack did act, and the host never learns of it."""
        with suppress(BusError):
            action()
        self.pack.clock.sleep(_TOO_LATE)
        return BusError("The pack answered too late.", kind="stretch-timeout")


class FaultyI2c:
    def __init__(self, bus: I2c, faults: Faults) -> None:
        self._bus, self._faults = bus, faults

    def transfer(self, transfer: Transfer) -> bytes:
        faults, writes = self._faults, len(transfer.write) > 1
        kind = faults.due(transfer, reads=transfer.counted or transfer.read > 0, writes=writes)
        if kind in ("lost_contact", "power_loss") or (kind == "nack" and not transfer.write):
            raise NoContact(f"Nothing answers at address 0x{transfer.address:02X}.")
        if kind == "nack":
            if faults.random.random() < 0.5:  # only the last acknowledge was lost
                self._bus.transfer(transfer)
            raise Nack(f"The device at 0x{transfer.address:02X} refused a byte.")
        if kind == "late":
            raise faults.too_late(lambda: self._bus.transfer(transfer))
        if kind == "drop":
            return b""
        if kind == "flip" and writes:
            transfer = replace(transfer, write=transfer.write[:1] + bytes(faults.flipped(transfer.write[1:])))
        return bytes(faults.garbled(kind, self._bus.transfer(transfer)))


class FaultyWire:
    def __init__(self, wire: Wire, faults: Faults, data_bits: int) -> None:
        self._wire, self._faults, self._bits = wire, faults, data_bits

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        faults = self._faults
        values = [frame.value for frame in frames if frame.value is not None]
        reads = len(values) < len(frames)
        kind = faults.due(frames, reads=reads, writes=bool(values))
        if kind in ("lost_contact", "power_loss"):
            if faults.strikes == 1 and kind == "lost_contact":
                self._wire.exchange(frames[: faults.random.randrange(len(frames))])
            if reads:
                raise NoContact("The single wire is silent: nothing answers.")
            return []  # nothing tells the host that a write went nowhere
        if kind == "late":
            raise faults.too_late(lambda: self._wire.exchange(frames))
        if kind == "drop":
            lost = faults.random.randrange(len(frames))
            frames = [frame for index, frame in enumerate(frames) if index != lost]
        if kind == "flip" and not reads:
            frames = [replace(f, value=v) for f, v in zip(frames, faults.flipped(values, self._bits), strict=True)]
        return faults.garbled(kind, self._wire.exchange(frames), self._bits)
