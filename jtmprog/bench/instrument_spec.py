"""One instrument as a station file describes it, and the presets that it starts from."""

import re
from datetime import date
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, field_validator

from jtmprog.files.disk import shipped
from jtmprog.files.document import Document, Section
from jtmprog.files.text import plain, snake, squash, suggest
from jtmprog.files.units import Boolean, Integer, OneOrMore, Seconds
from jtmprog.profile.fields import Basis

Lines = Annotated[tuple[str, ...], OneOrMore]

_COMMANDS = (
    *("remote", "local", "identify", "setup", "error", "events", "complete"),
    *("voltage", "current", "temperature"),
    *("configure_voltage", "configure_current", "configure_temperature", "read", "function"),
    *("output", "off", "state", "voltage_level", "current_level", "temperature_level"),
)
# A station that replaces one of these has another kind of instrument, which the preset's companions may not suit.
_COMPANIONS = {
    "voltage": ("configure_voltage",),
    "current": ("configure_current",),
    "temperature": ("configure_temperature",),
    "output": ("voltage_level", "current_level", "temperature_level"),
    "off": ("state",),
}
_TERMINATORS = {"lf": "\n", "cr": "\r", "crlf": "\r\n", "lfcr": "\n\r", "none": ""}


class Preset(Section):
    basis: Basis
    source: str
    commands: dict[str, Lines]
    settle: Seconds = 0
    noise: dict[str, dict[int, float]] = Field(default_factory=dict)  # by quantity, then by mains cycles


@cache
def presets() -> dict[str, Preset]:
    data = Document.load(shipped("profiles") / "instruments.yaml").data
    return {name: Preset.model_validate(preset) for name, preset in data["presets"].items()}


def check_lines(lines: tuple[str, ...]) -> None:
    for line in lines:
        try:
            line.format(channel=1, volts=0, amps=0, celsius=0, cycles=1).encode("ascii")
        except (KeyError, IndexError, ValueError, AttributeError, TypeError):
            raise ValueError(
                f"{line!r} may hold only ASCII, and {{channel}}, {{volts}}, {{amps}}, {{celsius}} or {{cycles}}."
            ) from None


def _day(value: Any) -> Any:
    """Only with the year first: 03/04/2027 is two different days."""
    if isinstance(value, date):
        return value
    match = re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", plain(str(value)).strip())
    if not match:
        raise ValueError("Write a date with the year first: 2027-03-31.")
    return date(*map(int, match.groups()))


def _terminator(value: Any) -> str:
    text = str(value).replace("\\r", "\r").replace("\\n", "\n")  # as typed without double quotes
    if text in _TERMINATORS.values():
        return text
    name = squash(text.replace("+", ""))
    if name not in _TERMINATORS:
        raise ValueError("Write LF, CR, CRLF, LFCR or none.")
    return _TERMINATORS[name]


_Terminator = Annotated[str, BeforeValidator(_terminator)]
_Word = BeforeValidator(lambda value: snake(value.replace("/", "_")) if isinstance(value, str) else value)


class InstrumentSpec(Section):
    resource: str
    preset: str
    commands: dict[str, Lines] = Field(default_factory=dict)
    timeout: Seconds = Field(default=5, gt=0, le=600)
    restart_time: Seconds = Field(default=20, ge=0, le=600)
    calibration_due: Annotated[date, BeforeValidator(_day)] | None = None
    cycles: float | None = Field(default=None, gt=0, le=1000)
    remote: Boolean = False
    visa_library: str = "@py"
    read_termination: _Terminator = "\n"
    write_termination: _Terminator = "\n"
    baud_rate: Integer | None = Field(default=None, gt=0)
    data_bits: Integer | None = Field(default=None, ge=5, le=8)
    stop_bits: Integer | None = Field(default=None, ge=1, le=2)
    parity: Annotated[Literal["none", "even", "odd"], _Word] | None = None
    flow_control: Annotated[Literal["none", "xon_xoff", "rts_cts", "dtr_dsr"], _Word] | None = None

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
            check_lines(lines)
        return {snake(name): lines for name, lines in commands.items()}

    @property
    def defaults(self) -> Preset:
        return presets()[self.preset]

    @property
    def is_source(self) -> bool:
        return "output" in self.commands or "output" in self.defaults.commands

    def all_commands(self) -> dict[str, tuple[str, ...]]:
        unsuited = {companion for name in self.commands for companion in _COMPANIONS.get(name, ())}
        return {name: lines for name, lines in self.defaults.commands.items() if name not in unsuited} | self.commands

    def channel(self, number: int) -> int:
        """A channel that no command names is no channel of its own."""
        named = any("{channel" in line for lines in self.all_commands().values() for line in lines)
        return number if named else 1
