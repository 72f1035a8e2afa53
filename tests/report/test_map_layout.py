from itertools import combinations

import numpy as np
import pytest
import shapely
from pyproj import Geod

from epiweave.report.basemap import project_km
from epiweave.report.framing import frame_country
from epiweave.report.labels import place_labels
from epiweave.report.page import Page

FRAME = shapely.box(0, 0, 520, 420)


@pytest.mark.parametrize(("seed", "spread"), [(1, 0), (2, 10), (3, 40), (4, 150)])
def test_labels_hide_neither_each_other_nor_their_points(seed, spread):
    random = np.random.default_rng(seed)
    points = np.clip(random.normal((260, 210), spread, (20, 2)), 6, (514, 414))
    sizes = np.column_stack([random.uniform(30, 110, 20), np.full(20, 10)])
    placed = place_labels(points, sizes, FRAME, points, np.ones(20))
    boxes = [each.box for each in placed]
    assert not any(one.intersects(other) for one, other in combinations(boxes, 2))
    assert not shapely.intersects(boxes, shapely.multipoints(points)).any()
    assert shapely.covers(FRAME, boxes).all()
    for point, each in zip(points, placed, strict=True):
        start, end = shapely.points(each.leader.coords)
        assert start.distance(shapely.Point(point)) + end.distance(each.box) < 1e-9


@pytest.mark.parametrize("ends", [[(35.1, 33.1), (36.5, 34.6)], [(178, 52), (-176, 54)]])
def test_the_scale_is_true_even_across_the_180th_meridian(ends):
    true_km = Geod(ellps="WGS84").inv(*ends[0], *ends[1])[2] / 1000
    assert shapely.distance(*project_km(shapely.points(ends))) == pytest.approx(true_km, rel=1e-3)


def test_a_crowd_gets_an_inset_that_hides_no_land():
    land = shapely.LineString([(0, 0), (400, 300)]).buffer(40)
    crowd = np.random.default_rng(1).normal((200, 150), 2, (10, 2))
    main, inset = frame_country(FRAME, np.array([land]), crowd)
    assert FRAME.covers(shapely.transform(land, main.to_page))
    assert not inset.frame.intersects(shapely.transform(land, main.to_page))
    assert shapely.contains_xy(inset.frame, *inset.to_page(crowd).T).all()
    assert inset.points_per_km > 5 * main.points_per_km


def test_scattered_labels_get_no_inset():
    points = np.linspace((0, 0), (400, 300), 10)
    assert frame_country(FRAME, shapely.points(points), points)[1] is None


def test_long_text_is_cut_or_wrapped_to_fit():
    page, text = Page(), "San Pedro y San Pablo Teposcolula " * 5
    assert page.shorten(text, 100, 8).endswith("…")
    assert 80 < page.measure(page.shorten(text, 100, 8), 8) <= 100
    lines = page.wrap(text, 100, 8)
    assert " ".join(lines) == text.strip()
    assert max(page.measure(line, 8) for line in lines) <= 100
