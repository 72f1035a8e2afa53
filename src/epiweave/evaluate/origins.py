"""The one loop over rolling origins, by which every list and forecast is scored."""

from collections.abc import Callable, Iterable
from typing import Any, Protocol

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel


class Prediction(Protocol):
    """Whatever is said at an origin: counts, a list or the chances of arrival."""

    def scores(self, observed: Floats) -> Iterable[dict[str, Any]]:
        """Rows of scores against the counts that followed, by step and locality."""


def score(
    panel: Panel,
    origins: Iterable[int],
    ahead: int,
    predict: Callable[[Panel], Iterable[Prediction]],
    skipped: int = 0,
) -> list[dict[str, Any]]:
    """Predict from each origin, and score what followed.

    Args:
        panel: All the counts.
        origins: How many time steps are known at each origin.
        ahead: How many of the following steps are scored, as far as the panel has them.
        predict: Is handed the panel up to an origin, and no later count.
        skipped: How many of the first of those steps are not scored.

    Returns:
        The rows of every prediction's `scores`, each with its origin's last date as `origin`.
    """
    rows = []
    for steps in origins:
        known, observed = panel.during(slice(steps)), panel.counts[steps + skipped : steps + ahead]
        for prediction in predict(known):
            rows += [{"origin": known.dates[-1], **row} for row in prediction.scores(observed)]
    return rows


def paired_interval(
    ours: pd.Series, theirs: pd.Series, level: float = 0.95, independent: float | None = None
) -> tuple[float, float]:
    """Student's interval for the mean of one score less another, at the same origins.

    Origins whose outcomes overlap count only as so many `independent` ones.
    """
    lead = (ours - theirs).to_numpy()
    size = independent or len(lead)
    error = lead.std(ddof=1) / np.sqrt(size)
    margin = scipy.special.stdtrit(size - 1, (1 + level) / 2) * error
    return lead.mean() - margin, lead.mean() + margin
