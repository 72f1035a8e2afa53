"""Figures 1, 2 and 15: the latest fit, for the country and for the top localities."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from epiweave.catalogue import label, tr, written
from epiweave.catalogue.readings import READINGS
from epiweave.core.calendars import Calendar
from epiweave.core.notices import tell
from epiweave.report.charts import REPORTED, as_days, plot_components, time_axis
from epiweave.report.figures.sheet import Drawing, Sheet, empty
from epiweave.report.names import printed_names
from epiweave.report.series import fitted_counts
from epiweave.report.vocabulary import (
    COMPONENT_KEYS,
    LATEST_FIT,
    OWN_FIT,
    Key,
)
from epiweave.store.files import read_table
from epiweave.store.run import Run
from epiweave.study.model import COMPONENTS

TOP = 12
COLUMNS = 3
ROW_IN = 1.4


def draw_components(run: Run) -> Drawing:
    title, fit, table = tr("Where cases came from"), run.latest.fit, run.latest.components
    if not fit["fitted"]:
        return empty(run, title, table.columns)
    keys = [
        key._replace(label=f"{label(key.label)}, {written(fit['shares'][name], 'percent')}")
        for name, key in reversed(COMPONENT_KEYS.items())
    ]
    sheet = Sheet(run, title, 4.4, [tr(READINGS["components"])], [REPORTED, *keys], dated=True)
    (axes,) = sheet.panels([tell("cases_a", unit=run.panel.calendar.unit)])
    plot_components(axes, table, dot_size=1.7 if len(table) > 150 else 2.8)
    time_axis(axes, table["date"], run.study.events)
    return Drawing(sheet.figure, table)


def draw_phi(run: Run) -> Drawing:
    title, fit = tr("Exposure of the top localities, φ"), run.latest_fit
    if not fit:
        columns = ["rank", "locality", "name", "date", "phi", "phi_of_window", "converged"]
        return empty(run, title, columns)
    top, ids, dates = run.listing.table.head(TOP), run.panel.ids, fit.design.dates
    phi = fit.design.locality_rates(fit.inference.by_locality())[1]
    phi = np.broadcast_to(phi, (len(ids), len(dates)))[ids.get_indexer(top["locality"])]
    own = pd.DataFrame(
        {
            pd.Timestamp(w.fit["last_day"]): read_table(w.files.rates).set_index("locality")["phi"]
            for w in run.windows
        }
    ).reindex(index=top["locality"], columns=dates)
    grids = {"phi": phi, "phi_of_window": own.to_numpy(float)}
    table = _by_locality_and_date(run, top, dates, grids)

    keys = [
        Key(tr("Latest fit"), LATEST_FIT, "line"),
        Key(tr("Each window's own fit"), OWN_FIT, "dot"),
    ]
    notes = [tr(READINGS["phi"]), tr("The scale is logarithmic; a dot beyond it sits on the edge.")]
    sheet, grid = _top_sheet(run, title, notes, keys)
    for index, (axes, (_, rows)) in enumerate(zip(grid, table.groupby("rank"), strict=True)):
        days = as_days(rows["date"])
        line, dots = (np.log10(rows[key].clip(lower=1e-30)) for key in ("phi", "phi_of_window"))
        low, high = np.floor(line.min() - 0.2), np.ceil(line.max() + 0.2)
        axes.plot(days, line, color=LATEST_FIT, linewidth=1.3)
        axes.plot(days, dots.clip(low, high), "o", color=OWN_FIT, ms=2.2, mew=0, clip_on=False)
        axes.set_ylim(low, high)
        axes.yaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
        axes.yaxis.set_major_formatter(lambda power, _: f"{10.0**power:g}")
        time_axis(axes, dates, run.study.events, 4, numbered=index < COLUMNS)
    return Drawing(sheet.figure, table)


def draw_top_fits(run: Run) -> Drawing:
    title = tr("Counts and fit of the top localities")
    if not run.latest_fit:
        columns = ["rank", "locality", "name", "date", "observed", *COMPONENTS, "converged"]
        return empty(run, title, columns)
    top, (dates, grids, days) = run.listing.table.head(TOP), fitted_counts(run)
    rows = run.panel.ids.get_indexer(top["locality"])
    table = _by_locality_and_date(run, top, dates, {k: v[rows] for k, v in grids.items()})

    keys = [REPORTED._replace(label=tell("cases_a", unit=Calendar.every(days).unit))]
    keys += reversed(COMPONENT_KEYS.values())
    sheet, grid = _top_sheet(run, title, [tr(READINGS["top_fits"])], keys)
    for index, (axes, (_, series)) in enumerate(zip(grid, table.groupby("rank"), strict=True)):
        plot_components(axes, series, dot_size=1.5)
        time_axis(axes, dates, run.study.events, 4, numbered=index < COLUMNS)
    return Drawing(sheet.figure, table)


def _top_sheet(run: Run, title: str, notes: list[str], keys: list[Key]) -> tuple[Sheet, list[Axes]]:
    everyone = run.listing.table
    top = everyone.head(TOP)
    sheet = Sheet(run, title, 1.7 + ROW_IN * ceil(len(top) / COLUMNS), notes, keys, dated=True)
    names = zip(top["rank"], printed_names(everyone, top), strict=True)
    titles = [f"{rank}  {name}" for rank, name in names]
    return sheet, sheet.panels(titles, min(COLUMNS, len(top)), below=28)


def _by_locality_and_date(
    run: Run, top: pd.DataFrame, dates: pd.DatetimeIndex, grids: dict[str, np.ndarray]
) -> pd.DataFrame:
    table = top[["rank", "locality", "name"]].merge(pd.DataFrame({"date": dates}), how="cross")
    values = {name: grid.ravel() for name, grid in grids.items()}
    return table.assign(**values, converged=run.latest.fit["converged"])
