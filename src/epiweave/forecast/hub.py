"""What a forecast hub demands of horizons and locations."""

from datetime import date, timedelta

import pandas as pd

from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError
from epiweave.study.hub import HubSettings


def periods_between(reference: date, end: date, calendar: Calendar) -> int:
    """The horizon of the period that has this last day. A hub refuses one that is not whole."""
    # Months differ in their last days, but not in their first.
    after_reference, after_end = reference + timedelta(1), end + timedelta(1)
    steps = calendar.steps_between(after_reference, after_end)
    if steps % calendar.steps_in_week or calendar.shifted(after_end, -steps) != after_reference:
        is_daily = calendar.unit == "day"
        period = "week" if is_daily else calendar.unit
        mend = f", or set `end` to a {reference:%A}" if is_daily else ""
        raise InputError(
            f"The hub's `reference_date` is {reference:%A} {reference}, but the forecast's first "
            f"{period} ends on {end:%A} {end}, and they must be whole {period}s apart. Give the "
            f"last day of a {period}, such as {end}{mend}."
        )
    return steps // calendar.steps_in_week


def nation_among(ids: pd.Index, hub: HubSettings) -> str:
    """The location of the sum of all localities, which is none of theirs."""
    if hub.nation in ids:
        raise InputError(
            f"The hub's `nation` is '{hub.nation}', which is also a locality's id. Give another; "
            "or, if that locality is the sum of the others, leave it out with `where_not`."
        )
    code = hub.nation or "national"
    while code in ids:
        code += "_total"
    return code


def at_horizons(table: pd.DataFrame, hub: HubSettings) -> pd.DataFrame:
    """The rows of the horizons that the hub takes."""
    if hub.horizons is None:
        return table
    reached = table["horizon"]
    if lacking := sorted(set(hub.horizons) - set(reached)):
        mend = "forecast more `days`" if lacking[0] > reached.max() else "give an earlier `end`"
        raise InputError(
            f"The hub's `horizons` has {lacking[0]}, but the forecast has {reached.min()} to "
            f"{reached.max()}. Take it out, or {mend}."
        )
    return table[reached.isin(hub.horizons)].reset_index(drop=True)
