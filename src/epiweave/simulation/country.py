"""Invented localities inside a real outline: many villages, and towns that huddle together."""

from itertools import product

import numpy as np
import pandas as pd
import shapely
from scipy.special import ndtri

from epiweave.core.arrays import Floats, Ints
from epiweave.core.geography import EARTH_RADIUS_KM, distances_km, unit_vectors
from epiweave.simulation.chance import Chance

SIZE_SPREAD = 1.5  # The standard deviation of the logarithm of population.
SITES_PER_LOCALITY = 5
CITIES = 12
CITY_CHOICES = 6
CAPITAL_PULL = 40.0  # How much likelier a site is to be settled there than in open country.
CITY_REACH = 0.06  # As a share of the side of a square with the country's area.
COLOURS = """
    Amber Ashen Azure Beige Black Blue Brass Bronze Brown Cherry Cobalt Copper Coral Cream Cyan
    Dusky Ebony Ginger Golden Green Grey Hazel Indigo Ivory Jade Khaki Lemon Lilac Lime Maroon
    Mauve Mint Ochre Olive Pearl Pink Plum Purple Red Ruby Russet Sepia Silver Teal Violet
"""
ANIMALS = """
    Badger Beaver Bison Crane Dingo Egret Elk Falcon Ferret Finch Fox Gecko Hare Heron Ibis Koala
    Lark Lemur Llama Lynx Marten Mole Moose Moth Newt Otter Owl Panda Puffin Quail Raven Robin
    Seal Stoat Stork Swan Tapir Walrus Wombat Wren Yak Zebra
"""


def invent_localities(
    outline: shapely.Geometry, count: int, population: int, chance: Chance
) -> pd.DataFrame:
    """`locality, name, population, lon, lat`, from the largest locality to the smallest."""
    sites = _sites(outline, SITES_PER_LOCALITY * count, chance)
    appeal = np.log(_pull_of_cities(unit_vectors(*sites.T), outline, chance))

    # Adding Gumbel noise and keeping the best samples in proportion to the pull.
    gumbel = -np.log(-np.log(chance.uniform("settling", len(sites))))
    settled = np.argsort(-(appeal + gumbel))[:count]
    by_size = settled[np.argsort(-(appeal[settled] + chance.normal("growth", count)))]

    digits = max(4, len(str(count)))
    return pd.DataFrame(
        {
            # The ids carry the label, for files that have a column a locality.
            "locality": [f"SIMULATED-{number:0{digits}d}" for number in range(1, count + 1)],
            "name": invent_names(count, chance),
            "population": _populations(count, population),
            "lon": sites[by_size, 0],
            "lat": sites[by_size, 1],
        }
    )


def _sites(outline: shapely.Geometry, least: int, chance: Chance) -> Floats:
    """Longitudes and latitudes from a shaken grid, so that no two sites nearly coincide."""
    west, south, east, north = outline.bounds
    step = np.sqrt(outline.area / least)
    while True:
        grid = np.mgrid[west:east:step, south:north:step].reshape(2, -1).T
        sites = (grid + 0.8 * step * chance.uniform("sites", grid.size).reshape(-1, 2)).round(6)
        sites = sites[shapely.contains_xy(outline, *sites.T)]
        if len(sites) >= least:
            return sites
        step *= 0.95


def _pull_of_cities(sites: Floats, outline: shapely.Geometry, chance: Chance) -> Floats:
    """One, plus a pull from each city that falls with its rank and with the distance."""
    side_km = EARTH_RADIUS_KM * np.radians(np.sqrt(outline.area))
    side_km *= np.sqrt(np.cos(np.radians(outline.centroid.y)))
    cities = _cities(sites, chance)
    pull = CAPITAL_PULL / np.arange(1, len(cities) + 1)
    return 1 + np.exp(-distances_km(sites, cities) / (CITY_REACH * side_km)) @ pull


def _cities(sites: Floats, chance: Chance) -> Floats:
    """Of a few sites each, the capital takes the most central, and the others the loneliest."""
    drawn = (chance.uniform("cities", CITIES * CITY_CHOICES) * len(sites)).astype(np.int64)
    first, *later = sites[drawn].reshape(CITIES, CITY_CHOICES, 3)
    cities = [first[(first @ sites.mean(axis=0)).argmax()]]
    for choices in later:
        cities.append(choices[distances_km(choices, np.array(cities)).min(axis=1).argmax()])
    return np.array(cities)


def _populations(count: int, total: int) -> Ints:
    """Evenly spaced quantiles of a log-normal, falling: at least 1 each, and `total` in all."""
    sizes = np.exp(-SIZE_SPREAD * ndtri((np.arange(count) + 0.5) / count))
    people = 1 + np.floor((total - count) * sizes / sizes.sum()).astype(np.int64)
    people[: total - people.sum()] += 1
    return people


def invent_names(count: int, chance: Chance) -> list[str]:
    """Distinct names such as `Amber Heron`, numbered once all pairs of words are taken."""
    pairs = [" ".join(words) for words in product(COLOURS.split(), ANIMALS.split())]
    order = np.argsort(chance.uniform("names", len(pairs)))
    names = []
    for index in range(count):
        lap, place = divmod(index, len(pairs))
        names.append(pairs[order[place]] + (f" {lap + 1}" if lap else ""))
    return names
