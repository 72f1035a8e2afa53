"""A forecast's scores against what followed, beside the baseline's."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from epiweave.core.arrays import Bools, Floats
from epiweave.evaluate.baseline import baseline_quantiles
from epiweave.forecast.quantiles import LEVELS, quantiles_of, with_nation

SCALES = {"locality": slice(-1), "national": slice(-1, None)}


def weighted_interval_score(quantiles: Floats, counts: Floats, levels: Floats = LEVELS) -> Floats:
    """Of Bracher et al. (2021), in its form as twice the mean pinball loss over the levels."""
    return np.mean(2 * ((counts < quantiles) - levels[:, None]) * (quantiles - counts), axis=0)


def inside_90(draws: Floats, counts: Floats, rng: np.random.Generator) -> Bools:
    """Whether each count's randomised PIT (Czado et al., 2009) is in the central 90%."""
    ties = (np.sum(draws == counts, axis=0) + 1) * rng.random(len(counts))
    return np.abs((np.sum(draws < counts, axis=0) + ties) / (len(draws) + 1) - 0.5) < 0.45


def scores_of(
    samples: Iterable[Floats], past: Floats, outcomes: Floats, week: int, rng: np.random.Generator
) -> Iterator[tuple[int, dict[str, Any]]]:
    """For each step ahead, from 1, and each scale: the sums over its known counts.

    `past` and `outcomes` are by step and locality. The baseline repeats the mean of `week` steps.
    """
    known = with_nation(past)
    baselines = {
        scale: baseline_quantiles(known[:, series], week, len(outcomes), LEVELS)
        for scale, series in SCALES.items()
    }
    for step, (future, counts) in enumerate(zip(samples, with_nation(outcomes), strict=True)):
        draws = with_nation(future)
        score = weighted_interval_score(quantiles_of(draws), counts)
        inside = inside_90(draws, counts, rng)
        for scale, series in SCALES.items():
            scored = ~np.isnan(counts[series])
            baseline = weighted_interval_score(baselines[scale][:, step], counts[series])
            sums = {
                "scale": scale,
                "counts": scored.sum(),
                "wis": score[series][scored].sum(),
                "baseline_wis": baseline[scored].sum(),
                "pit_inside": inside[series][scored].sum(),
            }
            yield step + 1, sums
