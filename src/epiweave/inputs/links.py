"""Mobility or adjacency between localities, from a list of links or a square matrix."""

import numpy as np
import pandas as pd

from epiweave.errors import InputError
from epiweave.inputs.cells import locality_parser, number_parser
from epiweave.inputs.text_table import TextTable

_parse_weight = number_parser("weight", low=0)


def links_of(table: TextTable, ids: pd.Index, ids_source: str) -> pd.DataFrame:
    """The columns source, target and weight. A list without weights links both ways."""
    is_list = table.find(["source", "from", "target", "to"]) or table.cells.shape[1] < 3
    links = (_listed if is_list else _square)(table, ids, ids_source)
    links = links[(links["weight"] > 0) & (links["source"] != links["target"])]
    if links.empty:
        raise InputError(f"{table.source} links no two localities. Give weights above 0.")
    links = links.sort_values(["source", "target"], ignore_index=True)
    return links.assign(source=ids[links["source"]], target=ids[links["target"]])


def _listed(table: TextTable, ids: pd.Index, ids_source: str) -> pd.DataFrame:
    parse_locality = locality_parser(ids, ids_source)
    sources = table.parse(table.require(["source", "from"]), parse_locality)
    targets = table.parse(table.require(["target", "to"]), parse_locality)
    if table.cells.shape[1] == 2:
        both_ways = {"source": np.r_[sources, targets], "target": np.r_[targets, sources]}
        return pd.DataFrame(both_ways).drop_duplicates().assign(weight=1.0)
    column = table.require(["weight"], "For adjacency, keep only 'source' and 'target'.")
    links = pd.DataFrame({"source": sources, "target": targets})
    if links.duplicated().any():
        raise table.fault(int(links.duplicated().argmax()), "this link is listed twice. Keep one.")
    return links.assign(weight=table.parse(column, _parse_weight))


def _square(table: TextTable, ids: pd.Index, ids_source: str) -> pd.DataFrame:
    """A row for each source and a column for each target."""
    parse_locality = locality_parser(ids, ids_source)
    first, *headers = table.cells.columns
    if table.cells.columns.has_duplicates:
        raise InputError(f"{table.source} has two columns of one name. Keep one.")
    try:
        targets = np.array([parse_locality(header) for header in headers])
    except ValueError as error:
        raise InputError(
            f"{table.source}, header: {error} A list of links needs 'source' and 'target'."
        ) from None
    sources = table.parse(first, parse_locality)
    if (repeated := pd.Index(sources).duplicated()).any():
        raise table.fault(int(repeated.argmax()), "this source is listed twice. Keep one.")
    weights = np.column_stack([table.parse(header, _parse_weight) for header in headers])
    rows, columns = np.nonzero(weights)
    return pd.DataFrame(
        {"source": sources[rows], "target": targets[columns], "weight": weights[rows, columns]}
    )
