"""Our method: the last one, two or four periods against the pooled baseline."""

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.signals.baseline import Baseline, count_at, surprise
from epiweave.signals.series import Assessment

USUAL = 2.3  # The score to exceed, until the study's past has set it.
BEYOND_DOUBT = 4.0
LEAST_CASES = 2
# A rise has ended, whatever its sum, unless the last period is so many standard deviations high.
STILL_HIGH = 1.25
# By span: what a score loses, as a longer sum tells of an older rise.
HANDICAPS = np.array([0, 0.2, 0.5])[:, None, None]


def pooled(baseline: Baseline, least_cases: int) -> Assessment:
    """A score is in standard deviations, and 0 for a count that cannot be a signal."""
    cases, means, variances = baseline.cases, baseline.means, baseline.variances
    unready = np.where(baseline.is_ready, 0, np.nan)
    lowest = np.maximum(count_at(STILL_HIGH, means[0], variances[0]), least_cases - 1)
    scores = np.where(cases[0] > lowest, scores_by_span(baseline).max(axis=0), 0)

    def threshold(critical: Floats, rows: slice) -> Floats:
        before = cases[:, rows] - cases[0, rows]
        needed = count_at(critical + HANDICAPS, means[:, rows], variances[:, rows]) - before
        return np.floor(np.maximum(needed.min(axis=0), lowest[rows]).round(6)) + unready[rows]

    return Assessment(means[0] + unready, scores + unready, threshold, USUAL, BEYOND_DOUBT)


def scores_by_span(baseline: Baseline) -> Floats:
    return surprise(baseline.cases, baseline.means, baseline.variances) - HANDICAPS
