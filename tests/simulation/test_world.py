import numpy as np
import pytest
import shapely
from scipy.spatial import KDTree

from epiweave.core.geography import distances_km, unit_vectors
from epiweave.simulation.chance import Chance
from epiweave.simulation.country import invent_names
from epiweave.store.simulation import read_outline


@pytest.fixture(scope="module")
def world(make_world):
    return make_world()


@pytest.mark.parametrize("count", [2, 3, 40, 1544])
def test_localities_are_labelled_inhabited_and_inside(make_world, default_study, count):
    places = make_world(localities=count).localities
    outline = read_outline(default_study.simulation.outline)
    assert len(places) == places["locality"].nunique() == places["name"].nunique() == count
    assert places["locality"].str.startswith("SIMULATED-").all()
    assert places["population"].sum() == 6_825_442
    assert places["population"].min() >= 1
    assert shapely.contains_xy(outline, places["lon"], places["lat"]).all()


def test_names_stay_distinct_when_the_words_run_out():
    assert len(set(invent_names(15_000, Chance(1)))) == 15_000


def test_a_tenth_of_the_localities_holds_half_the_people(world):
    population = world.localities["population"]
    assert population.nlargest(154).sum() > population.sum() / 2


def test_large_localities_cluster(world, default_study):
    """Clark and Evans: random points lie 0.5 / sqrt(density) from their nearest neighbour."""
    large = world.localities.nlargest(150, "population")[["lon", "lat"]]
    nearest = KDTree(large).query(large, k=2)[0][:, 1]
    area = read_outline(default_study.simulation.outline).area
    assert nearest.mean() < 0.75 * 0.5 * np.sqrt(area / len(large))


@pytest.mark.parametrize("coupling", [0, 0.1, 0.5, 1])
def test_coupling_moves_contacts_without_adding_any(make_world, coupling):
    epidemic = make_world(localities=200, coupling=coupling).epidemic
    shares, population = epidemic.contacts.toarray(), epidemic.population
    assert shares.min() >= 0
    np.testing.assert_allclose(shares.sum(axis=0), 1)
    np.testing.assert_allclose(shares * population, (shares * population).T)
    between = 1 - np.average(shares.diagonal(), weights=population)
    assert 0.75 * coupling <= between <= coupling + 1e-12


def test_the_true_network_is_the_one_that_spreads_the_epidemic(world):
    ids = world.localities["locality"]
    saved = world.network.pivot(index="target", columns="source", values="weight")
    used = world.epidemic.contacts.toarray()
    np.fill_diagonal(used, 0)
    np.testing.assert_array_equal(saved.reindex(index=ids, columns=ids).fillna(0), used)


def test_long_range_links_are_few_and_long(world):
    places, links = world.localities.set_index("locality"), world.network
    points = unit_vectors(places["lon"].to_numpy(), places["lat"].to_numpy())
    ends = tuple(places.index.get_indexer(links[end]) for end in ("source", "target"))
    lengths = links.assign(km=distances_km(points, points)[ends]).groupby("kind")["km"]
    assert lengths.median()["long-range"] > 4 * lengths.median()["commuting"]
    assert 0 < lengths.size()["long-range"] < 0.05 * len(links)
