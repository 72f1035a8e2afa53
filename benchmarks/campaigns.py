"""Plans for a year and a season on real data, from the past alone, beside the simple rules.

    EPIWEAVE_DATA=... python benchmarks/campaigns.py [year] [season] [examples] [speed]

A star marks the data on which settings were chosen. Brackets hold paired 95% intervals from a
circular block bootstrap of the origins.
"""

import time
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from advice import interval
from forecast import Rows, data, ratio, read, run_tasks, table

import epiweave
from epiweave.control.projection import Projection
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import at_a_tenth, score_lists
from epiweave.forecast import Ensemble, fit_ensemble
from epiweave.forecast.quantiles import forecast_from
from epiweave.strategies import LONG_RUN
from epiweave.study import Study
from epiweave.study.control import BudgetSettings
from epiweave.study.forecast import ForecastSettings

PANELS = {
    "Thailand, dengue*": "thailand_dengue",
    "England and Wales, measles*": "england_wales_measles",
    "Colombia, dengue": "colombia_dengue",
    "Haiti, cholera": "haiti_cholera",
    "South Germany, influenza": "south_germany_influenza",
}
WITH_GAPS = ("thailand_dengue", "haiti_cholera")
YEAR: dict[str, Any] = {"lead_days": 90, "lasts_days": 365}
SITE_COST, LEAST_CASES, YEARS_BEFORE = 20_000, 50, 4
SIMPLE = ["incidence", *LONG_RUN]


def panel_of(name: str) -> Panel:
    return read(name, **({"absent": "missing"} if name in WITH_GAPS else {})).panel


def year() -> Rows:
    """Origins are each 1 January and 1 July. Intervals are of each locality's total in the year."""
    for title, name in PANELS.items():
        panel = panel_of(name)
        forecaster, study = fit_ensemble(panel, ForecastSettings()), _study(0)
        scored = Projection(forecaster, study).timing.scored
        days = pd.date_range(panel.dates[0], panel.dates[-1], freq="MS")
        origins = [
            origin
            for origin in panel.dates.searchsorted(days[days.month.isin([1, 7])]).tolist()
            if YEARS_BEFORE * round(panel.calendar.steps_in_year)
            <= origin
            <= len(panel.dates) - scored.stop
            and np.nansum(panel.counts[origin:][scored]) >= LEAST_CASES
        ]
        hindcasts = [Projection(forecaster, study, origin).hindcast for origin in origins]
        held = np.mean([_held(forecaster, origin, scored) for origin in origins])
        for site_cost in 0, SITE_COST:
            reach = 100 * at_a_tenth(score_lists(panel, hindcasts, _study(site_cost)), "people")
            best = reach[SIMPLE].mean().idxmax()
            lead = reach["recommended"] - reach[best]
            yield {
                "panel": title,
                "site cost": site_cost,
                "origins": len(reach),
                **reach[["recommended", *SIMPLE, "hindsight"]].mean().round(1),
                "lead": f"{lead.mean():+.1f} ({interval(lead.to_numpy())})",
                "gap closed": f"{lead.mean() / (reach['hindsight'] - reach[best]).mean():.0%}",
                "in 90% interval": f"{held:.1%}",
            }


def _study(site_cost: int) -> Study:
    """A neutral measure works from its first day, and covers its last locality in part."""
    budget = BudgetSettings(people=1, measure="neutral", site_cost=site_cost, **YEAR)
    return Study.model_construct(name="", budget=budget)


def _held(forecaster: Ensemble, origin: int, scored: slice) -> float:
    drawn = forecaster.stretches(
        {scored.start, scored.stop}, 400, np.random.default_rng(origin), origin
    )
    totals = np.sum([counts for end, counts in drawn if end > scored.start], axis=0)
    lower, upper = np.quantile(totals, [0.05, 0.95], axis=0)
    came = forecaster.panel.counts[origin:][scored]
    cases, is_known = np.nansum(came, axis=0), ~np.isnan(came).all(axis=0)
    return float(np.mean(((lower <= cases) & (cases <= upper))[is_known]))


def season() -> Rows:
    """The task of Lauer et al. (2018): each April, haemorrhagic fever to December, by province."""
    thailand = panel_of("thailand_dengue")
    rows = table("thailand_dengue/lauer_dhf_cases.csv.gz", "date").query("locality != 'TH-38'")
    counts = rows.pivot(index="date", columns="locality", values="cases")
    people = table("thailand_dengue/lauer_population.csv").pivot(
        index="year", columns="locality", values="population"
    )
    people = people[counts.columns].reindex(counts.index.year.unique()).ffill()
    places = thailand.localities.set_index("locality").loc[counts.columns].reset_index()
    panel = replace(
        thailand,
        dates=counts.index,
        counts=counts.to_numpy(float),
        localities=places,
        silences=None,
    )
    in_season = counts[counts.index.month >= 4]
    seasons = in_season.groupby(in_season.index.year).sum(min_count=1)
    errors = {}
    for each in range(2010, 2015):
        known = panel.during(slice(panel.dates.get_loc(f"{each}-04-01")))
        totals = forecast_from(fit_ensemble(known, ForecastSettings()), 273, 400, each).totals
        assert totals is not None
        usual = (seasons / people).loc[each - 10 : each - 1].median() * people.loc[each]
        said = pd.DataFrame({"usual": usual, **totals.set_index("locality")[["q50", "mean"]]})
        errors[each] = (
            np.log(said.clip(lower=1).div(seasons.loc[each].clip(lower=1), axis=0)).abs().mean()
        )
    by_year = pd.DataFrame(errors).T
    for name in "q50", "mean":
        yield {
            "forecast": name,
            "years": len(by_year),
            "error over the median's": ratio(by_year[name], by_year["usual"]),
        }


def examples() -> Rows:
    """Two plans as a ministry would have asked for them, and what they went on to hold."""
    plans: dict[str, dict[str, Any]] = {
        "haiti_cholera": {
            "end": "2016-10-09",
            "disease": "cholera",
            "doses": 10**6,
            "least_lot": 50_000,
        },
        "thailand_dengue": {
            "end": "2018-12-31",
            "disease": "dengue",
            "starts": "2019-05-01",
            "lasts_days": 183,
        },
    }
    for name, keys in plans.items():
        cases, places = table(f"{name}/cases.csv.gz", "date"), table(f"{name}/localities.csv")
        plan = epiweave.recommend(cases, places, options={"absent": "missing"}, **keys)
        summary, covered = plan.attrs["summary"], plan.set_index("locality")["share_covered"]
        then = cases[cases["date"].between(summary["works_from"], summary["ends"])]
        came = then.groupby("locality")["cases"].sum()
        yield {
            "plan": name,
            "people covered": f"{plan['people_covered'].sum() / plan['population'].sum():.1%}",
            "cases held": f"{(came * covered).sum() / came.sum():.1%}",
            "expected": round(plan["expected_cases"].sum()),
            "came": came.sum(),
        }


def speed() -> Rows:
    """A year's plan for Colombia with its record, against the three-week list, from data frames."""
    cases = table("colombia_dengue/cases.csv.gz", "date")
    places, seconds = (
        pd.read_csv(data("colombia_dengue/localities.csv"), dtype={"locality": str}),
        [],
    )
    for keys in {}, YEAR:
        began = time.perf_counter()
        epiweave.recommend(cases, places, **keys)
        seconds.append(time.perf_counter() - began)
    yield {
        "seconds": round(seconds[1]),
        "over the three-week list's": round(seconds[1] / seconds[0], 1),
    }


if __name__ == "__main__":
    run_tasks(year, season, examples, speed)
