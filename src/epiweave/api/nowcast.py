"""Nowcasts and reproduction numbers from data frames."""

import warnings
from collections.abc import Mapping
from typing import Any

import pandas as pd
from pydantic import ValidationError

from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.forecast.growth import Growth, growth_of
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.forecast.nowcast.tables import Nowcast, nowcast_from
from epiweave.inputs.frames import panel_from_frames
from epiweave.study.growth import RtSettings
from epiweave.study.loading import describe_faults

_INCREMENTS = {"report_date": "report_date", "repeated": "sum", "cumulative": False, "rolling": 1}


def nowcast_cases(
    reports: pd.DataFrame,
    localities: pd.DataFrame,
    sum_days: int = 7,
    *,
    days: int = 28,
    draws: int = 1000,
    seed: int = 2020,
    options: Mapping[str, Any] | None = None,
) -> Nowcast:
    """What the recent counts will come to: `.localities`, `.national` and `.to_hubverse()`.

    `reports` has `date`, `report_date`, `locality` and `cases`: the change that was published on
    that day, which may be negative. Without `cases` each row is a case; with `as_of` in the place
    of `report_date`, the rows are versions of whole counts. `localities` is as for
    `EndemicEpidemic`, and `options` takes the keys of a study's `cases` section.

    Each row of the result is the sum of `sum_days` up to its date, from `days` before the last.
    """
    for name, value, least in ("sum_days", sum_days, 1), ("days", days, 0), ("draws", draws, 20):
        if not pd.api.types.is_integer(value) or value < least:
            raise InputError(f"`{name}` is {value!r}. Give a whole number from {least} up.")
    has_versions = "as_of" in getattr(reports, "columns", ()) and "report_date" not in reports
    options = ({"repeated": "last"} if has_versions else _INCREMENTS) | dict(options or {})
    inputs = panel_from_frames(reports, localities, options=options)
    nowcaster = fit_nowcaster(inputs.panel, inputs.reporting.revisions)
    if not nowcaster.has_learnt:
        warnings.warn(str(Notice("no_delay")), RuntimeWarning, stacklevel=2)
    summed = inputs.panel.calendar.steps_covering(sum_days)
    return nowcast_from(nowcaster, days, summed, draws, seed)


def reproduction_number(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    generation_time: str | Mapping[str, float] | None = None,
    *,
    seed: int = 2020,
    options: Mapping[str, Any] | None = None,
    **settings: Any,
) -> Growth:
    """Rt, the growth rate and the doubling time by date: `.localities` and `.national`.

    Rt is a window's cases over the sum of earlier cases weighted by the generation time (Cori et
    al., 2013). `generation_time` is a preset's name or `{"mean": 5, "sd": 2}`; without it there is
    no Rt. The frames are as for `EndemicEpidemic`. `settings` are the other keys of a study's `rt`
    section, and `options` those of its `cases`, such as `report_date`.
    """
    try:
        chosen = RtSettings.model_validate({"generation_time": generation_time, **settings})
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "reproduction_number"))) from None
    inputs = panel_from_frames(cases, localities, options=options)
    return growth_of(fit_nowcaster(inputs.panel, inputs.reporting.revisions), chosen, seed)
