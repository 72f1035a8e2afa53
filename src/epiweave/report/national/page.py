"""What the national figures share: a title above, notes below, and readable axes."""

import textwrap
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd
from matplotlib import dates as mdates
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.transforms import ScaledTranslation

from epiweave.catalogue import tr, written
from epiweave.catalogue.readings import NATIONAL_TITLES
from epiweave.core.notices import Notice
from epiweave.national.result import Remark, is_warning, worded
from epiweave.national.series import Series
from epiweave.report.style import ALERT, INK, MUTED, new_figure

WIDTH = 10.0
LINE = 0.155
REPORTED = "#AEB5BC"


def new_page(
    model: str, name: str, notes: Sequence[Remark], plot_height: float, legend_height: float = 0
) -> Figure:
    """A figure with room for `plot_height` inches of axes between its title and its notes."""
    lines = [(line, note) for note in notes for line in textwrap.wrap(worded(note), 172)]
    top, bottom = 0.72 + legend_height, 0.2 + LINE * len(lines)
    height = top + plot_height + bottom
    figure = new_figure(WIDTH, height)
    figure.set_layout_engine(
        "constrained", rect=(0.01, bottom / height, 0.98, plot_height / height), h_pad=0.08
    )
    inches = figure.dpi_scale_trans
    figure.text(
        0.2, height - 0.32, tr(NATIONAL_TITLES[model]), size=13, weight="bold", transform=inches
    )
    figure.text(0.2, height - 0.55, name[:100], size=10, color=MUTED, transform=inches)
    for row, (line, note) in enumerate(lines):
        colour = ALERT if is_warning(note) else MUTED
        figure.text(0.2, bottom - LINE * (row + 1), line, size=7.5, color=colour, transform=inches)
    return figure


def draw_unsuited(model: str, name: str, reason: Notice) -> Figure:
    figure = new_page(model, name, [], 0.9)
    figure.text(
        0.02, 0.48, textwrap.fill(tr("Not run. {reason}", reason=reason), 120), size=10, va="top"
    )
    return figure


def days_of(table: pd.DataFrame) -> Any:
    return pd.to_datetime(table["date"]).to_numpy()


def plot_reported(axes: Axes, series: Series, first: Any, last: Any) -> None:
    """Daily counts as dots, and their centred 7-day mean as a line."""
    cases = pd.Series(series.cases, series.dates)
    shown = slice(pd.Timestamp(first), pd.Timestamp(last))
    axes.plot(cases[shown].clip(lower=0), ".", color=REPORTED, ms=3, label=tr("reported"))
    mean = cases.rolling(7, center=True).mean()[shown].clip(lower=0)
    axes.plot(mean, color=INK, lw=0.9, label=tr("reported, 7-day mean"))


def mark_day(axes: Axes, day: date | str, label: str) -> None:
    when: Any = pd.Timestamp(day)
    axes.axvline(when, color=MUTED, lw=0.7, ls=":", label=label)


def add_legend(axes: Axes, columns: int = 2, drop: float = 0.36, title: str | None = None) -> None:
    """A legend `drop` inches under the axes, where it can hide no data."""
    below = axes.transAxes + ScaledTranslation(0, -drop, axes.figure.dpi_scale_trans)
    axes.legend(
        loc="upper center",
        bbox_to_anchor=(0.5, 0),
        bbox_transform=below,
        ncols=columns,
        fontsize=8,
        columnspacing=1.2,
        title=title,
    )


def use_log_scale(axes: Axes, lowest: float) -> None:
    """Call before `finish`. The labels stay plain numbers."""
    axes.set_yscale("log")
    axes.set_ylim(bottom=lowest)
    axes.yaxis.set_major_locator(ticker.LogLocator(subs=(1, 3)))
    axes.yaxis.set_minor_locator(ticker.NullLocator())


def finish(axes: Axes, title: str, *, from_zero: bool = True, dated: bool = True) -> None:
    axes.set_title(title)
    axes.grid(axis="y")
    axes.set_axisbelow(True)
    axes.yaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: written(value, ",.10g")))
    if from_zero:
        axes.set_ylim(bottom=0)
    if dated:
        axes.xaxis.set_major_locator(mdates.AutoDateLocator(minticks=3, maxticks=8))
        axes.xaxis.set_major_formatter(_DateLabels())


class _DateLabels(ticker.Formatter):
    """Days or months, with the year under the first label of each year."""

    def format_ticks(self, values: list[float]) -> list[str]:
        days = [mdates.num2date(value) for value in values]
        form = "short_month" if all(day.day == 1 for day in days) else "short_day"
        return [
            written(day, form) + ("" if row and day.year == days[row - 1].year else f"\n{day.year}")
            for row, day in enumerate(days)
        ]
