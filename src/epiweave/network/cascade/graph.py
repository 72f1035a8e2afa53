"""Check a user's edges and strengths, and number the localities whatever the rows' order."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError, did_you_mean

COLUMNS = ("source", "target", "weight")


@dataclass(frozen=True)
class Graph:
    """Localities in the order of their ids as text, and the edges that can carry a path."""

    localities: pd.Index
    strength: Floats
    source: Ints
    target: Ints
    weight: Floats


def read_graph(edges: pd.DataFrame, strength: pd.Series | None) -> Graph:
    """A locality that `strength` leaves out gets the sum of the weights that enter it."""
    _check_columns(edges)
    for column in ("source", "target"):
        if (blank := edges[column].isna()).any():
            raise InputError(f"edges, row {blank.idxmax()}: '{column}' is blank. Give a locality.")
    weight = _amounts(edges["weight"], "edges, row", "weight")
    given = _checked_strength(strength)

    ends = [pd.factorize(edges[end]) for end in ("source", "target")]
    localities = _sorted_ids([*(ids for _, ids in ends), given.index])
    source, target = (localities.get_indexer(ids)[codes] for codes, ids in ends)
    pair = source * len(localities) + target
    order = np.argsort(pair, kind="stable")
    if (repeats := np.flatnonzero(np.diff(pair[order]) == 0)).size:
        first, second = order[repeats[0] : repeats[0] + 2]
        raise InputError(
            f"edges, rows {edges.index[first]} and {edges.index[second]}: both give the edge from "
            f"'{localities[source[first]]}' to '{localities[target[first]]}'. "
            "Keep one, or add their weights."
        )
    order = order[(weight[order] > 0) & (source[order] != target[order])]
    source, target, weight = source[order], target[order], weight[order]

    strengths = np.bincount(target, weight, minlength=len(localities)).astype(float)
    strengths[localities.get_indexer(given.index)] = given.to_numpy()
    return Graph(localities, strengths, source, target, weight)


def _check_columns(edges: pd.DataFrame) -> None:
    needs = "It needs the columns source, target and weight, once each."
    if not isinstance(edges, pd.DataFrame):
        raise InputError(f"edges is a {type(edges).__name__}, not a pandas DataFrame. {needs}")
    others = [str(name) for name in edges.columns if name not in COLUMNS]
    for column in COLUMNS:
        if column not in edges.columns:
            raise InputError(f"edges has no '{column}'. {needs}{did_you_mean(column, others)}")
        if list(edges.columns).count(column) > 1:
            raise InputError(f"edges has '{column}' more than once. {needs}")


def _checked_strength(strength: pd.Series | None) -> pd.Series:
    if strength is None:
        return pd.Series(dtype=float)
    if not isinstance(strength, pd.Series) or strength.index.nlevels > 1:
        raise InputError("strength must be a pandas Series with the locality ids as its index.")
    if strength.index.hasnans:
        raise InputError("strength has a blank in its index. Give every value its locality.")
    if strength.index.has_duplicates:
        twice = strength.index[strength.index.duplicated()][0]
        raise InputError(f"strength gives the locality '{twice}' more than once. Keep one.")
    return pd.Series(_amounts(strength, "strength, locality", "strength"), index=strength.index)


def _amounts(cells: pd.Series, place: str, what: str) -> Floats:
    amounts = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if (bad := np.flatnonzero(~np.isfinite(amounts) | (amounts < 0))).size:
        raise InputError(
            f"{place} {cells.index[bad[0]]}: the {what} is '{cells.iloc[bad[0]]}'. "
            "Give a finite number, zero or more."
        )
    return amounts


def _sorted_ids(groups: list[pd.Index]) -> pd.Index:
    ids = sorted({locality for group in groups for locality in group.tolist()}, key=str)
    for one, other in pairwise(ids):
        if str(one) == str(other):
            raise InputError(
                f"The locality '{one}' is given both as text and as a number. "
                "Read the ids as text in edges and in strength (dtype=str)."
            )
    return pd.Index(ids, tupleize_cols=False)
