"""The localities' shapes, and the priority list as a map layer."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from epiweave.store.files import SIMULATED, read_json, replacing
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
