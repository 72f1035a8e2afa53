"""One figure of the models that forecast, beside what then happened."""

import pandas as pd
from matplotlib.figure import Figure

from epiweave.catalogue import label, tr
from epiweave.national.result import BASELINE, NEW_CASES, UNRELAXED, Result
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

COLOURS = {
    "STEIR": PALETTE["blue"],
    "agents": PALETTE["green"],
    UNRELAXED: PALETTE["green"],
    "iterations, rolling": PALETTE["vermilion"],
    "iterations, frozen": PALETTE["purple"],
    "iterations, trend": PALETTE["sky"],
    "iterations, perc": PALETTE["orange"],
    BASELINE: MUTED,
}


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("forecasts", series.name, result.remarks, 4.8)
    table, origin = result.table, result.summary["last_fitted_day"]
    quantities = sorted(set(table["quantity"]), key=lambda quantity: quantity != NEW_CASES)
    panels = figure.subplots(1, len(quantities), squeeze=False)[0]
    errors = {(s["model"], s["quantity"]): s["relative_error"] for s in result.summary["scores"]}
    for axes, quantity in zip(panels, quantities, strict=True):
        own = table[table["quantity"] == quantity]
        if quantity == NEW_CASES:
            first = pd.Timestamp(origin) - pd.Timedelta(days=28)
            plot_reported(axes, series, first, own["date"].max())
            mark_day(axes, origin, tr("last day seen"))
        else:
            axes.plot(
                days_of(own), own["observed"], ".", color=INK, ms=4, label=tr("what happened")
            )
        for model, rows in own.groupby("model", sort=False):
            error = errors[model, quantity]
            text = label(model) + ("" if pd.isna(error) else f": {error:+.0%}")
            line = {BASELINE: "--", UNRELAXED: ":"}.get(model, "-")
            axes.plot(days_of(rows), rows["forecast"], line, c=COLOURS[model], lw=1.6, label=text)
        finish(
            axes, tr("New cases a day") if quantity == NEW_CASES else label(quantity).capitalize()
        )
        add_legend(axes)
    return figure
