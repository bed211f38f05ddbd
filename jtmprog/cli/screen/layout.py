"""Lays out the operator's whole screen: the title, the counters, the fixtures, the warnings and the prompt."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace

from rich.cells import cell_len
from rich.console import Console, Group, RenderableType
from rich.live import Live
from rich.table import Table
from rich.text import Text

from jtmprog.cli.output import harmless
from jtmprog.cli.screen.tiles import TileContent, as_row, as_tile, content_of, wrapped
from jtmprog.cli.screen.words import LONGEST_ADVICE, Words
from jtmprog.error_kinds import Advice
from jtmprog.job.components import describe_shortfall
from jtmprog.line.dispatcher import Line
from jtmprog.line.kit import Kit
from jtmprog.line.results import Tile

_NARROWEST = 24
_HEADING_ROWS = 2
_WARNING_ROWS = 3
_PAGE_LASTS = 4.0
_BACKLOG_WORTH_SHOWING = 20  # a few records are always on their way
_MOST_DUPLICATES = 5
_YELLOW = "bold black on yellow"


class Screen:
    """The full-screen view of a running line."""

    def __init__(self, line: Line, words: Words) -> None:
        self._line = line
        self._words = words
        self.notice = ""

    @contextmanager
    def shown_on(self, console: Console) -> Iterator[Callable[[RenderableType], None]]:
        """Take over the console, and yield a function that draws one frame."""
        with Live(console=console, screen=True, auto_refresh=False) as live:
            yield lambda frame: live.update(frame, refresh=True)

    def render(self, width: int, height: int, question: str, typed: str) -> RenderableType:
        """Return one frame of this size."""
        with self._line.lock:
            tiles = [replace(fixture.tile) for fixture in self._line.fixtures.values()]
        prompt = wrapped(f"{question or self._next_scan()} > {typed[-width:]}", width)[-3:]
        kits = [row for each in self._line.kits.values() for row in wrapped(self._kit_line(each), width)[:2]]
        room = height - _HEADING_ROWS - len(kits) - len(prompt)
        fixtures, used = self._fixtures(tiles, width, max(room - _WARNING_ROWS, 1))
        warnings = self._warning_lines(width, max(room - used, 1))
        return Group(
            self._title(),
            Text(self._counters(), "bold", no_wrap=True),
            *(Text(each, "bold", no_wrap=True) for each in kits),
            fixtures,
            *(Text(each, _YELLOW, no_wrap=True) for each in warnings),
            *(Text(each, "bold", no_wrap=True) for each in prompt),
        )

    def _counters(self) -> str:
        return self._words.count(self._line.shift)

    def _title(self) -> Text:
        """Return the title. SIMULATED and REWORK come first, where a long name cannot push them off."""
        line = self._line
        title = Text(no_wrap=True)
        for mark, applies in (("simulated", line.simulated), ("rework", line.rework)):
            if applies:
                title.append(f" {self._words(mark)} ", "bold white on magenta").append(" ")
        names = [line.station.name, f"{line.golden.name} {line.golden.plan.revision}".rstrip()]
        if line.operator_name:
            names.insert(0, self._words("operator", line.operator_name))
        return title.append(harmless("   ".join(names)), "bold")

    def _kit_line(self, kit: Kit) -> str:
        """Return the lots in use, then how far the next pack's other components have been scanned."""
        shown = []
        for name, plan in sorted(kit.plans.items(), key=lambda each: not each[1].lot):
            codes = kit.codes.get(name, [])
            text = ", ".join(codes) or "-"
            shown.append(f"{name}: {text if plan.lot or plan.count == 1 else f'{len(codes)}/{plan.count}'}")
        return " | ".join([*shown, *([self._words("clear")] if kit.begun else [])])

    def _content(self, tile: Tile) -> TileContent:
        return content_of(tile, self._words, self._to_scan(tile.name))

    def _to_scan(self, fixture: str) -> str:
        """Return the request for what must be scanned before this fixture's next barcode, if anything must."""
        line = self._line
        kit = line.kits.get(line.stages[fixture])
        if line.station.lacks_badge(line.operator_name):
            return self._words.instruction(Advice.SCAN_BADGE)
        return self._words("scan-components", describe_shortfall(kit.missing)) if kit and kit.missing else ""

    def _next_scan(self) -> str:
        if self._line.selected is None:
            return self._words("scan-fixture")
        if len(self._line.fixtures) == 1:
            return ""
        name = self._line.selected.tile.name
        to_scan = self._to_scan(name)
        return f"{name}: {to_scan}" if to_scan else self._words("scan-pack", name)

    def _is_chosen(self, tile: Tile) -> bool:
        selected = self._line.selected
        return len(self._line.fixtures) > 1 and selected is not None and selected.tile.name == tile.name

    def _fixtures(self, tiles: list[Tile], width: int, height: int) -> tuple[RenderableType, int]:
        """Return the fixtures and their height: tiles if each has room for the longest advice, otherwise rows."""
        square = math.ceil(math.sqrt(len(tiles))) if len(tiles) > 3 else len(tiles)
        columns = min(square, max(width // _NARROWEST, 1))
        rows = math.ceil(len(tiles) / columns)
        across = width // columns
        down = height // rows
        border_and_status = 4
        lost_to_wrapping = 8
        if down < border_and_status + math.ceil(LONGEST_ADVICE / max(across - 4 - lost_to_wrapping, 1)):
            return self._rows(tiles, width, height)
        cells = []
        for tile in tiles:
            name = f">> {tile.name} <<" if self._is_chosen(tile) else f" {tile.name} "
            cells.append(as_tile(self._content(tile), name, across, down))
        return _grid(cells, columns), rows * down

    def _rows(self, tiles: list[Tile], width: int, height: int) -> tuple[RenderableType, int]:
        columns = math.ceil(len(tiles) / height)
        longest = max(cell_len(tile.name) for tile in tiles)
        cells = []
        for tile in tiles:
            content = self._content(tile)
            if tile.paused:
                content = replace(content, status=self._words("paused"), detail="")
            name = (">" if self._is_chosen(tile) else " ") + tile.name + " " * (longest - cell_len(tile.name))
            cells.append(as_row(content, name, width // columns))
        return _grid(cells, columns), math.ceil(len(tiles) / columns)

    def _warnings(self) -> list[str]:
        words = self._words
        found = []
        fixtures = self._line.fixtures.values()
        paused = [each.tile.name for each in fixtures if each.tile.paused]
        if paused:
            found.append(f"{', '.join(paused)}: {words.instruction(Advice.RESUME)}")
        unplugged = [each.tile.name for each in fixtures if each.unplugged]
        if unplugged:
            found.append(words("unplugged", ", ".join(unplugged)))
        return [*found, *self._ledger_warnings(), *map(words.warning, self._line.warnings())]

    def _ledger_warnings(self) -> list[str]:
        ledger = self._line.ledger
        words = self._words
        found = []
        if ledger.outage:
            found.append(words("outage", ledger.backlog))
        elif ledger.backlog >= _BACKLOG_WORTH_SHOWING:
            found.append(words("backlog", ledger.backlog))
        if ledger.duplicates:
            found.append(words("duplicate", ", ".join(ledger.duplicates[-_MOST_DUPLICATES:])))
        return found

    def _warning_lines(self, width: int, room: int) -> list[str]:
        """Return the notice about the last scan, then the warnings. Those that do not fit take turns."""
        notice = wrapped(self.notice, width)[:room]
        room -= len(notice)
        lines = [line for each in dict.fromkeys(self._warnings()) for line in wrapped(each, width - 6)]
        if len(lines) <= room or not room:
            return notice + lines[:room]
        pages = math.ceil(len(lines) / room)
        page = int(time.monotonic() / _PAGE_LASTS) % pages
        shown = lines[page * room : (page + 1) * room]
        return [*notice, *shown[:-1], f"{shown[-1]} {page + 1}/{pages}"]


def _grid(cells: Sequence[RenderableType], columns: int) -> Table:
    grid = Table.grid()
    for first in range(0, len(cells), columns):
        grid.add_row(*cells[first : first + columns])
    return grid
