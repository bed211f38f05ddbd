"""The screen's texts that depend on a gauge study's progress."""

from jtmprog.cli.screen.words import Words
from jtmprog.error_kinds import Advice
from jtmprog.line.results import Result
from jtmprog.line.study.guide import StudyLine


class StudyWords(Words):
    """The screen's texts in a study, where no pack passes or is rejected."""

    def advice(self, result: Result) -> str:
        if result.error is None:
            return ""
        advice = result.error.advice
        return self.instruction(Advice.ENGINEER if advice is Advice.REJECT else advice)

    def progress(self, line: StudyLine) -> str:
        """Return the line that replaces the shift's counters."""
        plan = line.plan
        return self("study-progress", line.log.done.total(), plan.readings, plan.packs, len(plan.fixtures), plan.trials)

    def next_turn(self, line: StudyLine) -> str:
        """Return what the operator should do next."""
        turn = line.turn
        if turn is None:
            return self("study-complete")
        if not turn.barcode:
            return self("study-new-pack", turn.fixture)
        return self("study-reseat" if turn == line.last_turn else "study-put", *turn)
