"""First-pass and final yield. Whether a pack has finally passed is for the disposition to say."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from jtmprog.records.index import Setup
from jtmprog.records.model import JOB_OF_STAGE, STAGES, Stage
from jtmprog.records.standings import Standing
from jtmprog.reports.attempt_table import AttemptTable, Categories, Integers, Mask


@dataclass
class Yield:
    """Counts of packs and attempts. A pack counts once, where it had its first verdict."""

    packs: int = 0
    first_time: int = 0
    finally_passed: int = 0
    in_process: int = 0  # neither passed nor failed yet, so in no final yield
    outcomes: Counter[str] = field(default_factory=Counter)

    @property
    def first_pass_yield(self) -> float | None:
        return self.first_time / self.packs if self.packs else None

    @property
    def final_yield(self) -> float | None:
        decided = self.packs - self.in_process
        return self.finally_passed / decided if decided else None

    def to_dict(self) -> dict[str, Any]:
        shares = {"first_pass_yield": self.first_pass_yield, "final_yield": self.final_yield}
        return {"packs": self.packs, "in_process": self.in_process, "outcomes": self.outcomes, **shares}


def _is_waiting(standing: Standing) -> bool:
    return standing.status == "in-process" and not standing.mounted


class YieldCounter:
    """Counts the yield of a table of attempts: in all, by group, or by stage."""

    def __init__(self, table: AttemptTable, standings: Mapping[str, Standing]) -> None:
        self._table = table
        self._standings: Categories[Standing | None] = Categories()
        self._of_packs = list(map(standings.get, table.packs))
        self._standing = self._standings.codes(self._of_packs)[table.pack]
        # Errors and aborted runs are the station's, and say nothing about the pack.
        self._has_verdict = table.has_outcome("pass", "fail")
        self._first_time = table.has_layout(lambda layout: layout.passed and not layout.retest)
        self._counted = self._first_verdicts("pack")
        self._passed = self._packs_that(lambda standing: standing.test_status == "shippable", "pass")
        self._failed = self._packs_that(lambda standing: standing.test_status == "failed", "fail")

    def _first_verdicts(self, stage: Stage) -> Integers:
        return self._table.first_of_each_pack(np.flatnonzero(self._has_verdict & self._at(stage)))

    def _at(self, stage: Stage) -> Mask:
        return self._table.has_layout(lambda layout: layout.job == JOB_OF_STAGE[stage])

    def _packs_that(self, test: Callable[[Standing], bool], outcome: str) -> Mask:
        """Mark the rows whose pack passes a test. A pack with no barcode has no history, so its outcome decides."""
        of_rows = np.array([-1 if each is None else test(each) for each in self._standings], np.int8)[self._standing]
        return np.where(of_rows < 0, self._table.has_outcome(outcome), of_rows > 0)

    def _count(self, attempts: Mask, counted: Integers, passed: Mask, failed: Mask) -> Yield:
        counts = np.bincount(self._table.outcome[attempts]).tolist()
        return Yield(
            packs=len(counted),
            first_time=int(self._first_time[counted].sum()),
            finally_passed=int(passed[counted].sum()),
            in_process=int((~passed[counted] & ~failed[counted]).sum()),
            outcomes=+Counter(dict(zip(self._table.outcomes, counts, strict=False))),
        )

    def _of(self, attempts: Mask) -> Yield:
        return self._count(attempts, self._counted[attempts[self._counted]], self._passed, self._failed)

    def total(self) -> Yield:
        """Count the packs that reached a verdict at programming. A final test can fail one, and adds none."""
        return self._of(np.ones(len(self._table.pack), dtype=bool))

    def by(self, name: Callable[[Setup], str]) -> dict[str, Yield]:
        """Split the total by the name of each attempt's setup."""
        group, names = self._table.grouped(name)
        return {names[code]: self._of(group == code) for code in sorted(range(len(names)), key=names.__getitem__)}

    def by_stage(self) -> dict[str, Yield]:
        """Count each stage that was run. A pack has passed a stage unless that stage, or an earlier one, is due."""
        return {stage: self._of_stage(stage) for stage in STAGES if self._at(stage).any()}

    def work_in_process(self) -> dict[Stage, int]:
        """Count the boards and packs that are between stages, by the stage that each must enter next."""
        waiting = Counter(each.next_stage for each in self._of_packs if each and _is_waiting(each))
        return {stage: waiting[stage] for stage in STAGES if waiting[stage]}

    def _of_stage(self, stage: Stage) -> Yield:
        later = (None, *STAGES[STAGES.index(stage) + 1 :])
        passed = self._passed | self._packs_that(lambda standing: standing.next_stage in later, "pass")
        return self._count(self._at(stage), self._first_verdicts(stage), passed, self._failed & ~passed)
