"""Points on the sphere."""

import numpy as np

from epiweave.core.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
# A power law is infinite at distance 0, so points within a metre are set a little apart.
COINCIDENT_KM = 0.001
COINCIDENT_DISTANCE_KM = 0.1


def unit_vectors(lon: Floats, lat: Floats) -> Floats:
    lon, lat = np.radians(lon), np.radians(lat)
    return np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])


def distances_km(targets: Floats, sources: Floats) -> Floats:
    """Great-circle distances between two sets of unit vectors, a row for each target."""
    from scipy.spatial.distance import cdist

    # From the chord, which keeps its digits for near points; the dot product does not.
    distances = cdist(targets / 2, sources / 2)
    np.arcsin(np.minimum(distances, 1, out=distances), out=distances)
    distances *= 2 * EARTH_RADIUS_KM
    distances[distances < COINCIDENT_KM] = COINCIDENT_DISTANCE_KM
    return distances
