"""Injects seeded faults into any bus, at the first suitable transaction from number `at` on."""

import random
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Protocol

from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.clock import Clock
from jtmprog.errors import AdapterError, BusError, BusStuck, Corrupt, Nack, NoContact
from jtmprog.sim.options import FaultKind
from jtmprog.sim.targets import SimulatedGauge

_LONG_STRETCH, _TOO_LATE = 0.024, 0.25


class FaultTarget(Protocol):
    """The simulated pack, as far as a fault acts on it."""

    clock: Clock
    seed: int

    @property
    def gauge(self) -> SimulatedGauge: ...

    def swap(self, seed: int) -> None: ...


def applies(kind: FaultKind, *, reads: bool, writes: bool, on_wire: bool) -> bool:
    """Return whether a fault can affect a transaction. `writes` means that data follows the command byte."""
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
    """Decides when a fault occurs. It counts the transactions of all the buses that it wraps together."""

    def __init__(
        self, pack: FaultTarget, kind: FaultKind | None, at: int = 1, *, lasting: bool = False, seed: int = 1
    ) -> None:
        self.pack = pack
        self.seen: list[Transfer | Sequence[Frame]] = []
        self.strikes = 0
        self._stored: dict[int, int] = {}
        self.random = random.Random(f"{seed}/{at}")
        self._kind, self._at, self._lasting = kind, at, lasting

    def due(self, request: Transfer | Sequence[Frame], *, reads: bool, writes: bool) -> FaultKind | None:
        """Count a transaction and return its fault, if any. The fault's effect on the pack is already applied."""
        self.seen.append(request)
        kind = self._kind
        if kind == "volatile":
            self._forget_writes()
            return None
        spent = self.strikes and (kind == "swap" or not self._lasting)
        if kind is None or len(self.seen) < self._at or spent:
            return None
        if not applies(kind, reads=reads, writes=writes, on_wire=not isinstance(request, Transfer)):
            return None
        self.strikes += 1
        self._inject(kind)
        return kind

    def _forget_writes(self) -> None:
        """Keep the `volatile` fault on until a write has been committed."""
        gauge = self.pack.gauge
        if not self.strikes:
            self._stored = gauge.stored()
        if len(self.seen) < self._at:
            return
        self.strikes += 1
        gauge.forgets_writes = self._lasting or gauge.stored() == self._stored
        if not gauge.forgets_writes:
            self._kind = None

    def _inject(self, kind: FaultKind) -> None:
        pack = self.pack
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
        """Run the transaction, and return a time-out: the pack acted, but the host does not know."""
        with suppress(BusError):
            action()
        self.pack.clock.sleep(_TOO_LATE)
        return BusError("The pack answered too late.", kind="stretch-timeout")


class FaultyI2c:
    """An I2C bus with injected faults."""

    def __init__(self, bus: I2c, faults: Faults) -> None:
        self._bus, self._faults = bus, faults

    def transfer(self, transfer: Transfer) -> bytes:
        faults, writes = self._faults, len(transfer.write) > 1
        kind = faults.due(transfer, reads=transfer.counted or transfer.read > 0, writes=writes)
        self._fail(kind, transfer)
        if kind == "drop":
            return b""
        if kind == "flip" and writes:
            transfer = replace(transfer, write=transfer.write[:1] + bytes(faults.flipped(transfer.write[1:])))
        return bytes(faults.garbled(kind, self._bus.transfer(transfer)))

    def _fail(self, kind: FaultKind | None, transfer: Transfer) -> None:
        if kind in ("lost_contact", "power_loss") or (kind == "nack" and not transfer.write):
            raise NoContact(f"Nothing answers at address 0x{transfer.address:02X}.")
        if kind == "nack":
            if self._faults.random.random() < 0.5:  # only the last acknowledge was lost
                self._bus.transfer(transfer)
            raise Nack(f"The device at 0x{transfer.address:02X} refused a byte.")
        if kind == "late":
            raise self._faults.too_late(lambda: self._bus.transfer(transfer))


class FaultyWire:
    """A single-wire bus with injected faults."""

    def __init__(self, wire: Wire, faults: Faults, data_bits: int) -> None:
        self._wire, self._faults, self._bits = wire, faults, data_bits

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        faults = self._faults
        values = [frame.value for frame in frames if frame.value is not None]
        reads = len(values) < len(frames)
        kind = faults.due(frames, reads=reads, writes=bool(values))
        if kind in ("lost_contact", "power_loss"):
            return self._interrupt(frames, partly=faults.strikes == 1 and kind == "lost_contact")
        if kind == "late":
            raise faults.too_late(lambda: self._wire.exchange(frames))
        return faults.garbled(kind, self._wire.exchange(self._corrupted(kind, frames)), self._bits)

    def _interrupt(self, frames: Sequence[Frame], *, partly: bool) -> list[int]:
        if partly:
            self._wire.exchange(frames[: self._faults.random.randrange(len(frames))])
        if any(frame.value is None for frame in frames):
            raise NoContact("The single wire is silent: nothing answers.")
        return []  # nothing tells the host that a write went nowhere

    def _corrupted(self, kind: FaultKind | None, frames: Sequence[Frame]) -> Sequence[Frame]:
        values = [frame.value for frame in frames if frame.value is not None]
        if kind == "drop":
            lost = self._faults.random.randrange(len(frames))
            return [frame for index, frame in enumerate(frames) if index != lost]
        if kind == "flip" and len(values) == len(frames):
            return [replace(f, value=v) for f, v in zip(frames, self._faults.flipped(values, self._bits), strict=True)]
        return frames
