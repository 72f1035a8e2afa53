"""All that is measured on one network: a row of topology.csv.

Modularity is weighted, on the backbone plus its transpose. Communities are by walktrap with 4
steps, or by 10 passes of Leiden, which takes over above 5,000 linked localities if hubs would make
walktrap hold most pairs. The power law is fitted to the positive row sums of the full A; a tail
needs 10 values, 3 of them distinct. `alpha_se` is over 1,000 resamples, each with its own xmin,
and `fit_p` over 500 synthetic samples. All of these choices are ours.
"""

from dataclasses import asdict
from typing import Any

import pandas as pd

from epiweave.network.power_law import fit_power_law
from epiweave.network.scale_free import examine_tail
from epiweave.network.topology import affordable_method, compare_with_rewirings, measure_topology
from epiweave.study.network import NetworkSettings


def measure_network(
    edges: pd.DataFrame,
    strength: pd.Series,
    communities: pd.Series,
    settings: NetworkSettings,
    seed: int,
    rewire: bool = True,
) -> dict[str, Any]:
    """Unless `rewire`, the null model is blank."""
    topology = measure_topology(edges, len(strength), communities)
    return {
        "edges": len(edges) if len(strength) else None,
        **asdict(topology),
        **asdict(fit_power_law(strength, seed)),
        **asdict(examine_tail(strength, seed)),
        **asdict(compare_with_rewirings(edges, topology, settings.rewirings * rewire, seed)),
        "communities_by": affordable_method(edges, settings.communities) if len(edges) else None,
    }
