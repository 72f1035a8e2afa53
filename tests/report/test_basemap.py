import geopandas as gpd
import numpy as np
import pytest
import shapely
from pyproj import Geod

from epiweave.report.basemap import lay_flat


def counties(west, south, columns, rows, side=1.0):
    lon, lat = np.meshgrid(west + side * np.arange(columns), south + side * np.arange(rows))
    return list(shapely.box(lon, lat, lon + side, lat + side).ravel())


def true_km2(shapes):
    return sum(abs(Geod(ellps="WGS84").geometry_area_perimeter(each)[0]) for each in shapes) / 1e6


@pytest.mark.parametrize("far", [(-160, 58), (-40, -10), (178, 40)])
def test_a_far_part_moves_into_a_box_that_states_its_scale(far):
    mainland, part = counties(-110, 30, 30, 14), counties(*far, 2, 9)
    basemap = lay_flat(mainland + part, None)
    (box,), moved = basemap.boxes, basemap.shapes[len(mainland) :]
    assert shapely.covers(box.frame, moved).all()
    assert not shapely.intersects(box.frame, basemap.shapes[: len(mainland)]).any()
    assert shapely.area(moved).sum() * box.reduction**2 == pytest.approx(true_km2(part), rel=0.01)
    assert f"1:{box.reduction:g}" in box.caption
    assert shapely.area(basemap.shapes[: len(mainland)]).sum() == pytest.approx(
        true_km2(mainland), rel=0.01
    )
    whole = shapely.box(*shapely.total_bounds(basemap.everything))
    assert whole.area < 1.8 * true_km2(mainland)


def test_near_islands_and_equal_halves_stay_where_they_are():
    mainland = counties(0, 0, 10, 10)
    assert not lay_flat(mainland + counties(12, 4, 1, 2), None).boxes
    assert not lay_flat(mainland + counties(40, 0, 8, 8), None).boxes


@pytest.mark.parametrize("seed", range(10))
def test_scattered_points_keep_an_anchor_each_and_boxes_never_overlap(seed):
    random = np.random.default_rng(seed)
    points = np.clip(random.standard_t(1.5, (random.integers(1, 200), 2)), -60, 60)
    basemap = lay_flat(list(shapely.points(points)), None)
    assert np.isfinite(basemap.anchors).all()
    assert len(basemap.anchors) == len(points)
    frames = [box.frame for box in basemap.boxes]
    assert shapely.union_all(frames).area == pytest.approx(sum(frame.area for frame in frames))


def test_an_anchor_lies_inside_the_largest_part():
    ring = shapely.box(0, 0, 3, 3) - shapely.box(0.5, 0.5, 2.5, 2.5)
    basemap = lay_flat([shapely.MultiPolygon([shapely.box(9, 9, 9.1, 9.1), ring])], None)
    assert shapely.contains_xy(basemap.shapes[0].geoms[1], *basemap.anchors[0])


@pytest.mark.real_data
@pytest.mark.parametrize(
    ("panel", "moved"),
    [
        ("us_counties", {"Alaska", "Hawaii"}),
        ("italy_provinces", set()),
        ("mexico_municipalities", set()),
    ],
)
def test_real_countries(real_data, panel, moved):
    places = gpd.read_file(real_data / "data" / panel / "localities.geojson")
    basemap = lay_flat(list(places.geometry), None)
    boxed = shapely.contains_xy(
        shapely.union_all([box.frame for box in basemap.boxes]), *basemap.anchors.T
    )
    assert {name.split(", ")[-1] for name in places["name"][boxed]} == moved


@pytest.mark.parametrize(
    ("on_land", "at_sea"),
    [
        ([(-10.1, 8.6), (-9.5, 7.0), (-12.0, 8.7)], (-14, 6)),
        ([(178, -17.8), (179.3, -16.6)], (-179, -19.5)),
    ],
)
def test_points_get_the_land_that_they_lie_on(on_land, at_sea):
    basemap = lay_flat(list(shapely.points([*on_land, at_sea])), None)
    is_on_land = shapely.intersects(shapely.union_all(basemap.countries), basemap.shapes)
    assert is_on_land.tolist() == [True] * len(on_land) + [False]


@pytest.mark.parametrize(
    "towns",
    [
        # Haiti's ten departmental seats, and thirteen towns of Thailand.
        "-72.34 18.54, -72.69 19.45, -72.01 19.14, -74.12 18.65, -73.09 18.45, -72.2 19.76, "
        "-71.84 19.66, -72.83 19.94, -73.75 18.19, -72.53 18.23",
        "100.5 13.8, 99 18.8, 100.3 16.8, 100.1 15.7, 100.9 14.5, 99.8 13.5, 101 13.4, 102.8 16.4, "
        "102.8 17.4, 102.1 15, 104.9 15.2, 99.3 9.1, 100.6 7.2",
    ],
)
def test_a_locality_on_the_same_land_never_moves(towns):
    points = np.array([town.split() for town in towns.split(",")], float)
    for seed in range(20):
        near = points + np.random.default_rng(seed).normal(0, 0.04, points.shape)
        assert not lay_flat(list(shapely.points(near)), None).boxes


def test_a_far_corner_of_a_country_stays_and_its_far_island_moves():
    south_east = list(shapely.centroid(counties(146, -37, 8, 8, 0.5)))
    perth, papeete = shapely.points([(115.9, -32), (-149.5, -17.6)])
    assert not lay_flat([*south_east, perth], None).boxes
    assert len(lay_flat([*south_east, papeete], None).boxes) == 1
