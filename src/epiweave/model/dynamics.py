"""The model as a process that runs forward from known counts."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.model.coupling import FixedShares
from epiweave.model.design import DECAY, LOG_PSI, Design
from epiweave.model.terms import rates_of

# A fit that grows without bound would otherwise overflow the random number generator.
MAX_MEAN = 1e12


@dataclass(frozen=True)
class Dynamics:
    """mean[t] = within[t] * x + between[t] * (shares @ x) + travel[t], for the lagged counts x."""

    dates: pd.DatetimeIndex
    within: Floats
    """lambda, by date and locality."""
    between: Floats
    """phi, by date and locality."""
    travel: Floats
    """nu times the population share, by date and locality."""
    shares: Floats
    """w: a row for each target and a column for each source. Anything that takes `@` will do."""
    history: Floats
    """The counts just before `dates`, oldest first, by step and locality."""
    lag_weights: Floats
    """The weight in x of each row of `history`."""
    overdispersion: float | Floats
    mixing: Floats | None = None
    """With age groups, each locality above stands for its groups in turn, which mix by this."""
    changed_shares: dict[int, Floats] = field(default_factory=dict)
    """From each of these steps on, the w that takes the place of `shares`."""

    def mean(self) -> Floats:
        """The expected counts, by date and locality. Exact, as the mean is linear in the past."""
        path = np.concatenate([self.history, np.empty(self.within.shape)])
        memory = len(self.history)
        for t in range(len(self.dates)):
            path[memory + t] = self._step(t, self.lag_weights @ path[t : t + memory])
        return path[memory:]

    def run(
        self, draws: int, rng: np.random.Generator, shocks: Floats | None = None
    ) -> Iterator[Floats]:
        """Random counts, by draw and locality, for one date after another.

        `shocks`, by date and draw, multiply the means of all localities at once.
        """
        past = [np.broadcast_to(counts, (draws, len(counts))) for counts in self.history]
        for t in range(len(self.dates)):
            lagged = np.zeros(past[0].shape)
            for weight, counts in zip(self.lag_weights, past, strict=True):
                lagged += weight * counts
            mean = self._step(t, lagged) * (1 if shocks is None else shocks[t, :, None])
            past = [*past[1:], draw_counts(mean, self.overdispersion, rng)]
            yield past[-1]

    def _step(self, t: int, lagged: Floats) -> Floats:
        changes = [shares for step, shares in self.changed_shares.items() if step <= t]
        shares = changes[-1] if changes else self.shares
        if self.mixing is None:
            arriving = lagged @ shares.T
        else:
            mixed = lagged.reshape(-1, shares.shape[0], len(self.mixing)) @ self.mixing.T
            arriving = np.reshape([shares @ each for each in mixed], lagged.shape)
            lagged = mixed.reshape(lagged.shape)
        mean = self.within[t] * lagged + self.between[t] * arriving + self.travel[t]
        return np.minimum(mean, MAX_MEAN)


def draw_counts(mean: Floats, overdispersion: float | Floats, rng: np.random.Generator) -> Floats:
    if np.all(overdispersion):
        mean = mean * rng.gamma(1 / overdispersion, overdispersion, mean.shape)
    return rng.poisson(mean).astype(float)


def dynamics_after(design: Design, parameters: Floats, steps: int) -> Dynamics:
    """The steps that follow the window. Covariates, people and links keep their last values.

    `parameters` are `Inference.by_locality()`, or one `Inference.draw()`.
    """
    panel = design.panel
    dates = panel.calendar.dates_after(panel.dates[-1], steps)
    return _dynamics(
        design, parameters, dates, slice(-1, None), slice(-design.settings.memory, None)
    )


def dynamics_within(design: Design, parameters: Floats) -> Dynamics:
    """The window itself, from its first counts."""
    memory, coupling = design.settings.memory, design.coupling
    dynamics = _dynamics(design, parameters, design.dates, slice(memory, None), slice(memory))
    periods = coupling.shares_from if isinstance(coupling, FixedShares) else {}
    return replace(dynamics, changed_shares={step: shares.T for step, shares in periods.items()})


def _dynamics(
    design: Design, parameters: Floats, dates: pd.DatetimeIndex, steps: slice, known: slice
) -> Dynamics:
    """With the covariates and people of the panel's `steps`, after its `known` ones."""
    rates = rates_of(design.terms_at(dates, steps), parameters, design.offsets_at(steps))
    within, between, travel = (np.broadcast_to(r.T, (len(dates), len(parameters))) for r in rates)
    psi = np.exp(parameters[:, LOG_PSI]) * design.used[LOG_PSI]
    return Dynamics(
        dates=dates,
        within=within,
        between=between,
        travel=travel * design.share_at(steps).T,
        shares=design.coupling.operator(parameters[0, DECAY]),
        history=pd.DataFrame(design.reported).ffill().fillna(0).to_numpy()[known],
        lag_weights=design.lagged(np.eye(design.settings.memory))[:, 0],
        overdispersion=psi if np.ptp(psi) else float(psi[0]),
        mixing=design.mixing if design.group_count > 1 else None,
    )
