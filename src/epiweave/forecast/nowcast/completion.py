"""The cases still to come, from the share that is known and from the steps before."""

import numpy as np

from epiweave.core.arrays import Floats

# A count weighs as much as its expectation when so many of its cases should be known ...
PRIOR_CASES = 20.0
# ... or, however large it is, when the odds that a case is known are these.
PRIOR_ODDS, NATIONAL_PRIOR_ODDS = 0.3, 0.1
PART_HALF_LIFE_WEEKS = 0.6  # of a locality's part in the nation's cases
GROWTH_KEPT = 0.8
PSEUDO_COUNT = 5  # added to a national count, so that a ratio of small ones stays near 1


def expected_finals(known: Floats, shares: Floats, week: int) -> Floats:
    """By age and locality: between the count over its share, and what the steps before suggest.

    This is the credibility estimate of Benktander (1976), which works from a count of zero too.
    """
    size = known.sum(axis=0) + 0.5
    size /= size.sum()
    national = _national_finals(known.sum(axis=1), shares @ size, week)[:, None]
    ages = np.arange(len(known))
    near = 0.5 ** (np.abs(ages[:, None] - ages) / max(PART_HALF_LIFE_WEEKS * week, 1))
    part = (near @ known + 0.5) / (near @ (shares * national) + 0.5 / size)
    return _blend(known, shares, part * national, PRIOR_ODDS)


def _national_finals(known: Floats, shares: Floats, week: int) -> Floats:
    """From the oldest age down. Each is expected to be that of a week before, times the growth."""
    finals = known / shares
    for age in range(len(known) - 2, -1, -1):
        before = finals[age + 1 : age + 1 + 2 * week]
        prior = before.mean()
        if len(before) == 2 * week:
            last, earlier = before.reshape(2, week).sum(axis=1) + PSEUDO_COUNT
            prior = before[week - 1] * (last / earlier) ** GROWTH_KEPT
        finals[age] = _blend(known[age], shares[age], prior, NATIONAL_PRIOR_ODDS)
    return finals


def _blend(known: Floats, share: Floats, prior: Floats, odds: float) -> Floats:
    prior = np.maximum(prior, 1e-9)
    weight = PRIOR_CASES / (prior + 1) + odds * np.abs(1 - share)
    level = (known + weight * prior) / (share + weight)
    # Cases that are still to come follow the level; those that will be struck out, the count.
    return np.where(share < 1, known + (1 - share) * level, known / share)
