"""The growth rate, doubling time and reproduction number, by date, as tables."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import gammaincc, gammainccinv

from epiweave.core.adjustments import adjust
from epiweave.core.arrays import Bools, Floats
from epiweave.core.calendars import Calendar
from epiweave.forecast.growth.ratios import Ratio, causes_of, overdispersion, ratio_of, window_sums
from epiweave.forecast.nowcast import Nowcaster
from epiweave.study.forecast import GenerationTime, RtSettings

LOWER, UPPER = 0.025, 0.975
MOST_ROWS = 100_000
NOWCAST_DRAWS, NOWCAST_WEEKS = 100, 4
# By the probability of growth, cut as the US CDC cuts it.
TRENDS = ("declining", "likely declining", "no clear change", "likely growing", "growing")
TREND_CUTS = (0.1, 0.25, 0.75, 0.9)
UNSURE = "unsure"
LEAST_STEPS = 2


@dataclass(frozen=True)
class Growth:
    """Intervals are 95%. A date has a row if there are cases in its window or just before."""

    localities: pd.DataFrame
    national: pd.DataFrame


def growth_of(nowcaster: Nowcaster, settings: RtSettings, seed: int) -> Growth:
    """From the nowcast, with its uncertainty. Silences and backlogs are left out."""
    panel, counts, generation = nowcaster.reported, nowcaster.expected, settings.generation_time
    calendar = panel.calendar
    window, week = calendar.steps_covering(settings.window_days), calendar.steps_in_week
    cases = window_sums(counts, window)
    counts = adjust(replace(panel, counts=counts)).regular
    regular_cases = window_sums(counts, window)
    # A long month is no rise.
    lengths = (calendar.ends(panel.dates) - calendar.starts(panel.dates)).days.to_numpy() + 1
    counts = counts * (calendar.mean_days / lengths)[:, None]
    noise = overdispersion(counts, week)
    late = _nowcast_variance(nowcaster, window, seed) / cases.clip(1)

    # Whole weeks apart, so that like weekdays are compared. The earlier window is as noisy.
    lag = -(-window // week) * week
    earlier = causes_of(counts, np.eye(lag)[-1])
    rise = (regular_cases + 1) / (window_sums(earlier, window) + 1)
    growth = ratio_of(counts, earlier, window, noise * (1 + rise.clip(0.25, 4)) + late)
    weights = lag_weights(generation, calendar) if generation else None
    renewal = None
    if weights is not None:
        renewal = ratio_of(counts, causes_of(counts, weights), window, noise + late)

    short = max(
        (n.values["steps"] for n in nowcaster.notices if n.code == "incomplete_end"), default=0
    )
    is_incomplete = np.arange(len(counts)) >= len(counts) - short

    def table(steps: slice, series: slice) -> pd.DataFrame:
        own = growth.at(steps, series)
        rates = np.log(_estimates(own).clip(1e-6)) / (lag * calendar.mean_days)
        columns = {"cases": cases[steps, series]}
        if generation:
            numbers = (
                _estimates(renewal.at(steps, series))
                if renewal
                else reproduction_number(rates, generation)
            )
            columns |= zip(("rt", "rt_lower", "rt_upper"), numbers, strict=True)
        columns |= zip(("growth_rate", "growth_lower", "growth_upper"), rates, strict=True)
        columns["doubling_days"] = np.log(2) / np.where(np.abs(rates[0]) > 1e-6, rates[0], np.nan)
        columns["probability_growing"] = own.above_one
        columns["trend"] = _trends(own, is_incomplete[steps])
        dates, ids = panel.dates[steps], pd.Index([*panel.ids, ""])[series]
        keys = {"locality": ids.repeat(len(dates)), "date": np.tile(dates, len(ids))}
        frame = pd.DataFrame(keys | {name: cells.T.ravel() for name, cells in columns.items()})
        frame = frame.dropna(subset=[*{"rt", "growth_rate"} & set(frame)], how="all")
        return frame.reset_index(drop=True)

    last = calendar.steps_covering(settings.days) if settings.days else MOST_ROWS // len(panel.ids)
    return Growth(
        table(slice(-max(last, 1), None), slice(-1)),
        table(slice(None), slice(-1, None)).drop(columns="locality"),
    )


def _trends(growth: Ratio, is_incomplete: Bools) -> np.ndarray:
    """A direction is unsure unless the series' own counts make it likely, and a fall is unsure
    while the last counts look incomplete."""
    level, alone = (
        np.digitize(chance, TREND_CUTS, right=True)
        for chance in (growth.above_one, growth.above_one_alone)
    )
    no_change = TRENDS.index("no clear change")
    direction = np.sign(level - no_change)
    is_borrowed = (direction != 0) & (direction != np.sign(alone - no_change))
    trends = np.array(TRENDS, object)[level]
    trends[is_borrowed | ((direction < 0) & is_incomplete[:, None])] = UNSURE
    trends[np.isnan(growth.mean)] = None
    return trends


def _estimates(ratio: Ratio) -> Floats:
    return np.array([ratio.mean, ratio.quantile(LOWER), ratio.quantile(UPPER)])


def _nowcast_variance(nowcaster: Nowcaster, window: int, seed: int) -> Floats:
    """Of each window's cases, by step and series."""
    panel = nowcaster.reported
    variance = np.zeros((len(panel.dates), len(panel.ids) + 1))
    if steps := min(len(nowcaster.arriving), NOWCAST_WEEKS * panel.calendar.steps_in_week):
        draws = nowcaster.draws(steps, NOWCAST_DRAWS, np.random.default_rng(seed))
        sums = [window_sums(draw, window) for draw in draws]
        variance[-len(sums[0]) :] = np.var(sums, axis=0)
    return variance


def lag_weights(generation: GenerationTime, calendar: Calendar) -> Floats | None:
    """The share of infections 1, 2, ... steps after their cause, as Cori et al. (2013) take it.

    It is one step plus a gamma time, shared between the two nearest whole steps. None if the steps
    are too long for that: a step would then hold cases together with their causes.
    """
    mean, sd = generation.mean / calendar.mean_days, generation.sd / calendar.mean_days
    if mean < LEAST_STEPS:
        return None
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    points = np.arange(-1, min(np.ceil(scale * gammainccinv(shape, 1e-9)), 50 * mean) + 2)
    scaled = points.clip(0) / scale
    excess = shape * scale * gammaincc(shape + 1, scaled) - points * gammaincc(shape, scaled)
    weights = np.diff(excess, 2).clip(0)
    return weights / weights.sum()


def reproduction_number(rate: Floats, generation: GenerationTime) -> Floats:
    """That of steady growth at a daily rate (Wallinga and Lipsitch, 2007)."""
    shape = (generation.mean / generation.sd) ** 2
    return (1 + rate * generation.mean / shape).clip(0) ** shape
