"""SCPI instruments through PyVISA. The command strings come from the station file and the presets."""

import math
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any

from jtmprog.bench.config import InstrumentSpec, MeterSpec, SourceSpec
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import TAPS, Quantity, Stimulus

_OVERLOAD = 9e37  # 9.9E37 is an overload, and 9.91E37 not a number


class Instrument:
    """One connection, which fixtures take turns at."""

    def __init__(self, name: str, spec: InstrumentSpec) -> None:
        self.name, self.spec = name, spec
        self.identity = ""
        self._commands = spec.all_commands()
        self._lock = threading.RLock()
        self._resource: Any = None
        self._outputs: dict[int, threading.Lock] = {}

    def output_lock(self, channel: int) -> threading.Lock:
        return self._outputs.setdefault(channel, threading.Lock())

    def run(self, command: str, select: Sequence[str] = (), **values: float) -> str:
        """Route, send, and look at the error queue, with no other fixture in between. Returns the last answer."""
        with self._lock, uninterrupted(), self._errors():
            self._connect()
            answer = self._send([*select, *self._commands[command]], values)
            self._check_queue()
            return answer

    def connect(self) -> None:
        with self._lock, self._errors():
            self._connect()

    def _connect(self) -> None:
        if self._resource is None:
            import pyvisa

            manager, timeout = pyvisa.ResourceManager("@py"), round(1000 * self.spec.timeout)
            self._resource = manager.open_resource(self.spec.resource, open_timeout=timeout)
            self._resource.timeout = timeout
            self._resource.read_termination = self._resource.write_termination = "\n"
            self.identity = self._send(self._commands["identify"], {})
            self._send(self._commands["setup"], {})
            self._check_queue()

    def _send(self, lines: Sequence[str], values: dict[str, float]) -> str:
        answer = ""
        filled = {"channel": 1, "volts": 0, "amps": 0, "celsius": 0} | {n: round(v, 6) for n, v in values.items()}
        for line in (line.format(**filled) for line in lines):
            if "?" in line:
                answer = str(self._resource.query(line)).strip()
            else:
                self._resource.write(line)
        return answer

    def _check_queue(self) -> None:
        entry = self._send(self._commands["error"], {})
        if entry and entry.split(",")[0].strip("+0 "):
            raise InstrumentError(f"{self.name} reports the error {entry}.")

    @contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except ImportError:
            raise InstrumentError(
                "SCPI instruments need PyVISA.", hint="Install jtmprog with its `scpi` extra."
            ) from None
        except Exception as error:  # pyvisa-py raises bare Exceptions
            self.close()  # or a late answer would be taken for the next reading
            if isinstance(error, InstrumentError):
                raise
            raise InstrumentError(f"{self.name} at {self.spec.resource} does not answer ({error}).") from None

    def close(self) -> None:
        resource, self._resource = self._resource, None
        if resource is not None:
            with suppress(Exception):
                resource.close()


class ScpiMeter:
    def __init__(self, instrument: Instrument, spec: MeterSpec) -> None:
        self._instrument, self._spec = instrument, spec

    @property
    def identity(self) -> str:
        self._instrument.connect()
        return self._instrument.identity

    def read(self, quantity: Quantity) -> float:
        name, spec = self._instrument.name, self._spec
        answer = self._instrument.run("voltage" if quantity in TAPS else quantity, spec.select, channel=spec.channel)
        try:
            value = float(answer)
        except ValueError:
            raise InstrumentError(f"{name} gave {answer!r}, which is not a reading.") from None
        if not math.isfinite(value) or abs(value) >= _OVERLOAD:
            raise InstrumentError(f"{name} is overloaded: it read {answer} for the {quantity}.", kind="overload")
        negate = (
            quantity == "current" and self._instrument.spec.preset == "load" if spec.negate is None else spec.negate
        )
        return round((-value if negate else value) * (1 if quantity == "temperature" else 1000), 3)


class Output:
    """One channel of a source."""

    def __init__(self, instrument: Instrument, spec: SourceSpec, clock: Clock) -> None:
        self.instrument, self.spec = instrument, spec
        self._clock = clock
        self._values: dict[str, float] | None = None
        self.may_be_on = False

    def refusal(self, *, milliamps: float = 0, millivolts: float = 0, celsius: float = -math.inf) -> str:
        spec = self.spec
        for value, limit, unit in (
            (milliamps, spec.max_current, "mA"),
            (millivolts, spec.max_voltage, "mV"),
            (celsius, spec.max_temperature, "°C"),
        ):
            if limit is not None and value > limit:
                return f"{self.instrument.name} is limited to {limit:g} {unit}, and {value:g} {unit} is needed"
        return ""

    def drive(self, **values: float) -> None:
        if values != self._values:
            self._values, self.may_be_on = None, True
            self.instrument.run("output", self.spec.select, channel=self.spec.channel, **values)
            self._values = values
            self._clock.sleep(self.spec.settle)

    def off(self) -> None:
        """A second try is on a new connection, since the first one's failure closed the old."""
        if not self.may_be_on:
            return
        self._values = None
        try:
            self.instrument.run("off", self.spec.select, channel=self.spec.channel)
        except InstrumentError:
            try:
                self.instrument.run("off", self.spec.select, channel=self.spec.channel)
            except InstrumentError as error:
                hint = "Its output may still be on: switch it off by hand."
                raise InstrumentError(error.message, kind="output-on", hint=hint) from None
        self.may_be_on = False


def all_off(actions: Sequence[Any]) -> None:
    """Switch each of these off, even if one before it fails."""
    failures = []
    for each in actions:
        try:
            each.off()
        except InstrumentError as error:
            failures.append(error)
    if failures:
        raise failures[0]


class ScpiSource:
    """The outputs that play one role: a load, a charger, the cells, or the thermistor."""

    def __init__(self, role: str, outputs: Sequence[Output]) -> None:
        self._role, self.outputs = role, outputs

    @property
    def identity(self) -> str:
        for output in self.outputs:
            output.instrument.connect()
        return "; ".join(dict.fromkeys(output.instrument.identity for output in self.outputs))

    def refusal(self, stimulus: Stimulus) -> str:
        if stimulus.taps_mv:
            cells = _cells(stimulus.taps_mv)
            if len(cells) > len(self.outputs):
                return f"it has {len(self.outputs)} cell source(s), and {len(cells)} are needed"
            return next(
                filter(None, (o.refusal(millivolts=mv) for o, mv in zip(self.outputs, cells, strict=False))), ""
            )
        if stimulus.temperature_c is not None:
            return self.outputs[0].refusal(celsius=stimulus.temperature_c)
        return self.outputs[0].refusal(
            milliamps=abs(stimulus.current_ma or 0), millivolts=(stimulus.charger_mv or 0) * (self._role == "charger")
        )

    def apply(self, stimulus: Stimulus) -> None:
        first = self.outputs[0]
        if stimulus.taps_mv:
            for output, millivolts in zip(self.outputs, _cells(stimulus.taps_mv), strict=False):
                output.drive(volts=millivolts / 1000, amps=(output.spec.max_current or 0) / 1000)
        elif stimulus.temperature_c is not None:
            first.drive(celsius=stimulus.temperature_c)
        elif stimulus.current_ma:
            ceiling = min(stimulus.charger_mv or 0, first.spec.max_voltage or 0)
            first.drive(amps=abs(stimulus.current_ma) / 1000, volts=ceiling / 1000)
        else:
            self.off()

    def off(self) -> None:
        all_off(self.outputs[::-1])


def _cells(taps: Sequence[float]) -> list[float]:
    return [high - low for low, high in pairwise((0, *taps))]
