"""What the figures share: a title and legend above, and how to read them below."""

from collections.abc import Sequence
from math import ceil
from typing import NamedTuple

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiweave.catalogue import tr
from epiweave.control.priority import warnings_about_fit
from epiweave.core.notices import reason_in
from epiweave.report.charts import events_key
from epiweave.report.page import LEADING, Page
from epiweave.report.story.situation import counts_to
from epiweave.report.style import ALERT, MUTED
from epiweave.report.vocabulary import Key
from epiweave.store.run import Run

WIDTH_IN = 7.5
NOTE_SIZE = 7
# The room round a panel's axes for its tick labels and title, in points.
LEFT, BELOW, ABOVE = 34, 24, 16


class Drawing(NamedTuple):
    figure: Figure
    table: pd.DataFrame
    """The data that it shows."""


class Sheet(Page):
    """A figure whose free room lies between `floor` and `ceiling`."""

    def __init__(
        self,
        run: Run,
        title: str,
        height_in: float,
        notes: Sequence[str] = (),
        keys: Sequence[Key] = (),
        *,
        dated: bool = False,
        dpi: int = 200,
    ) -> None:
        super().__init__((WIDTH_IN, height_in), margin=16, dpi=dpi)
        study, fit = run.study, run.latest.fit
        self.text(self.left, self.top - 10, title, 12, weight="bold")
        when = f"{counts_to(run)}  ·  "
        name = self.shorten(study.name, 0.45 * self.width, 8.5)
        self.text(self.left, self.top - 24, when + name, 8.5, color=MUTED)
        self.ceiling = self.legend(keys, self.left, self.top - 42) - 8 if keys else self.top - 34

        warnings = warnings_about_fit(fit) if fit["fitted"] and notes else []
        texts = [*notes, events_key(study.events, run.panel.dates[0]) if dated else ""]
        remarks = [(text, MUTED) for text in texts] + [
            (tr("Latest fit: {warning}", warning=each.sentence), ALERT) for each in warnings
        ]
        lines = [
            (line, colour)
            for text, colour in remarks
            for line in self.wrap(text, self.width, NOTE_SIZE)
        ]
        y = self.bottom - 4 + len(lines) * NOTE_SIZE * LEADING
        self.floor = y + 8
        for line, colour in lines:
            y = self.lines(self.left, y, [line], NOTE_SIZE, color=colour)

    def panels(self, titles: Sequence[str], columns: int = 1, below: float = BELOW) -> list[Axes]:
        """A grid of titled axes. `below` is the room under each row but the last."""
        rows = ceil(len(titles) / columns)
        width = (self.width + 8) / columns
        height = (self.ceiling - self.floor - BELOW + below) / rows
        grid = []
        for index, title in enumerate(titles):
            row, column = divmod(index, columns)
            left, top = self.left + column * width, self.ceiling - row * height
            self.text(
                left, top - 9, self.shorten(title, width - 10, 7.5, "bold"), 7.5, weight="bold"
            )
            grid.append(
                self.plot(left + LEFT, top - height + below, left + width - 12, top - ABOVE)
            )
        return grid


def empty(run: Run, title: str, columns: Sequence[str], reason: str = "") -> Drawing:
    """A figure that says why it has nothing to show; by default, why there is no fit."""
    fit, sheet = run.latest.fit, Sheet(run, title, 1.5)
    if not fit["fitted"]:
        reason = tr("The latest window was not fitted. {reason}", reason=reason_in(fit))
    text = tr("Nothing to show. {reason}", reason=reason)
    sheet.paragraph(sheet.left, sheet.ceiling - 6, text, sheet.width, 9)
    return Drawing(sheet.figure, pd.DataFrame(columns=list(columns)))
