"""Settings that suit a panel's length, step and seasons, each with its reason.

All rates follow the yearly cycle if it foretells 30% of the national curve's swings in years left
out; else only the travel rate does. Windows are skipped, not slid, so later counts add windows and
the others keep their fits.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.calendars import DAYS_IN_YEAR
from epiweave.core.panel import Panel
from epiweave.model.fit import MIN_CASES
from epiweave.study.forecast import ForecastSettings
from epiweave.study.model import COMPONENTS
from epiweave.study.schema import WindowsSettings

MOST_WINDOWS = 40
# A season is told from a trend only once it has come round again.
LEAST_YEARS, WINDOW_YEARS = 2, 3
CLEAR_SEASON, WORTH_A_HARMONIC = 0.3, 0.05
LEAST_STEPS_AHEAD = 3


@dataclass(frozen=True)
class Suggestion:
    section: str
    key: str
    value: Any
    reason: str


def suggestions_for(panel: Panel) -> Iterator[Suggestion]:
    calendar, steps = panel.calendar, len(panel.dates)
    units, years = f"{calendar.unit}s", steps / calendar.steps_in_year
    seasonal = round(years, 1) >= LEAST_YEARS
    if seasonal:
        yield _seasonality(panel)
        reason = (
            "Over years, localities differ in their usual incidence, so each has its own levels."
        )
        yield Suggestion("model", "intercepts", "locality", reason)
        yield Suggestion("model", "slopes", "common", "They share one trend within a window.")
        sliding = round(WINDOW_YEARS * calendar.steps_in_year)
        yield Suggestion(
            "windows",
            "sliding",
            sliding,
            f"The series is {years:.1f} years long, and no straight trend holds for ever. Each "
            f"window is fitted to its last {sliding:,} {units}, which is {WINDOW_YEARS} years.",
        )

    ends = [window.stop for window in panel.windows(WindowsSettings())]
    cases = np.nansum(panel.counts, axis=1).cumsum()
    reasons = {
        len(ends) - MOST_WINDOWS: "Old lists decide nothing",
        sum(
            seasonal and end < calendar.steps_in_year for end in ends
        ): "A season takes a year to fit",
        sum(
            cases[end - 1] < MIN_CASES <= cases[-1] for end in ends
        ): "The first have too few cases",
    }
    if (skip := int(max(reasons))) and len(ends) > MOST_WINDOWS / 2:
        first = calendar.labels(panel.dates[[ends[skip] - 1]])[0]
        yield Suggestion(
            "windows",
            "skip",
            skip,
            f"A window ends every {ends[0]} {units}, which makes {len(ends)}. {reasons[skip]}, so "
            f"only the latest {len(ends) - skip} are fitted, from the one that ends with {first}. "
            "No count is dropped.",
        )

    if calendar.steps_covering(ForecastSettings().days) < LEAST_STEPS_AHEAD:
        days = calendar.days_in(LEAST_STEPS_AHEAD)
        yield Suggestion("forecast", "days", days, f"Look {LEAST_STEPS_AHEAD} {units} ahead.")
    yield Suggestion(
        "budget", "strategy", "recommended", "Spend the budget on the recommended list."
    )


def seasonal_share(panel: Panel, harmonics: int) -> float:
    """How much of each year's swings in log national cases the other years' cycle foretells."""
    known = ~np.isnan(panel.counts).all(axis=1)
    logs = pd.Series(np.log1p(np.nansum(panel.counts, axis=1))).where(known)
    year = round(panel.calendar.steps_in_year)
    swings = (logs - logs.rolling(year, center=True, min_periods=1).mean()).to_numpy()[known]
    years = (panel.dates[known] - panel.dates[0]).days.to_numpy() / DAYS_IN_YEAR
    angles = 2 * np.pi * np.outer(years, np.arange(1, harmonics + 1))
    waves, errors = np.hstack([np.sin(angles), np.cos(angles)]), swings.copy()
    for own in np.unique(years // 1)[:, None] == years // 1:
        errors[own] -= waves[own] @ np.linalg.lstsq(waves[~own], swings[~own])[0]
    return max(0.0, float(1 - errors @ errors / (swings @ swings))) if swings.any() else 0.0


def _seasonality(panel: Panel) -> Suggestion:
    one, two = (seasonal_share(panel, harmonics) for harmonics in (1, 2))
    harmonics, share = (2, two) if two > max(one + WORTH_A_HARMONIC, CLEAR_SEASON) else (1, one)
    finding = f"A yearly cycle foretells {share:.0%} of the national curve's swings within a year"
    if share >= CLEAR_SEASON:
        components, effect = list(COMPONENTS), "That is a clear season, so transmission follows it."
    else:
        components, effect = ["travel"], "That is little, so only the background rate follows it."
    value = {"harmonics": harmonics, "components": components}
    return Suggestion("model", "seasonality", value, f"{finding}. {effect}")
