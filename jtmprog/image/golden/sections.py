"""The parts of a golden image other than its fields. docs/golden-images.md describes each key."""

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator, model_validator

from jtmprog.image.document import Section
from jtmprog.image.text import snake
from jtmprog.image.units import (
    Boolean,
    Celsius,
    Integer,
    Label,
    MilliampHours,
    Milliamps,
    Milliohms,
    Millivolts,
    Percent,
)

# A choice, in any case.
Word = BeforeValidator(lambda value: snake(value) if isinstance(value, str) else value)
Sensor = Annotated[Literal["internal", "external"], Word]


class _Channel(Section):
    @model_validator(mode="before")
    @classmethod
    def _name_alone_means_defaults(cls, data: Any) -> Any:
        return {} if isinstance(data, str) and snake(data) in ("", "true", "yes") else data


class OffsetPlan(_Channel):
    tolerance: Milliamps | None = Field(default=None, gt=0)


class CurrentPlan(_Channel):
    stimulus: Milliamps | None = None
    tolerance: Milliamps | None = Field(default=None, gt=0)


class VoltagePlan(_Channel):
    tolerance: Millivolts | None = Field(default=None, gt=0)
    cells: Boolean = True  # each cell's tap too, on a gauge that measures them


class TemperaturePlan(_Channel):
    tolerance: Celsius | None = Field(default=None, gt=0)
    sensors: tuple[Sensor, ...] = ()  # none named: all that the pack uses

    @field_validator("sensors", mode="before")
    @classmethod
    def _one_needs_no_list(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value


class CalibrationPlan(Section):
    """A channel that is left out is not calibrated. A limit that is left out is the profile's."""

    offset: OffsetPlan | None = None
    current: CurrentPlan | None = None
    voltage: VoltagePlan | None = None
    temperature: TemperaturePlan | None = None
    method: Annotated[Literal["host", "chip"], Word] = "host"

    @model_validator(mode="before")
    @classmethod
    def _all(cls, data: Any) -> Any:
        every: dict[str, Any] = {"offset": {}, "current": {}, "voltage": {}, "temperature": {}}
        return every if isinstance(data, str) and snake(data) == "all" else data

    @model_validator(mode="after")
    def _something(self) -> "CalibrationPlan":
        if not (self.offset or self.current or self.voltage or self.temperature):
            raise ValueError("Name a channel: offset, current, voltage or temperature. Or write `calibration: all`.")
        return self

    @classmethod
    def everything(cls) -> "CalibrationPlan":
        return cls.model_validate("all")


class IdentityPlan(Section):
    pattern: str = ".+"
    fields: dict[str, str] = {}  # noqa: RUF012
    first_serial: Integer = Field(default=1, ge=0)

    @field_validator("pattern")
    @classmethod
    def _compiles(cls, pattern: str) -> str:
        try:
            re.compile(pattern)
        except (re.error, OverflowError, RecursionError) as error:
            raise ValueError(f"This is not a regular expression: {error}.") from None
        return pattern


class ProtectionPlan(Section):
    part: str
    fet_resistance: Milliohms | None = Field(default=None, gt=0)  # of both FETs in series
    fet_tolerance: Percent = Field(default=0, ge=0, lt=100)
    expected_load: Milliamps | None = None
    test: Annotated[Literal["none", "quick", "full"], Word] = "none"


class ShippingPlan(Section):
    remaining_capacity: MilliampHours | None = Field(default=None, ge=0, le=65535)
    charge_sync: Boolean = False
    storage_mode: Boolean = False
    vfc_calibration: Annotated[Literal["none", "chip", "board"], Word] = "none"


class Header(Section):
    format: Integer = 1
    chip: str
    name: Label = ""
    revision: Label = ""
    seal: Boolean = False
    seal_on_partial_verify: Boolean = False
    protection: ProtectionPlan | None = None
    calibration: CalibrationPlan | None = None
    identity: IdentityPlan | None = None
    shipping: ShippingPlan | None = None
    fields: dict[str, Any] = {}  # noqa: RUF012
    pack: dict[str, Any] = {}  # noqa: RUF012

    @field_validator("fields", "pack", mode="before")
    @classmethod
    def _may_be_empty(cls, value: Any) -> Any:
        return value or {}
