"""Short hashes of settings and counts."""

import hashlib
import json
from typing import Any

import numpy as np

from epiweave.core.panel import Panel


def digest(*parts: Any) -> str:
    """Of bytes, and of anything that JSON can hold."""
    total = hashlib.sha256()
    for part in parts:
        content = part if isinstance(part, bytes) else json.dumps(part, default=str).encode()
        total.update(hashlib.sha256(content).digest())
    return total.hexdigest()[:20]


def panel_digest(panel: Panel) -> str:
    """Of all that a fit sees. A locality's name is no part of that."""
    grids = [panel.counts, *panel.covariates.values()]
    grids += [] if panel.census is None else [panel.people()]
    if panel.silences is not None and panel.silences.any():
        grids.append(panel.silences.astype(float))
    if groups := panel.groups:
        grids += [groups.counts] + ([] if groups.contacts is None else [groups.contacts])
    return digest(
        [panel.dates[0], panel.step_days, [*panel.covariates, *(groups.labels if groups else ())]],
        *(np.ascontiguousarray(grid + 0.0).tobytes() for grid in grids),
        panel.ids.tolist(),
        panel.localities[["population", "lon", "lat"]].to_numpy(float).tobytes(),
        None if panel.links is None else panel.links.to_dict("list"),
    )
