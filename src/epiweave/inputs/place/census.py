"""Populations from a table of their own: by locality, and by age group and date if it has them."""

from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.core.panel import Panel, in_force
from epiweave.inputs.layout.locality_columns import population_column
from epiweave.inputs.place.changes import change_dates
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.place.joins import key_of
from epiweave.inputs.place.localities import Places, populations_in
from epiweave.inputs.text import words
from epiweave.inputs.text.groups import group_key
from epiweave.inputs.text.table import TextTable
from epiweave.inputs.text.words import shorten


def census_of(table: TextTable, gazetteer: Gazetteer) -> pd.DataFrame:
    """`locality`, `population`, and `date` and `group` if the study names them.

    The rows of other places are not read. A locality that has rows has them all.
    """
    parts = {key: c for key in ("date", "group") if (c := table.find(key, list)) is not None}
    others = [column for column in table.columns if column not in parts.values()]
    people = population_column(table, others)
    keys = [column for column in others if column != people]
    found = key_of(table, keys, gazetteer)
    table, key = found.labelled(table), found.columns[-1]
    known = table.parse(key, gazetteer.knows)
    if not known.any():
        raise table.fault(0, f"{gazetteer.unknown(table.row(0)[key])} Check `population.locality`.")
    if strangers := int((~known).sum()):
        detail = f"{strangers} rows are of other places"
        table.origin.note("rows_not_selected", detail, cells=strangers)
    table, columns = table.keep(known), {}
    if "group" in parts:
        table = table.skip(table.parse(parts["group"], words.is_total), "a total").keep(slice(None))
        first_spelt = {group_key(t): t for t in reversed(table.distinct(parts["group"])[0])}
        labels = table.parse(parts["group"], lambda text: first_spelt[group_key(text)], object)
        columns["group"] = pd.Categorical(labels, sorted(first_spelt.values(), key=group_key))
    if "date" in parts:
        columns["date"] = change_dates(table, parts["date"])
    rows = pd.DataFrame({"locality": gazetteer.ids[gazetteer.places(table, key)], **columns})
    if (again := rows.duplicated()).any():
        raise table.fault(
            again.argmax(),
            f"'{shorten(rows['locality'][again.argmax()])}' is listed twice. Keep one row, choose "
            "by `population.where`, as in `where: {year: 2020}`, or name the column that tells "
            "them apart as `population.group` or `population.date`.",
        )
    rows["population"] = populations_in(table, people)
    return _whole(rows, table.source) if parts else rows


def _whole(rows: pd.DataFrame, source: str) -> pd.DataFrame:
    keys = [key for key in ("date", "locality", "group") if key in rows]
    cells = pd.MultiIndex.from_product(
        [rows[key].sort_values().unique() for key in keys], names=keys
    )
    rows = rows.set_index(keys).reindex(cells).reset_index()
    if len(lacking := rows[rows["population"].isna()]):
        row = lacking[keys].astype(str).iloc[0]
        where = ", ".join(f"the {key} '{shorten(value)}'" for key, value in row.items())
        raise InputError(f"{source} has no population for {where}. Add it, or 0 if there is none.")
    return rows


def add_populations(places: Places, census: pd.DataFrame, end: date | None) -> Places:
    """Those of the last day. The first ones place a merged locality, so that it never moves."""

    def people_on(day: pd.Timestamp) -> pd.Series:
        totals = in_force(census, day).groupby("locality")["population"].sum(min_count=1)
        return places.frame["locality"].map(totals)

    first, last = people_on(pd.Timestamp.min), people_on(pd.Timestamp(end or pd.Timestamp.max))
    return replace(places, frame=places.frame.assign(population=last, first_population=first))


def with_census(panel: Panel, census: pd.DataFrame, gazetteer: Gazetteer, source: str) -> Panel:
    """`gazetteer` is the final one, after merges. Budgets count the people of the last date."""
    places = {entry.label: entry.place for entry in gazetteer.entries}
    census = census.assign(locality=census["locality"].map(places).fillna(NOWHERE).astype(int))
    keys = ["date", "locality", *(["group"] if panel.groups else [])]
    keys = [key for key in keys if key in census]
    census = census[census["locality"] != NOWHERE].groupby(keys, as_index=False)["population"].sum()
    census = _whole(census, source)
    census = census.assign(locality=panel.ids[census["locality"]]).astype({"population": np.int64})
    census = census.astype({"group": str} if panel.groups else {})
    return replace(panel, census=census).during(slice(None))
