"""From the transmission matrix to its backbone, its topology and the law of its strengths."""

from epiweave.network.backbone import backbone, reduce_network, strengths
from epiweave.network.exchange import to_networkx
from epiweave.network.measures import measure_network
from epiweave.network.power_law import PowerLaw, fit_power_law, warm_up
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
