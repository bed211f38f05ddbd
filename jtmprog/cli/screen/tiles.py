"""Draws one fixture: a tile that is readable from two metres, or a row where there is no room for that."""

from dataclasses import dataclass, replace

from rich.align import Align
from rich.cells import cell_len, chop_cells
from rich.console import Group, RenderableType
from rich.panel import Panel
from rich.text import Text

from jtmprog.cli.output import STYLES, harmless
from jtmprog.cli.screen.words import Words
from jtmprog.error_kinds import Advice
from jtmprog.line.results import Tile

# Five rows of three dots, a row to an octal digit.
_LETTERS = {
    "A": "75755", "B": "65656", "D": "65556", "E": "74647", "F": "74644", "I": "72227", "L": "44447", "O": "75557",
    "P": "75744", "R": "65655", "S": "74717", "T": "72222", "U": "55557", "W": "55575", "Y": "55222",
}  # fmt: skip
_BANNERS = {"waiting": "IDLE", "contact": "LOAD", "swap": "SWAP", "aborted": "ERROR"}
_WORKING = "bold white on blue"
IDLE = "white on grey23"
_STATUS_CELLS = 7
_SHORTEST_DETAIL = 12


@dataclass(frozen=True)
class TileContent:
    """The text and colour that show a fixture's status, at any size."""

    word: str  # in big letters
    style: str
    status: str
    barcode: str
    advice: str
    detail: str = ""
    progress: float | None = None


def content_of(tile: Tile, words: Words, to_scan: str = "") -> TileContent:
    """Return what to show for a fixture's present state. `to_scan` asks for what the next pack still lacks."""
    result = tile.result
    if tile.phase == "done" and result:
        word = _BANNERS.get(result.outcome, result.outcome.upper())
        advice = words.advice(result)
        detail = result.error.message if result.error and result.error.message not in advice else ""
        content = TileContent(word, STYLES[result.outcome], words(result.outcome), tile.barcode, advice, detail)
    elif tile.phase == "working":
        content = TileContent(
            "BUSY", _WORKING, words.step(tile.step), tile.barcode, words("working"), progress=tile.progress
        )
    elif tile.phase in ("contact", "swap"):
        content = TileContent(_BANNERS[tile.phase], _WORKING, words("waiting"), tile.barcode, words(tile.phase))
    else:
        detail = words("last-good", tile.last_good) if tile.last_good else ""
        content = TileContent("IDLE", IDLE, words("waiting"), "", to_scan or words("scan"), detail)
    if tile.paused:  # the last pack's advice may be that it is unsafe, so it stays
        return replace(content, status=f"{content.status} {words('paused')}", detail=words.instruction(Advice.RESUME))
    return content


def banner(word: str, width: int, height: int) -> RenderableType:
    """Draw the word in the largest dots that fit, or as plain text if none do."""
    across = min(width // (4 * len(word) - 1), 4)
    if across < 1 or height < 5:
        return Text(" ".join(word), justify="center")
    down = max(min(height // 5, across // 2), 1)
    rows = (
        "0".join(f"{int(_LETTERS[letter][row], 8):03b}" for letter in word) for row in range(5) for _ in range(down)
    )
    dots = "\n".join(rows).replace("1", "█" * across).replace("0", " " * across)
    return Align.center(Text(dots, no_wrap=True))  # as a block: centring row by row would shear the letters


def wrapped(text: str, width: int) -> list[str]:
    """Wrap text at spaces, and anywhere within a word that is too long, such as a Chinese sentence."""
    lines: list[str] = []
    for word in harmless(text).split():
        if lines and cell_len(f"{lines[-1]} {word}") <= width:
            lines[-1] += f" {word}"
        else:
            lines += chop_cells(word, max(width, 2))
    return lines


def _bar(progress: float, width: int) -> str:
    filled = round(progress * width)
    return "█" * filled + "░" * (width - filled)


def as_tile(content: TileContent, name: str, width: int, height: int) -> Panel:
    """Draw a fixture as a tile. The advice always fits; the banner shrinks for the first lines of the detail."""
    inner = width - 4
    room = height - 2
    status = f"{content.status}  {content.barcode}".strip()
    said = [harmless(status)] if cell_len(status) <= inner else wrapped(status, inner)
    said += wrapped(content.advice, inner)
    detail = wrapped(content.detail, inner) if content.progress is None else [_bar(content.progress, inner - 4)]
    above = room - len(said) - min(len(detail), 2) - 1
    body: list[RenderableType] = []
    if above > 0:
        body = [banner(content.word, inner, above), Text()]
        detail = detail[: 2 if above >= 5 else above + 1]
    body += [Text(line, justify="center") for line in said]
    body += [Text(line, "not bold", justify="center") for line in detail[: max(room - len(said), 0)]]
    centred = Align.center(Group(*body), vertical="middle")
    return Panel(centred, title=Text(name), style=content.style, width=width, height=height)


def as_row(content: TileContent, name: str, width: int) -> Text:
    """Draw a fixture as one row. To fit the advice, the barcode is cut down to its end, where barcodes differ."""
    start = f"{name} {content.status.ljust(len(content.status) + _STATUS_CELLS - cell_len(content.status))} "
    advice = " ".join(content.advice.split())
    if content.progress is not None:
        advice += f" {_bar(content.progress, 12)}"
    spare = width - cell_len(start + advice) - 2
    barcode = content.barcode
    if len(barcode) > spare:
        barcode = f"…{barcode[1 - spare :]}" if spare > 3 else ""
    row = Text(harmless(start + f"{barcode}  {advice}".lstrip()), content.style, no_wrap=True)
    if content.detail and width - row.cell_len >= _SHORTEST_DETAIL:
        row.append(f"  {harmless(' '.join(content.detail.split()))}")
    row.truncate(width, overflow="ellipsis", pad=True)
    return row
