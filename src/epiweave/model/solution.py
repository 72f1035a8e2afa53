"""A maximum of the likelihood: as the search found it, or as it is read back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from statistics import NormalDist
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.design import DECAY, Design
from epiweave.model.prior import Prior

if TYPE_CHECKING:
    from epiweave.model.likelihood import Derivatives

GAIN_TOLERANCE = 1e-6
CURVATURE_TOLERANCE = 1e-7
# Another maximum is close if its chance of being the better one is at least this.
CLOSE_CHANCE = 0.05
_SEARCH_KEYS = ("remaining_gain", "least_curvature", "iterations")


class Power(NamedTuple):
    """An estimated power of the contact matrix."""

    estimate: float
    log_se: float


@dataclass(frozen=True)
class OtherMaximum:
    """A lower maximum, whose network differs from that of the best."""

    loglik: float
    behind: float
    """How much lower its evidence is."""
    behind_se: float
    """From how far the localities disagree on that."""
    overlap: float
    """The share of the two networks' weight that both have."""
    decay: float | None
    median_phi: float
    state: Mapping[str, Any] | None = None
    """What `Solution.restore` needs. Only a close one keeps it."""

    @property
    def chance(self) -> float:
        """That it would be the better of the two in another sample of such localities."""
        return NormalDist().cdf(-self.behind / self.behind_se)

    @property
    def is_close(self) -> bool:
        return self.chance >= CLOSE_CHANCE


@dataclass(frozen=True)
class Solution:
    common: Floats
    departures: Floats
    prior: Prior
    derivatives: "Derivatives"
    pressure: Floats
    """w @ cases, at the fitted decay."""
    remaining_gain: float
    """g' H^-1 g / 2: what a full Newton step would add to the penalised log-likelihood."""
    least_curvature: float
    iterations: int
    power: Power | None = None
    others: tuple[OtherMaximum, ...] = ()
    """The likeliest first."""

    @property
    def is_maximum(self) -> bool:
        return self.remaining_gain < GAIN_TOLERANCE and self.least_curvature > CURVATURE_TOLERANCE

    def state(self) -> dict[str, Any]:
        """What `restore` needs, in the optimiser's scale."""
        state = {
            "common": self.common,
            "departures": self.departures.T,
            "prior": asdict(self.prior),
            "search": {key: getattr(self, key) for key in _SEARCH_KEYS},
        }
        if self.power:
            state["power"] = self.power._asdict()
        if self.others:
            state["others"] = [asdict(other) for other in self.others]
        return state

    def mixed(self, design: Design) -> Design:
        """The design at the estimated power of the contact matrix, if there is one."""
        return design.at_power(self.power.estimate) if self.power else design

    @staticmethod
    def restore(design: Design, state: Mapping[str, Any]) -> "Solution":
        """The solution at a known maximum, without a search."""
        return _Restored(design, state)


class _Restored(Solution):
    """It passes over the counts only when asked: most readers want the estimates alone."""

    design: Design

    def __init__(self, design: Design, state: Mapping[str, Any]) -> None:
        vars(self).update(
            {key: np.nan if at is None else at for key, at in state["search"].items()},
            power=Power(**state["power"]) if "power" in state else None,
            others=tuple(OtherMaximum(**other) for other in state.get("others", ())),
            common=np.array(state["common"], dtype=float),
            departures=np.reshape(state["departures"], (-1, design.locality_count)).T.copy(),
            prior=Prior(**{key: np.array(values) for key, values in state["prior"].items()}),
        )
        vars(self)["design"] = self.mixed(design)

    @cached_property
    def pressure(self) -> Floats:
        return self.design.spread(self.common[DECAY])

    @cached_property
    def derivatives(self) -> "Derivatives":
        from epiweave.model.likelihood import Likelihood

        with np.errstate(all="ignore"):
            conditional = Likelihood(self.design, self.common[DECAY]).given(self.common)
            return conditional.differentiate(self.departures)
