"""From a study's settings to an invented country, its true network and its table of cases."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import distances_km, unit_vectors
from epiweave.core.panel import Panel
from epiweave.simulation.chance import Chance
from epiweave.simulation.country import invent_localities
from epiweave.simulation.epidemic import Epidemic
from epiweave.study.inputs import SimulationSettings

DESTINATIONS = 10
COMMUTE_KM = 6.0  # A destination's appeal falls by a factor of e over this distance.
LONG_RANGE_LOCALITIES = 0.1  # The share of localities with a long-range link.
LONG_RANGE_TRIPS = 0.2  # The share of their trips that take it.


@dataclass(frozen=True)
class World:
    localities: pd.DataFrame
    """`locality, name, population, lon, lat`."""
    network: pd.DataFrame
    """`source, target, weight, kind`: the share of the source's contacts with the target."""
    epidemic: Epidemic

    def cases(self, reported: Ints) -> pd.DataFrame:
        """A run from the first day as `date, locality, cases`. Absent rows are zeros."""
        listed = reported > 0
        listed[:, 0] = True  # So that the table spans days without a case too.
        days, places = np.nonzero(listed)
        dates = pd.date_range(self.epidemic.start, periods=len(reported)).strftime("%Y-%m-%d")
        return pd.DataFrame(
            {
                "date": dates[days],
                "locality": self.localities["locality"].to_numpy()[places],
                "cases": reported[days, places],
            }
        )


def invent_world(
    settings: SimulationSettings,
    outline: shapely.Geometry,
    schedule: pd.Series,
    start: date,
    seed: int,
) -> World:
    chance = Chance(seed)
    localities = invent_localities(outline, settings.localities, settings.population, chance)
    population = localities["population"].to_numpy()
    points = unit_vectors(localities["lon"].to_numpy(), localities["lat"].to_numpy())
    commuting = commutes(points, population)
    long_range = long_range_trips(population, chance)
    contacts = contact_shares(commuting, long_range, population, settings.coupling)
    return World(
        localities,
        _links(contacts, commuting, localities["locality"]),
        Epidemic(population, contacts, schedule, start, settings.imports, settings.detection, seed),
    )


def commuting_world(
    country: Panel, settings: SimulationSettings, schedule: pd.Series, start: date, seed: int
) -> World:
    """Real localities, whose `links` count commuters. Each of those exposes both places."""
    assert country.links is not None
    population = np.maximum(country.population, 1).astype(np.int64)
    links = country.links.query("source != target")
    ends = tuple(country.ids.get_indexer(links[end]) for end in ("source", "target"))
    trips = sparse.csr_array((links["weight"] / population[ends[0]], ends), (len(population),) * 2)
    contacts = contact_shares(trips, 0 * trips, population, coupling=2)
    imports = settings.imports * population.sum() / settings.population
    return World(
        country.localities,
        _links(contacts, trips, country.localities["locality"]),
        Epidemic(population, contacts, schedule, start, imports, settings.detection, seed),
    )


def _links(contacts: sparse.csr_array, commuting: sparse.csr_array, ids: pd.Series) -> pd.DataFrame:
    targets, sources, weights = sparse.find(contacts)
    commuted = (commuting + commuting.T)[targets, sources] > 0
    links = pd.DataFrame(
        {
            "source": ids.to_numpy()[sources],
            "target": ids.to_numpy()[targets],
            "weight": weights,
            "kind": np.where(commuted, "commuting", "long-range"),
        }
    )
    return links[sources != targets].sort_values(["source", "target"], ignore_index=True)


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
