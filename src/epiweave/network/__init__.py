"""From the transmission matrix to its backbone, its topology and the law of its strengths."""

from epiweave.network.backbone import backbone, reduce_network, strengths, to_networkx
from epiweave.network.measures import measure_network
from epiweave.network.power_law import PowerLaw, fit_power_law
from epiweave.network.topology import Topology, find_communities, measure_topology

__all__ = [
    "PowerLaw",
    "Topology",
    "backbone",
    "find_communities",
    "fit_power_law",
    "measure_network",
    "measure_topology",
    "reduce_network",
    "strengths",
    "to_networkx",
    "warm_up",
]


def warm_up() -> None:
    """Compile the kernels into numba's cache."""
    import numpy as np
    import pandas as pd

    from epiweave.network.hops import count_hops

    fit_power_law(np.arange(1.0, 20), seed=0, resamples=2)
    backbone(pd.DataFrame(np.ones((2, 2))), 0, edges_per_locality=1)
    count_hops(np.array([[0, 1]]))
