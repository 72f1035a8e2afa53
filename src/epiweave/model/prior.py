"""Normal priors: estimated ones on the localities' departures, weak ones on the rest.

The departures' variance is estimated by the update of Fellner and Schall. The effective parameters
are the trace of (F + P)^-1 F, for the expected information F and the prior precision P.
"""

from dataclasses import dataclass, replace

import numpy as np

from epiweave.core.arrays import Bools, Floats, Ints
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
        return replace(self, own=_precision(departures, variances * self.own))

    def reestimate_fields(self, fields: list[Ints], common: Floats, variances: Floats) -> "Prior":
        precision = self.common.copy()
        for field in fields:
            precision[field] = _precision(common[field], variances[field] * precision[field])
        return replace(self, common=precision)


def _precision(values: Floats, open_shares: Floats) -> Floats:
    """The update of Fellner and Schall: effective parameters over the sum of squares."""
    effective = np.maximum(np.sum(1 - open_shares, axis=0), 0)
    return (effective + 1) / (np.sum(values**2, axis=0) + TYPICAL_DEPARTURE**2)


def shrinking_prior(design: Design) -> Prior:
    common = np.full(len(design.used), COMMON_SD**-2)
    common[DECAY] = DECAY_SD**-2
    for field in design.effects.fields:
        common[field] = 1
    return Prior(common * design.used, np.ones(len(design.varying)), design.used)


def flat_prior(design: Design) -> Prior:
    """Plain maximum likelihood. The departures then absorb their common coefficient."""
    free = design.used.copy()
    free[design.unshifted[design.varying]] = False
    return Prior(np.zeros(len(free)), np.zeros(len(design.varying)), free)
