"""Fit the default study's transmission schedule to Lebanon's published totals.

    python scripts/calibrate_simulation.py             rewrite the schedule
    python scripts/calibrate_simulation.py --seeds 20  leave it, and score seeds 1 to 20 with it

Each round fits a smooth schedule to a cheap stand-in (one locality, no luck), runs the real
generator, and hands the gap between the two to the next round.
"""

from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import least_squares

from epiweave.core.arrays import Floats, Ints
from epiweave.simulation import Epidemic, invent_world
from epiweave.simulation.chance import Chance
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.study import Study, load_study

ROOT = Path(__file__).resolve().parents[1]
TOTALS = pd.read_csv(ROOT / "data/lebanon_totals.csv", index_col=0, parse_dates=True)["cumulative"]
SCORED = TOTALS.index >= "2020-04-01"
ROUNDS = 12
SMOOTHING = 0.15  # A step of 10% in the schedule costs as much as missing a month's cases by 1.5%.


class NoLuck(Chance):
    """Every draw is its mean."""

    def normal(self, purpose: str, size: int) -> Floats:
        return np.zeros(size)

    def noise(self, purpose: str, spread: Floats) -> Floats:
        return np.ones_like(spread)

    def binomial(self, purpose: str, trials: Ints, chance: Floats | float) -> Any:
        return trials * chance


def epidemic_of(study: Study, schedule: pd.Series, seed: int) -> Epidemic:
    assert study.simulation and study.start
    outline = read_outline(study.simulation.outline)
    return invent_world(study.simulation, outline, schedule, study.start, seed).epidemic


def target_days(epidemic: Epidemic) -> Ints:
    return (TOTALS.index - pd.Timestamp(epidemic.start)).days.to_numpy()


def simulated_totals(epidemic: Epidemic) -> Floats:
    days = target_days(epidemic)
    reported, _ = epidemic.run(days[-1] + 1)
    return reported.sum(axis=1).cumsum()[days].astype(float)


def stand_in_totals(epidemic: Epidemic) -> Floats:
    population = epidemic.population.sum(keepdims=True)
    mixed = replace(epidemic, population=population, contacts=sparse.eye_array(1, format="csr"))
    days, state, reported = target_days(epidemic), mixed.first_state(), []
    for reproduction in mixed.reproduction(np.arange(days[-1] + 1)):
        cases, state = mixed.step(state, reproduction, NoLuck(0))
        reported.append(cases)
    return np.cumsum(reported)[days].astype(float)


def log_monthly(totals: Floats) -> Floats:
    """The logarithm of the cases between targets. February 2020's four count with March's."""
    return np.log1p(np.diff(totals[1:], prepend=0))


def calibrate(study: Study) -> pd.Series:
    # Cases answer to transmission about ten days later, so each month's knot lies early in it.
    knots = pd.date_range("2020-03-01", TOTALS.index[-1], freq="MS", name="date")
    epidemic = epidemic_of(study, pd.Series(1.0, knots), study.seed)
    wanted = log_monthly(TOTALS.to_numpy())

    def with_schedule(logs: Floats) -> Epidemic:
        return replace(epidemic, schedule=pd.Series(np.exp(logs), knots, name="reproduction"))

    def misfit(logs: Floats, gap: Floats) -> Floats:
        monthly = log_monthly(stand_in_totals(with_schedule(logs))) + gap
        return np.concatenate([monthly - wanted, SMOOTHING * np.diff(logs)])

    logs, gap, tried = np.zeros(len(knots)), np.zeros(len(wanted)), []
    for number in range(1, ROUNDS + 1):
        logs = least_squares(misfit, logs, args=(gap,), ftol=1e-2).x
        # Score the schedule as it will be stored, since rounding can change the run's course.
        candidate = replace(epidemic, schedule=with_schedule(logs).schedule.round(4))
        totals = simulated_totals(candidate)
        gap += 0.7 * (log_monthly(totals) - log_monthly(stand_in_totals(candidate)) - gap)
        tried.append((np.abs(errors(totals)).max(), candidate.schedule))
        click.echo(f"round {number}: worst error {tried[-1][0]:.1%}")
    return min(tried, key=lambda attempt: attempt[0])[1]


def errors(totals: Floats) -> Floats:
    return (totals / TOTALS.to_numpy() - 1)[SCORED]


def score_seeds(study: Study, schedule: pd.Series, count: int) -> None:
    scores = {}
    for seed in (study.seed, *range(1, count + 1)):
        error = errors(simulated_totals(epidemic_of(study, schedule, seed)))
        scores[seed] = {"worst": np.abs(error).max(), "last": error[-1]}
    table = pd.DataFrame(scores).T.rename_axis("seed")
    click.echo(table.to_string(float_format="{:.1%}".format))
    others = table.drop(study.seed)
    click.echo(others.agg(["min", "median", "max"]).to_string(float_format="{:.1%}".format))
    click.echo(f"{(others['worst'] <= 0.1).sum()} of {count} other seeds stay within 10%.")


@click.command(help=__doc__)
@click.option("--seeds", type=click.IntRange(min=1), help="Score this many other seeds.")
def main(seeds: int | None) -> None:
    study = load_study(ROOT / "config/config.yaml")
    assert study.simulation
    if seeds:
        score_seeds(study, read_schedule(study.simulation.schedule), seeds)
    else:
        calibrate(study).to_csv(study.simulation.schedule, lineterminator="\n")


if __name__ == "__main__":
    main()
