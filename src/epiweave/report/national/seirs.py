"""The delayed SEIRS figure: the waves, and their troughs against half a person."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

from epiweave.catalogue import tr, written
from epiweave.national.result import Result
from epiweave.national.seirs import YEAR
from epiweave.national.series import Series
from epiweave.report.national.page import add_legend, finish, new_page
from epiweave.report.style import INK, PALETTE

FLOOR = 1e-9


def draw(result: Result, series: Series) -> Figure:
    figure = new_page("seirs", series.name, result.remarks, 5.8)
    shares, people = figure.subplots(2, 1, sharex=True, height_ratios=(2, 3))
    population = result.summary["population"]
    curves = result.table.groupby("immunity_years", sort=False)
    for (years, rows), trough, colour in zip(
        curves, result.summary["troughs"], cycle(PALETTE.values()), strict=False
    ):
        time, infectious = rows["day"] / YEAR, rows["infectious"]
        # The equations go on from a fraction of a person; an epidemic would not.
        gone = (population * infectious < 0.5) & (rows.index > infectious[:YEAR].idxmax())
        real = trough["second_epidemic"] | ~gone.cummax()
        verdict = tr("returns") if trough["second_epidemic"] else tr("dies out")
        label = tr("{years:g}-year immunity: {verdict}", years=years, verdict=verdict)
        for axes, values in (shares, 100 * infectious), (people, population * infectious):
            axes.plot(time, values.where(real), color=colour, lw=1.5, label=label)
            axes.plot(time, values.where(~real), ":", color=colour, lw=1)
    finish(
        shares, tr("Infectious, % of the population (dotted: after it has died out)"), dated=False
    )

    people.set_yscale("log")
    people.axhline(0.5, color=INK, lw=0.8, ls="--", label=tr("half a person"))
    finish(people, tr("Infectious people, on a logarithmic scale"), from_zero=False, dated=False)
    lowest = np.clip(population * result.table["infectious"].min() / 10, FLOOR, 0.01)
    people.set(
        ylim=(lowest, population), xlim=(0, time.max()), xlabel=tr("years from the first case")
    )
    people.yaxis.set_minor_locator(NullLocator())
    people.yaxis.set_major_formatter(
        FuncFormatter(lambda y, _: written(y, ",.0f" if y >= 1 else "g"))
    )
    add_legend(people, 4, drop=0.42)
    return figure
