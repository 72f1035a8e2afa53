"""The forecaster on real data, from the past alone, beside its rivals.

    EPIWEAVE_DATA=... python benchmarks/forecast.py [weekly] [flusight] [counties] [daily]

A star marks the data on which settings were chosen. Brackets hold paired 95% intervals from a
circular block bootstrap of the origins.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import click
import numpy as np
import pandas as pd

from epiweave.core.revisions import Revisions
from epiweave.evaluate.backtest import backtest, summarise
from epiweave.evaluate.scores import inside_90, weighted_interval_score
from epiweave.forecast import fit_ensemble
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.forecasting import fit_on_nowcast
from epiweave.forecast.quantiles import HUB_LEVELS, quantiles_of, with_nation
from epiweave.inputs.reading import Inputs
from epiweave.store.sources import inputs_of
from epiweave.study import Study
from epiweave.study.forecast import ForecastSettings

Rows = Iterator[dict[str, Any]]

BLOCK, RESAMPLES = 4, 2000
CHOSEN_ON = (
    "italy_provinces",
    "slovenia_municipalities",
    "south_germany_influenza",
    "2023-24",
    "2024-25",
)
# The weeks between origins.
WEEKLY = {"south_germany_influenza": 3, "west_africa_ebola": 2, "colombia_dengue": 10}
# The days between origins, and the score of version 0.1.0's `epiweave backtest` on 700 days.
RELEASED = {
    "italy_provinces": (10, 0.827),
    "slovenia_municipalities": (10, 0.833),
    "mexico_municipalities": (20, 0.86),
    "us_counties": (20, 0.97),
}
HUB_WEEKS, PUERTO_RICO = 4, "72"


def data(name: str) -> Path:
    return Path(os.environ["EPIWEAVE_DATA"]) / "data" / name


def read(name: str, **cases: str) -> Inputs:
    study = Study.model_validate(
        {
            "name": name,
            "cases": {"path": data(name) / "cases.csv.gz", **cases},
            "localities": {"path": next(data(name).glob("localities.*"))},
        }
    )
    return inputs_of(study)


def table(path: str, *dates: str) -> pd.DataFrame:
    return pd.read_csv(data(path), dtype={"locality": str}, parse_dates=list(dates))


def marked(name: str) -> str:
    return f"{name}*" if name in CHOSEN_ON else name


def ratio(ours: pd.Series, baseline: pd.Series) -> str:
    """Of two sums over origins."""
    size = len(ours)
    starts = np.random.default_rng(0).integers(size, size=(RESAMPLES, -(-size // BLOCK), 1))
    picks = ((starts + np.arange(BLOCK)) % size).reshape(RESAMPLES, -1)[:, :size]
    ratios = ours.to_numpy()[picks].sum(axis=1) / baseline.to_numpy()[picks].sum(axis=1)
    low, high = np.quantile(ratios, [0.025, 0.975])
    return f"{ours.sum() / baseline.sum():.3f} ({low:.2f} to {high:.2f})"


def backtested(name: str, every: int, steps: int | None = None) -> dict[str, Any]:
    inputs = read(name)
    panel = inputs.panel.during(slice(steps))
    # Fewer draws score about 1% worse, and spare most of the time in the large panels.
    settings = ForecastSettings(draws=100 if len(panel.ids) > 2000 else 400)
    scores = backtest(panel, settings, every, 0, inputs.counts_before)
    local = scores[scores["scale"] == "locality"].groupby("origin")[["wis", "baseline_wis"]].sum()
    summary = summarise(scores).round(2)
    return {
        "panel": marked(name),
        "origins": len(local),
        "WIS over the baseline's": ratio(local["wis"], local["baseline_wis"]),
        "national": summary.at["national", "relative_wis"],
        "PIT": summary.at["locality", "pit_inside_90"],
        "national PIT": summary.at["national", "pit_inside_90"],
    }


def weekly() -> Rows:
    for name, every in WEEKLY.items():
        yield backtested(name, every)


def daily() -> Rows:
    for name, (every, released) in RELEASED.items():
        yield backtested(name, every, 700) | {"version 0.1.0": released}


def flusight() -> Rows:
    """Each forecast starts from that week's vintage, completed by what earlier vintages taught."""
    final = read("us_states_flusight", absent="missing").panel
    scored = np.asarray(final.ids != PUERTO_RICO)
    versions, sums = [], {}
    for as_of, rows in table("us_states_flusight/vintages.csv.gz", "as_of", "date").groupby(
        "as_of"
    ):
        wide = rows.pivot(index="date", columns="locality", values="cases")
        counts = wide.reindex(index=final.dates, columns=final.ids).to_numpy(float)
        origin = final.dates.get_loc(as_of)
        versions.append((origin - 1, counts))
        known = replace(final, counts=counts).during(slice(origin))
        revisions = Revisions.of_versions(versions, 0) if len(versions) > 1 else None
        forecaster = fit_on_nowcast(fit_nowcaster(known, revisions), ForecastSettings())
        rng, weeks = np.random.default_rng(origin), []
        for week, future in enumerate(forecaster.futures(HUB_WEEKS, 1000, rng)):
            draws, truth = (
                with_nation(x[..., scored]) for x in (future, final.counts[origin + week])
            )
            wis = weighted_interval_score(quantiles_of(draws, HUB_LEVELS), truth, HUB_LEVELS)
            inside = np.where(np.isnan(truth), np.nan, inside_90(draws, truth, rng))
            weeks.append([np.nansum(wis[:-1]), np.nanmean(inside[:-1]), inside[-1]])
        sums[as_of] = np.nansum(weeks, axis=0) / [
            1,
            HUB_WEEKS,
            np.isfinite(weeks)[:, 2].sum() or np.nan,
        ]
    ours = pd.DataFrame(sums, index=["wis", "pit", "national"]).T

    hub = table("us_states_flusight/forecasts.csv.gz", "reference_date", "target_end_date")
    truth = table("us_states_flusight/cases.csv.gz", "date").rename(
        columns={"date": "target_end_date"}
    )
    hub = hub[hub["locality"] != PUERTO_RICO].merge(truth)
    excess = hub["value"] - hub["cases"]
    hub["wis"] = 2 * ((excess > 0) - hub["quantile"]) * excess / len(HUB_LEVELS)
    both = hub.pivot_table("wis", "reference_date", "model", "sum").join(ours)
    for season, each in both.groupby(np.where(both.index < "2024-08", "2023-24", "2024-25")):
        yield {
            "season": marked(season),
            "origins": len(each),
            "WIS over the hub's baseline's": ratio(each["wis"], each["FluSight-baseline"]),
            "over the hub's ensemble's": ratio(each["wis"], each["FluSight-ensemble"]),
            "PIT": round(each["pit"].mean(), 2),
            "national PIT": round(each["national"].mean(), 2),
        }


def counties() -> Rows:
    """Our median, from the final counts up to the Saturday before each of the hub's Mondays."""
    inputs = read("us_counties")
    panel, whole = inputs.panel, fit_ensemble(inputs.panel, ForecastSettings())
    hub = table("us_counties_hub_forecasts/forecasts.csv.gz", "forecast_date", "target_end_date")
    keys = ["forecast_date", "horizon", "locality"]
    points = hub.pivot(index=keys, columns="model", values="value").dropna()
    ours = {}
    for monday in points.index.unique("forecast_date"):
        origin = panel.dates.get_loc(monday) - 1
        past = replace(panel.during(slice(origin)), counts=inputs.counts_before(origin))
        futures = whole.revised(past).period_futures(HUB_WEEKS, 400, np.random.default_rng(origin))
        for week, draws in enumerate(futures):
            days = slice(origin + 7 * week, origin + 7 * (week + 1))
            truth = inputs.reporting.counts[days].sum(axis=0)
            columns = {"ours": np.median(draws, axis=0), "truth": truth}
            ours[monday, week + 1] = pd.DataFrame(columns, panel.ids)
    points = points.join(pd.concat(ours, names=keys), how="inner")
    errors = (
        points.sub(points.pop("truth"), axis=0).abs().groupby(["horizon", "forecast_date"]).sum()
    )
    for week, each in errors.groupby("horizon"):
        yield {
            "week": week,
            "origins": len(each),
            "MAE over the hub's baseline's": ratio(each["ours"], each["COVIDhub-baseline"]),
            "over the hub's ensemble's": ratio(each["ours"], each["COVIDhub-ensemble"]),
            "over LNQ's": ratio(each["ours"], each["LNQ-ens1"]),
        }


def print_rows(rows: Rows) -> None:
    """As a Markdown table."""
    for number, row in enumerate(rows):
        if not number:
            click.echo(f"\n| {' | '.join(row)} |\n|---|{'--:|' * (len(row) - 1)}")
        click.echo(f"| {' | '.join(map(str, row.values()))} |")


def run_tasks(*known: Callable[[], Rows]) -> None:
    """Print the table of each task that the command line names, or of all."""
    by_name = {task.__name__: task for task in known}

    @click.command()
    @click.argument("tasks", nargs=-1, type=click.Choice(list(by_name)))
    def main(tasks: tuple[str, ...]) -> None:
        for task in tasks or by_name:
            print_rows(by_name[task]())

    main()


if __name__ == "__main__":
    run_tasks(weekly, flusight, counties, daily)
