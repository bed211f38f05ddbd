"""The size of a gauge study, and the random order in which its packs go on its fixtures."""

import random
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from jtmprog.errors import BadInput
from jtmprog.records.model import folded

USUAL_PACKS = 10
USUAL_TRIALS = 3
TYPE1_TRIALS = 25
MOST_READINGS = 2000  # so that the file stays within what `study report` reads


class Turn(NamedTuple):
    """One pack on one fixture. With no barcode, it is any pack that is not yet in the study."""

    barcode: str
    fixture: str


@dataclass(frozen=True)
class StudyPlan:
    """A crossed study: each of `packs` packs goes on each fixture `trials` times."""

    fixtures: tuple[str, ...]
    packs: int
    trials: int
    named: tuple[str, ...] = ()  # the packs that are known beforehand. The others join as they are scanned

    @property
    def readings(self) -> int:
        return self.packs * len(self.fixtures) * self.trials

    def barcodes(self, done: Counter[Turn]) -> list[str]:
        """Return the packs that are known so far."""
        spellings = {folded(each): each for each in (*self.named, *(turn.barcode for turn in done))}
        return sorted(spellings.values())

    def next_turn(self, done: Counter[Turn]) -> Turn | None:
        """Return the next turn, or None at the end. Each trial is finished before the next begins.

        The draw depends only on what is done, so a resumed study asks for the same turn again.
        """
        barcodes = self.barcodes(done)
        draw = random.Random(f"{barcodes}/{done.total()}")
        if len(barcodes) < self.packs:
            return Turn("", draw.choice(self.fixtures))
        turns = [Turn(barcode, fixture) for barcode in barcodes for fixture in self.fixtures]
        fewest = min(done[turn] for turn in turns)
        return draw.choice([turn for turn in turns if done[turn] == fewest]) if fewest < self.trials else None

    def remaining_turns(self, done: Counter[Turn]) -> Iterator[Turn]:
        """Yield the turns that are still to come, in order. Every pack must be known."""
        done = done.copy()
        turn = self.next_turn(done)
        while turn:
            if not turn.barcode:
                raise BadInput("The order is not known until every pack is.", hint="Name the packs' barcodes.")
            yield turn
            done[turn] += 1
            turn = self.next_turn(done)


def make_plan(
    fixtures: Sequence[str], named: Sequence[str], packs: int | None, trials: int | None, done: Counter[Turn]
) -> StudyPlan:
    """Fill in the usual size. Refuse a plan that could not be analysed, or that leaves out readings already taken."""
    packs = packs or len({folded(each) for each in named}) or USUAL_PACKS
    trials = trials or (TYPE1_TRIALS if packs == 1 else USUAL_TRIALS)
    plan = StudyPlan(tuple(fixtures), packs, trials, tuple(named))
    if packs == 1 and trials < TYPE1_TRIALS:
        raise BadInput(f"A study of one pack needs {TYPE1_TRIALS} trials or more.", hint="Leave --trials out.")
    if trials < 2:
        raise BadInput("A gauge R&R needs 2 trials or more.")
    if plan.readings > MOST_READINGS:
        raise BadInput(f"That is {plan.readings} readings, and a study has at most {MOST_READINGS}.")
    known = plan.barcodes(done)
    if len(known) > packs:
        message = f"The study is of {packs} pack(s), and there are {len(known)}: {', '.join(known)}."
        raise BadInput(message, hint="Give a larger --packs, or name a new file for a new study.")
    for turn, count in done.items():
        if turn.fixture not in fixtures:
            message = f"The file has readings on fixture {turn.fixture}, and this study is on {', '.join(fixtures)}."
            raise BadInput(message, hint="Name a new file for a new study.")
        if count > trials:
            message = (
                f"{turn.barcode} has {count} readings on fixture {turn.fixture}, and the study has {trials} trials."
            )
            raise BadInput(message, hint="Give a larger --trials, or delete the extra rows.")
    return plan
