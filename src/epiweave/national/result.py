"""What a national model gives, and the comparison of forecasts of days that they did not see."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from datetime import date, timedelta
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.notices import Notice, uncoded
from epiweave.national.series import Series, Unsuited, pad
from epiweave.study.national import NationalSettings

HELD_OUT_COLUMNS = ["model", "quantity", "date", "forecast", "observed"]
NEW_CASES = "new cases"
# A check gets a warning if it is off by more than this factor, on more than a few cases.
FAR_OFF, FEW_CASES = 1.5, 10

Remark = str | Notice
"""Only the paper's own countries, which are in no hand-out, have remarks in plain text."""
BASELINE = "last week's mean"
UNRELAXED = "agents, no relaxation"


@dataclass(frozen=True, eq=False)
class Result:
    """A model's table, its headline values, and the sentences to show wherever they are used."""

    table: pd.DataFrame
    summary: dict[str, Any]
    notes: Sequence[Remark]
    """Given as remarks, and then held in words."""
    held_out: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=HELD_OUT_COLUMNS))
    caveats: Sequence[Remark] = field(default_factory=list)
    """What a reader of `held_out` must be told, or why it is empty. Held in words, like `notes`."""
    remarks: list[Remark] = field(init=False)
    cautions: list[Notice] = field(init=False)

    def __post_init__(self) -> None:
        cautions = [each if isinstance(each, Notice) else uncoded(each) for each in self.caveats]
        vars(self).update(remarks=list(self.notes), notes=[worded(note) for note in self.notes])
        vars(self).update(cautions=cautions, caveats=list(map(str, cautions)))


def last_fitted_day(series: Series, settings: NationalSettings) -> date:
    return min(settings.fit_until or series.end, series.end)


def check_origin(series: Series, settings: NationalSettings) -> date:
    """The last day seen by the forecast that is checked against later days."""
    if settings.fit_until and settings.fit_until < series.end:
        return settings.fit_until
    return series.end - timedelta(settings.held_out_days)


def held_out(
    model: str, quantity: str, origin: date, forecast: Floats, observed: Floats
) -> pd.DataFrame:
    """A forecast beside what happened. Both start on the day after `origin`."""
    table = pd.DataFrame(
        {
            "model": model,
            "quantity": quantity,
            "date": iso_days(origin + timedelta(1), len(forecast)),
            "forecast": forecast,
            "observed": pad(observed, len(forecast)),
        }
    )
    return table[table["observed"].notna()]


def errors(check: pd.DataFrame) -> dict[str, Any]:
    """How far one forecast was off: new cases summed over its days, a stock on its last day."""
    values = check[["forecast", "observed"]].astype(float)
    is_flow = check["quantity"].iloc[0] == NEW_CASES
    forecast, observed = values.sum() if is_flow else values.iloc[-1]
    return {
        "first_day": check["date"].iloc[0],
        "last_day": check["date"].iloc[-1],
        "forecast": forecast,
        "observed": observed,
        "relative_error": forecast / observed - 1 if observed > 0 else np.nan,
        "mean_absolute_error": (values["forecast"] - values["observed"]).abs().mean(),
    }


def describe_errors(error: dict[str, Any]) -> Notice:
    forecast, observed = error["forecast"], error["observed"]
    near = max(forecast, observed) <= FAR_OFF * max(min(forecast, observed), FEW_CASES)
    off = f" ({error['relative_error']:+.0%})" if observed > 0 else ""
    return Notice("check" if near else "far_off", error | {"off": off})


def unchecked(
    table: pd.DataFrame, summary: dict[str, Any], notes: Sequence[Remark], reason: Unsuited
) -> Result:
    """The result of a model whose forecast could not be held against unseen days."""
    caution = Notice("unchecked", {"reason": Notice.raised_in(reason)})
    return Result(table, summary, [*notes, caution], caveats=[caution])


def is_warning(remark: Remark) -> bool:
    return isinstance(remark, Notice) and remark.severity == "warning"


def worded(remark: Remark) -> str:
    return str(Notice("flagged", {"notice": remark}) if is_warning(remark) else remark)


def warnings_in(remarks: Iterable[Remark]) -> list[Notice]:
    return [Notice("flagged", {"notice": remark}) for remark in remarks if is_warning(remark)]


def iso_days(first: date, count: int) -> list[str]:
    return [(first + timedelta(day)).isoformat() for day in range(count)]


def compare(series: Series, checks: Iterable[pd.DataFrame], warnings: Iterable[Notice]) -> Result:
    """Join the models' `held_out` tables, which share their first day, and score them."""
    tables = [check for check in checks if len(check)]
    if not tables:
        raise Unsuited(Notice("joined", {"parts": [Notice("nothing_to_check"), *warnings]}))
    table = pd.concat(tables)
    origin = date.fromisoformat(table["date"].min()) - timedelta(1)
    row, days = series.row_of(origin), table["date"].nunique()
    level = np.full(days, max(series.cases[: row + 1][-7:].mean(), 0))
    baseline = held_out(BASELINE, NEW_CASES, origin, level, series.cases[row + 1 :])
    table = pd.concat([table, baseline], ignore_index=True)[HELD_OUT_COLUMNS]
    scores = [
        {"model": model, "quantity": quantity} | errors(check)
        for (model, quantity), check in table.groupby(["model", "quantity"], sort=False)
    ]
    method = Notice("comparison", {"origin": origin})
    return Result(
        table, {"last_fitted_day": origin.isoformat(), "scores": scores}, [method, *warnings]
    )
