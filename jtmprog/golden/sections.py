"""The data model of a golden image's sections. docs/golden-images.md describes each key.

Give a new key the default None: `Golden.steps` then leaves it out of the hash of an image that does not use it.
"""

import re
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, WithJsonSchema, field_validator, model_validator

from jtmprog.files.document import AnyCase, Section
from jtmprog.files.durations import DAY, Duration, MillivoltsADay
from jtmprog.files.text import plain, snake
from jtmprog.files.units import (
    Boolean,
    Celsius,
    Integer,
    Label,
    Milliamps,
    Milliohms,
    Millivolts,
    OneOrMore,
    Percent,
    quantity,
)

FINGERPRINT = "(0[xX])?[0-9A-Fa-f]{6}"
Sensor = Annotated[Literal["internal", "external"], AnyCase]


def _version_list(value: Any) -> Any:
    """Parse version numbers in hex, as `info` prints them, with or without 0x."""
    numbers = []
    for each in value if isinstance(value, list | tuple) else [value]:
        if isinstance(each, str) and not re.fullmatch(r"0[xX][0-9A-Fa-f]{1,4}|[0-9A-Fa-f]{4}", each):
            raise ValueError(f"Write {each!r} in hex as `jtmprog info` shows it, such as 0x0104.")
        numbers.append(int(each, 16) if isinstance(each, str) else each)
    return numbers


Versions = Annotated[
    tuple[int, ...], BeforeValidator(_version_list), WithJsonSchema({"type": ["string", "integer", "array"]})
]


def _compiles(pattern: str) -> str:
    try:
        re.compile(pattern)
    except (re.error, OverflowError, RecursionError) as error:
        raise ValueError(f"This is not a regular expression: {error}.") from None
    return pattern


Pattern = Annotated[str, AfterValidator(_compiles)]


class _DefaultsAllowed(Section):
    @model_validator(mode="before")
    @classmethod
    def _name_alone_means_defaults(cls, data: Any) -> Any:
        return {} if isinstance(data, str) and snake(data) in ("", "true", "yes") else data


class OffsetPlan(_DefaultsAllowed):
    """Calibration of the current offset."""

    tolerance: Milliamps | None = Field(default=None, gt=0)


class CurrentPlan(_DefaultsAllowed):
    """Calibration of the current gain."""

    stimulus: Milliamps | None = None
    tolerance: Milliamps | None = Field(default=None, gt=0)


class VoltagePlan(_DefaultsAllowed):
    """Calibration of the pack and cell voltages."""

    tolerance: Millivolts | None = Field(default=None, gt=0)
    cells: Boolean = True  # each cell's tap too, on a gauge that measures them


class TemperaturePlan(_DefaultsAllowed):
    """Calibration of the temperature sensors."""

    tolerance: Celsius | None = Field(default=None, gt=0)
    sensors: Annotated[tuple[Sensor, ...], OneOrMore] = ()  # none named: all that the pack uses


class CalibrationPlan(Section):
    """The `calibration` section. An omitted channel is not calibrated. An omitted limit is the profile's."""

    offset: OffsetPlan | None = None
    current: CurrentPlan | None = None
    voltage: VoltagePlan | None = None
    temperature: TemperaturePlan | None = None
    method: Annotated[Literal["host", "chip"], AnyCase] = "host"

    @model_validator(mode="before")
    @classmethod
    def _all(cls, data: Any) -> Any:
        every: dict[str, Any] = {"offset": {}, "current": {}, "voltage": {}, "temperature": {}}
        return every if isinstance(data, str) and snake(data) == "all" else data

    @model_validator(mode="after")
    def _has_a_channel(self) -> "CalibrationPlan":
        if not (self.offset or self.current or self.voltage or self.temperature):
            raise ValueError("Name a channel: offset, current, voltage or temperature. Or write `calibration: all`.")
        return self

    @classmethod
    def everything(cls) -> "CalibrationPlan":
        return cls.model_validate("all")


class IdentityPlan(Section):
    """The `identity` section: the barcode pattern, and a template for each identity field."""

    pattern: Pattern = ".+"
    fields: dict[str, str] = {}  # noqa: RUF012
    first_serial: Integer = Field(default=1, ge=0)


class ProtectionPlan(Section):
    """The `protection` section: the protection IC, and how it is tested."""

    part: str
    fet_resistance: Milliohms | None = Field(default=None, gt=0)  # of both FETs in series
    fet_tolerance: Percent = Field(default=0, ge=0, lt=100)
    max_path_resistance: Milliohms | None = Field(default=None, gt=0)  # from the cells to the terminals
    expected_load: Milliamps | None = None
    test: Annotated[Literal["none", "quick", "full"], AnyCase] = "none"


def _shipping_charge(value: Any) -> Any:
    if isinstance(value, str) and snake(value) == "measured":
        return "measured"
    if isinstance(value, str):
        value = float(quantity(value, "mAh"))
    if not isinstance(value, int | float) or not 0 <= value <= 65535:
        raise ValueError("Give 0 to 65535 mAh, or `measured`.")
    return value


ShippingCharge = Annotated[
    float | Literal["measured"], BeforeValidator(_shipping_charge), WithJsonSchema({"type": ["string"]})
]


class ShippingPlan(Section):
    """The `shipping` section: the state in which the pack leaves the factory."""

    remaining_capacity: ShippingCharge | None = None
    charge_sync: Boolean = False
    storage_mode: Boolean = False
    vfc_calibration: Annotated[Literal["none", "chip", "board"], AnyCase] = "none"
    hibernate: Boolean = False
    full_sleep: Boolean = False
    shutdown: Boolean = False
    sleep: Boolean = False

    @property
    def stated_charge(self) -> float | None:
        """The remaining capacity in mAh, if it is given as a number."""
        return None if self.remaining_capacity == "measured" else self.remaining_capacity

    @property
    def wants_silence(self) -> bool:
        """Whether bus traffic would undo or disturb the shipping state."""
        asleep = self.storage_mode or self.hibernate or self.full_sleep or self.shutdown or self.sleep
        return asleep or self.vfc_calibration != "none"


class Window(Section):
    """A lower limit, an upper limit, or both."""

    min: float | None = None
    max: float | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("Give `min`, `max` or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("`min` is above `max`.")
        return self


class VoltageWindow(Window):
    """Limits in mV."""

    min: Millivolts | None = Field(default=None, ge=0)
    max: Millivolts | None = Field(default=None, gt=0)


class ResistanceWindow(Window):
    """Limits in mΩ."""

    min: Milliohms | None = Field(default=None, ge=0)
    max: Milliohms | None = Field(default=None, gt=0)


class CurrentWindow(Window):
    """Limits in mA."""

    min: Milliamps | None = Field(default=None, ge=0)
    max: Milliamps | None = Field(default=None, gt=0)


class TemperatureWindow(Window):
    """Limits in °C."""

    min: Celsius | None = None
    max: Celsius | None = None


class ChargeWindow(Window):
    """Limits in percent of the full capacity."""

    min: Percent | None = Field(default=None, ge=0, le=100)
    max: Percent | None = Field(default=None, gt=0, le=100)


class SelfDischargeLimit(Section):
    """The most that each cell's rest voltage may fall, in mV a day."""

    max: MillivoltsADay = Field(gt=0)


class AcceptPlan(Section):
    """The `accept` section: the limits of a good pack. An omitted limit is the chemistry's own wide one."""

    cell_voltage: VoltageWindow | None = None
    imbalance: VoltageWindow | None = None
    resistance: ResistanceWindow | None = None
    ac_resistance: ResistanceWindow | None = None  # at 1 kHz, by a battery tester
    load: Milliamps | None = None  # the pulse for `resistance`, where calibration gives none
    temperature: TemperatureWindow | None = None
    charge: ChargeWindow | None = None
    self_discharge: SelfDischargeLimit | None = None
    supply_current: CurrentWindow | None = None  # of the bare board, at rest
    firmware: Versions = ()
    chem_id: Versions = ()


class ComponentPlan(Section):
    """One kind of component that is scanned before the barcode."""

    pattern: Pattern
    lot: Boolean = False  # its code is a lot, which holds until another is scanned. Otherwise each code is used once
    count: Integer = Field(default=1, ge=1, le=256)  # how many each pack has


class BoardStagePlan(_DefaultsAllowed):
    """The `board` stage: the bare board is tested, programmed and calibrated on cell simulators."""

    pattern: Pattern | None = None  # of the board's own label. None: the board already has the pack's label
    components: dict[str, ComponentPlan] = {}  # noqa: RUF012


class PackStagePlan(_DefaultsAllowed):
    """The `pack` stage: with its cells on, the pack gets its identity and keys, and is judged and sealed."""

    components: dict[str, ComponentPlan] = {}  # noqa: RUF012


class FinalStagePlan(_DefaultsAllowed):
    """The `final` stage: the final test, after the pack has rested."""

    rest: Duration = Field(default=0, ge=0, le=365 * DAY)  # in seconds


class StagesPlan(Section):
    """The `stages` section: the stations that a pack passes, from bare board to carton. Every pack passes `pack`."""

    board: BoardStagePlan | None = None
    pack: PackStagePlan | None = None
    final: FinalStagePlan | None = None


class ImagePlan(Section):
    """The top level of a golden image. `fields`, `padding` and `pack` are parsed later, with the chip's profile."""

    format: Integer = 1
    chip: str
    name: Label = ""
    revision: Label = ""
    seal: Boolean = False
    seal_on_partial_verify: Boolean = False
    protection: ProtectionPlan | None = None
    calibration: CalibrationPlan | None = None
    identity: IdentityPlan | None = None
    chemistry: str | None = None  # None: inferred from the fields
    cells: Integer | None = Field(default=None, ge=1, le=64)  # in series. None: inferred from the fields
    key_fingerprint: str | None = None  # of the only key file that may be used
    stages: StagesPlan | None = None
    accept: AcceptPlan | None = None
    shipping: ShippingPlan | None = None
    waive: dict[str, str] = {}  # noqa: RUF012  (a rule's name, and the reason why this product may break it)
    fields: dict[str, Any] = {}  # noqa: RUF012
    padding: dict[str, str] = {}  # noqa: RUF012  (a text field, and the byte that fills the rest of it)
    pack: dict[str, Any] = {}  # noqa: RUF012

    @field_validator("key_fingerprint")
    @classmethod
    def _six_hex_digits(cls, typed: str | None) -> str | None:
        if typed is None:
            return None
        fingerprint = plain(typed).lower()
        if not re.fullmatch(FINGERPRINT, fingerprint):
            # The value is not quoted: it may be a key, pasted here by mistake.
            raise ValueError("Give the key file's fingerprint: six hex digits, as `keys new` and the records show it.")
        return fingerprint.removeprefix("0x")

    @field_validator("fields", "pack", mode="before")
    @classmethod
    def _may_be_empty(cls, value: Any) -> Any:
        return value or {}
