"""An SWI and HDQ16 master that sends and samples waveforms. The adapter's clock, not Python, times every bit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from itertools import pairwise
from typing import Protocol

from jtmprog.bus.protocol import Frame, retrying
from jtmprog.bus.waveform import TimeRange, Timing, answer_pulses, batches, compile_frame, decode_frame, within
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, Corrupt, NoContact

_QUIET_US = 3000  # longer than any gap inside the gauge's run of unsolicited frames
_QUIET_TRIES = 8
_SURVEY_SAMPLES = 512  # room for a gauge that is too slow


class WaveformSampler(Protocol):
    """Hardware that drives a waveform onto the line and samples the line at the same time."""

    @property
    def capacity(self) -> int:
        """Return how many bytes of waveform can be clocked out with no pause."""

    def shift(self, waveform: str) -> str:
        """Drive the line open-drain, and return its measured level at each sample."""


@dataclass(frozen=True)
class MeasuredTiming:
    """The measured range of one of the gauge's timing parameters, in µs, with its limits."""

    name: str
    shortest: float
    longest: float
    limits: TimeRange
    ok: bool

    @property
    def margin(self) -> float:
        return min(self.shortest - self.limits[0], self.limits[1] - self.longest)


def _require_room(timing: Timing, capacity: int) -> None:
    """Refuse timing at which one frame, with the slowest allowed answer, does not fit the adapter's buffer."""
    room = 8 * capacity * timing.sample
    frames = (Frame(0), Frame(0, 0))
    if timing.slowest_answer > room or any(len(compile_frame(each, timing)) > 8 * capacity for each in frames):
        raise BadInput(
            f"By the profile's wire times a frame may last longer than the {room:g} µs that the adapter can hold.",
            hint="Give gauge_response, gauge_cycle and gauge_zero an upper limit, lower it, or raise sample.",
        )


class SingleWire:
    """A single-wire master on a `WaveformSampler`. It checks the timing of every pulse."""

    def __init__(self, sampler: WaveformSampler, timing: Timing, clock: Clock) -> None:
        for name, (width, (low, high)) in timing.sent().items():
            if not low <= width <= high:
                raise BadInput(f"The profile's send_{name} comes to {width:g} µs, outside {low:g} to {high:g} µs.")
        _require_room(timing, sampler.capacity)
        self.timing = timing
        self.on_waveform: Callable[[float, str], None] | None = None  # start time and samples; not called for a key
        self._sampler = sampler
        self._clock = clock

    def exchange(self, frames: Sequence[Frame]) -> list[int]:
        waveforms = [compile_frame(frame, self.timing) for frame in frames]
        answers = []
        for run in batches(waveforms, self._sampler.capacity):
            seen = self._shift(frames[run.start : run.stop], waveforms[run.start : run.stop])
            try:
                decoded = [decode_frame(frames[i], waveforms[i], seen[i - run.start], self.timing) for i in run]
            except Corrupt:
                self._await_quiet()
                raise
            answers += [value for value in decoded if value is not None]
        return answers

    def idles_high(self) -> bool:
        return "1" in self._sampler.shift("1" * 256)

    def survey(self, registers: Sequence[int]) -> list[MeasuredTiming]:
        """Measure the timing of the gauge's answers. Nothing is decoded, so timing out of limits can be measured."""
        timing = self.timing
        times: dict[str, list[float]] = {"one": [], "zero": [], "cycle": [], "response": []}
        threshold = (timing.gauge_one[1] + timing.gauge_zero[0]) / 2

        def measure(frame: Frame) -> None:
            sent = (compile_frame(frame, timing) + "1" * _SURVEY_SAMPLES)[: 8 * self._sampler.capacity]
            last, answer = answer_pulses(sent, self._shift([frame], [sent])[0], timing)
            if not answer:
                raise NoContact("The single wire is silent: nothing answers.")
            times["response"].append(answer[0].start - last.start)
            times["cycle"] += [later.start - earlier.start for earlier, later in pairwise(answer)]
            for pulse in answer:
                times["one" if pulse.width < threshold else "zero"].append(pulse.width)

        for register in registers:
            retrying(partial(measure, Frame(register)), self._clock)
        observed = []
        for name, values in times.items():
            if values:
                limits = getattr(timing, f"gauge_{name}")
                ok = all(within(value, limits, timing) for value in values)
                observed.append(MeasuredTiming(name, min(values), max(values), limits, ok))
        return observed

    def _shift(self, frames: Sequence[Frame], waveforms: Sequence[str]) -> list[str]:
        began = self._clock.now()
        seen = self._sampler.shift("".join(waveforms))
        parts, offset = [], 0
        for frame, waveform in zip(frames, waveforms, strict=True):
            parts.append(seen[offset : offset + len(waveform)])
            if self.on_waveform and not frame.secret:
                self.on_waveform(began + offset * self.timing.sample / 1e6, parts[-1])
            offset += len(waveform)
        return parts

    def _await_quiet(self) -> None:
        """Wait until the line is idle. The JTM6002 may be sending its three unsolicited 0x80 frames."""
        idle = "1" * (self.timing.samples(_QUIET_US) // 8 * 8)
        for _ in range(_QUIET_TRIES):
            if self._sampler.shift(idle) == idle:
                return
