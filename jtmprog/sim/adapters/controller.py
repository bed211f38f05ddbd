"""An I2C controller that is handed whole messages, as a CP2112 and a Linux driver are."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from jtmprog.clock import Clock
from jtmprog.sim.targets import I2cTarget


@dataclass(frozen=True)
class Message:
    address: int
    write: bytes = b""
    read: int = 0


@dataclass
class Outcome:
    refused: Literal["address", "data"] | None = None
    data: bytes = b""
    stretched: float = 0.0  # seconds, which the caller has still to spend


def run(target: I2cTarget, clock: Clock, hertz: float, messages: Sequence[Message]) -> Outcome:
    """With a repeated START between the messages. It stops at the first byte that is not acknowledged."""
    outcome = Outcome()

    def clocked(acknowledged: bool) -> bool:
        clock.sleep(9 / hertz)
        if acknowledged:
            outcome.stretched += target.stretch()
        return acknowledged

    for message in messages:
        if not clocked(target.start(message.address << 1 | (1 if message.read else 0))):
            outcome.refused = "address"
            break
        if not all(clocked(target.write(byte)) for byte in message.write):
            outcome.refused = "data"
            break
        outcome.data += bytes(target.read() for _ in range(message.read))
        clock.sleep(message.read * 9 / hertz)
    target.stop()
    return outcome
