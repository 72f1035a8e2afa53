"""STEIR's figure: the fit, its phases, and the scenarios."""

from itertools import chain, cycle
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
)
from epiweave.report.style import INK, MUTED, PALETTE

SCENARIO_COLOURS = ("green", "orange", "vermilion", "purple", "sky")


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("steir", series.name, result.remarks, 7.4)
    panels = figure.subplot_mosaic([["fit", "rates"], ["contact", "travel"]])
    curves = dict(list(result.table.groupby("scenario", sort=False)))
    today = result.summary["last_fitted_day"]
    fitted = curves["fitted"][curves["fitted"]["date"] <= today]

    axes = panels["fit"]
    plot_reported(axes, series, fitted["date"].iloc[0], today)
    axes.plot(days_of(fitted), fitted["cases"], color=PALETTE["blue"], lw=1.8, label=tr("fitted"))
    for name, colour, label in (
        ("published", "orange", tr("paper, published")),
        ("as described", "purple", tr("paper, as described")),
    ):
        if name in curves:
            paper = curves[name][curves[name]["date"] <= today]
            axes.plot(days_of(paper), paper["cases"], "--", c=PALETTE[colour], lw=1, label=label)
    finish(axes, tr("New cases a day"))
    add_legend(axes, 3)

    axes = panels["rates"]
    axes.step(days_of(fitted), fitted["rt"], where="post", color=PALETTE["blue"], lw=1.8)
    axes.axhline(1, color=MUTED, lw=0.7, ls="--")
    finish(axes, tr("Reproduction number R; {rt:.2f} in the last phase", **fitted.iloc[-1]))

    last = curves["fitted"]["date"].iloc[-1]
    for key, word, title in (
        ("contact", "R =", tr("Total cases to {last}, if R changes", last=last)),
        ("travel", "travel", tr("Total cases to {last}, if travel changes", last=last)),
    ):
        chosen = {name: curve for name, curve in curves.items() if word in name}
        _plot_scenarios(panels[key], curves["fitted"], chosen, today)
        finish(panels[key], title, from_zero=False)
    return figure


def _plot_scenarios(
    axes: Axes, fitted: pd.DataFrame, scenarios: dict[str, pd.DataFrame], today: str
) -> None:
    first = (pd.Timestamp(today) - pd.Timedelta(days=30)).date().isoformat()
    shown = fitted[fitted["date"] >= first]
    axes.plot(
        days_of(shown), shown["observed_cumulative"], ".", color=INK, ms=3, label=tr("reported")
    )
    colours = chain(["blue"], cycle(SCENARIO_COLOURS))
    for name, curve in ({tr("no change"): fitted} | scenarios).items():
        shown = curve[curve["date"] >= first]
        name = (
            tr("never any travel")
            if name == "no travel"
            else name.replace("travel x", tr("travel x"))
        )
        label = f"{name}: {written(shown['cumulative'].iloc[-1])}"
        style: dict[str, Any] = {"lw": 1.8, "zorder": 3} if curve is fitted else {"lw": 1.2}
        axes.plot(
            days_of(shown), shown["cumulative"], color=PALETTE[next(colours)], label=label, **style
        )
    mark_day(axes, today, tr("last fitted day"))
    add_legend(axes, title=None if scenarios else tr("No scenario to show"))
