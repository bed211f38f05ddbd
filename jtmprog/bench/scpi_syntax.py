"""Parsers for SCPI answers, and for the command lines that station files give."""

import re
from collections.abc import Sequence
from typing import NamedTuple

_ECHO = r"(?::?[A-Z]+\d?(?::[A-Z]+)*[ :=]+)?"  # some instruments repeat the header before the answer
_ZERO_CODE = re.compile(rf"{_ECHO}[\"']?[+-]?0+(?:\.0*)?(?:E[+-]?\d+)?(?:$|[\s,;:\"'])", re.I)
_NO_ERROR_IN_WORDS = re.compile(r"\W*(?:no[ _]?errors?|none|ok)?\W*", re.I)
# A Hioki puts blanks after the sign. A Keithley 2700 adds a unit, and then elements that each carry a label.
# Unlabelled elements are refused: the first of a 2400's five values, or of a Hioki's two, may be another quantity.
_LABELLED = r"(?:,\s*[+-]?[\d.]+\s*(?:SECS|RDNG#|INTCHAN|EXTCHAN|LIMITS))*"
_NUMBER = re.compile(
    rf"{_ECHO}([+-]?) *((?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?|INF|NAN)\s*(?:[VA](?:DC)?|°?C)?{_LABELLED}", re.I
)
_BLOCK_HEADER = re.compile(r"\A#9\d{9} *")  # a Rigol DM3058 may send a reading as an IEEE 488.2 block
_FUNCTION_ECHO = re.compile(r":?FUNC\w* ")
_STATES = {"1": True, "+1": True, "ON": True, "0": False, "+0": False, "OFF": False}

_LEVEL = re.compile(r"\{(volts|amps|celsius)\b")
_SETS_LEVEL = re.compile(r"\s*(\S+)\s+\{(volts|amps)(?::[^}]*)?\}\s*")
_SWITCHES_ON = re.compile(
    r"\s*:?(?:SOUR[^:\s]*:|CHAN[^:\s]*:)?(?:OUT|INP|LOAD)[^:\s]*?(?::STATE?)?\s*(?:\S+,\s*)?(?:ON|1)\s*(?:,.*)?", re.I
)
_CLOSES = re.compile(r"(?:^|;)\s*:?(?:ROUTE?:)?(MULT\w*:)?CLOSE?(?::EXCL\w*)?\s*\(\s*@([^)]*)\)", re.I)
_ROUTES = re.compile(r"(?:^|;)\s*:?(?:ROUTE?:|CLOS|OPEN)", re.I)
_ADDRESSES = re.compile(r"\s*:?INST[^;]*", re.I)
_CHOOSES_CHANNEL = re.compile(r"\s*(:?(?:INST\w*:NSEL\w*|CHAN(?:NEL)?))\s+(\d+)\s*", re.I)


# Answers. A parser raises `ValueError` with what the answer should have been.


def is_no_error(entry: str) -> bool:
    """Return whether an error queue's entry says that the queue is empty."""
    return bool(_ZERO_CODE.match(entry) or _NO_ERROR_IN_WORDS.fullmatch(entry))


def number(answer: str) -> float:
    """Parse a reading or a level."""
    match = _NUMBER.fullmatch(_BLOCK_HEADER.sub("", answer))
    if not match:
        raise ValueError("a reading")
    return float(match[1] + match[2])


def state(answer: str) -> bool:
    """Parse an answer that is on or off."""
    if answer.upper() not in _STATES:
        raise ValueError("on or off")
    return _STATES[answer.upper()]


def states(answer: str) -> list[bool]:
    """Parse a list of relay states."""
    return [state(each.strip()) for each in answer.split(",")]


def status_bit(bit: int, answer: str) -> bool:
    """Parse a hexadecimal status word, and return one of its bits."""
    if not re.fullmatch(r"(?:0x)?[0-9a-f]+", answer, re.I):
        raise ValueError("a hexadecimal status word")
    return bool(int(answer, 16) >> bit & 1)


def event_register(answer: str) -> int:
    """Parse the answer to *ESR?."""
    value = number(answer)
    if not (value.is_integer() and 0 <= value <= 0xFF):
        raise ValueError("an event register")
    return int(value)


def function_name(answer: str) -> str:
    """Parse the answer to FUNC?, such as `"VOLT:DC"`."""
    return _FUNCTION_ECHO.sub("", answer.upper()).strip('"')


# Command lines


class OutputLines(NamedTuple):
    """An `output` command in two parts: what sets the level, and what waits until the level has been read back."""

    prepare: list[str]
    switch_on: list[str]


def split_output(lines: Sequence[str]) -> OutputLines:
    """Split an `output` command so that nothing switches on before the level is set, whatever the lines' order."""
    levels_end = max((index + 1 for index, line in enumerate(lines) if _LEVEL.search(line)), default=0)
    first_on = next((index for index, line in enumerate(lines) if _without_on(line) != line), 0)
    end = max(levels_end, first_on)
    prepare = list(filter(None, map(_without_on, lines[:end])))
    # A compound line is sent again whole, since its later headers may be relative to its first.
    early = [line for line in lines[:end] if _without_on(line) != line]
    return OutputLines(prepare, [*early, *lines[end:]])


def _without_on(line: str) -> str:
    return ";".join(part for part in line.split(";") if not _SWITCHES_ON.fullmatch(part))


def levels_in(lines: Sequence[str]) -> list[str]:
    """Return which of volts, amps and celsius these lines set."""
    return list(dict.fromkeys(name for line in lines for name in _LEVEL.findall(line)))


def level_queries(lines: Sequence[str]) -> dict[str, str]:
    """Return the query that reads each level back: in SCPI, the setting's header with a question mark."""
    matches = (_SETS_LEVEL.fullmatch(part) for line in lines for part in line.split(";"))
    return {match[2]: f"{match[1]}?" for match in matches if match}


def is_routing(line: str) -> bool:
    """Return whether a line opens or closes relays."""
    return bool(_ROUTES.search(line))


def is_addressing(line: str) -> bool:
    """Return whether a line only says which of the instrument's channels the next lines are for."""
    return bool(_ADDRESSES.fullmatch(line))


def channel_query(line: str) -> tuple[str, int] | None:
    """Return the query that confirms a line's choice of channel, and the right answer. None for any other line."""
    match = _CHOOSES_CHANNEL.fullmatch(line)
    return (f"{match[1]}?", int(match[2])) if match else None


def relays_closed(lines: Sequence[str]) -> list[str]:
    """Return the relays that these lines close."""
    found = (match[2] for line in lines for match in _CLOSES.finditer(line))
    return [relay.strip() for relays in found for relay in relays.split(",")]


def closes_multiple(lines: Sequence[str]) -> bool:
    """Return whether these lines use Keithley's multiple-channel operation, ROUT:MULT:CLOS."""
    return any(match[1] for line in lines for match in _CLOSES.finditer(line))


def opening(lines: Sequence[str]) -> list[str]:
    """Return the lines that open the relays that these lines close."""
    return [f"ROUT:{match[1] or ''}OPEN (@{match[2]})" for line in lines for match in _CLOSES.finditer(line)]
