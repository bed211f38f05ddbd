"""The SVG chart kit for every HTML page: two axes, and lines, points, bars and levels in the axes' own units."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, Self

from markupsafe import Markup, escape

COLOURS = ("#2563eb", "#ea580c", "#16a34a", "#9333ea", "#0891b2", "#a16207", "#db2777", "#4d7c0f", "#475569")
BLUE, RED, GREY, BLACK = COLOURS[0], "#dc2626", "#94a3b8", "#0f172a"
_CHARACTER_WIDTH = 7  # pixels, on average
_PIXELS_PER_TICK = {"x": 55, "y": 30}

Anchor = Literal["start", "middle", "end"]


@dataclass(frozen=True)
class ChartAxis:
    """A linear scale from `start` to `end`, drawn `length` pixels long. Without `labels` it marks round numbers."""

    start: float
    end: float
    length: float
    title: str = ""
    labels: Sequence[tuple[float, str]] | None = None

    @classmethod
    def around(cls, values: Iterable[float | None], length: float, title: str = "") -> Self:
        """Make an axis that holds all the values, with a margin."""
        known = [value for value in values if value is not None]
        low, high = min(known), max(known)
        margin = (high - low) * 0.08 if high - low > 1e-9 * abs(high) else max(1, abs(high) / 1000)
        return cls(low - margin, high + margin, length, title)

    @classmethod
    def of_categories(cls, names: Sequence[str], length: float, title: str = "") -> Self:
        """Make an axis on which name N stands at the value N."""
        return cls(-0.5, len(names) - 0.5, length, title, list(enumerate(names)))

    def pixel(self, value: float) -> float:
        """Return how far along the axis a value lies."""
        return (value - self.start) / (self.end - self.start) * self.length

    def ticks(self, pixels_apart: float) -> Sequence[tuple[float, str]]:
        """Return the values to mark, each with its label."""
        if self.labels is not None:
            return self.labels
        low, high = sorted((self.start, self.end))
        smallest = (high - low) / max(self.length / pixels_apart, 5)
        power = 10.0 ** math.floor(math.log10(smallest))
        step = next(power * factor for factor in (1, 2, 5, 10, 20) if power * factor >= smallest)
        values = (count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1))
        return [(value, f"{value:.10g}") for value in values]


class Chart:
    """An SVG chart. What is added last is drawn on top. In a template, `{{ chart }}` draws it."""

    def __init__(self, description: str, x: ChartAxis, y: ChartAxis) -> None:
        self.description, self.x, self.y = description, x, y
        self._shading: list[str] = []
        self._shapes: list[str] = []

    def _across(self, x: float) -> str:
        return f"{self.x.pixel(x):.1f}"

    def _down(self, y: float) -> str:
        return f"{self.y.length - self.y.pixel(y):.1f}"

    def line(
        self, points: Iterable[tuple[float, float]], colour: str = BLUE, *, dashed: bool = False, tip: str = ""
    ) -> None:
        """Join points with a line. `tip` is shown when the mouse rests on it."""
        across, up, height = self.x.pixel, self.y.pixel, self.y.length
        path = " ".join([f"{across(x):.1f},{height - up(y):.1f}" for x, y in points])
        self._shapes.append(f'<polyline points="{path}" {_stroke(colour, dashed)}>{_tip(tip)}</polyline>')

    def point(
        self, x: float, y: float, colour: str = BLUE, shape: Literal["dot", "ring", "cross"] = "dot", tip: str = ""
    ) -> None:
        """Mark one point."""
        across, down = self._across(x), self._down(y)
        if shape == "cross":
            path = f"M{across} {down}m-4 -4l8 8m0 -8l-8 8"
            self._shapes.append(f'<path d="{path}" {_stroke(colour)}>{_tip(tip)}</path>')
            return
        style = f'r="6.5" {_stroke(colour)}' if shape == "ring" else f'r="3.5" fill="{escape(colour)}"'
        self._shapes.append(f'<circle cx="{across}" cy="{down}" {style}>{_tip(tip)}</circle>')

    def bar(self, left: float, right: float, height: float, colour: str = BLUE, tip: str = "") -> None:
        """Draw a bar up from the bottom of the chart."""
        width = max(self.x.pixel(right) - self.x.pixel(left) - 1, 1)
        size = f'width="{width:.1f}" height="{max(self.y.pixel(height), 1):.1f}"'
        place = f'x="{self._across(left)}" y="{self._down(height)}"'
        self._shapes.append(f'<rect {place} {size} fill="{escape(colour)}">{_tip(tip)}</rect>')

    def horizontal(
        self, y: float, colour: str = RED, *, dashed: bool = False, label: str = "", anchor: Anchor = "start"
    ) -> None:
        """Draw a level across the whole chart."""
        self._shapes.append(f'<path d="M0 {self._down(y)}H{self.x.length}" {_stroke(colour, dashed)}/>')
        if label:
            across = {"start": 4, "middle": self.x.length / 2, "end": self.x.length}[anchor]
            self._shapes.append(_text(across, self.y.length - self.y.pixel(y) - 4, label, anchor))

    def vertical(self, x: float, colour: str = RED, *, dashed: bool = False) -> None:
        """Draw a line up the whole chart."""
        self._shapes.append(f'<path d="M{self._across(x)} 0V{self.y.length}" {_stroke(colour, dashed)}/>')

    def shade(self, left: float, right: float) -> None:
        """Shade a range of x in pale red, behind everything else."""
        width = max(self.x.pixel(right) - self.x.pixel(left), 2)
        size = f'width="{width:.1f}" height="{self.y.length}"'
        self._shading.append(f'<rect x="{self._across(left)}" {size} fill="#fee2e2"/>')

    def __html__(self) -> Markup:
        width, height = self.x.length, self.y.length
        x_ticks, y_ticks = self.x.ticks(_PIXELS_PER_TICK["x"]), self.y.ticks(_PIXELS_PER_TICK["y"])
        grid = [f"M0 {height}H{width}"]
        labels = []
        for value, label in x_ticks:
            across = self.x.pixel(value)
            grid.append(f"M{across:.1f} 0V{height}")
            # A long label at either end would otherwise be cut off.
            overhang = len(label) * _CHARACTER_WIDTH / 2 - 14
            anchor: Anchor = "start" if across < overhang else "end" if width - across < overhang else "middle"
            labels.append(_text(across, height + 15, label, anchor))
        for value, label in y_ticks:
            grid.append(f"M0 {self._down(value)}H{width}")
            labels.append(_text(-6, height - self.y.pixel(value) + 4, label, "end"))
        left = 14 + _CHARACTER_WIDTH * max((len(label) for _, label in y_ticks), default=0)
        top = 24 if self.y.title else 8
        bottom = 38 if self.x.title else 20
        if self.y.title:
            labels.append(_text(4 - left, -11, self.y.title, "start"))
        if self.x.title:
            labels.append(_text(width / 2, height + 33, self.x.title, "middle"))
        full_width = left + width + 16
        parts = (
            f'<svg class="chart" viewBox="{-left} {-top} {full_width} {top + height + bottom}"',
            f' style="max-width: {full_width * 1.2:.0f}px" role="img" aria-label="{escape(self.description)}">',
            *self._shading,
            f'<path d="{"".join(grid)}" stroke="#e2e8f0"/>',
            *self._shapes,
            *labels,
            "</svg>",
        )
        return Markup("".join(parts))


def _stroke(colour: str, dashed: bool = False) -> str:
    dashes = ' stroke-dasharray="5 3"' if dashed else ""
    return f'fill="none" stroke="{escape(colour)}" stroke-width="1.4"{dashes}'


def _tip(text: str) -> str:
    return f"<title>{escape(text)}</title>" if text else ""


def _text(across: float, down: float, text: str, anchor: Anchor) -> str:
    return f'<text x="{across:.1f}" y="{down:.1f}" text-anchor="{anchor}">{escape(text)}</text>'
