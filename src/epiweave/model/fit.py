"""A fitted window, and what follows from it."""

from functools import cached_property

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.inference import Inference
from epiweave.model.limits import refuse_too_large
from epiweave.model.solution import Solution
from epiweave.study.model import COMPONENTS, ModelSettings

MIN_CASES = 30
RATES = ("lambda", "phi", "nu")


class TooLittleData(InputError):
    """The window cannot be fitted. In the pipeline this stops nothing."""


def fit_panel(panel: Panel, settings: ModelSettings) -> "Fit":
    # Here, so that whoever only reads a fit does not pay for importing numba.
    from epiweave.model.solver import solve

    refuse_too_large(len(panel.ids), len(panel.dates), panel.group_count, settings)
    cases = int(np.nansum(panel.counts))
    if cases < MIN_CASES:
        raise TooLittleData(Notice("too_few_cases", {"cases": cases, "least": MIN_CASES}))
    if len(panel.dates) <= settings.memory:
        raise TooLittleData(
            Notice("too_few_dates", {"dates": len(panel.dates), "lag": settings.memory})
        )
    design = Design(panel, settings)
    if not design.counts.any():
        raise TooLittleData(Notice("nothing_to_explain"))
    return Fit(design, solve(design))


class Fit:
    def __init__(self, design: Design, solution: Solution) -> None:
        self.design, self.solution = solution.mixed(design), solution
        self.inference = Inference(self.design, solution)

    @property
    def diverged(self) -> int:
        """How many parameters have no finite, determined estimate."""
        return int(self.inference.common_diverged.sum() + self.inference.own_diverged.sum())

    @property
    def converged(self) -> bool:
        return self.solution.is_maximum and not self.diverged

    @property
    def loglik(self) -> float:
        """Without the prior's penalty."""
        return float(self.solution.derivatives.loglik)

    @property
    def aic(self) -> float:
        return 2 * (self.inference.effective_parameters - self.loglik)

    @property
    def decay(self) -> float:
        """NaN where the coupling has none."""
        return float(self.solution.common[DECAY]) if self.design.used[DECAY] else np.nan

    @property
    def overdispersion(self) -> float:
        """Where groups or localities have their own, the geometric mean of those."""
        return float(np.exp(self._log_psi.mean()) * self.design.used[LOG_PSI])

    @property
    def overdispersions(self) -> Floats:
        """That of each of `Design.psi_classes`."""
        return np.exp(self._log_psi) * self.design.used[LOG_PSI]

    @cached_property
    def _log_psi(self) -> Floats:
        firsts = np.unique(self.design.psi_classes, return_index=True)[1]
        return self.inference.by_locality()[firsts, LOG_PSI]

    @cached_property
    def parts(self) -> Floats:
        """The mean's three components, by unit and time step; NaN where a cause is unknown."""
        design = self.design
        rates = design.rates(self.inference.by_locality())
        drivers = design.drivers(self.solution.pressure)
        parts = np.empty((len(COMPONENTS), *design.counts.shape))
        for part, rate, driver in zip(parts, rates, drivers, strict=True):
            np.multiply(rate, driver, out=part)
        parts[:, ~design.explained] = np.nan
        return parts

    @property
    def locality_parts(self) -> Floats:
        """`parts`, with the age groups summed."""
        return self.design.by_locality(self.parts.swapaxes(0, 1)).swapaxes(0, 1)

    @property
    def shares(self) -> dict[str, float]:
        """Each component's share of the fitted cases."""
        totals = np.sum(self.parts, axis=(1, 2), where=self.design.observed)
        return dict(zip(COMPONENTS, map(float, totals / totals.sum()), strict=True))

    def at_close_maxima(self) -> list[tuple["Fit", float]]:
        """The fit at each close maximum, with the odds of that one against this."""
        return [
            (
                Fit(self.design, Solution.restore(self.design, other.state)),
                other.chance / (1 - other.chance),
            )
            for other in self.solution.others
            if other.state
        ]

    def national_components(self) -> pd.DataFrame:
        """The observed and fitted cases at each date, summed over the cells that were fitted."""
        totals = np.sum(self.parts, axis=1, where=self.design.observed)
        observed = self.design.counts.sum(axis=0).astype(np.int64)
        fitted = dict(zip(COMPONENTS, totals, strict=True))
        return pd.DataFrame({"date": self.design.dates, "observed": observed, **fitted})

    def last_rates(self) -> pd.DataFrame:
        """lambda, phi and nu on the window's last day."""
        ids = self.design.panel.ids
        last = self.design.locality_rates(self.inference.by_locality(), slice(-1, None))
        rates = [rate[:, 0] for rate in last]
        return pd.DataFrame({"locality": ids, **dict(zip(RATES, rates, strict=True))})

    def dominant_eigenvalue(self) -> float:
        """Of diag(lambda) + A on the last day. Above 1, cases grow even without travel."""
        rates = self.last_rates()
        shares = self.design.coupling.operator(self.decay)
        return _spectral_radius(rates["lambda"].to_numpy(), rates["phi"].to_numpy(), shares)


def _spectral_radius(within: Floats, between: Floats, shares: Floats) -> float:
    size = len(within)
    if size <= 250:
        matrix = np.diag(within) + between[:, None] * (shares @ np.eye(size))
        return float(np.abs(np.linalg.eigvals(matrix)).max())
    from scipy.sparse.linalg import ArpackError, LinearOperator, eigs

    step = LinearOperator((size, size), lambda x: within * x + between * (shares @ x), dtype=float)
    # No entry is negative, so the largest eigenvalue is also the one farthest to the right.
    try:
        values, _ = eigs(step, k=1, which="LR", v0=np.ones(size), tol=1e-10, maxiter=200)
    except ArpackError:
        return np.nan
    return float(values[0].real)
