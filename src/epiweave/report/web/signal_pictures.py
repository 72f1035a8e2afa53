"""The charts and the map of signals, as the paths of SVG, which need no script."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import shapely

from epiweave.core.arrays import Floats
from epiweave.report.basemap import lay_flat
from epiweave.report.framing import LEAST_EXTENT_KM
from epiweave.report.story.signals import Unusual
from epiweave.store.small_counts import is_small

WIDTH, HEIGHT, BAR = 300, 90, 0.7
MAP_SIDE, MAP_MARGIN, DETAIL = 400, 8, 0.4


def band_chart(disease: Unusual, locality: str) -> dict[str, Any]:
    """A locality's counts in the last year, over the band of the usual ones."""
    rows = disease.year[disease.year["locality"] == locality]
    is_hidden = is_small(rows["cases"], disease.least)
    cases = rows["cases"].mask(is_hidden, disease.least).to_numpy(float)
    limit, expected = rows[["threshold", "expected"]].to_numpy(float).T
    top = _round_above(max(np.nanmax(cases), 1.1 * limit[-1]))
    step = WIDTH / len(rows)

    def bars(heights: Floats, chosen: Any, width: float) -> str:
        tall = HEIGHT * np.minimum(heights / top, 1)
        lefts = (np.arange(len(rows)) + (1 - width) / 2) * step
        return "".join(
            f"M{lefts[n]:.1f} {HEIGHT}v-{tall[n]:.1f}h{width * step:.2f}V{HEIGHT}z"
            for n in np.flatnonzero(chosen & (tall > 0))
        )

    is_signal, known = rows["signal"].to_numpy(bool), np.flatnonzero(~np.isnan(expected))
    ends = disease.calendar.ends(pd.DatetimeIndex(rows["date"])).date
    return {
        "band": bars(limit, True, 1),
        "silent": bars(np.full(len(rows), top), np.isnan(cases), 1),
        "usual": bars(cases, ~is_signal & ~is_hidden, BAR),
        "hidden": bars(cases, is_hidden & ~is_signal, BAR),
        "hidden-raised": bars(cases, is_hidden & is_signal, BAR),
        "raised": bars(cases, is_signal & ~is_hidden, BAR),
        "expected": " ".join(
            f"{(n + 0.5) * step:.1f},{HEIGHT * (1 - min(expected[n] / top, 1)):.1f}" for n in known
        ),
        "top": top,
        "first": ends[0],
        "last": ends[-1],
    }


def _round_above(value: float) -> float:
    """The top of an axis. It does not give the highest count away."""
    power = 10 ** np.floor(np.log10(max(value, 1)))
    return float(next(each * power for each in (1, 2, 3, 5, 10) if each * power >= value))


@dataclass(frozen=True)
class SmallMap:
    """In the order of the panel's localities."""

    size: Floats
    areas: list[str]
    """Empty for a point."""
    anchors: Floats
    land: str
    """The countries around points, and the frames of parts that were moved."""


def small_map(shapes: pd.Series) -> SmallMap:
    basemap = lay_flat(shapes.tolist(), None)
    low, high = np.reshape(shapely.total_bounds(basemap.everything), (2, 2))
    span = np.maximum(high - low, LEAST_EXTENT_KM)
    scale = MAP_SIDE / span.max()

    def to_page(km: Floats) -> Floats:
        return (span / 2 + (km - (low + high) / 2) * (1, -1)) * scale + MAP_MARGIN

    def path_of(shape: shapely.Geometry) -> str:
        parts = shapely.get_parts(shapely.simplify(shapely.transform(shape, to_page), DETAIL))
        rings = map(shapely.get_coordinates, shapely.get_rings(parts))
        return "".join("M" + " ".join(f"{x:.1f} {y:.1f}" for x, y in ring) + "z" for ring in rings)

    around = [*basemap.countries, *(box.frame for box in basemap.boxes)]
    return SmallMap(
        (span * scale + 2 * MAP_MARGIN).round(),
        list(map(path_of, basemap.shapes)),
        to_page(basemap.anchors).round(1),
        "".join(map(path_of, around)),
    )
