"""Write data/tutorial/: an invented island's outbreak, as an untidy weekly bulletin.

python scripts/invent_tutorial_data.py
"""

import json
from pathlib import Path

import numpy as np
import shapely

from epiweave.core.arrays import Floats, Ints
from epiweave.simulation.chance import Chance
from epiweave.simulation.country import invent_names

FOLDER = Path(__file__).parents[1] / "data" / "tutorial"
SEED, DISTRICTS, WEEKS = 1, 30, 18


def invent_districts(rng: np.random.Generator) -> list[shapely.Geometry]:
    """They lie in the open Atlantic."""
    angle = np.linspace(0, 2 * np.pi, 48, endpoint=False)
    radius = 1 + 0.15 * np.sin(3 * angle) + 0.08 * np.cos(5 * angle)
    island = shapely.Polygon(np.c_[radius * np.cos(angle) - 35, 1.1 * radius * np.sin(angle) + 20])
    points = shapely.points(rng.uniform(island.bounds[:2], island.bounds[2:], (200, 2)))
    points = points[shapely.contains(island, points)][:DISTRICTS]
    for _ in range(3):
        cells = shapely.voronoi_polygons(shapely.MultiPoint(points), extend_to=island, ordered=True)
        districts = shapely.intersection(shapely.get_parts(cells), island)
        points = shapely.centroid(districts)
    return list(shapely.transform(districts, lambda xy: xy.round(3)))


def invent_cases(rng: np.random.Generator, centres: Floats, people: Ints) -> Ints:
    """By week and district. The outbreak starts in the largest, and fades where it has been."""
    distance = np.linalg.norm(centres[:, None] - centres, axis=2) + np.diag([np.inf] * DISTRICTS)
    arriving = people[:, None] / distance**4
    arriving /= arriving.sum(axis=0)
    weeks = [15 * (people == people.max())]
    while len(weeks) < WEEKS:
        susceptible = np.exp(-60 * np.sum(weeks, axis=0) / people)
        mean = susceptible * (1.35 * weeks[-1] + 0.25 * arriving @ weeks[-1]) + people / 1e6
        weeks.append(rng.poisson(mean * rng.gamma(25, 1 / 25, DISTRICTS)))
    return np.array(weeks)


def bulletin(names: list[str], cases: Ints, unplaced: Ints) -> str:
    def row(name: str, counts: Ints) -> str:
        cells = ["<5" if 0 < count < 5 else str(count or "-") for count in counts]
        return ";".join([name, *cells])

    typed = [name.upper() if number % 7 == 3 else name for number, name in enumerate(names)]
    lines = [
        "Weekly cases by district: SIMULATED, for the epiweave tutorial",
        "",
        ";".join(["District", *(f"2025-W{week + 1:02}" for week in range(WEEKS))]),
        *map(row, [*typed, "Unknown"], [*cases.T, unplaced]),
        row("Total", cases.sum(axis=1) + unplaced),
        "",
        "Note: counts under 5 are hidden.",
    ]
    return "\n".join(lines) + "\n"


def files() -> dict[str, str]:
    rng = np.random.default_rng(SEED)
    districts, names = invent_districts(rng), sorted(invent_names(DISTRICTS, Chance(SEED)))
    people = rng.lognormal(10.8, 0.6, DISTRICTS).astype(int)
    cases = invent_cases(rng, shapely.get_coordinates(shapely.centroid(districts)), people)
    features = [
        {
            "type": "Feature",
            "properties": {"code": f"SIM{number:02}", "name": name, "population": int(size)},
            "geometry": shapely.geometry.mapping(shape),
        }
        for number, (name, size, shape) in enumerate(zip(names, people, districts, strict=True), 1)
    ]
    layer = json.dumps({"type": "FeatureCollection", "features": features}, separators=(",", ":"))
    unplaced = rng.binomial(cases.sum(axis=1), 0.01)
    return {"bulletin.csv": bulletin(names, cases, unplaced), "districts.geojson": layer + "\n"}


if __name__ == "__main__":
    for name, text in files().items():
        (FOLDER / name).write_text(text, encoding="utf-8")
