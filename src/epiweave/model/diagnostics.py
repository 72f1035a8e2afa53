"""How well a fit describes its window: components, scores, PIT, zeros, the other family."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.model.fit import Fit
from epiweave.model.scores import SCORES, log_probability, mean_scores, pit_histogram
from epiweave.model.solver import solve_from
from epiweave.study.model import COMPONENTS

COMPONENT_COLUMNS = ["date", "locality", "observed", *COMPONENTS]
ZERO_COLUMNS = ["fitted_mean", "cells", "observed", "expected", "lower", "upper"]
MEAN_BANDS = (0, 0.1, 1, 10)
FAMILY_COLUMNS = ["family", "loglik", "effective_parameters", "aic", "last_day_mse", "converged"]


def components_of(fit: Fit, steps: slice = slice(None)) -> pd.DataFrame:
    """The count and the three parts of its mean, for each locality and each of these steps."""
    design, dates = fit.design, fit.design.dates[steps]
    observed = design.by_locality(design.reported[design.settings.memory :][steps].T).ravel()
    columns = [
        np.tile(dates, design.locality_count),
        design.panel.ids.repeat(len(dates)),
        pd.array(observed, dtype="Int64"),
        *fit.locality_parts[:, :, steps].reshape(3, -1),
    ]
    return pd.DataFrame(dict(zip(COMPONENT_COLUMNS, columns, strict=True)))


def scores_of(fit: Fit) -> dict[str, float]:
    """Mean scores of the one-step predictions inside the window."""
    scores = _pooled(fit, lambda *cells: np.array([*mean_scores(*cells).values()]))
    return dict(zip(SCORES, scores.tolist(), strict=True))


def pit_of(fit: Fit) -> pd.DataFrame:
    density = _pooled(fit, lambda *cells: pit_histogram(*cells)["density"].to_numpy())
    edges = np.arange(len(density) + 1) / len(density)
    return pd.DataFrame({"lower": edges[:-1], "upper": edges[1:], "density": density})


def zeros_of(fit: Fit) -> pd.DataFrame:
    """The counts of 0 against those that the fit expects, by the size of the fitted mean.

    The interval is the normal one of a sum of independent cells.
    """

    def tally(counts: Floats, mean: Floats, psi: float) -> Floats:
        chance = np.exp(log_probability(np.zeros(len(mean)), mean, psi))
        size = np.searchsorted(MEAN_BANDS, mean, side="right") - 1
        cells = np.ones(len(mean)), counts == 0, chance, chance * (1 - chance)
        return np.array([np.bincount(size, each, len(MEAN_BANDS)) for each in cells])

    by_band = np.sum([tally(*cells) for cells in _classes(fit)], axis=0)
    cells, observed, expected, variance = np.column_stack([by_band.sum(axis=1), by_band])
    bands = [f"{low:g} to {high:g}" for low, high in pairwise(MEAN_BANDS)]
    reach = 1.96 * np.sqrt(variance)
    columns = [
        ["all", *bands, f"{MEAN_BANDS[-1]:g} or more"],
        cells.astype(int),
        observed.astype(int),
        expected,
        np.maximum(expected - reach, 0),
        np.minimum(expected + reach, cells),
    ]
    return pd.DataFrame(dict(zip(ZERO_COLUMNS, columns, strict=True)))


def compare_families(fit: Fit) -> pd.DataFrame:
    """Table 1 of Najem et al. (2022). The other family is climbed from this fit's maximum."""

    def row(each: Fit) -> tuple:
        return (
            each.design.settings.family,
            each.loglik,
            each.inference.effective_parameters,
            each.aic,
            _last_squared_error(each),
            each.converged,
        )

    # Its own row first, so that the other family starts from the same product with w.
    rows = [row(fit)]
    design = fit.design.in_family("poisson" if fit.overdispersion else "negbin")
    rows.append(row(Fit(design, solve_from(design, fit.solution))))
    return pd.DataFrame(rows, columns=FAMILY_COLUMNS).sort_values("family", ignore_index=True)


def _classes(fit: Fit) -> Iterator[tuple[Floats, Floats, float]]:
    """The counts and means that share an overdispersion, with it."""
    design, means, classes = fit.design, fit.parts.sum(axis=0), fit.design.psi_classes
    for number, psi in enumerate(fit.overdispersions.tolist()):
        units = np.flatnonzero(classes == number) if classes.any() else slice(None)
        if (observed := design.observed[units]).any():
            yield design.counts[units][observed], means[units][observed], psi


def _pooled(fit: Fit, mean_of: Callable[[Floats, Floats, float], Floats]) -> Floats:
    """A mean over all cells, from that over the cells of one overdispersion."""
    cells = fit.design.observed.sum()
    return np.sum([mean_of(*each) * (len(each[0]) / cells) for each in _classes(fit)], axis=0)


def _last_squared_error(fit: Fit) -> float:
    errors = fit.design.counts[:, -1] - fit.parts[:, :, -1].sum(axis=0)
    known = errors[fit.design.observed[:, -1]]
    return float(np.mean(known**2)) if len(known) else np.nan
