"""What SCPI lines and answers mean, in the forms that instruments and station files give them."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from jtmprog.bench.link import Lost

_ECHO = r"(?::?[A-Z]+\d?(?::[A-Z]+)*[ :=]+)?"  # some instruments repeat the header before the answer
_ZERO_CODE = re.compile(rf"{_ECHO}[\"']?[+-]?0+(?:\.0*)?(?:E[+-]?\d+)?(?:$|[\s,;:\"'])", re.I)
_IN_WORDS = re.compile(r"\W*(?:no[ _]?errors?|none|ok)?\W*", re.I)
_NUMBER = re.compile(rf"{_ECHO}([+-]?(?:\d+\.?\d*|\.\d+)(?:E[+-]?\d+)?|[+-]?INF|NAN)\s*(?:[VA](?:DC)?|C)?", re.I)
_STATES = {"1": True, "+1": True, "ON": True, "0": False, "+0": False, "OFF": False}

_LEVEL = re.compile(r"\{(volts|amps|celsius)\b")
_SETS_LEVEL = re.compile(r"\s*(\S+)\s+\{(volts|amps)(?::[^}]*)?\}\s*")
_SWITCHES_ON = re.compile(
    r"\s*:?(?:SOUR[^:\s]*:|CHAN[^:\s]*:)?(?:OUT|INP|LOAD)[^:\s]*?(?::STATE?)?\s*(?:\S+,\s*)?(?:ON|1)\s*(?:,.*)?", re.I
)
_CLOSES = re.compile(r"(?:^|;)\s*:?(?:ROUTE?:)?(MULT\w*:)?CLOSE?(?::EXCL\w*)?\s*\(\s*@([^)]*)\)", re.I)
_ROUTES = re.compile(r"(?:^|;)\s*:?(?:ROUTE?:|CLOS|OPEN)", re.I)
_ADDRESSES = re.compile(r"\s*:?INST[^;]*", re.I)
_NUMBERED = re.compile(r"\s*(:?INST\w*:NSEL\w*)\s+(\d+)\s*", re.I)


def is_no_error(entry: str) -> bool:
    return bool(_ZERO_CODE.match(entry) or _IN_WORDS.fullmatch(entry))


def number(answer: str) -> float:
    if match := _NUMBER.fullmatch(answer):
        return float(match[1])
    raise Lost(f"gave {answer!r}, which is not a reading")


def state(answer: str) -> bool:
    if answer.upper() not in _STATES:
        raise Lost(f"gave {answer!r}, which is neither on nor off")
    return _STATES[answer.upper()]


def states(answer: str) -> list[bool]:
    return [state(each.strip()) for each in answer.split(",")]


class OutputLines(NamedTuple):
    prepare: list[str]
    switch_on: list[str]


def split_output(lines: Sequence[str]) -> OutputLines:
    """An `output` command's lines, as those that set the level and those that must wait until it has been checked."""
    levels_end = max((index + 1 for index, line in enumerate(lines) if _LEVEL.search(line)), default=0)
    first_on = next((index for index, line in enumerate(lines) if _without_on(line) != line), 0)
    end = max(levels_end, first_on)
    prepare = [rest for line in lines[:end] if (rest := _without_on(line))]
    # A compound line is sent again whole, since its later headers may be relative to its first.
    early = [line for line in lines[:end] if _without_on(line) != line]
    return OutputLines(prepare, [*early, *lines[end:]])


def _without_on(line: str) -> str:
    return ";".join(part for part in line.split(";") if not _SWITCHES_ON.fullmatch(part))


def levels_in(lines: Sequence[str]) -> list[str]:
    """Which of volts, amps and celsius these lines set."""
    return list(dict.fromkeys(name for line in lines for name in _LEVEL.findall(line)))


def level_queries(lines: Sequence[str]) -> dict[str, str]:
    """By SCPI's rule that a setting's header with a question mark gives it back."""
    matches = (_SETS_LEVEL.fullmatch(part) for line in lines for part in line.split(";"))
    return {match[2]: f"{match[1]}?" for match in matches if match}


def is_routing(line: str) -> bool:
    return bool(_ROUTES.search(line))


def is_addressing(line: str) -> bool:
    """Whether it only says which of the instrument's channels the next lines are for."""
    return bool(_ADDRESSES.fullmatch(line))


def channel_query(line: str) -> tuple[str, int] | None:
    """For a line that chooses a channel by number: how to ask which is chosen, and the right answer."""
    match = _NUMBERED.fullmatch(line)
    return (f"{match[1]}?", int(match[2])) if match else None


def relays_closed(lines: Sequence[str]) -> list[str]:
    found = (match[2] for line in lines for match in _CLOSES.finditer(line))
    return [relay.strip() for relays in found for relay in relays.split(",")]


def opening(lines: Sequence[str]) -> list[str]:
    """The lines that open what these close."""
    return [f"ROUT:{match[1] or ''}OPEN (@{match[2]})" for line in lines for match in _CLOSES.finditer(line)]
