"""Fast simulated buses that use no adapter and no pin edges. They still take the time that a real bus would."""

from collections.abc import Sequence

from jtmprog.bus.protocol import MAX_BLOCK, Frame, Transfer, block_count_error, nack_error
from jtmprog.bus.waveform import Timing, compile_frame
from jtmprog.clock import Clock
from jtmprog.errors import NoContact
from jtmprog.interrupt import uninterrupted
from jtmprog.sim.targets import I2cTarget, WireTarget


class DirectI2c:
    """An I2C bus that passes bytes straight to a simulated target."""

    def __init__(self, target: I2cTarget, clock: Clock, hertz: float = 80_000) -> None:
        self._target = target
        self._clock = clock
        self._byte_time = 9 / hertz

    def transfer(self, transfer: Transfer) -> bytes:
        with uninterrupted():
            self._clock.sleep((2 + len(transfer.write) + transfer.read) * self._byte_time)
            try:
                return self._run(transfer)
            finally:
                stretch = self._target.stretch()
                self._target.stop()
                self._clock.sleep(stretch)

    def _run(self, transfer: Transfer) -> bytes:
        first, second = transfer.sent()
        for index, byte in enumerate(first + second):
            hear = self._target.start if index in (0, len(first)) else self._target.write
            if not hear(byte):
                raise nack_error(transfer, index)
        if not transfer.counted:
            return self._read(transfer.read)
        count = self._target.read()
        if count > MAX_BLOCK:
            raise block_count_error(count)
        return bytes([count]) + self._read(count + transfer.read)

    def _read(self, count: int) -> bytes:
        return bytes(self._target.read() for _ in range(count))


class DirectWire:
    """A single wire that passes frames straight to a simulated target."""

    def __init__(self, target: WireTarget, clock: Clock, timing: Timing) -> None:
        self._target = target
        self._clock = clock
        self._read_time, self._write_time = (
            len(compile_frame(Frame(0, value), timing)) * timing.sample / 1e6 for value in (None, 0)
        )

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        answers = []
        with uninterrupted():
            for frame in frames:
                heard = self._target.wire_break()
                self._clock.sleep(self._read_time if frame.value is None else self._write_time)
                if frame.value is None:
                    answer = self._target.wire_read(frame.register) if heard else None
                    if answer is None:
                        raise NoContact("The single wire is silent: nothing answers.")
                    answers.append(answer)
                elif heard:
                    self._target.wire_write(frame.register, frame.value)
        return answers
