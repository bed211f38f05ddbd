"""The bench as a station file describes it. docs/instruments.md describes each key."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, field_validator, model_validator

from jtmprog.bench.instrument_spec import InstrumentSpec, Lines, check_lines
from jtmprog.files import units
from jtmprog.files.document import Document, Section
from jtmprog.files.text import snake, suggest
from jtmprog.files.units import Boolean, Celsius, Integer, Milliamps, Millivolts, Seconds
from jtmprog.measure import TAPS, Quantity, unit_of

__all__ = ["BenchSpec", "InstrumentConnection", "InstrumentSpec", "MeterSpec", "Name", "SourceSpec", "check_benches"]

Name = Annotated[str, AfterValidator(snake)]  # of an instrument, in any case
Plain = Literal["prompt", "simulated", "fixed"]


class InstrumentConnection(Section):
    """`prompt`, `simulated`, or where on which instrument."""

    use: Plain | None = None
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
    def _one_way(self) -> "InstrumentConnection":
        check_lines((*self.select, *(self.deselect or ())))
        if bool(self.use) == bool(self.instrument):
            raise ValueError("Name an instrument, or write prompt, simulated or fixed.")
        if not self.select and (self.switch or self.deselect):
            raise ValueError("Give the `select` that routes it to this fixture.")
        return self


class MeterSpec(InstrumentConnection):
    value: float | None = None
    negate: Boolean | None = None  # by default only for a load, which shows a discharge as positive


class SourceSpec(InstrumentConnection):
    max_current: Milliamps | None = Field(default=None, gt=0)
    max_voltage: Millivolts | None = Field(default=None, gt=0)
    max_temperature: Celsius | None = None
    settle: Seconds = Field(default=0, ge=0)

    @property
    def settle_is_given(self) -> bool:
        return "settle" in self.model_fields_set


class Meters(Section):
    voltage: MeterSpec | None = None
    current: MeterSpec | None = None
    temperature: MeterSpec | None = None
    tap1: MeterSpec | None = None
    tap2: MeterSpec | None = None
    tap3: MeterSpec | None = None
    tap4: MeterSpec | None = None

    @field_validator("*", mode="before")
    @classmethod
    def _known_value(cls, data: Any, info: Any) -> Any:
        if isinstance(data, str) and (snake(data)[:1].isdigit() or snake(data) == "fixed"):
            return {"use": "fixed", "value": float(units.quantity(data, unit_of(info.field_name)))}
        if isinstance(data, dict) and ("value" in data or data.get("use") == "fixed"):
            raise ValueError("Write a known value on its own, with its unit: `temperature: 25 °C`.")
        return data

    def given(self) -> dict[Quantity, MeterSpec]:
        return {name: spec for name, spec in self if spec is not None}  # type: ignore[misc]


class Sources(Section):
    load: SourceSpec | None = None
    charger: SourceSpec | None = None
    cells: tuple[SourceSpec, ...] = ()  # one for each cell, in series, lowest first
    temperature: SourceSpec | None = None

    @field_validator("cells", mode="before")
    @classmethod
    def _one_needs_no_list(cls, value: Any) -> Any:
        return value if isinstance(value, list) else [value]

    def given(self) -> list[tuple[str, SourceSpec]]:
        single = [(role, getattr(self, role)) for role in ("load", "charger", "temperature")]
        return [(role, spec) for role, spec in single if spec] + [("cells", spec) for spec in self.cells]


class BenchSpec(Section):
    meters: Meters = Meters()
    sources: Sources = Sources()
    live_cells: Boolean = True

    def connections(self) -> list[InstrumentConnection]:
        """Each meter and source that is on an instrument."""
        given = [*self.meters.given().values(), *(source for _, source in self.sources.given())]
        return [connection for connection in given if connection.instrument]

    def instrument_names(self) -> list[str]:
        names = [name for each in self.connections() for name in (each.instrument, each.switch) if name]
        return list(dict.fromkeys(names))


_LIMITS = {
    "load": ("max_current",),
    "charger": ("max_current", "max_voltage"),
    "cells": ("max_current", "max_voltage"),
    "temperature": ("max_temperature",),
}


def function_of(quantity: Quantity) -> str:
    """The command that reads it."""
    return "voltage" if quantity in TAPS else quantity


def check_benches(document: Document, instruments: Mapping[str, InstrumentSpec], benches: Sequence[BenchSpec]) -> None:
    """Every instrument exists, every output has a limit, and no two fixtures could get each other's readings."""
    claims = _Claims(instruments, {each.switch for bench in benches for each in bench.connections()})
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
    """One thermometer may serve the room, and the top tap is the stack's voltage."""
    if quantity == "temperature":
        return "room"
    if quantity in TAPS and getattr(bench.meters, quantity) == bench.meters.voltage:
        return index, "voltage"
    return index, quantity


def _check_output(role: str, source: SourceSpec, bench: BenchSpec) -> None:
    if missing := [name for name in _LIMITS[role] if getattr(source, name) is None]:
        raise ValueError(f"An output needs its limit: give {' and '.join(missing)}.")
    if role == "cells" and bench.live_cells:
        raise ValueError("A cell simulator must never drive live cells. Without any, say `live_cells: false`.")


class _Claims:
    """Who uses each input and output of the instruments, and by what routing."""

    def __init__(self, instruments: Mapping[str, InstrumentSpec], switches: set[str]) -> None:
        self._instruments, self._switches = instruments, switches
        self._users: dict[tuple[object, ...], dict[object, tuple[str, ...]]] = {}

    def add(self, spec: InstrumentConnection, commands: tuple[str, ...], user: object) -> None:
        instrument = self._named(spec.instrument)
        self._check_switch(spec)
        if missing := [name for name in commands if name not in instrument.all_commands()]:
            raise ValueError(f"{spec.instrument} has no `{missing[0]}` command. Give one under its `commands`.")
        routes = self._users.setdefault((spec.instrument, instrument.channel(spec.channel), commands), {})
        routes[user] = spec.select
        if len(routes) > 1 and len(set(routes.values()) - {()}) < len(routes):
            raise ValueError(
                f"This shares {spec.instrument} with another use. Give each its own `select`, "
                "or its own `channel` where the commands have one."
            )

    def _check_switch(self, spec: InstrumentConnection) -> None:
        if spec.switch in ("", spec.instrument):
            return
        self._named(spec.switch)
        # A switch is locked while the instrument behind it is, so two that route each other could deadlock.
        if spec.instrument in self._switches:
            raise ValueError(f"{spec.instrument} is a switch itself, so it cannot be routed through another.")

    def _named(self, name: str) -> InstrumentSpec:
        if name not in self._instruments:
            raise ValueError(f"There is no instrument {name!r}. {suggest(name, self._instruments)}")
        return self._instruments[name]
