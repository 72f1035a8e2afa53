"""The JSON files of an output folder, as far as the audit relies on their form."""

from datetime import date
from typing import Any, Literal, Self

import pandas as pd
from pydantic import BaseModel, StrictBool

from epiweave.study.control import BudgetSettings
from epiweave.study.forecast import ForecastSettings
from epiweave.study.model import Component, ModelSettings
from epiweave.study.network import NetworkSettings
from epiweave.study.schema import WindowsSettings


class Look(BaseModel):
    """The study's `report`."""

    hide_counts_below: int = 0
    language: str = "en"
    catalogue: str | None = None


class Spending(BudgetSettings):
    """The study's `budget`. What its earlier campaigns reached is in inputs/localities.csv."""

    done: Any = None


class Settings(BaseModel):
    """The part of the study that needs no source file, and so can be read anywhere."""

    name: str
    seed: int
    simulated: bool
    simulation: dict[str, Any] | None
    windows: WindowsSettings
    model: ModelSettings
    network: NetworkSettings
    forecast: ForecastSettings
    budget: Spending
    report: Look

    @property
    def is_simulated(self) -> bool:
        return self.simulated or self.simulation is not None


class ManifestEntry(BaseModel):
    sha256: str
    rule: str
    inputs: list[str]


class Manifest(BaseModel):
    format_version: Literal[1]
    study: Settings
    seeds: dict[str, int]
    packages: dict[str, str]
    sources: dict[str, str]
    files: dict[str, ManifestEntry]


class FitRecord(BaseModel):
    """fit.json. What has a default is absent if the window was not fitted."""

    data: str | None = None
    window: int
    first_day: date
    last_day: date
    days: int
    steps: int
    cases: int
    fitted: StrictBool
    reason: str | None
    converged: StrictBool
    loglik: float | None
    aic: float | None
    decay: float | None
    overdispersion: float | None
    shares: dict[Component, float | None]
    warnings: list[str]
    notes: list[str]
    effective_parameters: float | None = None
    dominant_eigenvalue: float | None = None
    locality_sd: dict[str, float] = {}
    field_sd: dict[Component, float] = {}
    groups: dict[str, Any] | None = None
    remaining_gain: float | None = None
    least_curvature: float | None = None
    ran_off: int | None = None
    median_phi: float | None = None
    other_maxima: list[dict[str, Any]] = []
    model: ModelSettings | None = None

    @classmethod
    def unfitted(cls, window: int, counts: pd.DataFrame) -> Self:
        """Of a window that no run has fitted yet: only what its counts say."""
        first, last = counts.index[[0, -1]].date
        return cls.model_construct(
            window=window,
            first_day=first,
            last_day=last,
            cases=int(counts.sum().sum()),
            fitted=False,
        )


class PriorRecord(BaseModel):
    common: list[float]
    own: list[float]
    free: list[bool]


class StateRecord(BaseModel):
    """state.json: the fit in the optimiser's scale."""

    common: list[float]
    departures: list[list[float]]
    prior: PriorRecord
    search: dict[str, float | None]
    power: dict[str, float] = {}
    others: list[dict[str, Any]] = []
