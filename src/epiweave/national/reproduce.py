"""The papers' printed numbers, beside what the models compute."""

from collections.abc import Iterator, Mapping
from datetime import date
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
import pandas as pd

from epiweave.national import printed, run, seirs, steir, steir_fit
from epiweave.national.agents_calibration import Calibration
from epiweave.national.agents_experiment import design
from epiweave.national.arrivals import find_arrivals
from epiweave.national.seir import Seir
from epiweave.national.seir_analysis import analyse_countries
from epiweave.national.seir_prediction import QUANTITIES, predict_countries
from epiweave.national.series import Series
from epiweave.study.loading import check_settings
from epiweave.study.national import SeirSettings

# The papers on Lebanon use its first 131 days, to 30 June 2020.
PAPER_DAYS = 131
LEBANON_POPULATION = 6_825_442
# The agents' calibration on those days of JHU's series, which does not ship with the package.
LEBANON_CALIBRATION = Calibration(
    seeds=0.67452, contacts=(20.565, 6.516, 10.343), changes=(44, 115)
)


class Row(NamedTuple):
    model: str
    quantity: str
    printed: float
    computed: float
    agrees: bool
    inferred: bool = False
    """Whether the reading of the paper that gives this number was inferred from it."""


def reproduce(countries: Mapping[str, Series] | None = None) -> pd.DataFrame:
    """All rows that need no data; with JHU's series of the SEIR paper's countries, the rest too."""
    rows = [*_steir(), *_seirs(), *_seir()]
    lebanon = countries["Lebanon"].from_first_case() if countries else None
    if countries and lebanon:
        lebanon.need_days(PAPER_DAYS)
        rows += [*_steir_fit(lebanon), *_iterations(lebanon), *_seir_fit(countries)]
    return pd.DataFrame([*rows, *_agents(lebanon)])


def _within(share: float, model: str, quantity: str, paper: float, computed: float) -> Row:
    return Row(model, quantity, paper, float(computed), bool(abs(computed / paper - 1) <= share))


def _steir() -> Iterator[Row]:
    readings = ("published", steir.PUBLISHED, 129), ("as described", steir.AS_DESCRIBED, 130)
    for name, model, day in readings:
        values = {
            "day 130 (reported)": (printed.STEIR_REPORTED, model.cases(day)),
            "day 130, no travel": (
                printed.STEIR_WITHOUT_TRAVEL,
                model.with_travel(0, 0).cases(day),
            ),
        }
        for rate, paper in printed.STEIR_DAY_180.items():
            values[f"day 180, R3 = {rate:g}"] = paper, model.with_rate(rate, 130).cases(day + 50)
        for quantity, (paper, cases) in values.items():
            row = _within(0.01, "steir", f"cases on {quantity}, {name} preset", paper, cases[-1])
            yield row._replace(inferred=model is steir.PUBLISHED)


def _steir_fit(lebanon: Series) -> Iterator[Row]:
    model = steir.PUBLISHED
    fit = steir_fit.fit_rates(model, lebanon.cumulative[:PAPER_DAYS], model.breakpoints)
    for phase, (paper, rate) in enumerate(zip(model.rates, fit.model.rates, strict=True)):
        yield _within(0.1, "steir", f"R{phase} fitted to JHU, published preset", paper, rate)


def _iterations(lebanon: Series) -> Iterator[Row]:
    """The paper prints no number, only the order of its curves."""
    final = run("iterations", lebanon, preset="lebanon").summary["final_active"]["rolling"]
    order = ["geometric - 2%", "geometric", "maximum", "geometric + 1%"]
    holds = sum(final[low] < final[high] for low, high in pairwise(order))
    yield _within(0, "iterations", "neighbouring curves in the order of figure 6", 3, holds)
    ratio = final["arithmetic"] / final["geometric"]
    yield _within(0.02, "iterations", "arithmetic over geometric (almost coincide)", 1, ratio)


def _seirs() -> Iterator[Row]:
    model, year = seirs.PAPER, seirs.YEAR
    short, critical, long = (model.trough(days) for days in (365, 876, 1095))
    infectious = model.solve(876, critical.day)[1][:, 2]
    for quantity, paper, computed in (
        ("trough of I, immunity 1 year", 4.27e-5, short.infectious),
        ("people in that trough", 3.29e5, short.infectious * model.population),
        ("trough of I, immunity 2.4 years", 4.0993e-11, critical.infectious),
        ("I one step before that trough", 4.0994e-11, infectious[-2]),
        ("I two steps before that trough", 4.1025e-11, infectious[-3]),
        ("R0 of the rounded rates", 2.68, model.r0),
    ):
        yield _within(0.005, "seirs", quantity, paper, computed)
    yield _within(
        2e-5, "seirs", "1/(2N) at the trough, 2.4 years", 6.4979e-11, critical.half_person
    )
    quantity = "trough of I, immunity 3 years (upper bound)"
    yield Row("seirs", quantity, 1e-12, long.infectious, long.infectious < 1e-12)

    threshold = (model.threshold() or np.nan) / year
    yield _within(0.1 / 2.4, "seirs", "threshold of immunity, years", 2.4, threshold)
    days, states = model.solve(3 * year, 15 * year)
    peaks = days[1:-1][np.diff(np.sign(np.diff(states[:, 2]))) < 0]
    gap = np.diff(peaks).mean() / year
    yield _within(0.1, "seirs", "years between epidemics, immunity 3 years", 5, gap)


def _seir() -> Iterator[Row]:
    for country, (rates, stage) in printed.SEIR_RATES.items():
        if paper := printed.SEIR_R0[country][stage - 1]:
            r0 = Seir(*np.divide(rates, 100)).r0
            yield _within(0.005, "seir", f"R0 of {country}, equation 23", paper, r0)


def _seir_fit(countries: Mapping[str, Series]) -> Iterator[Row]:
    table = analyse_countries(countries.values(), SeirSettings()).table
    for row in table.dropna(subset="printed_r0").itertuples():
        quantity = f"R0 of {row.country}, stage {row.stage}, fitted to JHU"
        yield _within(0.1, "seir", quantity, row.printed_r0, row.r0)
    ahead = predict_countries(countries, table, SeirSettings().death_rate).table
    for row, name in product(ahead.to_dict("records"), QUANTITIES):
        quantity = f"{name} in {row['country']} in mid-2021, fitted to JHU"
        yield _within(0.1, "seir", quantity, row[f"printed_{name}"], row[f"predicted_{name}"])


def _agents(lebanon: Series | None) -> Iterator[Row]:
    """Calibrated afresh on Lebanon's series; without it, with the values that this gives."""
    settings = check_settings({"preset": "lebanon"})
    blank = Series("Lebanon", steir.PAPER_START, np.zeros(PAPER_DAYS), LEBANON_POPULATION)
    seen = lebanon.until(blank.end) if lebanon else blank
    experiment = design(seen, find_arrivals(seen, settings.arrivals, ()), settings)
    calibration = experiment.calibrate(seen, seed=0) if lebanon else LEBANON_CALIBRATION
    day = date(2020, 8, 31)
    for scenario, (total, sd, daily) in printed.AGENTS_AUGUST.items():
        cases = experiment.run(scenario, calibration, seed=0, until=day).cases.mean(axis=0)
        quantity = f"on {day}, scenario {scenario}"
        yield _within(sd / total, "agents", f"total {quantity}", total, cases.sum())
        yield _within(sd / total, "agents", f"new cases {quantity}", daily, cases[-1])
