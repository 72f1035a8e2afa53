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
