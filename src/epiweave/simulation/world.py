"""From a study's settings to an invented country, its true network and its table of cases."""

from dataclasses import dataclass
from datetime import date

import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from epiweave.core.arrays import Ints
from epiweave.core.geography import unit_vectors
from epiweave.core.panel import Panel
from epiweave.simulation.chance import Chance
from epiweave.simulation.contacts import commutes, contact_shares, long_range_trips
from epiweave.simulation.country import invent_localities
from epiweave.simulation.epidemic import Epidemic
from epiweave.study.simulation import SimulationSettings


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
