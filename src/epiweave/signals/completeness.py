"""How much of each date's cases a nowcast takes to have been reported."""

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.forecast.nowcast import Nowcaster

LEAST = 0.05


def completeness(nowcaster: Nowcaster) -> Floats | None:
    """By time step; None if no delay was learnt. Less is then expected of the last dates."""
    if not nowcaster.has_learnt:
        return None
    reported, completed = (
        np.nansum(each.counts, axis=1) + 1 for each in (nowcaster.reported, nowcaster.completed)
    )
    return np.clip(reported / completed, LEAST, 1)
