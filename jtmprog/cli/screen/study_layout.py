"""The operator's full screen during `study run`. The fixture whose turn it is shows LOAD, with the pack's barcode."""

from dataclasses import replace

from jtmprog.cli.screen.layout import Screen
from jtmprog.cli.screen.study_words import StudyWords
from jtmprog.cli.screen.tiles import IDLE, TileContent
from jtmprog.error_kinds import Advice
from jtmprog.line.results import Tile
from jtmprog.line.study.guide import StudyLine

_NEXT = "bold black on cyan"  # not the green of a PASS


class StudyScreen(Screen):
    """The line's screen, with the study's progress in place of the yield. It never shows PASS."""

    _line: StudyLine
    _words: StudyWords

    def _counters(self) -> str:
        return self._words.progress(self._line)

    def _next_scan(self) -> str:
        line = self._line
        if not all(each.idle for each in line.fixtures.values()):
            return self._words("working")
        if line.station.lacks_badge(line.operator_name):
            return self._words.instruction(Advice.SCAN_BADGE)
        return self._words.next_turn(line)

    def _is_chosen(self, tile: Tile) -> bool:
        return self._line.turn is not None and self._line.turn.fixture == tile.name

    def _content(self, tile: Tile) -> TileContent:
        line = self._line
        words = self._words
        turn = line.turn
        in_work = tile.phase in ("contact", "swap", "working")
        if in_work or (tile.result and tile.result.error):
            return super()._content(tile)
        if turn and turn.fixture == tile.name:
            return TileContent("LOAD", _NEXT, words("study-next"), turn.barcode, words.next_turn(line))
        idle = TileContent("IDLE", IDLE, words("waiting"), "", "")
        last = line.last_turn
        if last and last.fixture == tile.name:
            return replace(idle, status=words("measured"), barcode=last.barcode, advice=words("study-take-off"))
        return idle
