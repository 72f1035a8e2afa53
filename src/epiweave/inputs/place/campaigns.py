"""Earlier campaigns: how many of each locality's people they still protect."""

from datetime import date, timedelta

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.inputs.layout.date_columns import date_columns, serial_columns
from epiweave.inputs.place.covariates import days_in
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.joins import likely_columns
from epiweave.inputs.place.links import without_asides
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number, read_numbers
from epiweave.inputs.text.table import TextTable
from epiweave.study.control import BudgetSettings
from epiweave.study.inputs import DoneOptions

VACCINE_DAYS = 3 * 365
ROUNDS_WITHIN_DAYS = 60  # Rows of one locality so close together are rounds for the same people.
_REACHED = words.Words("people, reached, vaccinated, covered, persons")


def people_reached(
    table: TextTable,
    gazetteer: Gazetteer,
    population: Floats,
    options: DoneOptions,
    budget: BudgetSettings,
    last_day: date,
) -> Floats:
    """By locality, in the campaigns that still count when the new one starts.

    Args:
        table: Of `locality`, `date` and `people`.
        gazetteer: The study's localities.
        population: Of each of them.
        options: How it is read, and for how long a campaign counts.
        budget: The new plan.
        last_day: That of the counts.
    """
    columns = list(table.columns)
    by_date = table.require(
        "date", lambda: date_columns(table, columns) or serial_columns(table, columns)
    )
    others = [column for column in table.columns if column != by_date]
    keys = [column for column in others if words.KEY.occur_in(table.header[column])]
    by_locality = table.require("locality", lambda: likely_columns(table, keys, gazetteer))
    numbers = [c for c in others if c != by_locality and table.holds(c, is_number)]
    by_people = table.require("people", lambda: table.headed(_REACHED, numbers) or numbers)
    table = without_asides(table, [by_date, by_locality], [by_people], gazetteer)
    days, places = days_in(table, by_date, options.date_order), gazetteer.places(table, by_locality)
    people = read_numbers(table, by_people, "people", 0, 1e10, whole=True)

    vaccinates = budget.taken == "vaccination" or budget.own_unit == "doses"
    lasts = options.lasts_days or (VACCINE_DAYS if vaccinates else budget.lasts_days or 28)
    starts = budget.starts or last_day + timedelta(budget.lead_days or 0)
    parts = [c for c in others if c != by_locality and c not in numbers]
    parts = [c for c in parts if words.PLACE.occur_in(table.header[c])]
    where = [tuple(row) for row in table.codes[:, parts].tolist()]
    reached, latest = np.zeros(len(gazetteer.ids)), dict[tuple[int, tuple], tuple[date, float]]()
    for day, place, count, part in sorted(zip(days.date, places, people, where, strict=True)):
        if place < 0:
            continue
        if (starts - day).days >= lasts:
            detail = f"{count:,.0f} people, reached {lasts:,} days or more before the new plan"
            table.origin.note("campaign_expired", detail, gazetteer.ids[place])
            continue
        if day > starts:
            detail = f"dated {day}, after the new plan starts; counted as done"
            table.origin.note("campaign_doubtful", detail, gazetteer.ids[place])
        began, most = latest.get((place, part), (date.min, 0))
        if (day - began).days > ROUNDS_WITHIN_DAYS:
            began, most = day, 0
        else:
            detail = f"{count:,.0f} people on {day}, taken to be those of {began} again"
            table.origin.note("campaign_round", detail, gazetteer.ids[place])
        reached[place] += max(count - most, 0)
        latest[place, part] = began, max(count, most)
    for place in np.flatnonzero(reached > population):
        detail = (
            f"{reached[place]:,.0f} reached of {population[place]:,.0f} people; are they doses?"
        )
        table.origin.note("campaign_doubtful", detail, gazetteer.ids[place])
    return reached
