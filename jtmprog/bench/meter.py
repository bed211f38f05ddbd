"""Readings from a SCPI meter: integration time, routing, and the checks that make a reading trustworthy."""

from jtmprog.bench import scpi_syntax
from jtmprog.bench.commands import has_command
from jtmprog.bench.config import MeterSpec, function_of
from jtmprog.bench.instrument import CommandRejected
from jtmprog.bench.link import LinkLost
from jtmprog.bench.protocol import is_possible
from jtmprog.bench.station_instruments import Instruments
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.measure import Quantity, rounded

_NOISE_MARGIN = 5  # a tolerance is at least this many times the noise, which then adds 4 % of its square
_LOW_RANGE_MV = 12_000  # a model's noise is for the 10 V range; on the next range it is ten times as much
# How the answer to FUNC? begins.
_FUNCTION_NAMES = {"voltage": "VOLT", "current": "CURR", "temperature": "TEMP", "ac_resistance": "RES"}


class ScpiMeter:
    """One of a fixture's meters, on a SCPI instrument that it may share."""

    def __init__(self, instruments: Instruments, spec: MeterSpec, clock: Clock) -> None:
        self.instrument = instruments.by_name[spec.instrument]
        self.route = instruments.route(spec)
        self._spec = spec
        self._clock = clock
        self._tolerance: tuple[str, float] | None = None  # a function, and the noise that it may have

    @property
    def identity(self) -> str:
        """The instrument's answer to *IDN?."""
        return self.instrument.identify(self._clock)

    def set_tolerance(self, quantity: Quantity, tolerance: float, highest_mv: float) -> None:
        """Note the smallest error that the job judges with this meter, which sets the integration time."""
        function = function_of(quantity)
        allowed = tolerance / _NOISE_MARGIN
        if function == "voltage" and not 0 < highest_mv <= _LOW_RANGE_MV:
            allowed /= 10
        if self._tolerance is None or allowed < self._tolerance[1]:
            self._tolerance = (function, allowed)

    @property
    def _cycles(self) -> float:
        """The fewest mains cycles that meet the tolerance. Never under one, which would let hum in."""
        if self.instrument.spec.cycles or self._tolerance is None:
            return self.instrument.spec.cycles or 1
        function, allowed = self._tolerance
        noise = self._noise(function)
        return min((cycles for cycles in noise if noise[cycles] <= allowed), default=max(noise, default=1))

    def _noise(self, name: str) -> dict[int, float]:
        return next((table for each, table in self.instrument.model.noise.items() if each == name), {})

    def resolution(self, quantity: Quantity) -> float | None:
        """Return the smallest value that stands out from the noise near zero. None if the model gives no noise."""
        self.instrument.identify(self._clock)
        noise = self._noise("low_current" if quantity == "current" else function_of(quantity))
        reached = [value for cycles, value in noise.items() if cycles <= self._cycles]
        return round(_NOISE_MARGIN * min(reached), 9) if reached else None

    def require(self, quantity: Quantity) -> None:
        """Raise an error if the model cannot measure this quantity on this channel."""
        instrument = self.instrument
        instrument.identify(self._clock)
        if not has_command(instrument.commands, function_of(quantity)):
            raise instrument.unsuited(f"cannot measure the {function_of(quantity)}")
        instrument.require_channel(self._spec.channel)
        if instrument.model.routing == "scan_list" and self.route.selection.channel == 1:
            raise instrument.unsuited(f"reads only by scan list, so the {quantity} meter needs a `channel` such as 101")

    def read(self, quantity: Quantity) -> float:
        """Return one reading in mV, mA, °C or mΩ."""
        instrument = self.instrument
        function = function_of(quantity)
        with instrument.lock:
            self.require(quantity)
            configuration = self._configuration(function)
            with self.route.taken(self._clock):
                answer = instrument.attempt(self._clock, lambda: self._read(function, configuration))
        value = answer if quantity == "temperature" else 1000 * answer
        overload = instrument.model.overload
        if not is_possible(quantity, value) or (overload and abs(answer) >= overload):
            query = self._query(function, configuration)[-1]
            raise InstrumentError(
                f"{instrument.name} is overloaded, or a probe is open: `{query}` gave {answer:G} for the {quantity}.",
                kind="overload",
            )
        return rounded(-value if self._negates(quantity) else value, 3)

    def _negates(self, quantity: Quantity) -> bool:
        if self._spec.negate is None:
            return quantity == "current" and self.instrument.model.kind == "load"
        return self._spec.negate

    def _configuration(self, function: str) -> list[str]:
        """Configure the meter, and return the lines that did it. Empty if it must be read by its one-step query."""
        instrument = self.instrument
        command = f"configure_{function}"
        lines = instrument.lines(command, channel=self.route.selection.channel, cycles=self._cycles)
        if not lines or command in instrument.lacks:
            return []
        has_fallback = function in instrument.commands and command not in instrument.spec.commands
        for is_last in (False, True):  # the first error in the queue may be about something else
            try:
                instrument.attempt(self._clock, lambda: self._configure(lines))
            except CommandRejected:
                if is_last and not has_fallback:
                    raise
            else:
                return lines
        instrument.lacks.add(command)
        return []

    def _configure(self, lines: list[str]) -> None:
        if self.instrument.configured != lines:
            self.instrument.send_checked(lines)
            self.instrument.configured = lines

    def _query(self, function: str, configuration: list[str]) -> list[str]:
        return self.instrument.lines("read" if configuration else function, channel=self.route.selection.channel)

    def _read(self, function: str, configuration: list[str]) -> float:
        """Take the reading, then run the checks: only a later check shows how things stood during the reading."""
        instrument = self.instrument
        if configuration:
            self._configure(configuration)
        else:
            instrument.configured = []
        if function == "temperature":
            instrument.send_optional("temperature_unit", once=True)
        instrument.address(self.route.selection.addressing)
        self.route.close(self._clock)
        value = instrument.ask(self._query(function, configuration), scpi_syntax.number)
        instrument.check()
        self.route.confirm(self._clock)
        if configuration:
            self._confirm_function(function)
        return value

    def _confirm_function(self, function: str) -> None:
        """Check the meter's function. READ? gives a bare number, of whatever was last chosen on the front panel."""
        found = self.instrument.ask_optional(self.instrument.lines("function"), scpi_syntax.function_name)
        if found is not None and (not found.startswith(_FUNCTION_NAMES[function]) or ":AC" in found):
            raise LinkLost(f"measures {found} when it is set to {function}")
