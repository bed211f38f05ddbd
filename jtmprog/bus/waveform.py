"""Encodes single-wire frames as sampled waveforms, and decodes the answers. A waveform is a string of "0" and "1"."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from jtmprog.bus.protocol import Frame
from jtmprog.errors import AdapterError, BusStuck, Corrupt, NoContact

TimeRange = tuple[float, float]
COMMAND_BITS = 8
_WRITE = 0x80
_GUARD_US = 40  # listening time past the latest moment at which an answer may end


@dataclass(frozen=True)
class Timing:
    """The timing of a single-wire protocol, in µs. SWI and HDQ16 differ only in these values."""

    data_bits: int
    sample: float
    # What the host sends.
    send_break: float
    send_recovery: float
    send_one: float
    send_zero: float
    send_cycle: float
    # What the gauge accepts.
    host_break: TimeRange
    host_recovery: TimeRange
    host_one: TimeRange
    host_zero: TimeRange
    host_cycle: TimeRange
    # What the gauge may send. Its response time runs from the falling edge of the host's last bit.
    gauge_one: TimeRange
    gauge_zero: TimeRange
    gauge_cycle: TimeRange
    gauge_response: TimeRange

    @property
    def slowest_answer(self) -> float:
        return self.gauge_response[1] + (self.data_bits - 1) * self.gauge_cycle[1] + self.gauge_zero[1]

    def samples(self, microseconds: float) -> int:
        return math.ceil(microseconds / self.sample)

    def sent(self) -> dict[str, tuple[float, TimeRange]]:
        """Return each duration that the host sends, rounded to whole samples, with its limits."""
        return {
            name: (self.samples(getattr(self, f"send_{name}")) * self.sample, getattr(self, f"host_{name}"))
            for name in ("break", "recovery", "one", "zero", "cycle")
        }


@dataclass(frozen=True)
class LowPulse:
    """A low pulse, in µs from the start of its frame."""

    start: float
    width: float


def host_bits(frame: Frame, data_bits: int) -> list[int]:
    """Return the bits that the host sends after the break, low bit first."""
    if frame.value is None:
        value, count = frame.register, COMMAND_BITS
    else:
        value, count = frame.register | _WRITE | frame.value << COMMAND_BITS, COMMAND_BITS + data_bits
    return [value >> bit & 1 for bit in range(count)]


def compile_frame(frame: Frame, timing: Timing) -> str:
    """Return a frame's waveform: a break, the command, then data or time to listen. It ends high, on a whole byte."""
    if frame.value is None:
        return _compile_read(frame.register, timing)
    return _pad(_host_pulses(frame, timing), 0)


@lru_cache(maxsize=512)
def _compile_read(register: int, timing: Timing) -> str:
    window = timing.slowest_answer + _GUARD_US - timing.send_cycle
    return _pad(_host_pulses(Frame(register), timing), timing.samples(window))


def _host_pulses(frame: Frame, timing: Timing) -> str:
    cycle = timing.samples(timing.send_cycle)
    zero, one = (("0" * timing.samples(low)).ljust(cycle, "1") for low in (timing.send_zero, timing.send_one))
    opening = "0" * timing.samples(timing.send_break) + "1" * timing.samples(timing.send_recovery)
    return opening + "".join(one if bit else zero for bit in host_bits(frame, timing.data_bits))


def _pad(waveform: str, extra: int) -> str:
    return waveform.ljust(math.ceil((len(waveform) + extra) / 8) * 8, "1")


def pulses(waveform: str, sample: float) -> list[LowPulse]:
    """Return the low pulses in a waveform."""
    return [LowPulse(low.start() * sample, len(low[0]) * sample) for low in re.finditer("0+", waveform)]


def answer_pulses(sent: str, seen: str, timing: Timing) -> tuple[LowPulse, list[LowPulse]]:
    """Check the echo of what the host sent. Return the host's last pulse, and the pulses that follow it."""
    ours, all_seen = pulses(sent, timing.sample), pulses(seen, timing.sample)
    if not all_seen:
        raise AdapterError("The adapter does not read back its own signal.", hint="Join AD1 and AD2 to the line.")
    if "1" not in seen[-timing.samples(2 * timing.send_break) :]:
        raise BusStuck("The data line is stuck low.")
    slack = 2 * timing.sample  # a slow rising edge lengthens every pulse
    if len(all_seen) < len(ours) or any(
        abs(mine.start - echo.start) > slack or abs(mine.width - echo.width) > slack
        for mine, echo in zip(ours, all_seen, strict=False)
    ):
        raise Corrupt("Something else pulled the line low during a frame.", kind="collision")
    return all_seen[len(ours) - 1], all_seen[len(ours) :]


def decode_frame(frame: Frame, sent: str, seen: str, timing: Timing) -> int | None:
    """Return the answer to a read, or None for a write. A pulse that is out of limits is an error."""
    last, answer = answer_pulses(sent, seen, timing)
    expected = timing.data_bits if frame.value is None else 0
    if len(answer) > expected:
        raise Corrupt("Something else pulled the line low after a frame.", kind="collision")
    if not expected:
        return None
    if not answer:
        raise NoContact("The single wire is silent: nothing answers.")
    if len(answer) < expected:
        raise Corrupt(f"The answer has {len(answer)} of its {expected} bits.", kind="missing-bit")
    _require("response time", answer[0].start - last.start, timing, timing.gauge_response)
    for earlier, later in pairwise(answer):
        _require("bit cycle", later.start - earlier.start, timing, timing.gauge_cycle)
    widths = (_require("low pulse", pulse.width, timing, timing.gauge_zero, timing.gauge_one) for pulse in answer)
    return sum(bit << position for position, bit in enumerate(widths))


def within(measured: float, limits: TimeRange, timing: Timing) -> bool:
    """Return whether a time is within limits. Sampling and a rise time of up to 1 µs can add an error of one sample."""
    return limits[0] - timing.sample <= measured <= limits[1] + timing.sample


def _require(what: str, measured: float, timing: Timing, *choices: TimeRange) -> int:
    for index, limits in enumerate(choices):
        if within(measured, limits, timing):
            return index
    allowed = " or ".join(f"{low:g} to {high:g}" for low, high in sorted(choices))
    raise Corrupt(
        f"The gauge's {what} of {measured:g} µs is outside {allowed} µs.",
        kind="pulse-timing",
        hint="Run `jtmprog doctor` on this bus to measure the line.",
    )


def batches(waveforms: Sequence[str], capacity: int) -> list[range]:
    """Split the waveforms into batches of whole frames, each of at most `capacity` bytes."""
    runs, first, used = [], 0, 0
    for index, waveform in enumerate(waveforms):
        if used + len(waveform) // 8 > capacity and index > first:
            runs.append(range(first, index))
            first, used = index, 0
        used += len(waveform) // 8
    return [*runs, range(first, len(waveforms))] if waveforms else []
