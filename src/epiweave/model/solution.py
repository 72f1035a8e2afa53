"""A maximum of the likelihood: as the search found it, or as it is read back."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.design import DECAY, Design
from epiweave.model.prior import Prior

if TYPE_CHECKING:
    from epiweave.model.likelihood import Derivatives

GAIN_TOLERANCE = 1e-6
CURVATURE_TOLERANCE = 1e-7
_SEARCH_KEYS = ("remaining_gain", "least_curvature", "iterations")


class Power(NamedTuple):
    """An estimated power of the contact matrix."""

    estimate: float
    log_se: float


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

    @property
    def is_maximum(self) -> bool:
        return self.remaining_gain < GAIN_TOLERANCE and self.least_curvature > CURVATURE_TOLERANCE

    def state(self) -> dict[str, Any]:
        """What `restore` needs, in the optimiser's scale."""
        return {
            "common": self.common,
            "departures": self.departures.T,
            "prior": asdict(self.prior),
            "search": {key: getattr(self, key) for key in _SEARCH_KEYS},
        } | ({"power": self.power._asdict()} if self.power else {})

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
