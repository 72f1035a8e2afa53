"""Who meets whom: by the study's `links`, or else by gravity.

By gravity, a locality's trips go by population over distance cubed, to its 40 nearest and the 10
largest.
"""

from __future__ import annotations

import numpy as np
import pandas as pd
import scipy  # It loads each part when that is first used, which most jobs never do.

from epiweave.core.arrays import Floats
from epiweave.core.geography import EARTH_RADIUS_KM, unit_vectors
from epiweave.core.panel import Panel

FREE_DAYS = 28  # without a case, after which a locality passes none to its contacts
# Chosen on Italy's commuting.
DECAY = 3
NEAREST, LARGEST, LEAST_SHARE, LEAST_KM = 40, 10, 0.002, 0.5
MOST_LEAVING = 3  # times the mean


def contacts_of(panel: Panel) -> scipy.sparse.csr_array:
    """A trip exposes both its ends, so each pair's trips count in both directions."""
    people, links = np.maximum(panel.population, 1), panel.links_at(-1)
    trips = _gravity(panel.localities, people) if links is None else _linked(links, panel.ids)
    # Gravity and adjacency say where a locality's people go, but not how many do.
    if links is None or links["weight"].nunique() == 1:
        total = trips.sum(axis=0)
        trips = trips * (people / np.where(total > 0, total, 1))
    meetings = scipy.sparse.coo_array(trips + trips.T)
    meetings.data *= people.sum() / (meetings.sum() or 1)
    crowding = np.maximum(meetings.sum(axis=0) / people / MOST_LEAVING, 1)
    target, source = meetings.coords
    meetings.data /= np.maximum(crowding[target], crowding[source]) * people[source]
    return meetings.tocsr()


def _gravity(localities: pd.DataFrame, people: Floats) -> scipy.sparse.csr_array:
    """Each source's trips go by population over a power of distance, to near and large places."""
    count = len(people)
    points = unit_vectors(*localities[["lon", "lat"]].to_numpy(float).T)
    nearest = scipy.spatial.KDTree(points).query(points, range(1, min(NEAREST + 1, count) + 1))[1]
    largest = np.tile(np.argsort(-people, kind="stable")[:LARGEST], (count, 1))
    targets = np.sort(np.hstack([nearest, largest]))
    sources = np.broadcast_to(np.arange(count)[:, None], targets.shape)
    km = EARTH_RADIUS_KM * np.linalg.norm(points[targets] - points[sources], axis=2)
    pull = people[targets] / np.maximum(km, LEAST_KM) ** DECAY
    pull[(targets == sources) | (np.diff(targets, prepend=-1) == 0)] = 0
    kept = pull > LEAST_SHARE * pull.sum(axis=1, keepdims=True)
    return scipy.sparse.csr_array((pull[kept], (targets[kept], sources[kept])), (count, count))


def _linked(links: pd.DataFrame, ids: pd.Index) -> scipy.sparse.csr_array:
    links = links.query("source != target and weight > 0")
    ends = tuple(ids.get_indexer(links[end]) for end in ("target", "source"))
    return scipy.sparse.csr_array((links["weight"].to_numpy(float), ends), (len(ids),) * 2)
