"""The strengths' tail under four laws, fitted and compared by `powerlaw` (Alstott et al., 2014)."""

import warnings
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice, stated
from epiweave.network.power_law import usable
from epiweave.network.scale_free import SIGNIFICANCE

LAWS = {
    "power_law": "power law",
    "truncated_power_law": "truncated power law",
    "lognormal": "log-normal law",
    "exponential": "exponential law",
}
# powerlaw's densities underflow where the tail is all but one value, or spans too much.
STEEPEST, WIDEST_SPAN = 50.0, 1e30


def compare_tails(strength: ArrayLike, size: int | None, alpha: float | None) -> dict[str, Any]:
    """Each law's fit to the `size` greatest strengths over the least of them, and what that shows.

    `ratio` is the power law's log-likelihood less the other's, and `p` its significance: Vuong's
    (1989), or by chi-squared for the truncated law, of which the power law is a case.
    """
    tail = usable(strength)[-size:] if size else np.empty(0)
    record = {"xmin": tail[0] if size else None, "tail_size": size}
    if not alpha or alpha >= STEEPEST or tail[-1] > WIDEST_SPAN * tail[0]:
        return record | {"laws": [], **stated([Notice("no_laws")])}
    laws = _fit_laws(tail / tail[0], alpha)
    return record | {"laws": laws, **stated([_finding(laws[1:], len(tail))])}


def _fit_laws(tail: Floats, alpha: float) -> list[dict[str, Any]]:
    import powerlaw

    # Left to itself, powerlaw would cap alpha at 3, and follow a log-normal that tends to the power
    # law until its density underflows. This stops it 20 standard deviations out.
    ranges = {"alpha": [0, STEEPEST], "mu": [-(20**2) / (alpha - 1), None]}
    laws = []
    with warnings.catch_warnings(), np.errstate(all="ignore"):
        warnings.simplefilter("ignore")  # They repeat `noise_flag`.
        fit = powerlaw.Fit(tail, xmin=1.0, parameter_ranges=ranges, verbose=0)
        for name in LAWS:
            law = getattr(fit, name)
            is_alternative = name != "power_law"
            ratio, p = (
                fit.distribution_compare("power_law", name) if is_alternative else (np.nan,) * 2
            )
            laws.append(
                {
                    "law": name,
                    "parameters": {key: float(value) for key, value in law.parameters.items()},
                    "loglik": float(law.loglikelihoods(tail).sum()),
                    "settled": not law.noise_flag,
                    "ratio": float(ratio),
                    "p": float(p),
                    "verdict": _verdict(ratio, p) if is_alternative else None,
                }
            )
    return laws


def _verdict(ratio: float, p: float) -> str:
    return ("better" if ratio < 0 else "worse") if p < SIGNIFICANCE else "alike"


def _finding(alternatives: list[dict[str, Any]], size: int) -> Notice:
    verdicts = []
    for law in alternatives:
        verdict = Notice(f"law_{law['verdict']}", {"law": LAWS[law["law"]]})
        verdicts.append(
            verdict if law["settled"] else Notice("law_unsettled", {"verdict": verdict})
        )
    return Notice("laws", {"size": size, "verdicts": verdicts})
