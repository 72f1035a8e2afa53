"""Table 5 of Al-Raeei (2021): the people infectious and recovered in mid-2021, as predicted."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.notices import Notice
from epiweave.national.printed import SEIR_PREDICTED, SEIR_PREDICTED_DAY
from epiweave.national.result import Remark, Result
from epiweave.national.seir import Seir
from epiweave.national.series import Series

QUANTITIES = ("infectious", "recovered")
NEAR = 2.0


def predict_countries(countries: Mapping[str, Series], fits: pd.DataFrame, deaths: float) -> Result:
    """Run each country's second stage on, beside the printed values and what was reported.

    `fits` is the table of `analyse_countries`, and `deaths` the rate that it assumed.
    """
    last = fits[(fits["stage"] == 2) & fits["country"].isin(SEIR_PREDICTED)]
    table = pd.DataFrame(_row(countries[fit.country], fit, deaths) for fit in last.itertuples())
    notes: list[Remark] = [
        f"The paper does not say how it predicted, or for which day. This runs our fit of the "
        f"second stage on to {SEIR_PREDICTED_DAY}, with its R0 unchanged. Reported people who are "
        "infectious are the confirmed less the recovered and the dead, so they depend on how a "
        "country reports recoveries. Data: JHU CSSE COVID-19 Data."
    ]
    near = {
        f"{source}_{name}": int(
            (table[f"{source}_{name}"] / table[f"observed_{name}"]).between(1 / NEAR, NEAR).sum()
        )
        for source in ("printed", "predicted")
        for name in QUANTITIES
    }
    if known := int(table["observed_infectious"].count()):
        notes.append(
            "Within a factor of two of what was reported, in {known} countries: of the infectious, "
            "{printed_infectious} printed and {predicted_infectious} of ours; of the recovered, "
            "{printed_recovered} and {predicted_recovered}.".format(known=known, **near)
        )
    else:
        notes.append("What was reported is blank: it needs JHU's recovered and deaths to that day.")
    for country in table.loc[~table["converged"], "country"]:
        notes.append(Notice("national_not_converged", {"subject": f"The fit for {country}"}))
    summary = {"day": SEIR_PREDICTED_DAY.isoformat(), "within_twofold": near if known else None}
    return Result(table, summary, notes)


def _row(series: Series, fit: Any, deaths: float) -> dict[str, Any]:
    start, people = date.fromisoformat(fit.start), series.need_population()
    model = Seir(deaths, fit.transmission_rate, 1 / fit.incubation_days, 1 / fit.infectious_days)
    before = series.cumulative[series.row_of(start)]
    days = (SEIR_PREDICTED_DAY - start).days
    state = people * model.solve(fit.first_infectious / people, before / people, days)[-1]
    row = series.row_of(SEIR_PREDICTED_DAY)
    confirmed, recovered, dead = (
        totals[row] if totals is not None and row < len(totals) else np.nan
        for totals in (series.cumulative, series.recovered, series.deaths)
    )
    values = {
        "printed": SEIR_PREDICTED[series.name],
        "predicted": state[2:4],
        "observed": (confirmed - recovered - dead, recovered),
    }
    columns = {f"{s}_{name}": values[s][k] for k, name in enumerate(QUANTITIES) for s in values}
    rest = {"observed_confirmed": confirmed, "r0": fit.r0, "converged": fit.converged}
    return {"country": series.name} | columns | rest
