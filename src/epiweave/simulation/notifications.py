"""Invented weekly notifications of several diseases, whose outbreaks are known.

Counts are negative binomial around a yearly wave, with a level for each locality. In the last week
the first disease jumps in one locality, the second has been rising in four neighbours for three
weeks, and one locality sends no report.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

# Cases a week in 100,000 people.
RATES = {"Cholera": 4.0, "Dengue": 14.0, "Measles": 0.4, "Meningitis": 0.05}
LAST_WEEK, SIZE, JUMP, RISE = "2025-03-03", 12, 25, (1.8, 2.6, 3.5)


def invent_notifications(
    places: pd.DataFrame, weeks: int, seed: int, rates: Mapping[str, float] = RATES
) -> pd.DataFrame:
    """A row for each week, district and disease, with its cases.

    Args:
        places: With name, population, lon and lat. The first has the jump, the second is the
            centre of the rise, and the last is silent.
        weeks: How many.
        seed: Drives the counts.
        rates: Of at least two diseases.
    """
    rng, shape = np.random.default_rng(seed), (weeks, len(places), len(rates))
    phase = 2 * np.pi * (np.arange(weeks)[:, None, None] / 52 + rng.random(len(rates)))
    levels = np.outer(places["population"] / 1e5, list(rates.values()))
    means = levels * rng.lognormal(0, 0.4, shape[1:]) * np.exp(0.6 * np.sin(phase))
    points = places[["lon", "lat"]].to_numpy(float)
    nearest = np.argsort(np.hypot(*(points - points[1]).T))[:4]
    means[-len(RISE) :, nearest, 1] *= np.array(RISE)[:, None]
    counts = rng.negative_binomial(SIZE, SIZE / (SIZE + means))
    counts[-1, 0, 0] += JUMP
    labels = pd.date_range(end=LAST_WEEK, periods=weeks, freq="7D").strftime("%G-W%V")
    keys = [labels, places["name"], list(rates)]
    index = pd.MultiIndex.from_product(keys, names=["week", "district", "disease"])
    return pd.DataFrame({"cases": counts.ravel()}, index)[: -len(rates)].reset_index()
