"""Writes traces: every transaction as JSON Lines, with keys masked, or the single-wire waveform as a VCD file."""

import json
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any, TypeVar

from jtmprog.bus.protocol import Frame, I2c, Transfer, Wire
from jtmprog.bus.waveform import pulses
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, StationError, os_reason
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Bench, Pulse, Quantity, Standing, Stimulus

FORMAT = 1
MASK = "**"

T = TypeVar("T")


def describe_transfer(transfer: Transfer) -> dict[str, Any]:
    """Return an I2C request as a trace holds it."""
    written = transfer.write[:1].hex() + MASK * (len(transfer.write) - 1) if transfer.secret else transfer.write.hex()
    return {"address": transfer.address, "write": written, "read": transfer.read, "counted": transfer.counted}


def describe_frames(frames: Sequence[Frame]) -> dict[str, Any]:
    """Return a single-wire request as a trace holds it."""
    return {
        "frames": [[f.register] if f.value is None else [f.register, MASK if f.secret else f.value] for f in frames]
    }


class _LogFile:
    """A trace file. A write error must not stop a job halfway, so it is kept in `failure` and not raised."""

    def __init__(self, path: Path) -> None:
        self.failure = ""
        self._path = path
        try:
            self._file: IO[str] = path.open("w", encoding="utf-8", newline="\n", buffering=1)
        except OSError as error:
            raise BadInput(f"Cannot write the trace {path}: {os_reason(error)}.") from error

    def write(self, text: str) -> None:
        try:
            self._file.write(text)
        except OSError as error:
            self.failure = f"The trace {self._path} is incomplete: {os_reason(error)}."

    def flush(self) -> None:
        """Do nothing: the file is line-buffered."""

    def close(self) -> None:
        with suppress(OSError):
            self._file.close()


class TransactionLog(_LogFile):
    """A JSON Lines trace: a header, and then one line for each request with its reply or error."""

    def __init__(self, path: Path, clock: Clock, header: dict[str, Any]) -> None:
        super().__init__(path)
        self._clock = clock
        self._start = clock.now()
        self.write(json.dumps({"format": FORMAT, **header}) + "\n")

    def record(self, on: str, request: dict[str, Any], action: Callable[[], T], show: Callable[[T], Any]) -> T:
        """Run `action`, and log the request with its result or error."""
        with uninterrupted():
            try:
                result = action()
            except StationError as error:
                fault = {"type": type(error).__name__, "kind": error.kind, "message": error.message}
                self.note(on, {**request, "error": fault})
                raise
            self.note(on, {**request, "reply": show(result)})
            return result

    def note(self, on: str, entry: dict[str, Any]) -> None:
        self.write(json.dumps({"t": round(self._clock.now() - self._start, 7), "on": on, **entry}) + "\n")


class TracedI2c:
    """An I2C bus that logs each transaction."""

    def __init__(self, bus: I2c, log: TransactionLog, name: str) -> None:
        self._bus, self._log, self._name = bus, log, name

    def transfer(self, transfer: Transfer) -> bytes:
        return self._log.record(
            self._name,
            describe_transfer(transfer),
            lambda: self._bus.transfer(transfer),
            lambda reply: MASK * len(reply) if transfer.secret else reply.hex(),
        )


class TracedWire:
    """A single wire that logs each exchange."""

    def __init__(self, wire: Wire, log: TransactionLog) -> None:
        self._wire, self._log = wire, log

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        secret = any(frame.secret for frame in frames)
        return self._log.record(
            "pack",
            describe_frames(frames),
            lambda: self._wire.exchange(frames),
            lambda reply: [MASK] * len(reply) if secret else reply,
        )


class TracedBench:
    """A bench that logs each stimulus and reading. A replay needs them, since they decide what calibration writes."""

    def __init__(self, bench: Bench, log: TransactionLog) -> None:
        self._bench, self._log = bench, log

    def apply(self, stimulus: Stimulus) -> None:
        self._bench.apply(stimulus)
        self._log.note("bench", {"apply": repr(stimulus), "reply": None})

    def measure(self, quantity: Quantity) -> float:
        value = self._bench.measure(quantity)
        self._log.note("bench", {"measure": quantity, "reply": value})
        return value

    def standing(self, quantity: Quantity) -> Standing:
        standing = self._bench.standing(quantity)
        if quantity != "ac_resistance" or standing != "none":  # a station without a battery tester logs nothing of it
            self._log.note("bench", {"standing": quantity, "reply": standing})
        return standing

    def resolution(self, quantity: Quantity) -> float | None:
        resolution = self._bench.resolution(quantity)
        self._log.note("bench", {"resolution": quantity, "reply": resolution})
        return resolution

    def pulse_refusal(self, pulse: Pulse) -> str:
        refusal = self._bench.pulse_refusal(pulse)
        self._log.note("bench", {"pulse_refusal": asdict(pulse), "reply": refusal})
        return refusal

    def pulse(self, pulse: Pulse) -> None:
        self._bench.pulse(pulse)
        self._log.note("bench", {"pulse": asdict(pulse), "reply": None})

    def off(self) -> None:
        self._bench.off()

    def identities(self) -> dict[str, str]:
        return self._bench.identities()


class WaveformLog(_LogFile):
    """A VCD trace of the single wire, as the adapter sampled it."""

    def __init__(self, path: Path, clock: Clock, sample_us: float) -> None:
        from vcd import VCDWriter  # few commands write a waveform

        super().__init__(path)
        self._start = clock.now()
        self._sample = sample_us
        self._end = 1000  # an idle line first, so that a decoder sees the first falling edge
        self._writer = VCDWriter(self, timescale="1 us", version="jtmprog")  # type: ignore[arg-type]
        self._line = self._writer.register_var("pack", "line", "wire", size=1, init=1)

    def add(self, began: float, waveform: str) -> None:
        origin = max(self._end, round((began - self._start) * 1e6))
        for pulse in pulses(waveform, self._sample):
            self._writer.change(self._line, origin + round(pulse.start), 0)
            self._writer.change(self._line, origin + round(pulse.start + pulse.width), 1)
        self._end = origin + round(len(waveform) * self._sample)

    def close(self) -> None:
        self._writer.close(self._end + 1000)
        super().close()
