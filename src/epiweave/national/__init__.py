"""Models of a whole country's series. `run` runs any of them; each module holds its equations."""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, get_args

from epiweave.study.bounds import Seed, bounded

if TYPE_CHECKING:
    import pandas as pd

    from epiweave.national.result import Result
    from epiweave.national.series import Series

__all__ = ["run", "warm_up"]


@bounded
def run(
    model: str,
    series: "Series",
    *,
    travel: Sequence["pd.DataFrame"] = (),
    seed: Seed = 0,
    **settings: Any,
) -> "Result":
    """Run one national model. Raises `Unsuited` if it does not suit the series.

    Args:
        model: `steir`, `iterations`, `seirs`, `seir` or `agents`.
        series: The national counts.
        travel: Each window's components.csv, which stands in for arrivals that are not given.
        seed: Drives the agents.
        **settings: The keys of a study's `national` section.
    """
    from dataclasses import replace

    from epiweave.core.errors import InputError, did_you_mean
    from epiweave.study.loading import check_settings
    from epiweave.study.national import Model

    models = get_args(Model)
    if model not in models:
        hint = did_you_mean(model, models)
        raise InputError(f"There is no model '{model}'.{hint} Choose from {', '.join(models)}.")
    checked = check_settings(settings)
    series = replace(series, population=checked.population or series.population)
    extras = {"steir": (travel,), "agents": (travel, seed)}.get(model, ())
    # Imported here: a job runs one model, and should not pay for the others.
    return import_module(f"{__name__}.{model}_analysis").analyse(series, checked, *extras)


def warm_up() -> None:
    """Compile and cache the numba kernels."""
    import numpy as np

    from epiweave.national import agents, steir, steir_fit
    from epiweave.study.national_agents import MechanismSettings

    cases = steir.PUBLISHED.cases(30)
    steir_fit.fit_rates(steir.PUBLISHED, np.round(cases), ())
    mechanisms = MechanismSettings()
    agents.Agents(mechanisms, population=100).run(agents.new_calendar(30, mechanisms), seed=0)
