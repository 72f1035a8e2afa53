"""The SEIR figures: a series' two stages, and the paper's countries with their incidence."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiweave.catalogue import tr, written
from epiweave.national.result import Result
from epiweave.national.series import Series
from epiweave.report.national.page import add_legend, days_of, finish, new_page, use_log_scale
from epiweave.report.style import ALERT, INK, MUTED, PALETTE

COLOURS = {1: PALETTE["blue"], 2: PALETTE["vermilion"]}
COUNTRY_COLOURS = ("vermilion", "orange", "green", "sky", "blue")


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("seir", series.name, result.remarks, 4.3)
    cases, periods = figure.subplots(1, 2, width_ratios=(3, 2))
    weeks = pd.DataFrame(result.summary["weeks"])
    cases.plot(days_of(weeks), weeks["observed"], "o", color=INK, ms=3, label=tr("reported"))
    for stage in result.summary["stages"]:
        number = stage["stage"]
        own = weeks[weeks["stage"] == number]
        if stage["converged"]:
            label = tr("stage {stage}: R0 = {r0:.2f} ({r0_low:.2f} to {r0_high:.2f})", **stage)
        else:
            label = tr("stage {stage}: R0 = {r0:.2f} (not converged)", **stage)
        cases.plot(days_of(own), own["fitted"], color=COLOURS[number], lw=1.8, label=label)
        rows = _by_periods(result.table[result.table["stage"] == number])
        _plot_intervals(periods, rows, 0.2 * number - 0.3, COLOURS[number], label)
    # The fit is to logarithms, and a linear axis would flatten the smaller stage.
    lowest, highest = weeks["observed"].min(), weeks["observed"].max()
    if wide := bool(highest > 30 * lowest > 0):
        use_log_scale(cases, lowest / 2)
    title = tr("New cases a week")
    finish(cases, tr("{title} (log scale)", title=title) if wide else title, from_zero=not wide)
    add_legend(cases, 3)
    labels = [
        f"{row.incubation_days:g} / {row.infectious_days:g}"
        + ("\n" + tr("(adopted)") if row.adopted else "")
        for row in rows.itertuples()
    ]
    _finish_intervals(periods, labels, tr("R0 by assumed periods"))
    periods.set_ylabel(tr("days of incubation / infectious days"))
    return figure


def draw_countries(result: Result) -> Figure:
    figure = new_page("countries", "JHU CSSE series, 2020", result.remarks, 5.9)
    titles = {1: "Stage 1: to 29 May", 2: "Stage 2: to September"}
    for axes, (stage, title) in zip(figure.subplots(1, 2), titles.items(), strict=True):
        rows = result.table[result.table["stage"] == stage]
        _plot_intervals(axes, rows, 0, COLOURS[stage], "fitted")
        axes.plot(rows["printed_r0"], range(len(rows)), "x", color=INK, ms=5, label="printed")
        _finish_intervals(axes, list(rows["country"]), title)
        add_legend(axes, drop=0.42)
    return figure


def draw_prediction(result: Result) -> Figure:
    figure = new_page("prediction", f"People on {result.summary['day']}", result.remarks, 5.2)
    table, rows = result.table, range(len(result.table))
    marks: dict[str, dict[str, Any]] = {
        "observed": {"marker": "|", "color": INK, "ms": 12, "mew": 2, "label": "reported"},
        "printed": {"marker": "x", "color": COLOURS[1], "ms": 6, "label": "printed"},
        "predicted": {"marker": "o", "color": COLOURS[2], "ms": 5, "label": "our fit, run on"},
    }
    for axes, name in zip(figure.subplots(1, 2), ("infectious", "recovered"), strict=True):
        for source, mark in marks.items():
            axes.plot(table[f"{source}_{name}"].clip(lower=1), rows, ls="", **mark)
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(ticker.LogLocator(numticks=5))
        axes.xaxis.set_minor_locator(ticker.NullLocator())
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda x, _: written(x)))
        axes.set_yticks(rows, table["country"])
        axes.set(title=f"{name.capitalize()} (log scale)", ylim=(len(table) - 0.5, -0.5))
        axes.set_xlabel("people; fewer than 1 are drawn at 1")
        axes.grid(axis="y")
        axes.set_axisbelow(True)
        add_legend(axes, 3, drop=0.42)
    return figure


def _by_periods(rows: pd.DataFrame) -> pd.DataFrame:
    return rows.sort_values(["infectious_days", "incubation_days"])


def _plot_intervals(axes: Axes, rows: pd.DataFrame, shift: float, colour: str, label: str) -> None:
    heights = np.arange(len(rows)) + shift
    found = rows["converged"].to_numpy(bool)
    axes.hlines(heights[found], rows["r0_low"][found], rows["r0_high"][found], colour, lw=1.2)
    axes.plot(rows["r0"][found], heights[found], "o", color=colour, ms=5, label=label)
    for r0, height in zip(rows["r0"][~found], heights[~found], strict=True):
        axes.plot(r0, height, "o", color=colour, mfc="white", ms=5)
        axes.annotate(
            tr("not converged"),
            (r0, height),
            (6, -2.5),
            textcoords="offset points",
            c=ALERT,
            size=7.5,
        )


def _finish_intervals(axes: Axes, labels: list[str], title: str) -> None:
    axes.axvline(1, color=MUTED, lw=0.7, ls="--")
    axes.set_yticks(range(len(labels)), labels)
    axes.set(title=title, xlabel=tr("R0, with its 95% interval"), ylim=(len(labels) - 0.5, -0.5))
    axes.set_xlim(0, min(axes.dataLim.x1 * 1.05 + 0.1, 12))
    axes.grid(axis="x")
    axes.set_axisbelow(True)


def draw_incidence(result: Result) -> Figure:
    figure = new_page("incidence", "JHU CSSE series, 2020", result.remarks, 4.2)
    axes, countries = figure.subplots(), result.table.groupby("country", sort=False)
    for colour, (name, rows) in zip(COUNTRY_COLOURS, countries, strict=True):
        axes.plot(days_of(rows), rows["cases_per_million"], color=PALETTE[colour], label=name)
    finish(axes, "New cases a day, for each million people")
    add_legend(axes, len(COUNTRY_COLOURS))
    return figure
