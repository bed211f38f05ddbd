"""The options of a `sim:` port. docs/simulator.md describes each."""

from dataclasses import dataclass, field
from typing import Annotated, Any, Literal
from urllib.parse import unquote

from pydantic import BeforeValidator, Field

from jtmprog.files import units
from jtmprog.files.document import AnyCase, Section, validate_options
from jtmprog.files.durations import DAY, Duration, MillivoltsADay
from jtmprog.files.units import Boolean, Celsius, Integer, Milliamps, Milliohms, Millivolts, Percent
from jtmprog.profile.protection import Threshold
from jtmprog.sim.adapters.names import AdapterName
from jtmprog.sim.chips.unlike import Unlike

FaultKind = Literal[
    "lost_contact",
    "power_loss",
    "nack",
    "flip",
    "shift",
    "drop",
    "volatile",
    "late",
    "stretch",
    "stuck",
    "collision",
    "unplug",
    "swap",
]
Defect = Literal[
    "over_charged",
    "flat",
    "ruined",
    "imbalanced",
    "hot",
    "frozen",
    "open_thermistor",
    "broken_tap",
    "extra_cell",
    "missing_cell",
    "bad_weld",
    "fet_off",
    "wrong_firmware",
    "wrong_chem_id",
]
ProtectorFigure = Literal[
    "over_current_2",
    "discharge_over_current_2",
    "short_circuit",
    "supply_current",
    "over_charge_delay",
    "over_discharge_delay",
    "discharge_over_current_delay",
    "discharge_over_current_2_delay",
    "short_circuit_delay",
]
SbsQuirk = Literal["no_pec", "false_pec", "mwh", "scaled", "minimal", "no_nack", "locked"]
_Listed = BeforeValidator(lambda value: value.split(",") if isinstance(value, str) else value)
_Voltages = Annotated[tuple[Millivolts, ...], _Listed]
_Microseconds = Annotated[
    float,
    BeforeValidator(lambda v: float(units.quantity(v, "µs", bare=True)) if isinstance(v, str) else v),
    Field(gt=0, le=5000),
]

# The options that say what is wrong with a board. A saved pack keeps them.
BOARD_DEFECTS = ("off_limits", "off_below", "off_cell", "supply_current")


class Options(Section):
    """The options that follow `sim:FILE?`."""

    seed: Integer = 1
    realtime: Boolean = False
    wait: Duration = Field(default=0, ge=0, le=365 * DAY)
    adapter: Annotated[Literal["", AdapterName], AnyCase] = ""
    # The pack
    cells: Integer | None = Field(default=None, ge=1, le=14)
    voltage: Millivolts | None = Field(default=None, ge=0, le=65535)
    current: Milliamps | None = Field(default=None, ge=-32767, le=32767)
    temperature: Celsius | None = Field(default=None, ge=-100, le=300)
    shift_per_kelvin: Millivolts | None = Field(default=None, ge=-5, le=5)
    noise: float = Field(default=1, ge=0, le=1000)
    blank: Boolean | None = None
    write_protect: Boolean = False
    power_cycle: Boolean = False
    bare_board: Boolean = False
    unlike: Annotated[str, BeforeValidator(str)] = ""
    sbs: Annotated[tuple[SbsQuirk, ...], _Listed] = ()
    # How it has been used
    cycles: Integer | None = Field(default=None, ge=0, le=0xFFFF)
    health: Percent | None = Field(default=None, ge=0, le=120)
    # What is wrong with it
    bad: Annotated[Defect, AnyCase] | None = None
    cell_voltages: _Voltages = Field(default=(), max_length=14)
    imbalance: Millivolts = Field(default=0, ge=0)
    resistance: Milliohms | None = Field(default=None, ge=0)
    weld: Milliohms = Field(default=0, ge=0)
    self_discharge: MillivoltsADay | None = Field(default=None, ge=0, le=5000)
    broken_tap: Integer = Field(default=0, ge=0, le=4)
    thermistor: Celsius | None = Field(default=None, ge=-100, le=300)
    fet_off: Annotated[Literal["", "charge", "discharge"], AnyCase] = ""
    firmware: Integer = Field(default=0x0104, ge=0, le=0xFFFF)
    chem_id: Integer = Field(default=0x0100, ge=0, le=0xFFFF)
    # Its protector
    protector: str | None = None
    fet_resistance: Milliohms | None = Field(default=None, gt=0)
    off_limits: Annotated[Literal["", Threshold, ProtectorFigure], AnyCase] = ""
    off_below: Boolean = False
    off_cell: Integer = Field(default=0, ge=0, le=2)
    supply_current: Milliamps | None = Field(default=None, ge=0, le=1000)
    source_limit: Milliamps | None = Field(default=None, gt=0)
    load_leakage: Milliamps = Field(default=0, ge=0, le=10)
    locked_out: Boolean = False
    # Its fixture
    meter_bias: Millivolts = Field(default=0, ge=-1000, le=1000)
    meter_noise: Millivolts | None = Field(default=None, ge=0, le=1000)
    contact_resistance: Milliohms = Field(default=0, ge=0, le=10_000)
    contact_noise: Milliohms = Field(default=0, ge=0, le=10_000)
    # Its single wire
    pulses: Boolean = True
    one: _Microseconds = 41
    zero: _Microseconds = 112
    cycle: _Microseconds = 205
    response: _Microseconds = 260
    # A fault
    fault: Annotated[FaultKind, AnyCase] | None = None
    at: Integer = Field(default=1, ge=1)
    lasting: Boolean = False


def read_options(given: dict[str, Any]) -> Options:
    return validate_options(Options, given, "sim option ")


def split_port(port: str, more: dict[str, Any] | None = None) -> tuple[str, Options]:
    """Split `sim:FILE?a=1&b=2` into its file, which may be empty, and its options."""
    file, _, query = port.removeprefix("sim:").partition("?")
    pairs = (pair.partition("=") for pair in query.split("&") if pair)
    return file, read_options(
        {name: unquote(value) if equals else "true" for name, equals, value in pairs} | (more or {})
    )


@dataclass(frozen=True)
class Build:
    """The parameters of one simulated chip and its board."""

    seed: int
    noise: float = 1
    sense_milliohms: float = 20
    write_protect: bool = False
    unlike: Unlike = field(default_factory=Unlike)
    firmware: int = 0x0104
    chem_id: int = 0x0100
    sbs: tuple[SbsQuirk, ...] = ()
