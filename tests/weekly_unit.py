"""A surveillance unit's export of several diseases, and its study."""

import numpy as np
import pandas as pd
from small_study import SmallStudy, make_places

from epiweave.simulation.notifications import invent_notifications


def quiet_counts(weeks, size, seed, mean=8.0, shape=5.0):
    """Long cases and their localities: a season, and no outbreak."""
    rng = np.random.default_rng(seed)
    places = make_places(size, rng)
    season = np.exp(0.5 * np.sin(2 * np.pi * np.arange(weeks) / 52))[:, None]
    means = mean * rng.lognormal(0, 0.6, size) * season
    dates = pd.date_range("2015-01-05", periods=weeks, freq="7D", name="date")
    counts = rng.poisson(means * rng.gamma(shape, 1 / shape, means.shape))
    return pd.DataFrame(counts.astype(float), dates, pd.Index(places["locality"])), places


def long(counts):
    cells = pd.MultiIndex.from_product([counts.index, counts.columns], names=["date", "locality"])
    return pd.DataFrame({"cases": counts.to_numpy().ravel()}, cells).reset_index()


class Unit(SmallStudy):
    """Cholera jumps in Town 0, dengue rises around Town 1, and Town 19 is silent."""

    def __init__(self, folder, **settings):
        super().__init__(folder)
        self.places["population"] *= 10
        self.places["region"] = np.where(self.places["lon"] < 35.5, "West", "East")
        self.places.to_csv(folder / "places.csv", index=False)
        rates = {"Cholera": 4.0, "Dengue": 14.0, "Rabies": 0.002}
        self.export = invent_notifications(self.places, 60, 1, rates)
        self.write_export(self.export)
        diseases = {name.lower(): {"cases": {"where": {"disease": name}}} for name in rates}
        self.configure(**{"diseases": diseases, "windows": {"steps": 30}} | settings)

    def write_export(self, table):
        table.to_csv(self.folder / "cases.csv", index=False)
