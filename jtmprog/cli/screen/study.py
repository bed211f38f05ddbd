"""The line's screen and output during `study run`: whose turn it is, and how many readings are done."""

import json
from typing import TYPE_CHECKING, Any

from jtmprog.cli.common import Run
from jtmprog.cli.output import harmless
from jtmprog.cli.screen.shift import Shift, result_json
from jtmprog.cli.screen.study_words import StudyWords
from jtmprog.errors import Interrupted
from jtmprog.golden import Golden
from jtmprog.line.dispatcher import Line
from jtmprog.line.results import Result
from jtmprog.line.study.guide import StudyLine
from jtmprog.line.study.log import StudyLog
from jtmprog.line.study.plan import StudyPlan
from jtmprog.ports import PortSpec
from jtmprog.station.station import Station

if TYPE_CHECKING:
    from jtmprog.cli.screen.layout import Screen


class StudyShift(Shift):
    """The input and output of one `study run`. Without a screen, each result is followed by the next turn."""

    line: StudyLine  # set once it is built, which needs this object's callbacks

    def __init__(self, run: Run, language: str) -> None:
        self._study_words = StudyWords(language)
        super().__init__(run, self._study_words)

    def _new_screen(self, line: Line) -> "Screen":
        from jtmprog.cli.screen.study_layout import StudyScreen  # rich is slow to load, and a pipe has no use for it

        return StudyScreen(self.line, self._study_words)

    def _begin(self) -> None:
        if self._run.out.json_mode:
            print(json.dumps({"ok": True, "simulated": self.simulated, **progress_json(self.line)}), flush=True)
        elif self.line.turn and not self.on_screen:
            self._run.out.say(self._study_words.next_turn(self.line))

    def _json_for(self, result: Result) -> dict[str, Any]:
        outcome = "measured" if result.error is None else result.outcome
        return result_json(result, self.simulated) | {"outcome": outcome, "record": None} | progress_json(self.line)

    def _line_for(self, result: Result) -> str:
        if result.error:
            return super()._line_for(result)
        parts = [self._words("measured"), result.barcode, f"[{result.fixture}]"]
        parts += ["SIMULATED"] if self.simulated else []
        return "  ".join([*parts, f"{self.line.log.done.total()}/{self.line.plan.readings}"])

    def on_result(self, result: Result) -> None:
        super().on_result(result)
        if self.line.turn is None:
            self.exit_code = 0  # a refused scan has done a finished study no harm
        elif not self.on_screen:
            self._run.out.say(self._study_words.next_turn(self.line))

    def _summary(self, line: Line) -> str:
        advice = self._words("study-resume" if self.line.turn else "study-report", self.line.log.path)
        return f"{harmless(advice)}\n{self._study_words.progress(self.line)}"


def progress_json(line: StudyLine) -> dict[str, Any]:
    """Return how far the study is, and its next turn."""
    turn = line.turn
    done = line.log.done.total()
    return {
        "done": done,
        "remaining": line.plan.readings - done,
        "next": turn and {"serial": turn.barcode or None, "fixture": turn.fixture},
    }


def work_study(
    run: Run,
    golden: Golden,
    station: Station,
    ports: PortSpec,
    records: str | None,
    operator: str,
    *,
    plan: StudyPlan,
    log: StudyLog,
) -> int:
    """Run the study until it is complete, its input ends or it is stopped, and return the exit code."""
    shift = StudyShift(run, station.spec.language)
    with station.ledger(records) as ledger:
        shift.line = StudyLine(
            golden, station, ports, ledger, operator_name=operator, plan=plan, log=log, **shift.wiring
        )
        shift.work(shift.line)
    return shift.finish(shift.line) or (Interrupted.exit_code if shift.line.turn else 0)
