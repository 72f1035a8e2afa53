"""Charts that the figures and the brief draw on axes from `Page.plot`."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib import dates as mdates
from matplotlib import ticker
from matplotlib.axes import Axes

from epiweave.catalogue import N_, tr, written
from epiweave.network.cascade.connectivity import PRIORITY_LOSS
from epiweave.report.page import DASHES
from epiweave.report.style import INK, MUTED
from epiweave.report.vocabulary import (
    COMPONENT_KEYS,
    FORECAST_SHADES,
    RECORD_KEYS,
    STRATEGY_KEYS,
    Key,
)
from epiweave.store.priority import Listing
from epiweave.study.report import Event

REPORTED = Key(N_("Reported"), INK, "dot")
COMPLETED = Key(N_("Completed"), FORECAST_SHADES[0], "ring")
FORECAST_KEYS = [
    REPORTED,
    Key(N_("Median"), FORECAST_SHADES[0], "line"),
    Key(N_("50% interval"), FORECAST_SHADES[1]),
    Key(N_("90% interval"), FORECAST_SHADES[2]),
]
LEADING = ("recommended", "cascade")
MONTH_STEPS = (1, 2, 3, 4, 6, 12, 24, 60, 120, 600)
DAY_STEPS = (1, 2, 7, 14, 28, 56)


def plot_components(axes: Axes, table: pd.DataFrame, dot_size: float) -> None:
    """`table` has `date`, `observed` and, if there is a fit, the components."""
    days, floor = as_days(table["date"]), np.zeros(len(table))
    for name, key in COMPONENT_KEYS.items():
        if name in table:
            ceiling = floor + table[name].to_numpy(float)
            axes.fill_between(days, floor, ceiling, color=key.colour, linewidth=0)
            floor = ceiling
    axes.plot(days, table["observed"], "o", color=INK, ms=dot_size, mew=0, clip_on=False)
    count_axis(axes)


def plot_forecast(axes: Axes, past: pd.DataFrame, ahead: pd.DataFrame) -> None:
    days, (dark, middle, light) = as_days(ahead["date"]), FORECAST_SHADES
    axes.fill_between(days, ahead["q05"], ahead["q95"], color=light, linewidth=0)
    axes.fill_between(days, ahead["q25"], ahead["q75"], color=middle, linewidth=0)
    axes.plot(days, ahead["q50"], color=dark, linewidth=1.4)
    axes.plot(as_days(past["date"]), past["observed"], "o", color=INK, ms=2.4, mew=0)
    axes.plot(as_days(past["date"]), past["completed"], "o", color=dark, mfc="w", ms=2.6, mew=0.6)
    count_axis(axes)


def plot_strategies(axes: Axes, table: pd.DataFrame, x: str, y: str) -> None:
    for strategy, rows in table.groupby("strategy", sort=False):
        key, leads = (RECORD_KEYS | STRATEGY_KEYS)[strategy], strategy in LEADING
        look = {"color": key.colour, "ls": DASHES[key.shape], "zorder": 3 if leads else 2}
        axes.plot(rows[x], rows[y], linewidth=1.9 if leads else 1.1, **look)
    axes.xaxis.set_major_locator(ticker.MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))


def plot_losses(axes: Axes, curves: pd.DataFrame, reach: float) -> None:
    axes.axhline(PRIORITY_LOSS, color=MUTED, linewidth=0.7)
    plot_strategies(axes, curves, "share_removed", "connectivity_loss")
    axes.set(xlim=(0, reach), ylim=(0, 1.01))
    axes.yaxis.set_major_formatter(ticker.PercentFormatter(1, decimals=0))
    axes.set_xlabel(tr("Localities removed"), size=7.5)


def loss_close_up(listing: Listing) -> float:
    """The share of localities for a closer view of the loss curves; 0 if none is needed."""
    share = len(listing.chosen) / len(listing.table)
    return next((reach for reach in (0.05, 0.1, 0.25) if 0 < 2 * share <= reach), 0)


def strategy_keys(table: pd.DataFrame) -> list[Key]:
    return [key for name, key in STRATEGY_KEYS.items() if (table["strategy"] == name).any()]


def count_axis(axes: Axes) -> None:
    axes.set_ylim(0, max(axes.get_ylim()[1], 1))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(lambda value, _: written(value))


def time_axis(
    axes: Axes, dates: Any, events: Sequence[Event], most_ticks: int = 8, *, numbered: bool = True
) -> None:
    """Span the dates, and mark the events among them. Call it after all else is plotted."""
    days = as_days(dates)
    margin = max(1.0, 0.012 * np.ptp(days))
    first, last = days.min() - margin, days.max() + margin
    axes.set_xlim(first, last)
    ticks = _date_ticks(pd.DatetimeIndex(dates).min(), pd.DatetimeIndex(dates).max(), most_ticks)
    axes.set_xticks(as_days(list(ticks)), list(ticks.values()))

    circle = {"boxstyle": "circle,pad=0.2", "fc": "white", "ec": MUTED, "lw": 0.5}
    for number, event in enumerate(events, start=1):
        start, end = as_days([event.date, event.end or event.date])
        if end >= first and start <= last:
            axes.axvspan(start, end, color=INK, alpha=0.06, linewidth=0, zorder=1.6)
            axes.axvline(start, color=INK, alpha=0.4, linewidth=0.6, zorder=1.6)
            if numbered:
                at: dict[str, Any] = {
                    "transform": axes.get_xaxis_transform(),
                    "ha": "center",
                    "va": "center",
                }
                axes.text(max(start, first), 0.98, str(number), size=6, bbox=circle, **at)


def events_key(events: Sequence[Event], since: pd.Timestamp) -> str:
    """What the numbered marks are, on plots that start at `since`."""
    entries = []
    for number, event in enumerate(events, start=1):
        if (event.end or event.date) < since.date():
            continue
        days = " \N{EN DASH} ".join(written(day, "day") for day in (event.date, event.end) if day)
        # Unbroken and before the label, so that one in Arabic draws no date into its run.
        lead = tr("Event {number}, {days}:", number=number, days=days)
        entries.append(f"{lead} ".replace(" ", "\N{NO-BREAK SPACE}") + f"{event.label}.")
    return " ".join(entries)


def as_days(dates: Any) -> np.ndarray:
    return np.asarray(mdates.date2num(pd.DatetimeIndex(dates).to_numpy()))


def _date_ticks(first: pd.Timestamp, last: pd.Timestamp, most: int) -> Mapping[Any, str]:
    """Round dates, labelled with their year where it changes."""
    months = pd.date_range(first, last, freq="MS")
    by_month = len(months) >= 3
    options = (
        [months[(12 * months.year + months.month - 1) % step == 0] for step in MONTH_STEPS]
        if by_month
        else [pd.date_range(first, last, freq=f"{step}D") for step in DAY_STEPS]
    )
    ticks = next((option for option in options if len(option) <= most), options[-1])
    if by_month and len(ticks) > 1 and (ticks.month == 1).all():
        return {tick: str(tick.year) for tick in ticks}
    labels, year = {}, None
    for tick in ticks:
        label = written(tick, "short_month" if by_month else "short_day")
        labels[tick], year = label + (f"\n{tick.year}" if tick.year != year else ""), tick.year
    return labels
