"""Mobility or adjacency between localities, from a list of links or a square matrix."""

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.core.errors import InputError
from epiweave.inputs.place.changes import change_dates
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.text import words
from epiweave.inputs.text.numbers import is_number, read_numbers
from epiweave.inputs.text.table import TextTable


def links_of(table: TextTable, gazetteer: Gazetteer) -> pd.DataFrame:
    """The columns source, target, weight and perhaps date. Without weights, links go both ways."""
    named = [column for column in table.columns if not gazetteer.knows(table.header[column])]
    ends = table.headed(words.TARGET, named[1:]) or table.headed(words.SOURCE, named[1:])
    is_list = ends or table.find("date", list) is not None
    links = (_listed if is_list or len(table.header) < 3 else _square)(table, gazetteer)
    # So far the ends are entries of the gazetteer, several of which may be one locality.
    place = np.array([entry.place for entry in gazetteer.entries])
    links = links.assign(source=place[links["source"]], target=place[links["target"]])
    outside = (links[["source", "target"]] == NOWHERE).any(axis=1)
    if outside.any():
        detail = f"{outside.sum()} links touch places that are left out"
        table.origin.note("rows_not_selected", detail, cells=outside.sum())
    links = links[~outside & (links["source"] != links["target"])]
    if "weight" not in links:
        links = links.drop_duplicates().assign(weight=1.0)
    keys = [key for key in ("date", "source", "target") if key in links]
    links = links[links["weight"] > 0].groupby(keys, as_index=False).sum()
    if links.empty:
        raise InputError(f"{table.source} links no two localities. Give weights above 0.")
    ids = gazetteer.ids
    for locality in ids.delete(np.unique(links[["source", "target"]])):
        table.origin.note("unlinked", "no link leads to it or from it", locality)
    return links.assign(source=ids[links["source"]], target=ids[links["target"]])


def _listed(table: TextTable, gazetteer: Gazetteer) -> pd.DataFrame:
    ends = [table.headed(vocabulary) for vocabulary in (words.SOURCE, words.TARGET)]
    if any(len(found) != 1 for found in ends):
        raise table.lacks("'source', or none 'target'", "Give it one of each.")
    columns = [found[0] for found in ends]
    date = table.find("date", list)
    others = [column for column in table.columns if column not in (*columns, date)]
    table = without_asides(table, columns, others, gazetteer)
    sources, targets = _entries(table, columns, gazetteer).T
    weights = table.headed(words.WEIGHT, others)
    figures = [
        c for c in others if not table.numbers_rows(c) and table.parse(c, words.has_digit).any()
    ]
    links = pd.DataFrame({"source": sources, "target": targets})
    if date is not None:
        links["date"] = change_dates(table, date)
    if not weights and not figures:
        return pd.concat([links, links.assign(source=targets, target=sources)], ignore_index=True)
    if len(weights) != 1:
        raise table.lacks("'weight'", "Name one so; for adjacency, keep only source and target.")
    if links.duplicated().any():
        raise table.fault(
            links.duplicated().argmax(),
            "this link is listed twice. Keep one, choose by `links.where`, or name the column of "
            "dates as `links.date`.",
        )
    return links.assign(weight=read_numbers(table, weights[0], "weight", low=0))


def _square(table: TextTable, gazetteer: Gazetteer) -> pd.DataFrame:
    """A row for each source and a column for each target. An empty cell is no link."""
    header = table.header
    known = [column for column in table.columns if gazetteer.knows(header[column])]
    key = min(set(table.columns) - set(known), default=0)

    def holds_weights(column: int) -> bool:
        return not words.is_total(header[column]) and table.parse(column, is_number).any()

    columns = [
        column
        for column in table.columns
        if column != key and (column in known or holds_weights(column))
    ]
    try:
        targets = np.array([gazetteer.known_entry(header[c], table.origin) for c in columns], int)
    except ValueError as error:
        raise InputError(
            f"{table.source}, header: {error} A list of links needs 'source' and 'target'."
        ) from None
    if not columns or pd.Index(targets).has_duplicates:
        raise InputError(f"{table.source} needs one column for each locality, and no more.")
    table = without_asides(table, [key], columns, gazetteer)
    sources = _entries(table, [key], gazetteer)[:, 0]
    if (repeated := pd.Index(sources).duplicated()).any():
        raise table.fault(repeated.argmax(), "this source is listed twice. Keep one.")
    weights = read_numbers(table, columns, "weight", low=0, blank=np.nan)
    unknown = np.isnan(weights) & ~table.parse(columns, lambda text: text in ("", "-"))
    if len(faults := np.argwhere(unknown & (sources[:, None] != targets))):
        row, cell = faults[0]
        raise table.fault(row, "the weight is unknown. Give one, or 0 for none.", columns[cell])
    for entry in np.setxor1d(sources, targets):
        detail = "the matrix has a row or a column for it, but not both"
        table.origin.note("unlinked", detail, gazetteer.entries[entry].label)
    weights = np.nan_to_num(weights)
    rows, cells = np.nonzero(weights)
    return pd.DataFrame(
        {"source": sources[rows], "target": targets[cells], "weight": weights[rows, cells]}
    )


def _entries(table: TextTable, columns: list[int], gazetteer: Gazetteer) -> Ints:
    return table.parse(columns, lambda text: gazetteer.known_entry(text, table.origin), np.int64)


def without_asides(
    table: TextTable, keys: list[int], values: list[int], gazetteer: Gazetteer
) -> TextTable:
    """Leave out totals, and the rows that have neither a locality nor a figure."""
    total = table.parse(keys, lambda text: words.is_total(text) and not gazetteer.knows(text))
    table = table.skip(total.any(axis=1), "a total")
    figures = table.parse(keys + values, words.has_digit).any(axis=1)
    data = figures | table.parse(keys, gazetteer.knows).any(axis=1)
    # Two misspelt names in the middle of a list are a mistake, not a footnote.
    between = (np.cumsum(data) > 0) & (np.cumsum(data[::-1])[::-1] > 0)
    return table.skip(~between, "not data") if data.any() else table
