"""A printed page on which everything is placed in points, from the bottom left."""

import re
from collections.abc import Iterable
from copy import copy
from functools import lru_cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle

from epiweave.catalogue import current_language, label
from epiweave.catalogue.formats import RLM, runs_right_to_left
from epiweave.report.names import on_one_line
from epiweave.report.style import A4, MIRRORED, MUTED, RULE, new_figure
from epiweave.report.vocabulary import Key

POINTS_PER_INCH = 72
MARGIN = 36
LEADING = 1.4
KEY_SIZE = 7.5
DASHES: dict[str, Any] = {"line": "-", "dashed": (0, (4, 2)), "dotted": (0, (1, 1.5))}


class Page:
    """One that `mirrors` swaps left and right in a right-to-left language. No chart or map does."""

    def __init__(
        self,
        inches: tuple[float, float] = A4,
        margin: float = MARGIN,
        dpi: int = 300,
        *,
        mirrors: bool = False,
    ) -> None:
        self.is_rtl = current_language().direction == "rtl"
        self.is_mirrored = mirrors and self.is_rtl
        self.figure = new_figure(*inches)
        self.figure.set_dpi(dpi)
        self.figure.set_gid(MIRRORED if self.is_mirrored else "")
        width, height = (side * POINTS_PER_INCH for side in inches)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()
        self.left, self.right = margin, width - margin
        self.bottom, self.top = margin, height - margin
        self.width = self.right - self.left

    def unmirrored(self) -> "Page":
        """The same sheet, for a map."""
        page = copy(self)
        page.is_mirrored = False
        return page

    def _across(self, x: float) -> float:
        return self.left + self.right - x if self.is_mirrored else x

    def text(self, x: float, baseline: float, text: str, size: float, **style: Any) -> Artist:
        if self.is_mirrored:
            side = style.get("ha", "left")
            style["ha"] = {"left": "right", "right": "left"}.get(side, side)
        if self.is_rtl and runs_right_to_left(text):  # Else a line goes by its first letter.
            text = RLM + text
        return self.axes.text(self._across(x), baseline, text, size=size, **{"zorder": 9, **style})

    def lines(self, x: float, top: float, lines: list[str], size: float, **style: Any) -> float:
        """Write lines downwards from `top`, and return where they end."""
        for row, line in enumerate(lines):
            self.text(x, top - size * (1 + row * LEADING), line, size, **style)
        return top - size * LEADING * len(lines)

    def rule(self, left: float, right: float, y: float, colour: str = RULE) -> None:
        self.axes.plot(
            [self._across(left), self._across(right)], [y, y], color=colour, linewidth=0.5
        )

    def box(self, left: float, bottom: float, width: float, height: float, **style: Any) -> Artist:
        left = min(self._across(left), self._across(left + width))
        rectangle = Rectangle((left, bottom), width, height, **{"linewidth": 0, **style})
        return self.axes.add_artist(rectangle)

    def paragraph(
        self, x: float, top: float, text: str, width: float, size: float, **style: Any
    ) -> float:
        if self.is_rtl and not self.is_mirrored:
            x, style = x + width, style | {"ha": "right"}
        return self.lines(x, top, self.wrap(text, width, size), size, **style)

    def legend(
        self, keys: Iterable[Key], left: float, baseline: float, right: float | None = None
    ) -> float:
        """Write keys in rows, and return the last row's baseline."""
        x, y = left, baseline
        for text, colour, shape in keys:
            mark = {"box": 12, "dot": 5, "ring": 5}.get(shape, 16)
            width = mark + 4 + self.measure(label(text), KEY_SIZE)
            if x > left and x + width > (right or self.right):
                x, y = left, y - 11
            if shape == "box":
                self.box(x, y - 1.5, mark, 8.5, fc=colour, ec=MUTED, linewidth=0.3)
            elif shape in DASHES:
                ends = [self._across(x), self._across(x + mark)]
                self.axes.plot(ends, [y + 2.7] * 2, c=colour, ls=DASHES[shape], lw=1.4)
            else:
                face = colour if shape == "dot" else "white"
                self.axes.plot(
                    self._across(x + 2.5), y + 2.7, "o", c=colour, mfc=face, ms=3, mew=0.7
                )
            self.text(x + mark + 4, y, label(text), KEY_SIZE)
            x += width + 13
        return y

    def plot(self, left: float, bottom: float, right: float, top: float) -> Axes:
        """Axes for a chart. Their tick labels lie outside these bounds."""
        width, height = self.figure.get_size_inches() * POINTS_PER_INCH
        rectangle = (left / width, bottom / height, (right - left) / width, (top - bottom) / height)
        axes = self.figure.add_axes(rectangle, facecolor="none", axisbelow=True)
        axes.spines["left"].set_visible(False)
        axes.tick_params(labelsize=7, length=2.5, width=0.5, pad=2.5, left=False)
        axes.grid(axis="y")
        return axes

    def measure(self, text: str, size: float, weight: str = "normal") -> float:
        """The width of a line of text."""
        return _width(text, size, weight, self.figure.dpi)

    def shorten(self, text: str, width: float, size: float, weight: str = "normal") -> str:
        """The text on one line, cut with an ellipsis if it is wider than `width`."""
        shown = text = on_one_line(text)
        kept = len(text)
        while kept and (needed := self.measure(shown, size, weight)) > width:
            kept = min(kept - 1, int(kept * width / needed))
            shown = text[:kept].rstrip() + "…"
        return shown

    def wrap(self, text: str, width: float, size: float) -> list[str]:
        lines: list[str] = []
        words = re.findall(r"[\S\xa0\u202f]+", text)
        while words:
            # Measuring is slow, so start from the number of words that the line before took.
            count = min(
                lines[-1].count(" ") + 1 if lines else int(width / size / 3) + 1, len(words)
            )
            while count < len(words) and self.measure(" ".join(words[: count + 1]), size) <= width:
                count += 1
            while count > 1 and self.measure(" ".join(words[:count]), size) > width:
                count -= 1
            lines.append(" ".join(words[:count]))
            del words[:count]
        return lines


@lru_cache(maxsize=10_000)
def _width(text: str, size: float, weight: str, dpi: float) -> float:
    """Kept, as the maps, the brief and the figures have many lines in common."""
    font, ruler = FontProperties(size=size, weight=weight), RendererAgg(1, 1, dpi)
    return ruler.get_text_width_height_descent(text, font, ismath=False)[0] * POINTS_PER_INCH / dpi
