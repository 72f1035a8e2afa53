"""The `model` section of the study file."""

from typing import Literal

from epiweave.study.section import Section


class ModelSettings(Section):
    family: Literal["negbin", "poisson"] = "negbin"
    """The distribution of the counts."""
    slopes: Literal["locality", "common"] = "locality"
    """Whether each locality has its own time trends."""
    shrinkage: Literal["auto", "none"] = "auto"
    """`auto` pulls the localities' terms towards common ones; `none` is maximum likelihood."""
