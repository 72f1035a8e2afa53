"""Projected cases averted, with an interval."""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.arrays import Floats, Ints
from epiweave.control.impact import Measure, expected_cases
from epiweave.study.model import COMPONENTS

if TYPE_CHECKING:
    from epiweave.forecast import Forecaster
    from epiweave.model.dynamics import Dynamics

LEVEL = 0.95
GROWTH_PATHS = 20
GRID = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5)
# A draw costs in proportion to the pairs of localities.
PAIRS_ALLOWED, FEWEST_DRAWS, MOST_DRAWS = 40e6, 4, 100
TINY = 1e-30
OUTCOMES = ["averted", "lower", "upper", "share_averted", "projected"]


def default_draws(localities: int) -> int:
    return int(np.clip(PAIRS_ALLOWED // localities**2, FEWEST_DRAWS, MOST_DRAWS))


def project_averted(
    forecaster: "Forecaster", measure: Measure, treated: Floats, steps: int, draws: int, seed: int
) -> pd.DataFrame:
    """For each row of `treated`: the median and interval over parameter draws and growth paths.

    `projected` is the median of the cases without the measure.
    """
    rng = np.random.default_rng(seed)
    estimate = forecaster.dynamics(steps)
    rates: dict[str, Floats] = {name: getattr(estimate, name) for name in COMPONENTS}
    del estimate  # Its matrix of shares is large.
    samples = [
        averted_by_growth(
            straighten(forecaster.dynamics(steps, rng), rates),
            measure,
            treated,
            forecaster.shocks(steps, GROWTH_PATHS, rng),
        )
        for _ in range(draws)
    ]
    averted, usual = (np.concatenate(part) for part in zip(*samples, strict=True))
    share = averted / np.where(usual > 0, usual, 1)[:, None]
    quantiles = np.quantile(averted, [0.5, (1 - LEVEL) / 2, (1 + LEVEL) / 2], axis=0)
    columns = (*quantiles, np.median(share, axis=0), np.median(usual))
    return pd.DataFrame(dict(zip(OUTCOMES, columns, strict=True)))


def straighten(draw: "Dynamics", estimates: dict[str, Floats]) -> "Dynamics":
    """Move a draw's errors from the logarithm of each rate to the rate itself.

    Small errors stay as they are. But a rate near zero has a huge error in its logarithm, which
    would make it explode in some draws, although the counts bound it tightly from above.
    """
    rates: dict[str, Any] = {}
    for name, estimate in estimates.items():
        error = np.log(np.maximum(getattr(draw, name), TINY) / np.maximum(estimate, TINY))
        rates[name] = estimate * np.maximum(1 + error, 0)
    return replace(draw, **rates)


def averted_by_growth(
    dynamics: "Dynamics", measure: Measure, treated: Floats, shocks: Floats
) -> tuple[Floats, Floats]:
    """Cases averted by growth path and scenario, and the cases of each path without the measure.

    The share that a scenario averts on each day is taken from the path without shocks. It depends
    little on national growth, and so the paths cost nothing for each further scenario.
    """
    paths = shocks.shape[1]
    scenarios = np.vstack([np.zeros((paths + 1, treated.shape[1])), treated])
    usual, daily = np.hsplit(expected_cases(dynamics, measure, scenarios, shocks).sum(2), [paths])
    share = np.maximum(daily[:, :1] - daily[:, 1:], 0) / np.maximum(daily[:, :1], TINY)
    return usual.T @ share, usual.sum(axis=0)


def budget_grid(orders: dict[str, Ints], population: Floats) -> tuple[pd.DataFrame, Floats]:
    """The first localities of each order, at each share in GRID of the localities.

    Returns `strategy, localities, people`, and for each of its rows the treated localities.
    """
    rows, treated = [], []
    count = len(population)
    for strategy, order in orders.items():
        people = population[order].cumsum()
        sizes = np.maximum(np.rint(np.multiply(GRID, count)), 1).astype(int)
        # An order that starts with villages reaches many people only late.
        half_of_people = np.searchsorted(people, GRID[-1] * people[-1]) + 1
        for size in np.unique([*sizes, half_of_people]):
            rows.append((strategy, size, round(people[size - 1])))
            treated.append(np.argsort(order) < size)
    grid = pd.DataFrame(rows, columns=["strategy", "localities", "people"])
    return grid, np.array(treated, dtype=float).reshape(-1, count)
