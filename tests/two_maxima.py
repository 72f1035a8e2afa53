"""Counts whose likelihood has two maxima, with different networks."""

import numpy as np
import pandas as pd
from click.testing import CliRunner
from small_study import FIRST_DAY, make_places, shares

from epiweave.cli import main
from epiweave.core.panel import Panel


def divided_country(seed, size=40, days=120):
    """In half of the localities travel takes over from spread between them; in the rest, the
    other way round. One common trend can follow either half."""
    rng = np.random.default_rng(seed)
    places = make_places(size, rng).assign(population=10_000)
    w, counts = shares(places, 2.0), [rng.poisson(3, size)]
    for day in range(1, days):
        turned = np.where(np.arange(size) < size / 2, day / days, 1 - day / days)
        between, travel = 0.7 * np.exp(-4 * turned), 3 * np.exp(-4 * (1 - turned))
        mean = 0.3 * counts[-1] + between * (w @ counts[-1]) + travel
        counts.append(rng.negative_binomial(10, 1 / (1 + 0.1 * mean)))
    return Panel(pd.date_range(FIRST_DAY, periods=days), np.array(counts, float), places)


def dengue_study(real_data, folder):
    """The study file that `epiweave init` writes for Colombia's dengue."""
    files, path = real_data / "data" / "colombia_dengue", folder / "study.yaml"
    words = "init", files / "cases.csv.gz", files / "localities.csv", "-o", path
    assert CliRunner().invoke(main, [*map(str, words)]).exit_code == 0
    return path
