"""A table of `from` and `to`, which merges, renames or leaves out localities."""

from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.layers import join_shapes, mean_points
from epiweave.inputs.place.localities import Places
from epiweave.inputs.text import words
from epiweave.inputs.text.table import TextTable
from epiweave.inputs.text.words import shorten


def apply_mapping(places: Places, table: TextTable) -> Places:
    """Send each `from`, a locality or a label of the other files, to its `to`; nowhere if empty."""
    gazetteer, frame = places.gazetteer(), places.frame
    targets, rows, names = _read_targets(table, gazetteer)
    new_ids = frame["locality"].map(lambda locality: targets.get(locality, locality))
    remaining = set(new_ids)
    for label, target in targets.items():
        if target and target not in remaining:
            raise table.fault(rows[label], f"{gazetteer.unknown(target)} Correct it.")
        detail = f"'{shorten(label)}' is " + ("counted here" if target else "left out")
        table.origin.note("mapped", detail, target or label)

    moved = frame[new_ids != frame["locality"]]
    own_names = dict(zip(moved["locality"], moved["name"], strict=True))
    aliases = tuple((label, own_names.get(label, ""), to) for label, to in targets.items())
    touched = new_ids.isin({*targets.values(), *names} - {""})
    merged = {
        parts.index[0]: _merge(locality, parts, names.get(locality))
        for locality, parts in frame[touched].groupby(new_ids, sort=False)
    }
    kept = frame[~touched & (new_ids != "")].to_dict("index")
    records = [record for _, record in sorted((kept | merged).items())]
    return Places(places.table, pd.DataFrame(records, columns=frame.columns), aliases)


def _read_targets(
    table: TextTable, gazetteer: Gazetteer
) -> tuple[dict[str, str], dict[str, int], dict[str, str]]:
    """Each label's final target, each label's row, and the names that the table gives targets."""
    columns = [table.headed(vocabulary) for vocabulary in (words.SOURCE, words.TARGET)]
    if any(len(found) != 1 for found in columns):
        raise table.lacks("'from', or none 'to'", "Give it one of each.")

    def as_source(text: str) -> str:
        # A name that several localities share is what the mapping is there to settle.
        with suppress(ValueError):
            return as_target(text)
        return text

    def as_target(text: str) -> str:
        entry = gazetteer.entry_of(text, table.origin)
        return text if entry is None else gazetteer.entries[entry].label

    (source,), (target,) = columns
    table = table.skip(table.codes[:, source] == 0, "without a 'from'")
    pairs = list(
        zip(
            table.parse(source, as_source, object),
            table.parse(target, as_target, object),
            strict=True,
        )
    )
    direct, rows = dict[str, str](), dict[str, int]()
    for row, (label, to) in enumerate(pairs):
        if direct.setdefault(label, to) != to:
            raise table.fault(
                row,
                f"'{shorten(label)}' is sent to two localities, and its cases cannot be divided. "
                "Send those two to it instead.",
            )
        rows.setdefault(label, row)
    direct = {label: to for label, to in direct.items() if label != to}

    targets = {}
    for label, to in direct.items():
        passed = {label}
        while to in direct:
            if to in passed:
                raise table.fault(rows[label], f"'{shorten(label)}' is sent in a circle. Cut it.")
            passed.add(to)
            to = direct[to]
        targets[label] = to
    names = {}
    for column in table.headed(words.NAME, set(table.columns) - {source, target}):
        if table.header[column] in words.NAME:
            given = zip(pairs, table.column(column), strict=True)
            names = {targets.get(to, to): name for (_, to), name in given if name}
    return targets, rows, names


def _merge(locality: str, parts: pd.DataFrame, name: str | None) -> dict[str, Any]:
    """One locality, at the centre of its parts' people."""
    own = parts[parts["locality"] == locality]
    record = (own if len(own) else parts).iloc[0].to_dict()
    keeps_name = len(own) or (len(parts) == 1 and record["name"] != record["locality"])
    record |= {"locality": locality, "name": name or (record["name"] if keeps_name else locality)}
    if len(parts) == 1:
        return record
    placed = parts[parts["lon"].notna()]
    weights = placed.get("first_population", placed["population"]).fillna(0).to_numpy() + 1e-9
    groups = np.zeros(len(placed), int)
    lon, lat = mean_points(placed["lon"].to_numpy(), placed["lat"].to_numpy(), weights, groups, 1)
    return record | {
        "population": parts["population"].sum(skipna=False),
        "geometry": join_shapes(parts["geometry"].to_numpy()),
        "lon": lon[0],
        "lat": lat[0],
    }
