"""The sentences of the priority map."""

from datetime import date

import pandas as pd

from epiweave.core.calendars import DAILY, MONTHLY, Calendar
from epiweave.network.cascade.connectivity import PRIORITY_LOSS
from epiweave.store.priority import Listing
from epiweave.study.network import NetworkSettings


def spell(day: date) -> str:
    return f"{day.day} {day:%B %Y}"


def period(first: date | str, last: date | str, calendar: Calendar) -> str:
    """From the start of one time step to the end of another."""
    return f"{spell(calendar.bounds(first)[0])} to {spell(calendar.bounds(last)[1])}"


def percent(share: float) -> str:
    """Whole percents, rounded down so that no share seems to reach a threshold that it misses."""
    return "<1%" if 0 < share < 0.01 else f"{int(100 * share + 1e-10)}%"


def title(priorities: Listing) -> str:
    return "No priority list" if priorities.chosen.empty else "Where to cut the network"


def finding(priorities: Listing) -> str:
    table, chosen = priorities.table, priorities.chosen
    if not priorities.fitted:
        return cases_only(priorities)
    if chosen.empty:
        return "The map shows only which localities are most exposed to cases elsewhere."
    verb = "has" if len(chosen) == 1 else "have"
    return (
        f"{len(chosen):,} of {len(table):,} localities, with {shares_held(priorities)}, "
        f"{verb} priority. {effect(priorities)}"
    )


def cases_only(priorities: Listing) -> str:
    return f"The map shows only where cases were reported from {_recent_period(priorities)}."


def shares_held(priorities: Listing) -> str:
    return shares_covered(priorities.table, priorities.table["priority"], priorities.cases_held)


def shares_covered(table: pd.DataFrame, covered: pd.Series, cases_held: float | None) -> str:
    people = (table["population"] * covered).sum()
    # Whole doses leave a tenth of the people a hair short of 10%.
    shares = f"{percent(round(people / table['population'].sum(), 4))} of the people"
    if cases_held is not None:
        shares += f" and {percent(cases_held)} of the new cases"
    return shares


def effect(priorities: Listing) -> str:
    chosen = priorities.chosen
    return (
        f"Without {'it' if len(chosen) == 1 else 'them'}, the estimated transmission network loses "
        f"{percent(chosen['connectivity_loss'].iloc[-1])} of its connectivity."
    )


def about_forecast(forecast: pd.DataFrame, calendar: Calendar) -> str:
    """The national forecast's last row."""
    last = forecast.iloc[-1]
    end = calendar.bounds(last["date"])[1]
    names = {DAILY: spell(end), MONTHLY: f"{end:%B %Y}"}
    when = names.get(calendar, f"the {calendar.unit} to {spell(end)}")
    return (
        f"For {when}, the middle forecast is {last['q50']:,.0f} cases, with a 90% interval of "
        f"{last['q05']:,.0f} to {last['q95']:,.0f}."
    )


def method(priorities: Listing, network: NetworkSettings) -> str:
    fitted = period(priorities.first_day, priorities.last_day, priorities.calendar)
    cases = f"“New cases” are those of {_recent_period(priorities)}."
    if not priorities.fitted:
        return (
            f"Priorities come from a model of the counts, which could not be fitted to those of "
            f"{fitted}. Localities are listed by recent cases, which is no ranking. {cases}"
        )
    kept = f"Links of {network.min_weight:g} or more"
    if network.edges_per_locality:
        kept = f"The strongest links into each, {network.edges_per_locality:,} a locality,"
    model = (
        f"A model fitted to the counts of {fitted} estimates how many cases one case in a locality "
        f"brings about in each other locality. {kept} form the backbone"
    )
    strength = "strength, the sum of all links into a locality"
    if priorities.chosen.empty:
        return f"{model}, and there are none. Localities are listed by {strength}. {cases}"
    links = f"{priorities.links:,} link{'s' if priorities.links > 1 else ''}"
    return (
        f"{model}: {links} among {priorities.linked:,} localities. The locality on the most "
        "shortest paths is removed, the paths are found again, and so on (Najem et al., 2022); "
        f"once none lies on a path, the rest follow by {strength}. Priority goes to the shortest "
        f"list that parts {PRIORITY_LOSS:.0%} of the connected pairs of localities; “Cut” is the "
        f"share parted so far. {cases} The list changes with the rule for links, which is "
        "our choice, and it does not estimate cases averted. On real outbreaks the list in "
        "recommended.png held more of the next cases."
    )


def _recent_period(priorities: Listing) -> str:
    return period(priorities.recent_since, priorities.last_day, priorities.calendar)
