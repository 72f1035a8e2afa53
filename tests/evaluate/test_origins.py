import numpy as np
import pandas as pd
import pytest
from scipy.stats import ttest_rel
from small_study import make_places

from epiweave.core.panel import Panel
from epiweave.evaluate.origins import paired_interval, score


class LastCount:
    def __init__(self, known):
        self.last = known.counts[-1, 0]

    def scores(self, observed):
        return [{"last": self.last, "next": observed[:, 0].tolist()}]


def test_a_prediction_sees_the_past_and_is_scored_on_what_follows():
    dates, counts = pd.date_range("2021-01-01", periods=10), np.arange(10.0)[:, None]
    panel = Panel(dates, counts, make_places(1, np.random.default_rng(0)))
    assert score(panel, [3, 8], 3, lambda known: [LastCount(known)]) == [
        {"origin": dates[2], "last": 2, "next": [3, 4, 5]},
        {"origin": dates[7], "last": 7, "next": [8, 9]},
    ]


@pytest.mark.parametrize("origins", [2, 6, 40])
def test_the_paired_interval_is_scipys(origins):
    ours, theirs = map(pd.Series, np.random.default_rng(origins).random((2, origins)))
    expected = ttest_rel(ours, theirs).confidence_interval(0.9)
    assert paired_interval(ours, theirs, 0.9) == pytest.approx(tuple(expected))
