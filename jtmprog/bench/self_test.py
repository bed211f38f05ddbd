"""The instruments' part of `line check`: test each meter, source and switch without switching an output on."""

from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from typing import NamedTuple

from jtmprog.bench.calibration_due import due_warnings, refuse_overdue
from jtmprog.bench.config import BenchSpec, InstrumentConnection, MeterSpec
from jtmprog.bench.fixture_outputs import FixtureOutputs
from jtmprog.bench.instrument import Instrument
from jtmprog.bench.meter import ScpiMeter
from jtmprog.bench.models import model_with_identity
from jtmprog.bench.output import SourceOutput
from jtmprog.bench.routing import RelayRoute
from jtmprog.bench.station_instruments import Instruments
from jtmprog.clock import Clock
from jtmprog.errors import InstrumentError, JtmprogError
from jtmprog.measure import Quantity, unit_of

# Well clear of zero, where an instrument may be anyway, and harmless even so.
_TEST_MA = 50
_TEST_MV = 1000
_PLAIN = {"prompt": "the operator is asked", "fixed": "already applied", "simulated": "simulated"}


class InstrumentCheck(NamedTuple):
    """One row of the result."""

    name: str
    ok: bool
    detail: str


def check_bench(
    spec: BenchSpec, instruments: Instruments, clock: Clock, today: date | None = None, *, attended: bool = True
) -> list[InstrumentCheck]:
    """Test one fixture's instruments. `attended` says whether an operator can answer a prompt."""
    rows = {name: _row(name, partial(_identify, instruments.by_name[name], clock)) for name in spec.instrument_names()}
    absent = {name for name, row in rows.items() if not row.ok}
    outputs = FixtureOutputs(spec, instruments, clock)
    outputs.lock()
    try:
        test = _SelfTest(instruments, clock, absent, attended)
        return [*rows.values(), *_due_rows(spec, instruments, today), *test.rows(spec, outputs)]
    finally:
        outputs.unlock()


def _row(name: str, check: Callable[[], str]) -> InstrumentCheck:
    try:
        return InstrumentCheck(name, True, check())
    except JtmprogError as error:
        return InstrumentCheck(name, False, str(error))


def _identify(instrument: Instrument, clock: Clock) -> str:
    instrument.ping(clock)
    return f"{instrument.identity or 'connected'}; {_describe_model(instrument)}"


def _describe_model(instrument: Instrument) -> str:
    model = instrument.model
    if not model.is_generic:
        differs = model.identity and not model.matches(instrument.identity)
        return f"driven as a {model.title}" + (", which it does not claim to be" if differs else "")
    known = model_with_identity(instrument.identity)
    if known:
        return f"the {model.title} is used, as the station file asks; there is a `model` for the {known.title}"
    return f"unknown model, so the {model.title} is used"


def _due_rows(spec: BenchSpec, instruments: Instruments, today: date | None) -> Iterator[InstrumentCheck]:
    for name in spec.instrument_names():
        if today and instruments.by_name[name].spec.calibration_due:
            yield _row(f"{name} calibration", partial(_due, instruments.by_name[name], today))


def _due(instrument: Instrument, today: date) -> str:
    specs = {instrument.name: instrument.spec}
    refuse_overdue(specs, today)
    return " ".join(due_warnings(specs, today)) or f"due on {instrument.spec.calibration_due}"


class _SelfTest:
    def __init__(self, instruments: Instruments, clock: Clock, absent: set[str], attended: bool) -> None:
        self._instruments = instruments
        self._clock = clock
        self._attended = attended
        self._failed = absent

    def rows(self, spec: BenchSpec, outputs: FixtureOutputs) -> Iterator[InstrumentCheck]:
        """Test the outputs first, so that a meter is never routed to a source that is on."""
        for output in outputs.all:
            yield self._try(_output_name(output, outputs), output.spec, partial(self._output, output))
        for role, source in spec.sources.given():
            if not source.instrument:
                yield self._plain(f"{role} source", source)
        routes = [self._instruments.route(each) for each in spec.connections()]
        for name, route in {each.switch.instrument.name: each for each in routes if each.path.closing}.items():
            if name not in self._failed:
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
        failed = self._failed & {spec.instrument, spec.switch}
        if failed:
            return InstrumentCheck(name, False, f"Not tried, since {min(failed)} has failed.")
        return _row(name, check)

    def _plain(self, name: str, spec: InstrumentConnection) -> InstrumentCheck:
        if spec.use == "prompt" and not self._attended:
            return InstrumentCheck(name, False, "The operator is asked, and there is no terminal.")
        return InstrumentCheck(name, True, _PLAIN[str(spec.use)])

    def _output(self, output: SourceOutput) -> str:
        try:
            output.clear()
        except InstrumentError:
            self._failed.add(output.instrument.name)
            raise
        amps = min(_TEST_MA, output.spec.max_current or 0) / 1000
        volts = min(_TEST_MV, output.spec.max_voltage or 0) / 1000
        found = output.try_level(amps=amps, volts=volts, celsius=min(25, output.spec.max_temperature or 25))
        output.clear()
        if found is None:
            return "off; no level was tried, since it would act at once"
        if not found:
            return "off; it accepts a level, but has no command to read it back"
        return f"off; it took and read back {' and '.join(found)}"

    def _routing(self, route: RelayRoute) -> str:
        route.switch.open_unused(self._clock)
        instrument = route.switch.instrument
        instrument.attempt(self._clock, route.switch.confirm_unused_open)
        if not instrument.attempt(self._clock, lambda: route.switch.states(route.path.relays)):
            return "it cannot say which relays are closed, so `select` and its undoing are trusted"
        return "every relay of the station is open"

    def _reading(self, quantity: Quantity, spec: MeterSpec) -> str:
        meter = ScpiMeter(self._instruments, spec, self._clock)
        detail = f"{meter.read(quantity):g} {unit_of(quantity)}"
        if meter.instrument.is_source:
            return f"{detail}: a source's own reading, not a measurement"
        return detail


def _output_name(output: SourceOutput, outputs: FixtureOutputs) -> str:
    if output.role == "cells":
        return f"cell {outputs.of('cells').index(output) + 1} source"
    return f"{output.role} source"
