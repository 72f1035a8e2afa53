"""The `model` section of the study file."""

import re
from typing import Annotated, Any, Literal, Self, get_args

from pydantic import BeforeValidator, Field, field_validator, model_validator

from epiweave.study.bounds import MOST_DAYS, Weight
from epiweave.study.section import Section

Component = Literal["within", "between", "travel"]
COMPONENTS: tuple[Component, ...] = get_args(Component)

_TAKEN_NAMES = re.compile(
    r"date|locality|data|intercept|trend|gravity|(sin|cos)\d+|(mon|tues|wednes|thurs|fri|satur|sun)day"
)
_SINCE_FORMAT_1 = (
    "overdispersion",
    "offsets",
    "mixing",
    "contact_power",
    "group_effects",
    "far_pairs",
)


def _all_or_none(given: Any) -> Any:
    return (COMPONENTS if given else ()) if isinstance(given, bool) else given


Components = Annotated[tuple[Component, ...], BeforeValidator(_all_or_none)]


class SeasonalitySettings(Section):
    harmonics: int = Field(default=1, ge=1, le=12)
    """The number of sine and cosine pairs."""
    period: float = Field(default=365.25, gt=2, le=MOST_DAYS)
    """The length of a cycle, in days."""
    components: Components = ("travel",)
    """The components that follow the cycle."""
    by_group: bool = True
    """Whether each age group has a cycle of its own."""


class ModelSettings(Section):
    family: Literal["negbin", "poisson"] = "negbin"
    """The distribution of the counts."""
    slopes: Literal["locality", "common", "none"] = "locality"
    """Whether each locality has its own time trends, all share them, or there are none."""
    intercepts: Literal["common", "locality", "smooth"] = "common"
    """Whether each locality has its own levels. `smooth` pulls them towards their neighbours'."""
    overdispersion: Literal["group", "common", "locality"] = "group"
    """One for each age group (so one in all, without groups), one in all, or one a locality."""
    shrinkage: Literal["auto", "none"] = "auto"
    """`auto` pulls the localities' terms towards common ones; `none` is maximum likelihood."""
    weekday: Components = ()
    """The components with an effect for each day of the week; `true` for all three."""
    seasonality: SeasonalitySettings | None = None
    covariates: dict[str, Components] = Field(default={})
    """The components in which each covariate acts, as in `{lockdown: [within, between]}`."""
    offsets: dict[str, Components] = Field(default={})
    """Covariates that multiply a rate with no coefficient, as in `{susceptible: [within]}`."""
    mixing: Literal["contacts", "none", "homogeneous"] = "contacts"
    """Age groups infect each other by the contact matrix, not at all, or regardless of age."""
    contact_power: Annotated[float, Field(ge=0, le=10)] | Literal["estimate"] = 1.0
    """The power of the contact matrix: 0 is no mixing, and more than 1 is more even mixing."""
    group_effects: Components = COMPONENTS
    """The components in which each age group has its own level."""
    gravity: bool = False
    """Whether a locality attracts cases as an estimated power of its population."""
    coupling: Literal["distance", "links", "hops"] = "distance"
    """Cases spread by a power of distance, by the links' weights, or by a power of link hops."""
    far_pairs: Literal["auto", "exact", "aggregate"] = "auto"
    """How the fit sums over distant localities. `auto` is exact up to 10,000 localities."""
    lag: int = Field(default=1, ge=1, le=100)
    """The time steps from a case to those that it causes."""
    lag_weights: tuple[Weight, ...] = Field(default=(1.0,), max_length=100)
    """Spreads the lag: the weights of `lag`, `lag` + 1 and so on. They are scaled to sum to 1."""
    gaps: Literal["carry", "omit"] = "carry"
    """As a cause, a missing count is its locality's last known one, or is left out."""

    @property
    def memory(self) -> int:
        """The longest lag: the likelihood is conditioned on so many first time steps."""
        return self.lag + len(self.lag_weights) - 1

    @property
    def columns(self) -> list[str]:
        """Those that the table of covariates must have."""
        return list(self.covariates | self.offsets)

    def record(self) -> dict[str, Any]:
        """The settings as fit.json has them. Those since format 1 are left out at their default."""
        whole, given = (self.model_dump(mode="json", exclude_defaults=d) for d in (False, True))
        if self.seasonality and self.seasonality.by_group:
            del whole["seasonality"]["by_group"]
        return {key: whole[key] for key in whole if key in given or key not in _SINCE_FORMAT_1}

    @model_validator(mode="after")
    def _options_agree(self) -> Self:
        if self.intercepts == "smooth" and self.shrinkage == "none":
            raise ValueError("`intercepts: smooth` needs shrinkage. Remove `shrinkage: none`")
        if self.contact_power != 1 and self.mixing != "contacts":
            raise ValueError("`contact_power` needs `mixing: contacts`. Remove one")
        return self

    @field_validator("lag_weights")
    @classmethod
    def _some_lag_counts(cls, weights: tuple[float, ...]) -> tuple[float, ...]:
        if not any(weights):
            raise ValueError("give at least one weight above 0")
        return weights

    @field_validator("covariates", "offsets")
    @classmethod
    def _names_are_free(cls, covariates: dict[str, Components]) -> dict[str, Components]:
        if name := next(filter(_TAKEN_NAMES.fullmatch, covariates), None):
            raise ValueError(f"the model has its own use for the name '{name}'. Rename the column")
        return covariates

    @field_validator("seasonality", mode="before")
    @classmethod
    def _switch(cls, given: Any) -> Any:
        return ({} if given else None) if isinstance(given, bool) else given
