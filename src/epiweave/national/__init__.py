"""Models of a whole country's series. `run` runs any of them; each module holds its equations."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    import pandas as pd

    from epiweave.national.result import Result
    from epiweave.national.series import Series

__all__ = ["run", "warm_up"]

# Imported on first use: a job runs one model, and should not pay for the others.
_ANALYSES = {"steir": "steir_analysis"}


def run(
    model: str, series: "Series", *, travel: Sequence["pd.DataFrame"] = (), **settings: Any
) -> "Result":
    """Run one model on a series, with the keys of a study's `national` section as `settings`.

    `travel` holds the locality model's `components.csv`, window by window; it stands in for
    arrivals that are not given. Raises `Unsuited` if the model does not suit the series.
    """
    from dataclasses import replace

    from pydantic import ValidationError

    from epiweave.errors import InputError, did_you_mean
    from epiweave.study.loading import describe_faults
    from epiweave.study.national import NationalSettings

    if model not in _ANALYSES:
        hint = did_you_mean(model, _ANALYSES)
        raise InputError(f"There is no model '{model}'.{hint} Choose from {', '.join(_ANALYSES)}.")
    try:
        checked = NationalSettings.model_validate(settings)
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "national settings"))) from None
    series = replace(series, population=checked.population or series.population)
    return import_module(f"{__name__}.{_ANALYSES[model]}").analyse(series, checked, travel)


def warm_up() -> None:
    """Compile and cache the numba kernels."""
    import numpy as np

    from epiweave.national import steir, steir_fit

    cases = steir.PUBLISHED.cases(30)
    steir_fit.fit_rates(steir.PUBLISHED, np.round(cases), ())
