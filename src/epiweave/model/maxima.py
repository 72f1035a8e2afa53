"""The likelihood's other maxima beside the best: how far behind, and with how different a network.

Counts vary more than any model allows, so a lead of 40 in the log-likelihood can be luck. It is
therefore judged by how far the localities disagree on it.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.design import DECAY, Design
from epiweave.model.inference import Inference
from epiweave.model.solution import OtherMaximum, Solution

# Two networks are the same if both have this share of their weight.
SAME_NETWORK = 0.75
PROBED_SOURCES = 200
# Even where all localities agree, a lead this small leaves the other a chance of a sixth, which
# is about what the ratio of the two likelihoods gives it.
LEAST_SE = 1.7


class Summit(NamedTuple):
    """A maximum on all localities, with what it is compared by."""

    solution: Solution
    evidence: float
    by_locality: Floats
    """Empty if it is the only one."""


def other_maxima(
    design: Design, best: Summit, summits: Sequence[Summit]
) -> tuple[OtherMaximum, ...]:
    """The highest maximum of each other network, the likeliest first."""
    if len(summits) == 1:
        return ()
    networks, others = [_some_links(design, best.solution)], []
    for summit in sorted(summits, key=lambda summit: -summit.evidence):
        solution, links = summit.solution, _some_links(design, summit.solution)
        overlaps = [_overlap(links, known) for known in networks]
        if max(overlaps) >= SAME_NETWORK or not np.isfinite(summit.evidence):
            continue
        leads = best.by_locality - summit.by_locality
        other = OtherMaximum(
            loglik=float(solution.derivatives.loglik),
            behind=float(best.evidence - summit.evidence),
            behind_se=max(float(np.sqrt(len(leads)) * leads.std()), LEAST_SE),
            overlap=overlaps[0],
            decay=float(solution.common[DECAY]) if design.used[DECAY] else None,
            median_phi=float(np.median(_last_phi(design, solution))),
        )
        networks.append(links)
        others.append(replace(other, state=solution.state()) if other.is_close else other)
    return tuple(sorted(others, key=lambda other: -other.chance))


def _last_phi(design: Design, solution: Solution) -> Floats:
    design = solution.mixed(design)
    parameters = Inference(design, solution).by_locality()
    return design.locality_rates(parameters, slice(-1, None))[1][:, 0]


def _some_links(design: Design, solution: Solution) -> Floats:
    """A on the last day, from evenly spaced sources: all of it may not fit in memory."""
    sources = np.arange(0, design.locality_count, -(-design.locality_count // PROBED_SOURCES))
    shares = design.coupling.shares_of(sources, solution.common[DECAY])
    return shares * _last_phi(design, solution)


def _overlap(one: Floats, other: Floats) -> float:
    either = np.maximum(one, other).sum()
    return float(np.minimum(one, other).sum() / either) if either else 1.0
