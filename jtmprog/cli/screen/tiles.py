"""The operator's screen: a tile for each fixture, readable from two metres."""

import math
from typing import TYPE_CHECKING

from rich.align import Align
from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.table import Table
from rich.text import Text

from jtmprog.cli.output import STYLES, harmless
from jtmprog.cli.screen.words import Words

if TYPE_CHECKING:
    from jtmprog.line.runner import Line, Tile

# Five rows of three dots, a row to an octal digit.
_LETTERS = {
    "A": "75755", "B": "65656", "D": "65556", "E": "74647", "F": "74644", "I": "72227", "L": "44447", "O": "75557",
    "P": "75744", "R": "65655", "S": "74717", "T": "72222", "U": "55557", "W": "55575", "Y": "55222",
}  # fmt: skip
_BANNERS = {"waiting": "IDLE", "contact": "LOAD", "swap": "SWAP", "working": "BUSY"}
_WORKING, _IDLE = "bold white on blue", "white on grey23"
_TILE_ROWS = 7  # border and text, without the banner
_NARROWEST = 24


def banner(word: str, width: int, height: int) -> RenderableType:
    """The word in the largest dots that fit, or as plain text if none do."""
    across = min(width // (4 * len(word) - 1), 4)
    if across < 1 or height < 5:
        return Text(" ".join(word), justify="center")
    down = max(min(height // 5, across // 2), 1)
    rows = (
        "0".join(f"{int(_LETTERS[letter][row], 8):03b}" for letter in word) for row in range(5) for _ in range(down)
    )
    dots = "\n".join(rows).replace("1", "█" * across).replace("0", " " * across)
    return Align.center(Text(dots, no_wrap=True))  # as a block: centring row by row would shear the letters


class Screen:
    def __init__(self, line: "Line", words: Words) -> None:
        self._line, self._words = line, words
        self.notice = ""

    def render(self, width: int, height: int, question: str, typed: str) -> RenderableType:
        line, words = self._line, self._words
        tiles = [fixture.tile for fixture in line.fixtures.values()]
        columns = min(math.ceil(math.sqrt(len(tiles))) if len(tiles) > 3 else len(tiles), max(width // _NARROWEST, 1))
        rows = math.ceil(len(tiles) / columns)
        grid = Table.grid()
        for first in range(0, len(tiles), columns):
            grid.add_row(
                *(
                    self._tile(tile, width // columns, max((height - 5) // rows, 3))
                    for tile in tiles[first : first + columns]
                )
            )
        shift, share = line.shift, line.shift.yield_share
        marks = [words("simulated")] * line.simulated + [words("rework")] * line.rework
        title = Text(f"{line.station.name}   {line.golden.name} {line.golden.plan.revision}  ", "bold")
        title.append("".join(f" {mark} " for mark in marks), "bold white on magenta")
        counts = (
            shift.packs,
            *(shift.outcomes[name] for name in ("pass", "fail", "error")),
            "-" if share is None else f"{share:.1%}",
        )
        warnings = [
            self.notice,
            words("outage") * bool(line.ledger.outage),
            line.ledger.duplicates and words("duplicate", ", ".join(line.ledger.duplicates)),
        ]
        next_scan = (
            words("scan-fixture")
            if line.selected is None
            else words("scan-pack", line.selected.tile.name)
            if len(tiles) > 1
            else ""
        )
        return Group(
            title,
            Text(words("shift", *counts, shift.per_hour), "bold"),
            grid,
            Text(harmless("  ".join(str(each) for each in warnings if each)), "bold black on yellow"),
            Text(harmless(f"{question or next_scan} > {typed}".lstrip()), "bold"),
        )

    def _tile(self, tile: "Tile", width: int, height: int) -> Panel:
        words, result = self._words, tile.result
        detail = ""
        if tile.phase == "done" and result:
            word, style, status = (
                "ERROR" if result.outcome == "aborted" else result.outcome.upper(),
                STYLES[result.outcome],
                words(result.outcome),
            )
            advice, detail = words.advice(result), result.error.message if result.error else ""
        elif tile.phase == "working":
            filled = round(tile.progress * (width - 8))
            word, style, status, advice = "BUSY", _WORKING, words(f"step:{tile.step}"), words("working")
            detail = "█" * filled + "░" * (width - 8 - filled)
        else:
            word, style, status = (
                _BANNERS.get(tile.phase, "IDLE"),
                _IDLE if tile.phase == "waiting" else _WORKING,
                words("waiting"),
            )
            advice = words("scan" if tile.phase == "waiting" else tile.phase)
        if tile.paused:
            status, advice = f"{status}  {words('paused')}", words("do:paused")
        lines = [
            Text(harmless(text), justify="center") for text in (f"{status}  {tile.barcode}".strip(), advice, detail)
        ]
        lines[2].stylize("not bold")
        body = [banner(word, width - 4, height - _TILE_ROWS), Text(), *lines] if height >= _TILE_ROWS else lines
        chosen = len(self._line.fixtures) > 1 and self._line.selected is not None and self._line.selected.tile is tile
        title = Text(f">> {tile.name} <<" if chosen else f" {tile.name} ")
        return Panel(
            Align.center(Group(*body), vertical="middle"), title=title, style=style, width=width, height=height
        )
