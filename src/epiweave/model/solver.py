"""The search for the best of the likelihood's maxima.

The three components can explain the same cases, so there are many. Several accounts of the
epidemic are each climbed on a sample of the localities. A sample finds the maxima but cannot rank
them, so every distinct one is climbed on with all localities, each of which is retried from six
more starts. Only then are they compared.
"""

from dataclasses import replace

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.model.design import DECAY, Design
from epiweave.model.likelihood import Likelihood
from epiweave.model.maxima import Summit, other_maxima
from epiweave.model.newton import ROUGH_GAIN, Search
from epiweave.model.prior import flat_prior, shrinking_prior
from epiweave.model.solution import Power, Solution

FIRST_DECAY = 1.5
SAMPLE_LOCALITIES, SAMPLE_CELLS = 100, 40_000
# Each shifts the even account, in which every component brings a third of the cases throughout.
# A trend here is the change in the log rate across the window.
ACCOUNTS: tuple[dict[str, float], ...] = (
    {},
    # Travel comes late, or only at the very end.
    {"travel.intercept": -8, "travel.trend": 10},
    {"travel.intercept": -16, "travel.trend": 18},
    # Travel takes over from spread between localities, or the other way round.
    {"travel.intercept": -2, "travel.trend": 4, "between.trend": -5},
    {"travel.intercept": 1, "travel.trend": -5, "between.intercept": -4, "between.trend": 4},
    # Travel brings next to nothing.
    {"travel.intercept": -4},
)
# In the log of the power.
BOUNDS, TOLERANCE, CURVATURE_STEP = (np.log(0.01), np.log(10)), 2e-3, 0.1


def solve(design: Design) -> Solution:
    # A trial step may overflow; it then scores NaN or -inf, and is refused.
    with np.errstate(all="ignore"):
        summits = _summits(design)
        best = max(summits, key=lambda summit: summit.evidence)
        return replace(best.solution, others=other_maxima(design, best, summits))


def _summits(design: Design) -> list[Summit]:
    """Where the sample's maxima lead with all localities."""
    summits: list[Summit] = []
    explored = _explore(design)
    for search in explored:
        if search.design is not design:
            known = [summit.solution.common for summit in summits]
            search = Search(design, search.common, search.prior)
            search.ascend(ROUGH_GAIN, adapt=True, known=known)
            if search.is_at(known):
                continue
        solution = _finish(search).converge()
        if estimates_power(design):
            solution = profile_power(search)
            search = Search(
                solution.mixed(design), solution.common, solution.prior, solution.departures
            )
        by_locality = search.evidence_by_locality() if len(explored) > 1 else np.empty(0)
        summits.append(Summit(solution, search.evidence(), by_locality))
    return summits


def _explore(design: Design) -> list[Search]:
    """The distinct maxima that the accounts reach on a sample of the localities, best first."""
    size = max(SAMPLE_LOCALITIES, SAMPLE_CELLS // len(design.dates) // design.group_count)
    first = Likelihood(design.sample(size), FIRST_DECAY)
    found: list[Search] = []
    for account in ACCOUNTS if design.settings.slopes != "none" else ACCOUNTS[:1]:
        known = [search.common for search in found]
        start, prior = _start(design, account), shrinking_prior(design)
        search = Search(first.design, start, prior, likelihood=first)
        search.ascend(ROUGH_GAIN, adapt=True, known=known)
        if not search.is_at(known):
            found.append(search)
    return sorted(found, key=Search.evidence, reverse=True)


def solve_from(design: Design, start: Solution) -> Solution:
    """The maximum that is reached from that of the same terms in the other family.

    The parameters of the overdispersion, which only one family has, come last of their kind.
    """
    prior, common = shrinking_prior(design), np.zeros(len(design.used))
    shared, width = min(len(common), len(start.common)) - 2, len(design.varying) - design.psi_varies
    common[:shared], common[DECAY] = start.common[:shared], start.common[DECAY]
    departures = np.zeros((design.locality_count, len(design.varying)))
    departures[:, :width] = start.departures[:, :width]
    if design.settings.shrinkage == "auto":
        prior.own[:width] = start.prior.own[:width]
    with np.errstate(all="ignore"):
        search = Search(design, common, prior, departures)
        search.ascend(ROUGH_GAIN, adapt=True)
        return replace(_finish(search).converge(), power=start.power)


def _finish(search: Search) -> Search:
    search.retry_localities(adapt=True)
    if search.design.settings.shrinkage == "none":
        search.prior = flat_prior(search.design)
        search.ascend(ROUGH_GAIN, adapt=False)
        search.retry_localities(adapt=False)
    return search


def _start(design: Design, account: dict[str, float]) -> Floats:
    even = {
        "within.intercept": np.log(1 / 3),
        "between.intercept": np.log(1 / 3),
        "travel.intercept": np.log(design.counts.sum(axis=0).mean() / 3),
        "decay": FIRST_DECAY,
    }
    return np.array([even.get(label, 0.0) + account.get(label, 0.0) for label in design.labels])


def estimates_power(design: Design) -> bool:
    return design.settings.contact_power == "estimate" and design.group_count > 1


def profile_power(search: Search) -> Solution:
    """From a search that has finished at a power of 1."""
    from scipy.optimize import minimize_scalar

    def climbed(log_power: float) -> Search:
        design = search.design.at_power(float(np.exp(log_power)))
        other = Search(design, search.common, search.prior, search.departures)
        other.converge()
        return other

    def loss(log_power: float) -> float:
        return -climbed(log_power).objective()

    is_shrunk = search.design.settings.shrinkage == "auto"
    for adapt in [True, False] if is_shrunk and len(search.design.varying) else [False]:
        best = minimize_scalar(loss, bounds=BOUNDS, options={"xatol": TOLERANCE}).x
        search = climbed(best)
        search.ascend(ROUGH_GAIN, adapt=adapt)
    sides = loss(best - CURVATURE_STEP) + loss(best + CURVATURE_STEP)
    curvature = (sides + 2 * search.objective()) / CURVATURE_STEP**2
    # At a bound, or where the profile is flat, the interval spans all that was searched.
    log_se = min(np.sqrt(1 / max(curvature, 1e-12)), np.ptp(BOUNDS))
    return replace(search.converge(), power=Power(search.design.contact_power, float(log_se)))
