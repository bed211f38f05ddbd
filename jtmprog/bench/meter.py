"""A reading from a SCPI instrument."""

import math

from jtmprog.bench import syntax
from jtmprog.bench.config import MeterSpec, function_of
from jtmprog.bench.instrument import Rejected
from jtmprog.bench.instruments import Instruments
from jtmprog.bench.link import Lost
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.measure import Quantity

_OVERLOAD = 9e37  # 9.9E37 is an overload, and 9.91E37 not a number
_MARGIN = 5  # a tolerance is at least this many times the noise, which then adds 4 % of its square
_LOW_RANGE_MV = 12_000  # the preset's noise is for the 10 V range; on the next it is ten times as much


class ScpiMeter:
    def __init__(self, instruments: Instruments, spec: MeterSpec, clock: Clock) -> None:
        self.instrument = instruments.by_name[spec.instrument]
        self.route = instruments.route(spec)
        self._spec, self._clock = spec, clock
        self._cycles = self.instrument.spec.cycles or 1

    @property
    def identity(self) -> str:
        return self.instrument.identify(self._clock)

    def suit(self, quantity: Quantity, tolerance: float, highest_mv: float) -> None:
        """Integrate for as few mains cycles as this tolerance allows. Never under one, which would let hum in."""
        spec, function = self.instrument.spec, function_of(quantity)
        noise = spec.defaults.noise.get(function)
        if spec.cycles or not noise:
            return
        allowed = tolerance / _MARGIN
        if function == "voltage" and not 0 < highest_mv <= _LOW_RANGE_MV:
            allowed /= 10
        needed = min((cycles for cycles in noise if noise[cycles] <= allowed), default=max(noise))
        self._cycles = max(self._cycles, needed)

    def read(self, quantity: Quantity) -> float:
        instrument, function = self.instrument, function_of(quantity)
        with instrument.lock:
            configuration = self._configuration(function)
            with self.route.taken(self._clock):
                value = instrument.attempt(self._clock, lambda: self._read(function, configuration))
        if not math.isfinite(value) or abs(value) >= _OVERLOAD:
            raise InstrumentError(
                f"{instrument.name} is overloaded: it read {value:G} for the {quantity}.", kind="overload"
            )
        if self._negates(quantity):
            value = -value
        return round(value if quantity == "temperature" else 1000 * value, 3)

    def _negates(self, quantity: Quantity) -> bool:
        if self._spec.negate is None:
            return quantity == "current" and self.instrument.spec.preset == "load"
        return self._spec.negate

    def _configuration(self, function: str) -> list[str]:
        """The lines that the meter has now taken; none for one that must be asked by its all-in-one query."""
        instrument, command = self.instrument, f"configure_{function}"
        lines = instrument.lines(command, channel=self._spec.channel, cycles=self._cycles)
        if not lines or command in instrument.lacks:
            return []
        for _ in range(2):  # the first entry in the queue may be about something else
            try:
                instrument.attempt(self._clock, lambda: self._configure(lines))
            except Rejected:
                if command in instrument.spec.commands:
                    raise
            else:
                return lines
        instrument.lacks.add(command)
        return []

    def _configure(self, lines: list[str]) -> None:
        if self.instrument.configured != lines:
            self.instrument.order(lines)
            self.instrument.configured = lines

    def _read(self, function: str, configuration: list[str]) -> float:
        """Every check follows the reading, since only that shows how things stood while it was taken."""
        instrument = self.instrument
        if configuration:
            self._configure(configuration)
        else:
            instrument.configured = []
        instrument.address(self.route.addressing)
        self.route.close(self._clock)
        answer = instrument.send(instrument.lines("read" if configuration else function, channel=self._spec.channel))
        instrument.check()
        self.route.confirm(self._clock)
        if configuration:
            self._confirm_function(function)
        return syntax.number(answer)

    def _confirm_function(self, function: str) -> None:
        """`READ?` gives a bare number, of whatever somebody last chose on the front panel."""
        found = self.instrument.ask_if_known(
            self.instrument.lines("function"), lambda answer: answer.strip('"').upper()
        )
        if found is not None and (not found.startswith(function[:4].upper()) or ":AC" in found):
            raise Lost(f"measures {found} when it is set to {function}")
