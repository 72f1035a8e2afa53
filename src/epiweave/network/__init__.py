"""From the transmission matrix to its backbone, its topology and the law of its strengths."""

from epiweave.network.backbone import backbone, strengths
from epiweave.network.power_law import PowerLaw, fit_power_law, warm_up
from epiweave.network.topology import Topology, measure_topology

__all__ = [
    "PowerLaw",
    "Topology",
    "backbone",
    "fit_power_law",
    "measure_topology",
    "strengths",
    "warm_up",
]
