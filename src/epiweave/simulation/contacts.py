"""Who meets whom: commuting to large places nearby, and a few links across the country."""

import numpy as np
from scipy import sparse

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import distances_km
from epiweave.simulation.chance import Chance

DESTINATIONS = 10
COMMUTE_KM = 6.0  # A destination's appeal falls by a factor of e over this distance.
LONG_RANGE_LOCALITIES = 0.1  # The share of localities with a long-range link.
LONG_RANGE_TRIPS = 0.2  # The share of their trips that take it.


def commutes(points: Floats, population: Ints) -> sparse.csr_array:
    """The share of each row's commuters who go to each column, given unit vectors."""
    count = len(population)
    kept = min(DESTINATIONS, count - 1)
    destinations = np.empty((count, kept), dtype=np.int64)
    shares = np.empty((count, kept))
    log_population = np.log(population)
    for home in range(count):
        appeal = log_population - distances_km(points[[home]], points)[0] / COMMUTE_KM
        appeal[home] = -np.inf
        destinations[home] = np.argpartition(-appeal, kept - 1)[:kept]
        shares[home] = np.exp(appeal[destinations[home]] - appeal.max())
    shares /= shares.sum(axis=1, keepdims=True)
    homes = np.repeat(np.arange(count), kept)
    return sparse.csr_array((shares.ravel(), (homes, destinations.ravel())), shape=(count, count))


def long_range_trips(population: Ints, chance: Chance) -> sparse.csr_array:
    """The share of each row's trips that go to a column chosen by population, however far."""
    count = len(population)
    cumulative = np.cumsum(population) / population.sum()
    partners = np.searchsorted(cumulative, chance.uniform("partners", count))
    linked = chance.uniform("links", count) < LONG_RANGE_LOCALITIES
    homes = np.flatnonzero(linked & (partners != np.arange(count)))
    shares = np.full(len(homes), LONG_RANGE_TRIPS)
    return sparse.csr_array((shares, (homes, partners[homes])), shape=(count, count))


def contact_shares(
    commuting: sparse.csr_array, long_range: sparse.csr_array, population: Ints, coupling: float
) -> sparse.csr_array:
    """The share of the contacts of each column's people that are with each row's people.

    Columns sum to 1, so the coupling moves infections about without adding any.
    """
    trips = sparse.diags_array(1 - long_range.sum(axis=1)) @ commuting + long_range
    visits = sparse.diags_array(coupling * population, dtype=float) @ trips
    meetings = ((visits + visits.T) / 2).tocoo()  # A visit exposes the visitor and the host.

    # A locality cannot host more contacts than its people have.
    load = np.maximum(meetings.sum(axis=1) / population, 1)
    meetings.data /= np.maximum(load[meetings.row], load[meetings.col])

    between = meetings @ sparse.diags_array(1 / population)
    return (between + sparse.diags_array(np.maximum(1 - between.sum(axis=0), 0))).tocsr()
