"""How well a fit describes its window: components, scores, PIT, and the other family."""

import numpy as np
import pandas as pd

from epiweave.arrays import Floats
from epiweave.model.fit import Fit
from epiweave.model.scores import SCORES, mean_scores, pit_histogram
from epiweave.model.solver import solve_from
from epiweave.study.model import COMPONENTS

COMPONENT_COLUMNS = ["date", "locality", "observed", *COMPONENTS]
SCORE_COLUMNS = list(SCORES)
PIT_COLUMNS = ["lower", "upper", "density"]
FAMILY_COLUMNS = ["family", "loglik", "effective_parameters", "aic", "last_day_mse", "converged"]


def components_of(fit: Fit) -> pd.DataFrame:
    """The count and the three parts of its mean, for each locality and date."""
    design = fit.design
    observed = design.panel.counts[design.settings.memory :].T.ravel()
    columns = [
        np.tile(design.dates, len(design.counts)),
        design.panel.ids.repeat(len(design.dates)),
        pd.array(observed, dtype="Int64"),
        *fit.parts.reshape(3, -1),
    ]
    return pd.DataFrame(dict(zip(COMPONENT_COLUMNS, columns, strict=True)))


def scores_of(fit: Fit) -> dict[str, float]:
    """Mean scores of the one-step predictions inside the window."""
    return mean_scores(*_counts_and_means(fit), fit.overdispersion)


def pit_of(fit: Fit) -> pd.DataFrame:
    return pit_histogram(*_counts_and_means(fit), fit.overdispersion)


def compare_families(fit: Fit) -> pd.DataFrame:
    """Table 1 of Najem et al. (2022). The other family is climbed from this fit's maximum."""
    design = fit.design.in_family("poisson" if fit.overdispersion else "negbin")
    fits = [fit, Fit(design, solve_from(design, fit.solution))]
    rows = [
        (
            each.design.settings.family,
            each.loglik,
            each.inference.effective_parameters,
            each.aic,
            _last_squared_error(each),
            each.converged,
        )
        for each in fits
    ]
    return pd.DataFrame(rows, columns=FAMILY_COLUMNS).sort_values("family", ignore_index=True)


def _counts_and_means(fit: Fit) -> tuple[Floats, Floats]:
    observed = fit.design.observed
    return fit.design.counts[observed], fit.parts.sum(axis=0)[observed]


def _last_squared_error(fit: Fit) -> float:
    errors = fit.design.counts[:, -1] - fit.parts[:, :, -1].sum(axis=0)
    known = errors[fit.design.observed[:, -1]]
    return float(np.mean(known**2)) if len(known) else np.nan
