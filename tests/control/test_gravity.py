import numpy as np
import pandas as pd
import pytest
from pyproj import Geod
from small_study import make_places

from epiweave.control.arrivals import gravity_pulls
from epiweave.core.panel import Panel


def test_each_origins_pull_is_from_its_own_last_four_weeks():
    rng = np.random.default_rng(0)
    places, counts = make_places(40, rng), rng.poisson(0.01, (90, 40)).astype(float)
    panel = Panel(pd.date_range("2020-01-01", periods=90), counts, places)
    globe = Geod(a=6371008.8, f=0)
    for origin, pulls in zip([30, 70], gravity_pulls(panel, [30, 70]), strict=True):
        recent = counts[origin - 28 : origin].sum(axis=0)
        free, sources = np.flatnonzero(recent == 0)[-1], places[recent > 0]
        here = places.iloc[[free] * len(sources)]
        km = globe.inv(here["lon"], here["lat"], sources["lon"], sources["lat"])[2] / 1000
        expected = places["population"].iloc[free] * np.sum(recent[recent > 0] / km**2)
        assert pulls[free] == pytest.approx(expected, rel=1e-9)
