"""Whether the network jumped between two windows because another maximum became the best.

Each window is fitted on its own, so a maximum is known again by its median phi on the last day.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np

from epiweave.core.notices import Notice

LEAST_JUMP = np.log(1.5)
# The share of the jump that may be left when one of the two fits is taken at another maximum.
LEFT_OF_JUMP = 0.25


def switch_between(before: Mapping[str, Any], now: Mapping[str, Any]) -> Notice | None:
    """From the fit.json of two neighbouring windows."""
    if not (before.get("median_phi") and now.get("median_phi")):
        return None
    (was, *were_other), (best, *others) = _levels(before), _levels(now)
    jump = abs(best - was)
    left = [abs(other - was) for other in others] + [abs(best - other) for other in were_other]
    if jump > LEAST_JUMP and min(left, default=np.inf) < LEFT_OF_JUMP * jump:
        return Notice("switched_maximum", {"window": now["window"]})
    return None


def _levels(fit: Mapping[str, Any]) -> list[float]:
    return [
        np.log(each["median_phi"]) for each in (fit, *fit["other_maxima"]) if each["median_phi"]
    ]
