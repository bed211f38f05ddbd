"""The base of the strict emulations, whose commands are written in the notation of programming manuals."""

import re
from functools import cache

from jtmprog.sim.bench.device import NUMBER, Handler, SimInstrument

_TOKEN = re.compile(r"<\w+>|[A-Z][A-Z0-9]*[a-z]*|.")
_PUNCTUATION = {
    "[": "(?:",
    "]": ")?",
    "{": "(",
    "}": ")",
    "|": "|",
    " ": r"\s+",
    ",": r"\s*,\s*",
    '"': "[\"']",
    "<n>": NUMBER,
    "<bool>": "(ON|OFF|1|0)",
    "<list>": r"\(@([\d,]+)\)",
}


@cache
def regex_for(notation: str) -> str:
    """Convert a manual's notation, such as `[SOURce:]CURRent <n>`, to a regular expression.

    Lower-case letters are the long form, [ ] is optional, and {A|B}, <n>, <bool> and <list> are arguments.
    """
    return "".join(map(_regex_for_token, _TOKEN.findall(notation)))


def _regex_for_token(token: str) -> str:
    if token in _PUNCTUATION:
        return _PUNCTUATION[token]
    short = token.rstrip("abcdefghijklmnopqrstuvwxyz")
    rest = token.removeprefix(short).upper()
    return f"{short}(?:{rest})?" if rest else re.escape(token)


def is_on(argument: str) -> bool:
    """Return the value of a <bool> argument."""
    return argument in ("ON", "1")


class StrictInstrument(SimInstrument):
    """An instrument that takes only the commands in `documented`, and refuses any other with -113."""

    def commands(self) -> dict[str, Handler]:
        return {regex_for(notation): handler for notation, handler in self.documented().items()}

    def documented(self) -> dict[str, Handler]:
        """Return the model's commands. These are the common ones of IEEE 488.2."""
        return {
            "*IDN?": lambda: self.identity,
            "*OPC?": lambda: "1",
            "*ESR?": self._take_events,
            "*CLS": self._clear,
        }

    def _error_queue(self) -> dict[str, Handler]:
        return {"SYSTem:ERRor[:NEXT]?": self._take_error}

    def _remote_and_local(self) -> dict[str, Handler]:
        return {"SYSTem:{REMote|LOCal}": lambda mode: self._set_remote(mode[:3])}
