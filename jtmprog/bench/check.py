"""Trying a fixture's instruments before a shift. No output is switched on."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from jtmprog.bench.calibration_due import due_warnings, refuse_overdue
from jtmprog.bench.config import BenchSpec, InstrumentConnection, MeterSpec
from jtmprog.bench.instrument import Instrument
from jtmprog.bench.instruments import Instruments
from jtmprog.bench.meter import ScpiMeter
from jtmprog.bench.output import SourceOutput
from jtmprog.bench.outputs import Outputs
from jtmprog.bench.routing import Route
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError, JtmprogError
from jtmprog.measure import Quantity, unit_of

# Well clear of zero, where an instrument may be anyway, and harmless even so.
_TRIAL_MA, _TRIAL_MV = 50, 1000
_PLAIN = {"prompt": "the operator is asked", "fixed": "already applied", "simulated": "simulated"}


class InstrumentCheck(NamedTuple):
    name: str
    ok: bool
    detail: str


def check_bench(
    spec: BenchSpec, instruments: Instruments, clock: Clock, today: date | None = None, *, attended: bool = True
) -> list[InstrumentCheck]:
    """`attended` says whether somebody will be there to answer a prompt."""
    rows = {name: _row(name, partial(_identify, instruments.by_name[name], clock)) for name in spec.instrument_names()}
    absent = {name for name, row in rows.items() if not row.ok}
    outputs = Outputs(spec, instruments, clock)
    outputs.take()
    try:
        trial = _Trial(instruments, clock, absent, attended)
        return [*rows.values(), *_due_rows(spec, instruments, today), *trial.rows(spec, outputs)]
    finally:
        outputs.give_back()


def _row(name: str, check: Callable[[], str]) -> InstrumentCheck:
    try:
        return InstrumentCheck(name, True, check())
    except JtmprogError as error:
        return InstrumentCheck(name, False, str(error))


def _identify(instrument: Instrument, clock: Clock) -> str:
    instrument.ping(clock)
    return instrument.identity or "connected"


def _due_rows(spec: BenchSpec, instruments: Instruments, today: date | None) -> Iterator[InstrumentCheck]:
    for name in spec.instrument_names():
        if today and instruments.by_name[name].spec.calibration_due:
            yield _row(f"{name} calibration", partial(_due, instruments.by_name[name], today))


def _due(instrument: Instrument, today: date) -> str:
    specs = {instrument.name: instrument.spec}
    refuse_overdue(specs, today)
    return " ".join(due_warnings(specs, today)) or f"due on {instrument.spec.calibration_due}"


class _Trial:
    def __init__(self, instruments: Instruments, clock: Clock, absent: set[str], attended: bool) -> None:
        self._instruments, self._clock, self._attended = instruments, clock, attended
        self._unfit = absent

    def rows(self, spec: BenchSpec, outputs: Outputs) -> Iterator[InstrumentCheck]:
        """Outputs come first, so that a meter is never routed to a source that is on."""
        for output in outputs.all:
            yield self._try(_output_name(output, outputs), output.spec, partial(self._output, output))
        for role, source in spec.sources.given():
            if not source.instrument:
                yield self._plain(f"{role} source", source)
        routes = [self._instruments.route(each) for each in spec.connections()]
        for name, route in {each.switch.instrument.name: each for each in routes if each.path.closing}.items():
            if name not in self._unfit:
                yield _row(f"{name} routing", partial(self._routing, route))
        for quantity, meter in spec.meters.given().items():
            yield self._meter_row(quantity, meter)

    def _meter_row(self, quantity: Quantity, meter: MeterSpec) -> InstrumentCheck:
        if meter.instrument:
            return self._try(f"{quantity} meter", meter, partial(self._reading, quantity, meter))
        if meter.value is not None:
            return InstrumentCheck(f"{quantity} meter", True, f"{meter.value:g} {unit_of(quantity)}: not a measurement")
        return self._plain(f"{quantity} meter", meter)

    def _try(self, name: str, spec: InstrumentConnection, check: Callable[[], str]) -> InstrumentCheck:
        if unfit := self._unfit & {spec.instrument, spec.switch}:
            return InstrumentCheck(name, False, f"Not tried, since {min(unfit)} has failed.")
        return _row(name, check)

    def _plain(self, name: str, spec: InstrumentConnection) -> InstrumentCheck:
        if spec.use == "prompt" and not self._attended:
            return InstrumentCheck(name, False, "The operator is asked, and there is no terminal.")
        return InstrumentCheck(name, True, _PLAIN[str(spec.use)])

    def _output(self, output: SourceOutput) -> str:
        try:
            output.clear()
        except InstrumentError:
            self._unfit.add(output.instrument.name)
            raise
        amps = min(_TRIAL_MA, output.spec.max_current or 0) / 1000
        volts = min(_TRIAL_MV, output.spec.max_voltage or 0) / 1000
        found = output.try_level(amps=amps, volts=volts, celsius=min(25, output.spec.max_temperature or 25))
        output.clear()
        if found is None:
            return "off; no level was tried, since it would act at once"
        if not found:
            return "off; it accepts a level, but has no command to read it back"
        return f"off; it took and read back {' and '.join(found)}"

    def _routing(self, route: Route) -> str:
        route.switch.tidy(self._clock)
        route.switch.instrument.attempt(self._clock, route.switch.open_idle)
        if "ROUT:CLOS?" in route.switch.instrument.lacks or not route.path.relays:
            return "it cannot say which relays are closed, so `select` and its undoing are trusted"
        return "every relay of the station is open"

    def _reading(self, quantity: Quantity, spec: MeterSpec) -> str:
        meter = ScpiMeter(self._instruments, spec, self._clock)
        detail = f"{meter.read(quantity):g} {unit_of(quantity)}"
        if meter.instrument.spec.is_source:
            return f"{detail}: a source's own reading, not a measurement"
        return detail


def _output_name(output: SourceOutput, outputs: Outputs) -> str:
    if output.role == "cells":
        return f"cell {outputs.of('cells').index(output) + 1} source"
    return f"{output.role} source"
