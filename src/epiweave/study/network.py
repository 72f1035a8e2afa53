"""The `network` section of the study file."""

from typing import Literal

from pydantic import Field

from epiweave.study.bounds import MOST_DAYS, LocalityCount, Weight
from epiweave.study.section import Section

Communities = Literal["walktrap", "leiden"]
CascadeSources = Literal["auto", "all"] | LocalityCount
# Up to so many linked localities, nothing is sampled unless the study asks for it.
EXACT_UP_TO = 5000


class NetworkSettings(Section):
    min_weight: Weight = 0.025
    """The weakest edge kept in the backbone, in cases tomorrow per case at the source today."""
    edges_per_locality: LocalityCount | None = None
    """Keep this many of the strongest edges into each locality; it overrides `min_weight`."""
    communities: Communities = "walktrap"
    """How communities are found. Both are scored by weighted modularity."""
    cascade_sources: CascadeSources = "auto"
    """The most far-reaching localities whose paths the cascade follows; fewer is a labelled sample.

    `auto` is `all` up to 5,000 linked localities; beyond, as many as are quick, and at least 100.
    """
    rewirings: int = Field(default=5, ge=0, le=1000)
    """How many degree-preserving rewirings make the null model; 0 for none."""
    rewire_last_fit: bool = False
    """Give the last fit, followed through time, a null model at every window, not just the last."""
    steady_windows: int = Field(default=5, ge=3, le=MOST_DAYS)
    """The fewest windows without drift that count as a steady state."""
    steady_tolerance: float = Field(default=0.1, gt=0, le=1000)
    """The drift that a steady state allows in each measure, as a share of its median."""
