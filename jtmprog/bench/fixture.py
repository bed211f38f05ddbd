"""One fixture's meters and sources as a `Bench`, held to the limits of both the station and the job."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from itertools import pairwise

from jtmprog.bench.config import BenchSpec, Connection, InstrumentSpec, MeterSpec, SourceSpec
from jtmprog.bench.due import due_warnings, refuse_overdue
from jtmprog.bench.manual import FixedMeter, FixedSource, PromptMeter, PromptSource
from jtmprog.bench.protocol import Meter, Operator, Source, can_answer
from jtmprog.bench.scpi import Instrument, Output, ScpiMeter, ScpiSource, all_off
from jtmprog.clock import Clock
from jtmprog.errors import BadInput, InstrumentError
from jtmprog.interrupt import checkpoint, uninterrupted
from jtmprog.measure import Quantity, Standing, Stimulus

_CHARGER_HEADROOM_MV = 1000  # over a simulated stack: enough to pass a FET's body diode
_ROLES = ("load", "charger", "cells", "temperature")  # in the order in which they are switched off


class Instruments:
    """A station's instruments. Each connects when it is first used."""

    def __init__(self, specs: Mapping[str, InstrumentSpec] | None = None, fixtures: Sequence[BenchSpec] = ()) -> None:
        self.by_name = {name: Instrument(name, spec) for name, spec in (specs or {}).items()}

    def due_warnings(self, today: date) -> list[str]:
        return due_warnings({name: each.spec for name, each in self.by_name.items()}, today)

    def close(self) -> None:
        for instrument in self.by_name.values():
            instrument.close()


def _sides(stimulus: Stimulus) -> list[tuple[str, Stimulus]]:
    """What each role is to do, with whichever current is not wanted going off before the other comes on."""
    sides = []
    current = stimulus.current_ma
    if current is not None:
        sides += [
            (role, Stimulus(current_ma=0)) for role, on in (("load", current < 0), ("charger", current > 0)) if not on
        ]
    if stimulus.taps_mv:
        sides.append(("cells", Stimulus(taps_mv=stimulus.taps_mv)))
    if stimulus.temperature_c is not None:
        sides.append(("temperature", Stimulus(temperature_c=stimulus.temperature_c)))
    if current:
        sides.append(
            ("charger" if current > 0 else "load", Stimulus(current_ma=current, charger_mv=stimulus.charger_mv))
        )
    return sides


def _levels(stimulus: Stimulus) -> dict[str, float]:
    cells = [high - low for low, high in pairwise((0, *(stimulus.taps_mv or ())))]
    current = stimulus.current_ma or 0
    return {
        "load": -current,
        "charger": current,
        "cells": max(cells, default=0),
        "temperature": stimulus.temperature_c or 0,
    }


class FixtureBench:
    def __init__(
        self,
        spec: BenchSpec,
        instruments: Instruments,
        clock: Clock,
        operator: Operator | None = None,
        simulated: tuple[Meter, Source] | None = None,
    ) -> None:
        """What `spec` leaves out is simulated on a simulated pack, and otherwise asked of the operator."""
        self._spec, self._instruments = spec, instruments
        self._operator, self._simulated = operator, simulated
        self.references: Mapping[Quantity, float] = {}  # true values that stand in for meters
        self.current_is_fixed = False  # the user has already applied it
        self._meters: dict[Quantity, Meter] = {}
        self._sources: dict[str, Source] = {}
        self._outputs = {
            role: [
                Output(instruments.by_name[each.instrument], each, clock)
                for each in self._specs(role)
                if each.instrument
            ]
            for role in _ROLES
        }
        self._ceiling = _levels(Stimulus())
        self._charging_mv = self._stack_mv = 0.0
        self._driven: set[str] = set()
        self._held: list[threading.Lock] = []

    @property
    def bare_board(self) -> bool:
        """Whether it is certain that no live cell is attached."""
        if "live_cells" in self._spec.model_fields_set:
            return not self._spec.live_cells
        return self._simulated is not None and not self._spec.sources.given()

    def check_due(self, today: date) -> list[str]:
        """Warnings for this fixture's instruments. Refuses if the calibration of one has run out."""
        connections = [*self._spec.meters.given().values(), *(spec for _, spec in self._spec.sources.given())]
        specs = {c.instrument: self._instruments.by_name[c.instrument].spec for c in connections if c.instrument}
        refuse_overdue(specs, today)
        return due_warnings(specs, today)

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

        `tolerances` are the smallest errors that the job judges with each meter.
        """
        self._charging_mv = max(self._charging_mv, charging_mv)
        for quantity in quantities:
            self._meters[quantity] = self._meters.get(quantity) or self._meter(quantity)
        stack_mv = 0.0
        for stimulus in stimuli:
            # Against a cell simulator, a charger that falls short would look like a protector that has tripped.
            stack_mv = stimulus.taps_mv[-1] if stimulus.taps_mv else stack_mv
            for role, side in _sides(replace(stimulus, charger_mv=stack_mv and stack_mv + _CHARGER_HEADROOM_MV)):
                if side == Stimulus(current_ma=0) and not self._specs(role) and self._simulated is None:
                    continue
                self._sources[role] = self._sources.get(role) or self._source(role)
                if refusal := self._sources[role].refusal(side):
                    raise BadInput(
                        f"The bench cannot do this job: {refusal}.", kind="bench", hint="Check the station file."
                    )
            self._ceiling = {role: max(level, self._ceiling[role]) for role, level in _levels(stimulus).items()}
        by_hand = (PromptMeter, PromptSource, FixedMeter, FixedSource)
        if unattended and any(isinstance(each, by_hand) for each in (*self._meters.values(), *self._sources.values())):
            message = "This test needs cell sources, a load, a charger and a current meter that the tool can control."
            raise BadInput(message, kind="bench", hint="Name them in the station file.")

    def _kind(self, spec: Connection | None, what: str) -> str:
        kind = (spec.use or "instrument") if spec else "simulated" if self._simulated else "prompt"
        if kind == "simulated" and self._simulated is None:
            raise BadInput(
                f"The {what} is simulated, and the pack is real.", kind="bench", hint="Check the station file."
            )
        if kind == "prompt" and not can_answer(self._operator):
            hint = "Name an instrument or a known value in a station file."
            raise BadInput(f"There is no {what}, and nobody to ask.", kind="bench", hint=hint)
        return kind

    def _meter(self, quantity: Quantity) -> Meter:
        if quantity in self.references:
            return FixedMeter({quantity: self.references[quantity]})
        spec: MeterSpec | None = self._spec.meters.given().get(quantity)
        kind = self._kind(spec, f"{quantity} meter")
        if kind == "simulated" and self._simulated:
            return self._simulated[0]
        if kind == "prompt" and self._operator:
            return PromptMeter(self._operator)
        assert spec is not None
        if spec.value is not None:
            return FixedMeter({quantity: spec.value})
        return ScpiMeter(self._instruments.by_name[spec.instrument], spec)

    def _specs(self, role: str) -> list[SourceSpec]:
        return [spec for name, spec in self._spec.sources.given() if name == role]

    def _source(self, role: str) -> Source:
        specs = self._specs(role)
        if not specs and self.current_is_fixed and role in ("load", "charger"):
            return FixedSource()
        kind = self._kind(specs[0] if specs else None, f"{role} source")
        if kind == "simulated" and self._simulated:
            return self._simulated[1]
        if kind == "prompt" and self._operator:
            return PromptSource(self._operator)
        if kind == "fixed":
            return FixedSource()
        return ScpiSource(role, self._outputs[role])

    def apply(self, stimulus: Stimulus) -> None:
        for role, level in _levels(stimulus).items():
            if level > self._ceiling[role] + 1e-6:
                raise InstrumentError(
                    f"The {role} was asked for {level:g}, more than this job allows.", kind="over-limit"
                )
        self._stack_mv = stimulus.taps_mv[-1] if stimulus.taps_mv else self._stack_mv
        if stimulus.charger_mv is None:
            # On live cells a charger never goes past the product's own charging voltage.
            limit = self._stack_mv + _CHARGER_HEADROOM_MV if self._stack_mv else self._charging_mv
            stimulus = replace(stimulus, charger_mv=limit)
        for role, side in _sides(stimulus):
            on = side != Stimulus(current_ma=0)
            if on:
                self._take_outputs()
            if role in self._sources and (on or role in self._driven or not stimulus.current_ma):
                if on:
                    self._driven.add(role)
                self._sources[role].apply(side)
                if not on:
                    self._driven.discard(role)
        if not self._driven:
            self._give_outputs_back()
        for meter in self._meters.values():
            if isinstance(meter, PromptMeter):
                meter.forget()

    def _take_outputs(self) -> None:
        """A shared output is one fixture's at a time. All are taken at once and in one order, so none deadlocks."""
        if self._held:
            return
        for name, channel in sorted(
            {(o.instrument.name, o.instrument.spec.channel(o.spec)) for o in self._all_outputs()}
        ):
            lock = self._instruments.by_name[name].output_lock(channel)
            while not lock.acquire(timeout=0.05):
                checkpoint()
            self._held.append(lock)

    def _give_outputs_back(self) -> None:
        while self._held:
            self._held.pop().release()

    def clear(self) -> None:
        """Switch off what a run that was killed may have left on."""
        self._take_outputs()
        for output in self._all_outputs():
            output.may_be_on = True
        self.off()

    def _all_outputs(self) -> list[Output]:
        return [output for role in _ROLES for output in self._outputs[role]]

    def standing(self, quantity: Quantity) -> Standing:
        spec = self._spec.meters.given().get(quantity)
        if quantity in self.references or (spec and spec.use == "prompt"):
            return "typed"
        if spec is None:
            if self._simulated:
                return "instrument"
            return "typed" if quantity in self._meters else "none"
        is_a_source = any(output.spec.instrument == spec.instrument for output in self._all_outputs())
        return "unmeasured" if spec.use == "fixed" or is_a_source else "instrument"

    def measure(self, quantity: Quantity) -> float:
        self._meters[quantity] = self._meters.get(quantity) or self._meter(quantity)
        spec = self._spec.meters.given().get(quantity)
        if spec and any(output.spec.instrument == spec.instrument for output in self._all_outputs()):
            self._take_outputs()  # routing its meter here would take its output from another fixture
        try:
            return self._meters[quantity].read(quantity)
        finally:
            if not self._driven:
                self._give_outputs_back()

    def off(self) -> None:
        with uninterrupted():
            try:
                all_off([*self._all_outputs(), *(s for s in self._sources.values() if not isinstance(s, ScpiSource))])
            finally:
                self._driven.clear()
                self._stack_mv = 0
                self._give_outputs_back()

    def identities(self) -> dict[str, str]:
        meters = {f"{name} meter": meter.identity for name, meter in self._meters.items()}
        return meters | {f"{role} source": source.identity for role, source in self._sources.items()}
