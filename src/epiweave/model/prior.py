"""Normal priors: estimated ones on the localities' departures, weak ones on the rest."""

from dataclasses import dataclass, replace

import numpy as np

from epiweave.arrays import Bools, Floats
from epiweave.model.design import DECAY, Design

# On the log scale, over a term's range. Wide enough to move no estimate that the data support,
# and enough to keep finite one that they do not, such as an absent component's intercept.
COMMON_SD = 10.0
DECAY_SD = 5.0
# The departures' variance is estimated as if one more locality had departed by this much.
TYPICAL_DEPARTURE = 0.3


@dataclass(frozen=True)
class Prior:
    common: Floats
    """The precision of each common parameter."""
    own: Floats
    """The precision of each kind of departure."""
    free: Bools
    """The common parameters that are estimated."""

    def penalty(self, common: Floats) -> float:
        return float(self.common @ common**2) / 2

    def reestimate(self, departures: Floats, variances: Floats) -> "Prior":
        """The update of Fellner and Schall: sum of squares over effective parameters."""
        effective = np.maximum(np.sum(1 - variances * self.own, axis=0), 0)
        squares = np.sum(departures**2, axis=0)
        return replace(self, own=(effective + 1) / (squares + TYPICAL_DEPARTURE**2))


def shrinking_prior(design: Design) -> Prior:
    common = np.full(len(design.used), COMMON_SD**-2)
    common[DECAY] = DECAY_SD**-2
    return Prior(common * design.used, np.ones(len(design.varying)), design.used)


def flat_prior(design: Design) -> Prior:
    """Plain maximum likelihood. The departures then absorb their common coefficient."""
    free = design.used.copy()
    free[design.varying] = False
    return Prior(np.zeros(len(free)), np.zeros(len(design.varying)), free)
