"""Simulates a gauge on a single wire at the level of pulses, and checks the host's timing."""

import math
import re
from dataclasses import dataclass

from jtmprog.clock import Clock
from jtmprog.interrupt import uninterrupted
from jtmprog.sim.targets import HostViolation, WireTarget

_BREAK_US, _RECOVERY_US, _CYCLE_US = 190, 40, 190
_ONE_US, _ZERO_LONGEST_US = (0.5, 50), 145
_INTERRUPT = 0x80


@dataclass
class GaugePulses:
    """One simulated gauge's bit timing, in µs, and the shortest 0 that it accepts."""

    data_bits: int
    shortest_zero: float
    one: float = 41
    zero: float = 112
    cycle: float = 205
    response: float = 260


class SimWireLine:
    """A single wire with a simulated gauge on it."""

    def __init__(self, target: WireTarget, pulses: GaugePulses, clock: Clock) -> None:
        self.pulses = pulses
        self.stuck_low = False
        self._target = target
        self._clock = clock
        self._lows: list[tuple[float, float]] = []  # when the gauge pulls the line low, in µs on the clock
        self._sending_until = 0.0
        self._bits: list[int] | None = None  # of the frame being received
        self._fell = self._rose = -math.inf
        self._after_break = False

    def shift(self, waveform: str, sample: float) -> str:
        """Play the host's waveform, starting now, and return the line as sampled in the middle of each step."""
        origin = self._clock.now() * 1e6
        if self.stuck_low:
            seen = "0" * len(waveform)
        else:
            while self._target.wire_interrupt():
                self._send_interrupt(max(origin + 100, self._sending_until))
            for low in re.finditer("0+", waveform):
                self._receive_pulse(origin + low.start() * sample, len(low[0]) * sample)
            seen = self._overlay(waveform, origin, sample)
        self._wait_until(origin + len(waveform) * sample)
        return seen

    def still_to_send(self) -> float:
        """Return the µs until the gauge's last pulse ends."""
        return max((end for _, end in self._lows), default=0) - self._clock.now() * 1e6

    def _overlay(self, waveform: str, origin: float, sample: float) -> str:
        line = bytearray(waveform, "ascii")
        for span in self._lows:
            first, last = (min(max(math.ceil((edge - origin) / sample - 0.5), 0), len(line)) for edge in span)
            line[first:last] = b"0" * (last - first)
        self._lows = [span for span in self._lows if span[1] > origin + len(line) * sample]
        return line.decode()

    def _receive_pulse(self, fell: float, width: float) -> None:
        cycle, high, after_break = fell - self._fell, fell - self._rose, self._after_break
        self._fell, self._rose, self._after_break = fell, fell + width, width >= _BREAK_US
        if self._after_break:
            self._wait_until(fell)
            self._bits = [] if fell >= self._sending_until and self._target.wire_break() else None
            return
        if after_break and high < _RECOVERY_US - 0.01:
            raise HostViolation(f"The host left {high:g} µs after a break; the gauge needs {_RECOVERY_US}.")
        if not after_break and cycle < _CYCLE_US - 0.01:
            raise HostViolation(f"The host's bit cycle is {cycle:g} µs; the gauge needs {_CYCLE_US}.")
        bit = self._bit(width)
        if self._bits is not None:
            self._bits.append(bit)
            self._act(self._bits, fell)

    def _bit(self, width: float) -> int:
        if _ONE_US[0] <= width <= _ONE_US[1]:
            return 1
        if self.pulses.shortest_zero <= width <= _ZERO_LONGEST_US:
            return 0
        raise HostViolation(f"The host's low pulse of {width:g} µs is neither a 1, a 0 nor a break.")

    def _act(self, bits: list[int], fell: float) -> None:
        if len(bits) < 8 or len(bits) != (8 + self.pulses.data_bits if bits[7] else 8):
            return
        value = sum(bit << position for position, bit in enumerate(bits))
        self._bits = None
        self._wait_until(fell)
        if bits[7]:
            self._target.wire_write(value & 0x7F, value >> 8)
            return
        answer = self._target.wire_read(value)
        if answer is not None:
            self._send(fell + self.pulses.response, answer, self.pulses.data_bits)

    def _send(self, start: float, value: int, count: int) -> None:
        for position in range(count):
            fell = start + position * self.pulses.cycle
            self._lows.append((fell, fell + (self.pulses.one if value >> position & 1 else self.pulses.zero)))
        self._sending_until = self._lows[-1][1]

    def _send_interrupt(self, start: float) -> None:
        self._lows.append((start, start + _BREAK_US))
        self._send(start + _BREAK_US + _RECOVERY_US, _INTERRUPT, 8)
        self._sending_until += self.pulses.cycle

    def _wait_until(self, microseconds: float) -> None:
        self._clock.sleep(microseconds / 1e6 - self._clock.now())


class LineSampler:
    """A `WaveformSampler` that is connected straight to the simulated line, with no emulated adapter."""

    capacity = 1020

    def __init__(self, line: SimWireLine, sample: float) -> None:
        self._line = line
        self._sample = sample

    def shift(self, waveform: str) -> str:
        with uninterrupted():
            return self._line.shift(waveform, self._sample)
