"""Finds a text that two regular expressions both match, by intersecting their finite-state machines."""

import re
import threading
from collections import deque
from contextlib import suppress
from functools import cache
from typing import Any

_TIME_LIMIT = 10.0  # seconds. A pattern such as `.*A.{30}` has a machine of a thousand million states
_ANCHORS = re.compile(r"^(?:\^|\\A)|(?<!\\)(?:\$|\\Z)$")  # they change nothing, since a whole scan must match
_FILLERS = "A0aZ9z-_./ #é"  # for a place where both patterns take any other character


class CannotCompare(Exception):
    """A pattern has a construct that no finite-state machine has, such as a back reference, or is too complex."""


def fits(pattern: str, text: str) -> bool:
    """Return whether the whole text matches the pattern."""
    return re.fullmatch(pattern, text, re.ASCII) is not None


@cache
def common_text(one: str, other: str) -> str | None:
    """Return a shortest non-empty text that both patterns match, or None if there is none."""
    answers: list[str | None] = []

    def search() -> None:
        with suppress(Exception):  # the library refuses an unsupported construct in several ways
            answers.append(_shortest(_machine(one) & _machine(other)))

    thread = threading.Thread(target=search, daemon=True)
    thread.start()
    thread.join(_TIME_LIMIT)
    # The example goes into an error message, so `re` must agree with it.
    if not answers or (answers[0] is not None and not (fits(one, answers[0]) and fits(other, answers[0]))):
        raise CannotCompare
    return answers[0]


@cache
def _machine(pattern: str) -> Any:
    import interegular

    if re.search(r"\(\?<?[=!]", pattern):
        raise CannotCompare
    return interegular.parse_pattern(_ANCHORS.sub("", pattern)).to_fsm()


def _shortest(machine: Any) -> str | None:
    other = next((each for each in _FILLERS if each not in machine.alphabet), "\u4e00")
    queue, visited = deque([(machine.initial, "")]), set()
    while queue:
        state, text = queue.popleft()
        if text and state in machine.finals:
            return str(text)
        for transition, target in machine.map.get(state, {}).items():
            if target not in visited:
                visited.add(target)
                symbols = machine.alphabet.by_transition[transition]
                queue.append((target, text + min(each if isinstance(each, str) else other for each in symbols)))
    return None
