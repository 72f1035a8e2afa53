"""A printed page on which everything is placed in points, from the bottom left."""

from typing import Any

from matplotlib import font_manager
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.font_manager import FontProperties
from matplotlib.patches import Rectangle

from epiweave.report.style import A4, RULE, new_figure

POINTS_PER_INCH = 72
MARGIN = 36
LEADING = 1.4


class Page:
    def __init__(
        self, inches: tuple[float, float] = A4, margin: float = MARGIN, dpi: int = 300
    ) -> None:
        self.figure = new_figure(*inches)
        self.figure.set_dpi(dpi)
        width, height = (side * POINTS_PER_INCH for side in inches)
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(0, height))
        self.axes.set_axis_off()
        self.left, self.right = margin, width - margin
        self.bottom, self.top = margin, height - margin
        self.width = self.right - self.left
        self._ruler = RendererAgg(1, 1, self.figure.dpi)

    def text(self, x: float, baseline: float, text: str, size: float, **style: Any) -> None:
        self.axes.text(x, baseline, text, size=size, **{"zorder": 9, **style})

    def lines(self, x: float, top: float, lines: list[str], size: float, **style: Any) -> float:
        """Write lines downwards from `top`, and return where they end."""
        for row, line in enumerate(lines):
            self.text(x, top - size * (1 + row * LEADING), line, size, **style)
        return top - size * LEADING * len(lines)

    def rule(self, left: float, right: float, y: float, colour: str = RULE) -> None:
        self.axes.plot([left, right], [y, y], color=colour, linewidth=0.5)

    def box(self, left: float, bottom: float, width: float, height: float, **style: Any) -> None:
        self.axes.add_patch(Rectangle((left, bottom), width, height, **{"linewidth": 0, **style}))

    def measure(self, text: str, size: float, weight: str = "normal") -> float:
        """The width of a line of text."""
        font = FontProperties(size=size, weight=weight)
        pixels = self._ruler.get_text_width_height_descent(text, font, ismath=False)[0]
        return pixels * POINTS_PER_INCH / self.figure.dpi

    def shorten(self, text: str, width: float, size: float, weight: str = "normal") -> str:
        """The text on one line, cut with an ellipsis if it is wider than `width`."""
        shown = text = " ".join(text.split())
        kept = len(text)
        while kept and (needed := self.measure(shown, size, weight)) > width:
            kept = min(kept - 1, int(kept * width / needed))
            shown = text[:kept].rstrip() + "…"
        return shown

    def wrap(self, text: str, width: float, size: float) -> list[str]:
        lines: list[str] = []
        for word in text.split():
            if lines and self.measure(f"{lines[-1]} {word}", size) <= width:
                lines[-1] += f" {word}"
            else:
                lines.append(word)
        return lines

    def can_print(self, text: str) -> bool:
        """Whether the font has all the letters, which would otherwise come out as boxes."""
        font = font_manager.get_font(font_manager.findfont(FontProperties()))
        return all(font.get_char_index(ord(letter)) for letter in "".join(text.split()))
