"""Figures 5, 8, 9, 10, 11 and 13: the network through time, its strengths, and its loss."""

from math import ceil

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes

from epiweave.catalogue import tr
from epiweave.catalogue.readings import READINGS
from epiweave.report import charts
from epiweave.report.figures.sheet import Drawing, Sheet, empty
from epiweave.report.page import DASHES
from epiweave.report.style import ALERT, INK, MUTED
from epiweave.report.vocabulary import LATEST_FIT, OWN_FIT, Key
from epiweave.store.run import Run
from epiweave.store.window import Window

EARLY_SHARE = 20 / 35  # The paper parts its windows so.
MOST_PANELS = 20
STRENGTH_DECADES = 5
MOST_DOTS = 150
STRENGTH_COLUMNS = ["window", "locality", "strength", "share_as_strong", "power_law", "converged"]


def draw_modularity(run: Run) -> Drawing:
    return _through_time(run, tr("How modular the network is"), {"modularity": tr("Modularity")})


def draw_small_world(run: Run) -> Drawing:
    measures = {"clustering": tr("Clustering"), "path_length": tr("Path length, in links")}
    return _through_time(run, tr("Clustering and path length"), measures)


def draw_alpha(run: Run) -> Drawing:
    measures = {"alpha": tr("Alpha, on a logarithmic scale")}
    return _through_time(run, tr("The exponent of the power law"), measures)


def _through_time(run: Run, title: str, measures: dict[str, str]) -> Drawing:
    own, followed = run.table("topology"), run.table("topology_last_fit")
    extras = [f"{name}_{kind}" for name in measures for kind in ("se", "null")]
    table = own.filter(["window", "last_day", "converged", *measures, *extras])
    followed = followed.set_index("window")[list(measures)].add_suffix("_latest_fit")
    table = table.join(followed, on="window")
    if table[list(measures)].isna().all(axis=None):
        return empty(run, title, table.columns, tr("Too few localities or links to measure it."))

    steady = table[table["window"] == run.record("network_summary")["steady_state"]]
    switches = [window.fit["last_day"] for window in run.windows if window.switch]
    keys = {
        Key(tr("Each window's own fit"), OWN_FIT, "dot"): True,
        Key(tr("Did not converge"), OWN_FIT, "ring"): (own["fitted"] & ~own["converged"]).any(),
        Key(tr("Latest fit"), LATEST_FIT, "dashed"): True,
        Key(tr("Rewired at random"), MUTED, "line"): table.filter(like="_null")
        .notna()
        .any(axis=None),
        Key(tr("Steady from here"), INK, "dotted"): len(steady),
        Key(tr("Another maximum from here"), ALERT, "dotted"): len(switches),
    }
    notes = [" ".join([*(tr(READINGS[name]) for name in measures), tr(READINGS["two_series"])])]
    shown = [key for key, is_used in keys.items() if is_used]
    sheet = Sheet(run, title, 2.2 + 1.8 * len(measures), notes, shown, dated=True)
    for axes, name in zip(sheet.panels(list(measures.values()), below=28), measures, strict=True):
        _plot_measure(axes, table, name)
        for day in charts.as_days(steady["last_day"]):
            axes.axvline(day, color=INK, linestyle=DASHES["dotted"], linewidth=1)
        for day in charts.as_days(pd.Series(switches)):
            axes.axvline(day, color=ALERT, linestyle=DASHES["dotted"], linewidth=1)
        charts.time_axis(axes, table["last_day"], run.study.events)
    return Drawing(sheet.figure, table)


def _plot_measure(axes: Axes, table: pd.DataFrame, name: str) -> None:
    days, values = charts.as_days(table["last_day"]), table[name].to_numpy(float)
    if f"{name}_null" in table:
        axes.plot(days, table[f"{name}_null"], color=MUTED, linewidth=0.8)
    axes.plot(days, table[f"{name}_latest_fit"], c=LATEST_FIT, ls=DASHES["dashed"], lw=1.2)
    axes.plot(days, values, color=OWN_FIT, linewidth=1)
    faces = np.where(table["converged"], OWN_FIT, "white")
    axes.scatter(days, values, s=11, c=faces, ec=OWN_FIT, linewidths=0.7, zorder=3)
    if name != "alpha":
        axes.set_ylim(bottom=min(0, axes.get_ylim()[0]))
        axes.yaxis.set_major_locator(ticker.MaxNLocator(6, steps=[1, 2, 5, 10]))
        return
    error = 2 * table["alpha_se"].to_numpy(float)
    axes.vlines(
        days, np.maximum(values - error, 1), values + error, color=OWN_FIT, lw=0.7, alpha=0.55
    )
    # Early windows can have huge exponents and errors, which would flatten the rest.
    highest = np.nanmax([values, values + error, table["alpha_latest_fit"].to_numpy(float)])
    top = 1.15 * min(highest, 2.5 * np.nanmax(values))
    axes.set_yscale("log")
    rounds = np.outer(10.0 ** np.arange(np.log10(top)), (1, 2, 3, 5) if top < 200 else (1,)).ravel()
    axes.set_yticks(rounds, [f"{value:,.0f}" for value in rounds])
    axes.minorticks_off()
    axes.set_ylim(1, top)


def draw_strengths(run: Run, *, early: bool) -> Drawing:
    fitted = [window for window in run.windows if window.fit["fitted"]]
    half = ceil(round(EARLY_SHARE * len(fitted), 6))
    windows = fitted[:half] if early else fitted[half:]
    title = (
        tr("Strength distributions, earlier windows")
        if early
        else tr("Strength distributions, later windows")
    )
    if not windows:
        reason = tr("Every fitted window is among the earlier ones.")
        return empty(run, title, STRENGTH_COLUMNS, reason)
    laws = run.table("topology").set_index("window")
    tables = {each.number: _survival(each, laws.loc[each.number]) for each in windows}

    places = np.linspace(0, len(windows) - 1, min(len(windows), MOST_PANELS)).round()
    numbers = [windows[int(place)].number for place in places]
    notes = [
        tr(READINGS["strengths"]),
        tr("Across: strength. Up: the share of localities as strong."),
    ]
    if len(numbers) < len(windows):
        notes.append(
            tr(
                "{drawn} of {total} windows are drawn; the data has them all.",
                drawn=len(numbers),
                total=len(windows),
            )
        )
    if not laws.loc[numbers, "converged"].all():
        notes.append(tr("* The window's fit did not converge."))
    columns = min(4, len(numbers))
    keys = [Key(tr("Localities"), OWN_FIT, "dot"), Key(tr("Fitted power law"), LATEST_FIT, "line")]
    height = 1.7 + (1.15 if columns == 4 else 2) * ceil(len(numbers) / columns)
    sheet = Sheet(run, title, height, notes, keys)
    titles = [
        tr("Window {number}", number=number)
        + ("" if law["converged"] else "*")
        + (f", \N{GREEK SMALL LETTER ALPHA} {law['alpha']:.3g}" if pd.notna(law["alpha"]) else "")
        for number, law in laws.loc[numbers].iterrows()
    ]
    for axes, number in zip(sheet.panels(titles, columns, below=18), numbers, strict=True):
        _plot_survival(axes, tables[number])
    return Drawing(sheet.figure, pd.concat(tables.values()))


def _survival(window: Window, law: pd.Series) -> pd.DataFrame:
    """The strengths above zero, from the greatest, with the shares observed and fitted."""
    table = window.ranking.query("strength > 0").sort_values("strength", ascending=False)
    tail = table["strength"].where(table["strength"] >= law["xmin"] * (1 - 1e-12))
    return table.assign(
        window=window.number,
        share_as_strong=table["strength"].rank(ascending=False, method="max", pct=True),
        power_law=law["tail_size"] / len(table) * (tail / law["xmin"]) ** (1 - law["alpha"]),
    )[STRENGTH_COLUMNS]


def _plot_survival(axes: Axes, table: pd.DataFrame) -> None:
    """In logarithms on plain axes, which draw several times faster than logarithmic ones."""
    if table.empty:
        return
    x, y, law = np.log10(table[["strength", "share_as_strong", "power_law"]].clip(1e-300)).T.values
    # On these scales, the many weak localities would only be drawn on top of each other.
    dots = np.unique(np.r_[np.geomspace(1, len(x), MOST_DOTS), np.linspace(1, len(x), 50)].round())
    dots = dots.astype(int) - 1
    axes.plot(x[dots], y[dots], "o", color=OWN_FIT, ms=1.9, mew=0)
    axes.plot(x, law, color=LATEST_FIT, linewidth=1.1)
    low, high = max(x[-1], x[0] - STRENGTH_DECADES) - 0.1, x[0] + 0.15
    axes.set(xlim=(low, high), ylim=(y[0] - 0.3, 0.1))
    ticks = 10.0 ** np.arange(np.floor(high), low, -ceil((high - low) / 3))
    if len(ticks) < 2:
        ticks = np.array([float(f"{10**end:.2g}") for end in (low + 0.07, high - 0.07)])
    axes.set_xticks(np.log10(ticks), [f"{tick:g}" for tick in ticks])
    up = np.arange(0, y[0] - 0.3, -1)
    axes.set_yticks(up, [f"{100 * 10.0**power:g}%" for power in up])


def draw_losses(run: Run) -> Drawing:
    title, table = tr("Connectivity lost as localities are removed"), run.table("loss_curves")
    if table.empty:
        return empty(run, title, table.columns, tr("The latest backbone is empty."))
    sheet = Sheet(run, title, 4.6, [tr(READINGS["loss"])], charts.strategy_keys(table))
    reach = charts.loss_close_up(run.listing)
    titles = [tr("Connected pairs that are parted"), *([tr("The same, close up")] if reach else [])]
    for axes, limit in zip(sheet.panels(titles, len(titles)), (1, reach), strict=False):
        charts.plot_losses(axes, table, limit)
    return Drawing(sheet.figure, table)
