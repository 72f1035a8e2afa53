"""Neighbours that are unusual together: a prospective space-time scan (after Kulldorff, 2001).

A zone is a locality with its nearest neighbours, over the last one, two or four periods. Its score
adds up how far each member is above the pooled baseline, in standard deviations. The p-value is the
share of random maps whose best zone scores as high. Those shuffle the localities' own departures,
so neither overdispersion nor a wave that all share makes a cluster.
"""

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.signals.baseline import SPANS, surprise
from epiweave.signals.detection import Detector

SHUFFLES, MOST_CLUSTERS, SIGNIFICANT = 499, 5, 0.05
MOST_SCORE = 4.0  # of one member, so that it cannot make a cluster by itself
COLUMNS = [
    "cluster",
    "locality",
    "start",
    "date",
    "periods",
    "cases",
    "expected",
    "p_value",
    "significant",
]


def find_clusters(detector: Detector, seed: int) -> pd.DataFrame:
    """A row for each member of the likeliest clusters at the last date. No two share a locality."""
    panel, baseline = detector.panel, detector.baseline
    if not len(detector.dates) or len(panel.ids) < 4:
        return pd.DataFrame(columns=COLUMNS)
    is_judged = baseline.is_ready[-1] & ~np.isnan(detector.series.counts[-1])
    cases, means = baseline.cases[:, -1], baseline.means[:, -1]
    scores = np.clip(surprise(cases, means, baseline.variances[:, -1]), -MOST_SCORE, MOST_SCORE)
    # In the order of the ids, so that the order of a file's rows changes nothing.
    judged = np.argsort(panel.ids.to_numpy(str))
    judged, zones = judged[is_judged[judged]], detector.series.nearest[:, : len(panel.ids) // 2]
    sizes = np.sqrt(np.maximum(is_judged[zones].cumsum(axis=1), 1))
    sizes[(sizes < 1.1) | ~is_judged[zones] | ~is_judged[:, None]] = np.inf

    sizes = np.asfortranarray(sizes)

    def scan(order: Ints) -> Floats:
        """By span, centre and size."""
        placed = np.zeros(scores.shape, np.float32)
        placed[:, judged] = scores[:, order]
        sums = placed.take(zones.T, axis=1)
        for size in range(1, zones.shape[1]):  # Several times as fast as cumsum.
            sums[:, size] += sums[:, size - 1]
        return sums.swapaxes(1, 2) / sizes

    rng = np.random.default_rng(seed)
    by_chance = np.array([scan(rng.permutation(judged)).max() for _ in range(SHUFFLES)])
    found, rows = scan(judged), []
    for number in range(1, MOST_CLUSTERS + 1):
        span, centre, size = np.unravel_index(found.argmax(), found.shape)
        if found.max() <= 0:
            break
        members = zones[centre, : size + 1][is_judged[zones[centre, : size + 1]]]
        p_value = (1 + np.sum(by_chance >= found.max() - 1e-5)) / (SHUFFLES + 1)
        first = panel.dates[max(len(panel.dates) - SPANS[span] * panel.calendar.steps_in_week, 0)]
        about = first, panel.dates[-1], SPANS[span]
        rows += [
            (
                number,
                panel.ids[row],
                *about,
                int(cases[span, row]),
                means[span, row].round(4),
                p_value,
                p_value <= SIGNIFICANT,
            )
            for row in members
        ]
        found[:, np.isin(zones, members).cumsum(axis=1) > 0] = 0
    return pd.DataFrame(rows, columns=COLUMNS)
