"""One fixture's meters and sources as a `Bench`, kept within the limits of both the station and the job."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from datetime import date

from jtmprog.bench.calibration_due import due_warnings, refuse_overdue
from jtmprog.bench.config import BenchSpec, InstrumentConnection, SourceSpec
from jtmprog.bench.fixture_outputs import FixtureOutputs
from jtmprog.bench.manual import FixedMeter, FixedSource, PromptMeter, PromptSource
from jtmprog.bench.meter import ScpiMeter
from jtmprog.bench.protocol import Meter, Operator, PulseSource, Source, can_answer, expect_questions
from jtmprog.bench.source import ScpiSource, run_all
from jtmprog.bench.station_instruments import Instruments
from jtmprog.bench.stimuli import NO_CURRENT, levels_by_role, split_by_role
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, InstrumentError, Refused
from jtmprog.interrupt import uninterrupted
from jtmprog.measure import Pulse, Quantity, Standing, Stimulus

__all__ = ["InstrumentBench", "Instruments"]

_CHARGER_HEADROOM_MV = 1000  # over a simulated stack: enough to pass a FET's body diode
_LONGEST_PULSE = 1.0  # seconds; longer than any over-current delay
_BY_HAND = (PromptMeter, PromptSource, FixedMeter, FixedSource)


def _bench_error(message: str, hint: str = "Check the station file.") -> BadInput:
    return BadInput(message, kind="bench", hint=hint)


class InstrumentBench:
    """The `Bench` of one fixture for one job. Call `clear` and `permit` before `apply`, and `off` at the end."""

    def __init__(
        self,
        spec: BenchSpec,
        instruments: Instruments,
        clock: Clock,
        operator: Operator | None = None,
        simulated: tuple[Meter, Source] | None = None,
    ) -> None:
        """Build the bench. What `spec` leaves out is simulated for a simulated pack, or else asked of the operator."""
        self._spec = spec
        self._instruments = instruments
        self._clock = clock
        self._operator = operator
        self._simulated = simulated
        self.references: Mapping[Quantity, float] = {}  # true values that stand in for meters
        self.current_is_fixed = False  # the user has already applied it
        self._meter_specs = spec.meters.given()
        self._meters: dict[Quantity, Meter] = {}
        self._sources: dict[str, Source] = {}
        self._outputs = FixtureOutputs(spec, instruments, clock)
        self._ceiling: dict[str, float] = {}
        self._charging_mv = 0.0
        self._stack_mv = 0.0
        self._driven: set[str] = set()
        self._in_use = False
        self._resting_level_is_confirmed = False
        for connection in spec.connections():
            instruments.route(connection)  # so that any of them that was left closed is opened before another closes

    @property
    def bare_board(self) -> bool:
        """Whether it is certain that no live cell is attached."""
        if "live_cells" in self._spec.model_fields_set:
            return not self._spec.live_cells
        all_simulated = all(source.use == "simulated" for _, source in self._spec.sources.given())
        return self._simulated is not None and all_simulated

    def controls(self, role: str) -> bool:
        """Return whether the tool itself can set the source of this role, such as `load`."""
        uses = {spec.use or "instrument" for spec in self._source_specs(role)} or {"simulated"}
        return uses <= ({"instrument", "simulated"} if self._simulated else {"instrument"})

    # Before the job

    def check_due(self, today: date) -> list[str]:
        """Return calibration warnings for this fixture's instruments, or refuse if one is overdue."""
        specs = {name: self._instruments.by_name[name].spec for name in self._spec.instrument_names()}
        refuse_overdue(specs, today)
        return due_warnings(specs, today)

    def clear(self) -> None:
        """Switch off what a run that was killed may have left on."""
        self._in_use = True
        self._outputs.clear()

    def permit(
        self,
        stimuli: Sequence[Stimulus],
        quantities: Sequence[Quantity],
        charging_mv: float = 0,
        *,
        unattended: bool = False,
        tolerances: Mapping[Quantity, float] | None = None,
    ) -> None:
        """Check that the job can be done before it starts. Nothing beyond these stimuli will then be applied.

        `tolerances` are the smallest errors that the job judges with each meter. After `clear`, each meter must also
        answer and the load take its level; before it, no instrument is touched.
        """
        self._refuse_live_cells(stimuli)
        self._charging_mv = max(self._charging_mv, charging_mv)
        for quantity in quantities:
            self._meter(quantity)
        self._permit_stimuli(stimuli)
        if "current" in quantities:
            self._refuse_meter_on_other_source()
        if unattended and any(isinstance(each, _BY_HAND) for each in (*self._meters.values(), *self._sources.values())):
            message = "This test needs cell sources, a load, a charger and a current meter that the tool can control."
            raise _bench_error(message, "Name them in the station file.")
        self._set_tolerances(tolerances or {}, stimuli)
        if self._in_use:
            self._ping_meters()
            self._try_load(stimuli)

    def _refuse_live_cells(self, stimuli: Sequence[Stimulus]) -> None:
        if not self.bare_board and any(each.taps_mv or each.temperature_c is not None for each in stimuli):
            raise Refused(
                "This job forces the cell taps or the thermistor to set values, so it runs only on a bare board.",
                kind="live-cells",
                hint="If this fixture never has a live cell on it, say `live_cells: false` in the station file.",
            )

    def _permit_stimuli(self, stimuli: Sequence[Stimulus]) -> None:
        charger_mv = 0.0
        for stimulus in stimuli:
            if stimulus.taps_mv:
                # Against a cell simulator, a charger that falls short would look like a protector that has tripped.
                charger_mv = stimulus.taps_mv[-1] + _CHARGER_HEADROOM_MV
            for role, part in split_by_role(replace(stimulus, charger_mv=charger_mv)):
                self._permit_part(role, part)
            for role, level in levels_by_role(stimulus).items():
                self._ceiling[role] = max(level, self._ceiling.get(role, -math.inf))

    def _permit_part(self, role: str, part: Stimulus) -> None:
        if part == NO_CURRENT and not self._source_specs(role) and self._simulated is None:
            return
        if role not in self._sources:
            self._sources[role] = self._new_source(role)
        refusal = self._sources[role].refusal(part)
        if refusal:
            raise _bench_error(f"The bench cannot do this job: {refusal}.")

    def _refuse_meter_on_other_source(self) -> None:
        meter = self._meters["current"]
        if not isinstance(meter, ScpiMeter):
            return
        seen = {output.role for output in self._outputs.all if output.instrument is meter.instrument}
        for role, other in (("load", "charger"), ("charger", "load")):
            if role in self._ceiling and role not in seen and other in seen:
                raise _bench_error(f"The current is read by the {other} itself, which cannot see that of the {role}.")

    def _set_tolerances(self, tolerances: Mapping[Quantity, float], stimuli: Sequence[Stimulus]) -> None:
        highest_mv = max([self._charging_mv, *(each.taps_mv[-1] for each in stimuli if each.taps_mv)])
        for quantity, tolerance in tolerances.items():
            spec = self._meter_specs.get(quantity)
            meter = self._meter(quantity) if spec and spec.instrument else None
            if isinstance(meter, ScpiMeter):
                meter.set_tolerance(quantity, tolerance, highest_mv)

    def _ping_meters(self) -> None:
        meters = [meter for meter in self._meters.values() if isinstance(meter, ScpiMeter)]
        needed = [instrument for meter in meters for instrument in (meter.instrument, meter.route.switch.instrument)]
        for instrument in dict.fromkeys(needed):
            instrument.ping(self._clock)
        for quantity, meter in self._meters.items():
            if isinstance(meter, ScpiMeter):
                meter.require(quantity)

    def _try_load(self, stimuli: Sequence[Stimulus]) -> None:
        first = next((each["load"] for each in map(levels_by_role, stimuli) if "load" in each), 0)
        if first and "load" not in self._driven:
            try:
                self._outputs.try_load(first)
            finally:
                self._unlock_if_idle()

    # Choosing each meter and source

    def _kind(self, spec: InstrumentConnection | None, what: str) -> str:
        default = "simulated" if self._simulated else "prompt"
        kind = (spec.use or "instrument") if spec else default
        if kind == "simulated" and self._simulated is None:
            raise _bench_error(f"The {what} is simulated, and the pack is real.")
        if kind == "prompt" and not can_answer(self._operator):
            hint = "Name an instrument or a known value in a station file, or run at a terminal."
            raise _bench_error(f"There is no {what}, and nobody to ask.", hint)
        if kind == "prompt":
            expect_questions(self._operator, what)
        return kind

    def _meter(self, quantity: Quantity) -> Meter:
        if quantity not in self._meters:
            self._meters[quantity] = self._new_meter(quantity)
        return self._meters[quantity]

    def _new_meter(self, quantity: Quantity) -> Meter:
        if quantity in self.references:
            return FixedMeter({quantity: self.references[quantity]})
        spec = self._meter_specs.get(quantity)
        kind = self._kind(spec, f"{quantity} meter")
        if kind == "simulated" and self._simulated:
            return self._simulated[0]
        if kind == "prompt" and self._operator:
            return PromptMeter(self._operator)
        assert spec is not None
        if spec.value is not None:
            return FixedMeter({quantity: spec.value})
        return ScpiMeter(self._instruments, spec, self._clock)

    def _source_specs(self, role: str) -> list[SourceSpec]:
        return [spec for name, spec in self._spec.sources.given() if name == role]

    def _new_source(self, role: str) -> Source:
        specs = self._source_specs(role)
        if not specs and self.current_is_fixed and role in ("load", "charger"):
            return FixedSource()
        kind = self._kind(specs[0] if specs else None, f"{role} source")
        if kind == "simulated" and self._simulated:
            return self._simulated[1]
        if kind == "prompt" and self._operator:
            return PromptSource(self._operator)
        if kind == "fixed":
            return FixedSource()
        return ScpiSource(self._outputs.of(role))

    def _reads_through_source(self, quantity: Quantity) -> bool:
        spec = self._meter_specs.get(quantity)
        if quantity in self.references or not spec or not spec.instrument:
            return False
        return self._instruments.by_name[spec.instrument].is_source

    def standing(self, quantity: Quantity) -> Standing:
        """Return where a reading of this quantity would come from."""
        spec = self._meter_specs.get(quantity)
        use = spec.use if spec else "simulated"
        if quantity in self.references or use == "prompt":
            return "typed"
        if use == "fixed" or self._reads_through_source(quantity):
            return "unmeasured"
        if quantity == "ac_resistance" and spec is None and quantity not in self._meters:
            return "none"  # a simulated pack has a battery tester only when the job asks for one
        if use == "simulated" and self._simulated is None:
            return "typed" if quantity in self._meters else "none"  # with no meter named, the operator is asked
        return "instrument"

    def resolution(self, quantity: Quantity) -> float | None:
        """Return the smallest value that the meter can tell from zero. None if unknown, or if it is no instrument."""
        if self.standing(quantity) != "instrument":
            return None
        return self._meter(quantity).resolution(quantity)

    def identities(self) -> dict[str, str]:
        """Return the identity of every meter and source that the job has asked for or read so far."""
        found = {f"{quantity} meter": self._meter_identity(quantity) for quantity in self._meters}
        found |= {f"{role} source": source.identity for role, source in self._sources.items()}
        return found | {
            f"{name} switch": self._instruments.by_name[name].identity
            for name in (each.switch for each in self._spec.connections())
            if name and self._instruments.by_name[name].identity
        }

    def _meter_identity(self, quantity: Quantity) -> str:
        identity = self._meters[quantity].identity
        if self._reads_through_source(quantity):
            return f"{identity} (a source's own reading, not a measurement)"
        if self.standing(quantity) == "unmeasured":
            return f"{identity} (a known value, not a measurement)"
        return identity

    # During the job

    def apply(self, stimulus: Stimulus) -> None:
        """Apply a stimulus, and return once it has settled."""
        self._require_permitted(stimulus)
        for role, part in split_by_role(self._with_charger_limit(stimulus)):
            if part != NO_CURRENT:
                self._switch_on(role, part)
            elif role in self._sources and (role in self._driven or not stimulus.current_ma):
                self._sources[role].apply(part)
                self._driven.discard(role)
        if stimulus.wait:
            self._outputs.settle()
        self._unlock_if_idle()
        self._forget_answers()

    def _require_permitted(self, stimulus: Stimulus) -> None:
        for role, level in levels_by_role(stimulus).items():
            if level > self._ceiling.get(role, -math.inf) + 1e-6:
                message = f"The {role} was asked for {level:g}, more than this job allows."
                raise InstrumentError(message, kind="over-limit")

    def _with_charger_limit(self, stimulus: Stimulus) -> Stimulus:
        if stimulus.taps_mv:
            self._stack_mv = stimulus.taps_mv[-1]
        if stimulus.charger_mv is not None:
            return stimulus
        # On live cells a charger never goes past the product's own charging voltage.
        limit = self._stack_mv + _CHARGER_HEADROOM_MV if self._stack_mv else self._charging_mv
        return replace(stimulus, charger_mv=limit)

    def _switch_on(self, role: str, part: Stimulus) -> None:
        self._outputs.lock()
        if part.current_ma:
            self._outputs.settle()  # a current must meet the cells at their new voltage, and no opposite current
        self._driven.add(role)
        self._sources[role].apply(part)

    def _unlock_if_idle(self) -> None:
        if not self._driven:
            self._outputs.unlock()
        self._outputs.require_no_restart()

    def _forget_answers(self) -> None:
        for meter in self._meters.values():
            if isinstance(meter, PromptMeter):
                meter.forget()

    def pulse_refusal(self, pulse: Pulse) -> str:
        """Return why this bench cannot give a timed pulse. Empty if it can. It may connect to the instruments."""
        if not self.bare_board:
            return "a timed pulse needs a fixture with `live_cells: false`"
        if not 0 < pulse.holding_ma < pulse.load_ma or not 0 < pulse.seconds <= _LONGEST_PULSE:
            return f"a timed pulse must rise above its holding current, for at most {_LONGEST_PULSE:g} s"
        for role in ("load", "cells"):
            if not self.controls(role):
                return f"a timed pulse needs a {role} source that the tool can control"
        load = self._sources.get("load") or self._new_source("load")
        refusals = [load.pulse_refusal(pulse) if isinstance(load, PulseSource) else "the load has no timed pulse"]
        # A cell source that reaches its current limit sags, and the protector then trips on under-voltage.
        for cell in self._outputs.of("cells"):
            cell.connect()
            refusals.append(cell.refusal(milliamps=pulse.load_ma))
        return next(filter(None, refusals), "")

    def pulse(self, pulse: Pulse) -> None:
        """Have the load time one pulse. It then stays at the holding current, until the next `apply` or `off`."""
        refusal = self.pulse_refusal(pulse)
        if refusal:
            raise Refused(f"The pulse is refused: {refusal}.", kind="bench" if self.bare_board else "live-cells")
        self._require_permitted(Stimulus(current_ma=-pulse.holding_ma))
        self.apply(NO_CURRENT)
        load = self._sources["load"]
        assert isinstance(load, PulseSource)
        self._outputs.lock()
        self._driven.add("load")
        if isinstance(load, ScpiSource) and not self._resting_level_is_confirmed:
            # Makers differ on which level the load rests at. So the first check uses a harmless pulse level.
            self._arm(load, replace(pulse, load_ma=pulse.holding_ma / 4))
            self._resting_level_is_confirmed = True
        self._arm(load, pulse)
        load.fire_pulse(pulse)
        self._unlock_if_idle()

    def _arm(self, load: PulseSource, pulse: Pulse) -> None:
        """Arm a pulse, and check that the load rests at the holding current."""
        load.arm_pulse(pulse)
        self._outputs.settle()
        drawn = abs(self.measure("current"))
        if not pulse.holding_ma / 2 < drawn < 2 * pulse.holding_ma:
            self._sources["load"].off()
            raise InstrumentError(
                f"Before a timed pulse, {drawn:g} mA flows and not the holding current of {pulse.holding_ma:g} mA."
            )

    def measure(self, quantity: Quantity) -> float:
        """Return one reading, in `unit_of(quantity)`."""
        meter = self._meter(quantity)
        if self._reads_through_source(quantity):
            self._outputs.lock()
        try:
            return meter.read(quantity)
        finally:
            self._unlock_if_idle()

    def off(self) -> None:
        """Switch every output off. It is safe to call this at any time."""
        others = [source for source in self._sources.values() if not isinstance(source, ScpiSource)]
        with uninterrupted():
            try:
                run_all([*(output.off for output in self._outputs.all), *(source.off for source in others)])
                with suppress(
                    InstrumentError
                ):  # they are confirmed off, so a failure while they settle does not matter
                    self._outputs.settle()
            finally:
                self._driven.clear()
                self._stack_mv = 0
                self._outputs.unlock()
