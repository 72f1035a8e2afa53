"""Place labels near their points, clear of each other, with leader lines that seldom cross."""

from dataclasses import dataclass

import numpy as np
import shapely

from epiweave.core.arrays import Floats

GAPS = np.array([7, 10, 14, 20, 28, 38, 50, 64, 80, 100, 125, 155, 190])
DIRECTIONS = 32
SWEEPS = 4
CLEARANCE = 1.5

# What each flaw costs, in points of leader line.
HIDING_A_LABEL_OR_ITS_POINT = 100_000
LEADER_THROUGH_A_LABEL = 600
LEADERS_CROSSING = 150
LEADER_GRAZING_A_POINT = 50


@dataclass(frozen=True)
class Placement:
    box: shapely.Polygon
    leader: shapely.LineString


def place_labels(
    points: Floats, sizes: Floats, area: shapely.Geometry, landmarks: Floats, worth: Floats
) -> list[Placement]:
    """A box of each (width, height) for each point, within `area`.

    Each label in turn moves to its cheapest place given the others, until none moves.
    Hiding a landmark costs its `worth`.
    """
    options = [_candidates(point, size) for point, size in zip(points, sizes, strict=True)]
    dots = shapely.buffer(shapely.points(points), 3.5, quad_segs=2)
    marks = shapely.STRtree(shapely.points(landmarks))
    fixed_costs = [
        shapely.length(leaders)
        + HIDING_A_LABEL_OR_ITS_POINT * (_hits(boxes, dots) + ~shapely.covers(area, boxes))
        + LEADER_GRAZING_A_POINT * _hits(leaders, dots)
        + _worth_hidden(boxes, marks, worth)
        for boxes, leaders in options
    ]

    chosen: dict[int, int] = {}
    for _ in range(SWEEPS):
        before = dict(chosen)
        for label, (boxes, leaders) in enumerate(options):
            others = [options[other][:, at] for other, at in chosen.items() if other != label]
            their_boxes, their_leaders = np.reshape(np.array(others, dtype=object), (-1, 2)).T
            their_boxes = shapely.buffer(their_boxes, CLEARANCE, join_style="mitre")
            cost = (
                fixed_costs[label]
                + HIDING_A_LABEL_OR_ITS_POINT * _hits(boxes, their_boxes)
                + LEADER_THROUGH_A_LABEL * _hits(boxes, their_leaders)
                + LEADER_THROUGH_A_LABEL * _hits(leaders, their_boxes)
                + LEADERS_CROSSING * _hits(leaders, their_leaders)
            )
            chosen[label] = int(cost.argmin())
        if chosen == before:
            break
    return [Placement(*options[label][:, at]) for label, at in chosen.items()]


def _candidates(point: Floats, size: Floats) -> np.ndarray:
    """A row of boxes in rings round the point, and a row of the leaders that join them to it."""
    angles = np.linspace(0, 2 * np.pi, DIRECTIONS, endpoint=False)
    directions = np.tile(np.column_stack([np.cos(angles), np.sin(angles)]), (len(GAPS), 1))
    tips = point + np.repeat(GAPS, DIRECTIONS)[:, None] * directions
    # A leader meets the near end of its label, or the middle if it comes from above or below.
    sideways = np.sign(directions[:, 0].round(9))
    upwards = np.where(sideways == 0, directions[:, 1], directions[:, 1] ** 3)
    centres = tips + np.column_stack([sideways, upwards]) * size / 2
    boxes = shapely.box(*(centres - size / 2).T, *(centres + size / 2).T)
    leaders = shapely.linestrings(np.stack([np.broadcast_to(point, tips.shape), tips], axis=1))
    return np.stack([boxes, leaders])


def _worth_hidden(boxes: np.ndarray, landmarks: shapely.STRtree, worth: Floats) -> np.ndarray:
    box, landmark = landmarks.query(boxes)
    return np.bincount(box, worth[landmark], minlength=len(boxes))


def _hits(shapes: np.ndarray, obstacles: np.ndarray) -> np.ndarray:
    """How many obstacles each shape touches."""
    touching = shapely.STRtree(obstacles).query(shapes, predicate="intersects")[0]
    return np.bincount(touching, minlength=len(shapes))
