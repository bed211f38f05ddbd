"""The kinds of experiment in a qualification plan: a threshold, a configuration bit, and one that cannot be tried."""

from collections.abc import Callable
from dataclasses import dataclass, field

from jtmprog.service.qualify.axes import Axis, Condition
from jtmprog.service.qualify.board import Baseline, Board, Changes, NotMeasurable


@dataclass(frozen=True)
class Threshold:
    """An experiment that finds where a flag acts, and compares that with one field of the image.

    The flag should act at `origin + sign * field`, on the axis.
    """

    name: str  # the field
    flag: str  # what acts, in words
    axis: Axis
    acted: Condition
    # For an expected point, the search's ends: a setting at which the flag has not acted, and the furthest to try.
    span: Callable[[float], tuple[float, float]]
    tolerance: float  # in the field's unit
    tolerance_share: float = 0
    counts_below: int = 0  # a chip that compares whole counts may act this many below the field
    origin: float = 0
    sign: int = 1
    dwell: float = 0  # the seconds for which the condition must hold
    changes: Changes = field(default_factory=dict)
    after: tuple[str, ...] = ()  # experiments whose fields this one relies on
    prepare: Callable[[Board], None] = lambda _board: None  # may raise `NotMeasurable`
    other_values: tuple[float, ...] = ()  # of the field, to check or fit its encoding with
    other_encodings: tuple[dict[str, str], ...] = ()  # overrides of the field that are worth trying


@dataclass(frozen=True)
class BitEffect:
    """An experiment that looks for a configuration bit's effect, with the bit set and with it clear."""

    name: str  # field.bit
    effect: str  # in words
    observe: Condition
    when_set: bool = True  # whether the effect should be there with the bit set
    set_value: int = 1
    changes: Changes = field(default_factory=dict)
    after: tuple[str, ...] = ()
    other_places: tuple[int, ...] = ()  # unnamed bits of the field, where it may be instead
    if_never_seen: str = ""  # why it proves nothing if the effect is missing both ways


@dataclass(frozen=True)
class Untried:
    """A setting for which there is no experiment."""

    name: str
    reason: str


Experiment = Threshold | BitEffect | Untried


@dataclass(frozen=True)
class QualificationPlan:
    """The experiments for one image, in order."""

    baseline: Baseline
    experiments: list[Experiment]


def flag_is_set(command: str, *bits: str) -> Condition:
    """Return the condition that any of these bits of a status word is set."""
    return lambda board: any(value for name, value in board.flags(command).items() if name in bits)


def flag_is_clear(command: str, bit: str) -> Condition:
    """Return the condition that a bit of a status word is clear."""
    return lambda board: not board.flags(command)[bit]


def unless_caused_by(acted: Condition, command: str, *bits: str) -> Condition:
    """Return `acted`, for a flag that has other causes. It raises `NotMeasurable` if one of these bits shows one."""

    def condition(board: Board) -> bool:
        if not acted(board):
            return False
        flags = board.flags(command)
        for bit in bits:
            if flags[bit]:
                raise NotMeasurable(f"{bit.upper()} is set, which has the same effect")
        return True

    return condition


def around(before: float, beyond: float) -> Callable[[float], tuple[float, float]]:
    """Return a search span with ends at these distances from the expected point."""
    return lambda expected: (expected + before, expected + beyond)


def wait_for(board: Board, condition: Condition, seconds: float, looks: int = 4) -> bool:
    """Return whether a condition comes true within this time."""
    for _ in range(looks):
        board.clock.sleep(seconds / looks)
        if condition(board):
            return True
    return False


def untried(reason: str, *names: str) -> list[Experiment]:
    """Return one entry for each of several settings that are not tried for the same reason."""
    return [Untried(name, reason) for name in names]
