"""The named SCPI commands of a model or a station file: their names, placeholders and overrides."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from pydantic import AfterValidator

from jtmprog.files.text import snake, suggest
from jtmprog.files.units import OneOrMore

Lines = Annotated[tuple[str, ...], OneOrMore]

_FUNCTIONS = ("voltage", "current", "temperature", "ac_resistance")
_NAMES = (
    *("remote", "local", "identify", "setup", "error", "events", "complete"),
    *("address", "relay_state", "multiple_relay_state"),
    *_FUNCTIONS,
    *(f"configure_{function}" for function in _FUNCTIONS),
    *("read", "function", "temperature_unit"),
    *("output", "off", "state", "voltage_level", "current_level", "temperature_level"),
    *("pulse_setup", "pulse_arm", "pulse_trigger", "pulse_end"),
)
# Overriding a command drops its companions: they were written for the command that it replaces.
_COMPANIONS = {
    **{function: (f"configure_{function}",) for function in _FUNCTIONS},
    "output": ("voltage_level", "current_level", "temperature_level"),
    "off": ("state",),
}
_PLACEHOLDERS = {
    "channel": 1,
    "volts": 0,
    "amps": 0,
    "celsius": 0,
    "cycles": 1,
    "relays": 0,
    "pulse_amps": 0,
    "seconds": 0,
    "milliseconds": 0,
    "width": 0,
}


def fill(lines: Sequence[str], **values: float | str) -> list[str]:
    """Replace the placeholders in command lines with these values."""
    rounded = {name: value if isinstance(value, str) else round(value, 6) for name, value in values.items()}
    return [line.format_map(_PLACEHOLDERS | rounded) if "{" in line else line for line in lines]


def check_lines(lines: Sequence[str]) -> None:
    """Raise `ValueError` for a line that has an unknown placeholder or a character outside ASCII."""
    for line in lines:
        try:
            line.format(**_PLACEHOLDERS).encode("ascii")
        except (KeyError, IndexError, ValueError, AttributeError, TypeError):
            names = ", ".join(f"{{{name}}}" for name in _PLACEHOLDERS)
            raise ValueError(f"{line!r} may hold only ASCII, and the placeholders {names}.") from None


def _check_commands(commands: dict[str, tuple[str, ...]]) -> dict[str, tuple[str, ...]]:
    for name, lines in commands.items():
        if snake(name) not in _NAMES:
            raise ValueError(f"There is no command {name!r}. {suggest(name, _NAMES)}")
        check_lines(lines)
    return {snake(name): lines for name, lines in commands.items()}


Commands = Annotated[dict[str, Lines], AfterValidator(_check_commands)]


def override(base: Mapping[str, Lines], overrides: Mapping[str, Lines]) -> dict[str, Lines]:
    """Return `base` with the overrides applied, and without the companions of what they replace."""
    dropped = {companion for name in overrides for companion in _COMPANIONS.get(name, ())}
    kept = {name: lines for name, lines in base.items() if name not in dropped}
    return kept | dict(overrides)


def has_command(commands: Mapping[str, Lines], name: str) -> bool:
    """Return whether there is such a command. For a reading, its `configure_…` command is enough."""
    return name in commands or f"configure_{name}" in commands
