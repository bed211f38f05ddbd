"""Schema and validation of a fixture's meters and sources in a station file. docs/instruments.md has the keys."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from jtmprog.bench.commands import Lines, check_lines, has_command
from jtmprog.bench.instrument_spec import InstrumentSpec
from jtmprog.bench.models import InstrumentModel
from jtmprog.files import units
from jtmprog.files.document import Document, Section
from jtmprog.files.text import snake, suggest
from jtmprog.files.units import Boolean, Celsius, Integer, Milliamps, Millivolts, Seconds
from jtmprog.measure import TAPS, Quantity, unit_of

__all__ = ["BenchSpec", "InstrumentConnection", "InstrumentSpec", "MeterSpec", "Name", "SourceSpec", "check_benches"]

Name = Annotated[str, AfterValidator(snake)]  # of an instrument, in any case


class InstrumentConnection(Section):
    """How a meter or source is connected: an instrument with its channel and relays, or a way that needs none."""

    use: Literal["prompt", "simulated", "fixed"] | None = None
    instrument: Name = ""
    channel: Integer = 1
    select: Lines = ()  # what routes a shared instrument to this fixture
    deselect: Lines | None = None  # what undoes that; by default, opening the relays that it closes
    switch: Name = ""  # the instrument that takes those two, if it is another

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        return {"use": snake(data)} if snake(data) in ("prompt", "simulated", "fixed") else {"instrument": data}

    @model_validator(mode="after")
    def _check_consistent(self) -> "InstrumentConnection":
        check_lines((*self.select, *(self.deselect or ())))
        if bool(self.use) == bool(self.instrument):
            raise ValueError("Name an instrument, or write prompt, simulated or fixed.")
        if not self.select and (self.switch or self.deselect):
            raise ValueError("Give the `select` that routes it to this fixture.")
        return self

    @property
    def has_separate_switch(self) -> bool:
        """Whether another instrument holds its relays."""
        return self.switch not in ("", self.instrument)


class MeterSpec(InstrumentConnection):
    """One meter of a fixture."""

    value: float | None = None
    negate: Boolean | None = None  # by default only for a load, which shows a discharge as positive


class SourceSpec(InstrumentConnection):
    """One source of a fixture, with the limits that the station sets on it."""

    max_current: Milliamps | None = Field(default=None, gt=0)
    max_voltage: Millivolts | None = Field(default=None, gt=0)
    max_temperature: Celsius | None = None
    settle: Seconds = Field(default=0, ge=0)

    @property
    def settle_is_given(self) -> bool:
        """Whether the station states a settling time."""
        return "settle" in self.model_fields_set


class Meters(Section):
    """A fixture's meters, by the quantity that each reads."""

    voltage: MeterSpec | None = None
    current: MeterSpec | None = None
    temperature: MeterSpec | None = None
    tap1: MeterSpec | None = None
    tap2: MeterSpec | None = None
    tap3: MeterSpec | None = None
    tap4: MeterSpec | None = None
    ac_resistance: MeterSpec | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _known_value(cls, data: Any, info: Any) -> Any:
        if isinstance(data, str) and (snake(data)[:1].isdigit() or snake(data) == "fixed"):
            if info.field_name == "ac_resistance":
                raise ValueError("A known value would pass every pack. Name a battery tester, or write prompt.")
            return {"use": "fixed", "value": float(units.quantity(data, unit_of(info.field_name)))}
        if isinstance(data, dict) and ("value" in data or data.get("use") == "fixed"):
            raise ValueError("Write a known value on its own, with its unit: `temperature: 25 °C`.")
        return data

    def given(self) -> dict[Quantity, MeterSpec]:
        """Return the meters that the station names."""
        return {name: spec for name, spec in self if spec is not None}  # type: ignore[misc]


class Sources(Section):
    """A fixture's sources, by role."""

    load: SourceSpec | None = None
    charger: SourceSpec | None = None
    cells: tuple[SourceSpec, ...] = ()  # one for each cell, in series, lowest first
    temperature: SourceSpec | None = None

    @field_validator("cells", mode="before")
    @classmethod
    def _one_needs_no_list(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    def given(self) -> list[tuple[str, SourceSpec]]:
        """Return each source that the station names, with its role."""
        single = [(role, getattr(self, role)) for role in ("load", "charger", "temperature")]
        return [(role, spec) for role, spec in single if spec] + [("cells", spec) for spec in self.cells]


class BenchSpec(Section):
    """The instruments' part of a fixture's entry in a station file."""

    meters: Meters = Meters()
    sources: Sources = Sources()
    live_cells: Boolean = True

    def connections(self) -> list[InstrumentConnection]:
        """Return each meter and source that is on an instrument."""
        given = [*self.meters.given().values(), *(source for _, source in self.sources.given())]
        return [connection for connection in given if connection.instrument]

    def instrument_names(self) -> list[str]:
        """Return the instruments that this fixture uses, switches included."""
        names = [name for each in self.connections() for name in (each.instrument, each.switch) if name]
        return list(dict.fromkeys(names))


_LIMITS = {
    "load": ("max_current",),
    "charger": ("max_current", "max_voltage"),
    "cells": ("max_current", "max_voltage"),
    "temperature": ("max_temperature",),
}


def function_of(quantity: Quantity) -> str:
    """Return the name of the command that reads a quantity."""
    return "voltage" if quantity in TAPS else quantity


def preset_by_use(name: str, benches: Sequence[BenchSpec]) -> str:
    """Return the generic preset that suits the way in which the fixtures use an instrument."""
    roles = {role for bench in benches for role, source in bench.sources.given() if source.instrument == name}
    if roles:
        return "load" if "load" in roles else "supply"
    connections = [each for bench in benches for each in bench.connections()]
    is_switch = any(each.switch == name for each in connections)
    return "switch" if is_switch and all(each.instrument != name for each in connections) else "multimeter"


def check_benches(document: Document, instruments: Mapping[str, InstrumentSpec], benches: Sequence[BenchSpec]) -> None:
    """Check that every instrument and model exists, every output has limits, and no two uses can be mixed up."""
    models = {}
    for name, spec in instruments.items():
        with document.at("instruments", name, "model"):
            spec.named_model(Path(document.source).parent)
            models[name] = spec.initial_model(preset_by_use(name, benches))
    if len(models) < len(instruments):
        return
    claims = _Claims(instruments, models, {each.switch for bench in benches for each in bench.connections()})
    for index, bench in enumerate(benches):
        for quantity, meter in bench.meters.given().items():
            if meter.instrument:
                with document.at("fixtures", index, "meters", quantity):
                    claims.add(meter, (function_of(quantity),), _user(index, bench, quantity))
        for position, (role, source) in enumerate(bench.sources.given()):
            if source.instrument:
                with document.at("fixtures", index, "sources", role):
                    claims.add(source, ("output", "off"), (index, position))
                    _check_output(role, source, bench)


def _user(index: int, bench: BenchSpec, quantity: Quantity) -> object:
    """Identify a use of a meter. One thermometer may serve every fixture, and the top tap may be the voltage."""
    if quantity == "temperature":
        return "room"
    if quantity in TAPS and getattr(bench.meters, quantity) == bench.meters.voltage:
        return index, "voltage"
    return index, quantity


def _check_output(role: str, source: SourceSpec, bench: BenchSpec) -> None:
    missing = [name for name in _LIMITS[role] if getattr(source, name) is None]
    if missing:
        raise ValueError(f"An output needs its limit: give {' and '.join(missing)}.")
    if role == "cells" and bench.live_cells:
        raise ValueError("A cell simulator must never drive live cells. Without any, say `live_cells: false`.")


class _Claims:
    """Who uses each input and output of the instruments, and by what routing."""

    def __init__(
        self, instruments: Mapping[str, InstrumentSpec], models: Mapping[str, InstrumentModel], switches: set[str]
    ) -> None:
        self._instruments = instruments
        self._models = models
        self._switches = switches
        self._users: dict[tuple[object, ...], dict[object, tuple[str, ...]]] = {}

    def add(self, spec: InstrumentConnection, commands: tuple[str, ...], user: object) -> None:
        instrument = self._named(spec.instrument)
        self._check_switch(spec)
        model = self._models[spec.instrument]
        missing = [name for name in commands if not has_command(instrument.commands_for(model), name)]
        if missing and not instrument.is_unspecified:  # else the model is known only once it answers
            raise ValueError(
                f"{spec.instrument} has no `{missing[0]}` command. Name a `model` that has one, "
                "or give one under its `commands`."
            )
        routes = self._users.setdefault((spec.instrument, instrument.channel_key(model, spec.channel), commands), {})
        routes[user] = spec.select
        if len(routes) > 1 and len(set(routes.values()) - {()}) < len(routes):
            raise ValueError(
                f"This shares {spec.instrument} with another use. Give each its own `select`, "
                "or its own `channel` where the commands have one."
            )

    def _check_switch(self, spec: InstrumentConnection) -> None:
        if not spec.has_separate_switch:
            return
        self._named(spec.switch)
        # A switch is locked while the instrument behind it is, so two that route each other could deadlock.
        if spec.instrument in self._switches:
            raise ValueError(f"{spec.instrument} is a switch itself, so it cannot be routed through another.")

    def _named(self, name: str) -> InstrumentSpec:
        if name not in self._instruments:
            raise ValueError(f"There is no instrument {name!r}. {suggest(name, self._instruments)}")
        return self._instruments[name]
