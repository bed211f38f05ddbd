"""Runs whole I2C messages on a simulated target. The CP2112 and Linux I2C emulations share it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from jtmprog.clock import Clock
from jtmprog.sim.targets import I2cTarget

_Phase = Literal["write", "restart", "read", "stop"]


@dataclass(frozen=True)
class I2cMessage:
    """One I2C message: a write or a read at a 7-bit address."""

    address: int
    write: bytes = b""
    read: int = 0


@dataclass
class I2cResult:
    """The result of a transaction: any NACK, the data read, and any clock stretching."""

    refused: Literal["address", "data"] | None = None
    data: bytes = b""
    stretched: float = 0.0  # seconds, which the caller must add to the clock
    stretched_before: _Phase | None = None  # what the last stretch delayed


def run(target: I2cTarget, clock: Clock, hertz: float, messages: Sequence[I2cMessage]) -> I2cResult:
    """Run the messages with a repeated START between them, and stop at the first NACK."""
    outcome = I2cResult()

    def clocked(acknowledged: bool, following: _Phase) -> bool:
        clock.sleep(9 / hertz)
        stretch = target.stretch() if acknowledged else 0.0
        if stretch:
            outcome.stretched += stretch
            outcome.stretched_before = following
        return acknowledged

    for message in messages:
        address = message.address << 1 | (1 if message.read else 0)
        if not clocked(target.start(address), "read" if message.read else "write"):
            outcome.refused = "address"
            break
        ending: _Phase = "stop" if message is messages[-1] else "restart"
        written = enumerate(message.write, 1)
        if not all(clocked(target.write(byte), ending if n == len(message.write) else "write") for n, byte in written):
            outcome.refused = "data"
            break
        outcome.data += bytes(target.read() for _ in range(message.read))
        clock.sleep(message.read * 9 / hertz)
    target.stop()
    return outcome
