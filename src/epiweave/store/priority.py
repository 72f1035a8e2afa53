"""The localities' shapes, and the priority list as a map layer."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from epiweave.control.priority import Priorities
from epiweave.store.files import SIMULATED, read_json, replacing, write_json
from epiweave.store.layout import Layout


def read_geometries(layout: Layout) -> dict[str, Any]:
    """Each locality's GeoJSON geometry."""
    features = read_json(layout.shapes)["features"]
    return {feature["properties"]["locality"]: feature["geometry"] for feature in features}


def write_layer(
    table: pd.DataFrame, geometries: Mapping[str, Any], path: Path, *, simulated: bool
) -> None:
    """Write GeoJSON with a feature for each row, one a line."""
    if simulated:
        table = table.assign(data=SIMULATED)
    features = (
        {"type": "Feature", "properties": row, "geometry": geometries[row["locality"]]}
        for row in table.astype(object).where(table.notna(), None).to_dict("records")
    )
    lines = ",\n".join(json.dumps(each, ensure_ascii=False, allow_nan=False) for each in features)
    with replacing(path) as partial:
        text = f'{{"type": "FeatureCollection", "features": [\n{lines}\n]}}\n'
        partial.write_text(text, encoding="utf-8")


def write_summary(priorities: Priorities, window: int, layout: Layout, *, simulated: bool) -> None:
    """Write what the map and the report say about the list as a whole."""
    days = ("first_day", "recent_since", "last_day")
    record = {"window": window, **{key: getattr(priorities, key).isoformat() for key in days}}
    record |= {key: getattr(priorities, key) for key in ("fitted", "links", "linked", "warnings")}
    write_json(record, layout.priority_summary, simulated=simulated)
