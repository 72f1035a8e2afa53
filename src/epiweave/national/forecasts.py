"""The models' forecasts of days that they did not see, beside a rule that needs no model."""

from collections.abc import Iterable
from datetime import date, timedelta

import numpy as np
import pandas as pd

from epiweave.national.result import HELD_OUT_COLUMNS, NEW_CASES, Result, errors, held_out
from epiweave.national.series import Series, Unsuited

BASELINE = "last week's mean"
UNRELAXED = "agents, no relaxation"


def compare(series: Series, checks: Iterable[pd.DataFrame], warnings: Iterable[str]) -> Result:
    """Join the models' `held_out` tables, which share their first day, and score them."""
    tables = [check for check in checks if len(check)]
    if not tables:
        raise Unsuited(" ".join(["No model made a forecast that can be checked.", *warnings]))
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
    method = (
        f"No model saw a day after {origin}. STEIR shows its last phase continued, the agents "
        "scenario II, and the iterations the geometric rate. Percentages are errors in the sum of "
        "new cases over a forecast's own days, or in the active cases of its last day. One date is "
        "one trial."
    )
    return Result(
        table, {"last_fitted_day": origin.isoformat(), "scores": scores}, [method, *warnings]
    )
