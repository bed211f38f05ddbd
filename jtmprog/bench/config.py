"""The bench as a station file describes it. docs/stations.md describes each key."""

import re
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field, field_validator, model_validator

from jtmprog.files import shipped
from jtmprog.image import units
from jtmprog.image.document import Document, Section
from jtmprog.image.profile.fields import Basis
from jtmprog.image.text import plain, snake, suggest
from jtmprog.image.units import Boolean, Celsius, Integer, Milliamps, Millivolts, Seconds
from jtmprog.measure import TAPS, Quantity, unit_of

Lines = Annotated[tuple[str, ...], BeforeValidator(lambda value: [value] if isinstance(value, str) else value)]
Name = Annotated[str, AfterValidator(snake)]  # of an instrument, in any case
Plain = Literal["prompt", "simulated", "fixed"]
_COMMANDS = ("identify", "setup", "error", "voltage", "current", "temperature", "output", "off")


class Preset(Section):
    basis: Basis
    source: str
    commands: dict[str, Lines]


@cache
def presets() -> dict[str, Preset]:
    data = Document.load(shipped("profiles") / "instruments.yaml").data
    return {name: Preset.model_validate(preset) for name, preset in data["presets"].items()}


def _check_lines(lines: tuple[str, ...]) -> None:
    for line in lines:
        try:
            line.format(channel=1, volts=0, amps=0, celsius=0).encode("ascii")
        except (KeyError, IndexError, ValueError, AttributeError, TypeError):
            raise ValueError(
                f"{line!r} may hold only ASCII, and {{channel}}, {{volts}}, {{amps}} or {{celsius}}."
            ) from None


def _day(value: Any) -> Any:
    """Only with the year first: 03/04/2027 is two different days."""
    if isinstance(value, date):
        return value
    match = re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", plain(str(value)).strip())
    if not match:
        raise ValueError("Write a date with the year first: 2027-03-31.")
    return date(*map(int, match.groups()))


class InstrumentSpec(Section):
    resource: str
    preset: str
    timeout: Seconds = Field(default=5, gt=0, le=600)
    calibration_due: Annotated[date, BeforeValidator(_day)] | None = None
    commands: dict[str, Lines] = {}  # noqa: RUF012

    @field_validator("preset")
    @classmethod
    def _known_preset(cls, name: str) -> str:
        if snake(name) not in presets():
            raise ValueError(f"There is no such preset. {suggest(name, presets())}")
        return snake(name)

    @field_validator("commands")
    @classmethod
    def _known_commands(cls, commands: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
        for name, lines in commands.items():
            if snake(name) not in _COMMANDS:
                raise ValueError(f"There is no command {name!r}. {suggest(name, _COMMANDS)}")
            _check_lines(lines)
        return {snake(name): lines for name, lines in commands.items()}

    def all_commands(self) -> dict[str, tuple[str, ...]]:
        return presets()[self.preset].commands | self.commands

    def channel(self, connection: "Connection") -> int:
        """A channel that no command names is no channel of its own."""
        named = any("{channel" in line for lines in self.all_commands().values() for line in lines)
        return connection.channel if named else 1


class Connection(Section):
    """`prompt`, `simulated`, or where on which instrument."""

    use: Plain | None = None
    instrument: Name = ""
    channel: Integer = 1
    select: Lines = ()  # what routes a shared instrument to this fixture

    @model_validator(mode="before")
    @classmethod
    def _short_form(cls, data: Any) -> Any:
        if not isinstance(data, str):
            return data
        return {"use": snake(data)} if snake(data) in ("prompt", "simulated", "fixed") else {"instrument": data}

    @model_validator(mode="after")
    def _one_way(self) -> "Connection":
        _check_lines(self.select)
        if bool(self.use) == bool(self.instrument):
            raise ValueError("Name an instrument, or write prompt, simulated or fixed.")
        return self


class MeterSpec(Connection):
    value: float | None = None
    negate: Boolean | None = None  # by default only for a load, which shows a discharge as positive


class SourceSpec(Connection):
    max_current: Milliamps | None = Field(default=None, gt=0)
    max_voltage: Millivolts | None = Field(default=None, gt=0)
    max_temperature: Celsius | None = None
    settle: Seconds = Field(default=0, ge=0)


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


_LIMITS = {
    "load": ("max_current",),
    "charger": ("max_current", "max_voltage"),
    "cells": ("max_current", "max_voltage"),
    "temperature": ("max_temperature",),
}


def check_benches(document: Document, instruments: dict[str, InstrumentSpec], benches: list[BenchSpec]) -> None:
    """Every instrument exists, every output has a limit, and no two fixtures could get each other's readings."""
    users: dict[tuple[object, ...], dict[object, tuple[str, ...]]] = {}  # by input or output: each user's routing

    def claim(spec: Connection, commands: tuple[str, ...], user: object) -> None:
        if spec.instrument not in instruments:
            raise ValueError(f"There is no instrument {spec.instrument!r}. {suggest(spec.instrument, instruments)}")
        if missing := [name for name in commands if name not in instruments[spec.instrument].all_commands()]:
            raise ValueError(f"{spec.instrument} has no `{missing[0]}` command. Give one under its `commands`.")
        routes = users.setdefault((spec.instrument, instruments[spec.instrument].channel(spec), commands), {})
        routes[user] = spec.select
        if len(routes) > 1 and len(set(routes.values()) - {()}) < len(routes):
            raise ValueError(
                f"This shares {spec.instrument} with another use. Give each its own `select`, "
                "or its own `channel` where the commands have one."
            )

    for index, bench in enumerate(benches):
        for quantity, meter in bench.meters.given().items():
            with document.at("fixtures", index, "meters", quantity):
                # One thermometer may serve the room, and the top tap is the stack's voltage.
                top_tap = quantity in TAPS and meter == bench.meters.voltage
                user = "room" if quantity == "temperature" else (index, "voltage" if top_tap else quantity)
                if meter.instrument:
                    claim(meter, ("voltage" if quantity in TAPS else quantity,), user)
        for position, (role, source) in enumerate(bench.sources.given()):
            with document.at("fixtures", index, "sources", role):
                if not source.instrument:
                    continue
                claim(source, ("output", "off"), (index, position))
                if missing := [name for name in _LIMITS[role] if getattr(source, name) is None]:
                    raise ValueError(f"An output needs its limit: give {' and '.join(missing)}.")
                if role == "cells" and bench.live_cells:
                    raise ValueError(
                        "A cell simulator must never drive live cells. Without any, say `live_cells: false`."
                    )
