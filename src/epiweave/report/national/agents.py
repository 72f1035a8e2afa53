"""The agent-based model's figure: the calibration and its check, the scenarios, the offspring."""

from itertools import zip_longest
from typing import Any

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from epiweave.catalogue import tr, written
from epiweave.national.result import Result
from epiweave.national.series import Series
from epiweave.report.national.page import (
    add_legend,
    days_of,
    finish,
    mark_day,
    new_page,
    plot_reported,
    use_log_scale,
)
from epiweave.report.style import INK, PALETTE, RULE

COLOURS = {"I": "blue", "II": "vermilion", "III": "sky", "IV": "orange"}
MOST_BARS = 8


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("agents", series.name, result.remarks, 9.6)
    panels = figure.subplot_mosaic(
        [["fit", "fit"], ["cases", "cumulative"], ["before", "after"]], height_ratios=(4, 5, 3)
    )
    summary, table = result.summary, result.table

    axes = panels["fit"]
    last = summary["check"]["last_day"]
    fit = table[(table["scenario"] == "II") & (table["date"] <= last)]
    span: Any = pd.to_datetime([summary["last_fitted_day"], last])
    axes.axvspan(*span, color=RULE, alpha=0.4, lw=0, label=tr("unseen days"))
    plot_reported(axes, series, fit["date"].iloc[0], last)
    _plot_band(axes, fit, "cases", "green", tr("simulated, mean and SD"))
    finish(axes, tr("New cases a day: calibration, then the check"))
    add_legend(axes, 4)

    ahead = table[table["date"] >= summary["last_fitted_day"]]
    plot_reported(panels["cases"], series, ahead["date"].min(), ahead["date"].max())
    for name, rows in ahead.groupby("scenario", sort=False):
        final = rows.iloc[-1]
        text = tr("{scenario}: {measures:label}, borders {borders:label}", **final)
        _plot_band(panels["cases"], rows, "cases", COLOURS[name], text)
        text = f"{name}: {written(final['cumulative_mean'])} ± {written(final['cumulative_sd'])}"
        _plot_band(panels["cumulative"], rows, "cumulative", COLOURS[name], text)
    reported = rows["observed_cumulative"]
    panels["cumulative"].plot(days_of(rows), reported, ".", color=INK, ms=3, label=tr("reported"))
    titles = {"cases": tr("New cases a day"), "cumulative": tr("Total cases, to {date}", **final)}
    for key, title in titles.items():
        axes, means = panels[key], ahead[f"{key}_mean"].clip(lower=1)
        mark_day(axes, summary["measures_from"], tr("measures begin"))
        # One runaway scenario would flatten the others.
        if wide := bool(means.max() > 30 * means.min()):
            use_log_scale(axes, means.min() / 2)
        finish(
            axes,
            tr("{title} (log scale)", title=title) if wide else title,
            from_zero=key == "cases" and not wide,
        )
        add_legend(axes)
    periods = [period for period in summary["offspring"] if period["scenario"] == "I"]
    panels["after"].sharey(panels["before"])
    for key, period in zip_longest(("before", "after"), periods):
        if period:
            _plot_offspring(panels[key], period)
        else:
            panels[key].set_axis_off()
    return figure


def _plot_offspring(axes: Axes, period: dict[str, Any]) -> None:
    shares = [*period["shares"][:MOST_BARS], sum(period["shares"][MOST_BARS:])]
    labels = [*map(str, range(MOST_BARS)), f"{MOST_BARS}+"]
    bars = axes.bar(labels, [100 * share for share in shares], color=PALETTE[COLOURS["I"]])
    axes.bar_label(bars, fmt="%.0f", size=8, padding=1)
    finish(axes, tr("Infected {first_day} to {last_day}", **period), dated=False)
    axes.set_xlabel(tr("people that a case infects, in scenario I (mean {mean:.2f})", **period))
    axes.set(ylabel=tr("% of cases"), ylim=(0, 100))


def _plot_band(axes: Axes, rows: pd.DataFrame, quantity: str, colour: str, label: str) -> None:
    days, mean, sd = days_of(rows), rows[f"{quantity}_mean"], rows[f"{quantity}_sd"]
    line = "--" if rows["borders"].iloc[0] == "closed" else "-"
    axes.fill_between(days, (mean - sd).clip(0), mean + sd, color=PALETTE[colour], alpha=0.15, lw=0)
    axes.plot(days, mean, line, color=PALETTE[colour], lw=1.6, label=label)
