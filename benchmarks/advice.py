"""The recommendation on real outbreaks, from the past alone: reach, arrivals and links.

    EPIWEAVE_DATA=FOLDER python benchmarks/advice.py [PANEL ...]

Every window's end is an origin. It exits non-zero if the recommendation is over half a point behind
the best simple rule on a panel, if gravity finds arrivals better on a weekly one, or if plain
distance matches commuting better.
"""

import os
import sys
from pathlib import Path

import click
import numpy as np
import pandas as pd

from epiweave.control.projection import Projection
from epiweave.control.recommendation import for_recommending
from epiweave.core.arrays import Floats
from epiweave.core.contacts import contacts_of
from epiweave.core.geography import distances_km, unit_vectors
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import TENTH, at_a_tenth, reach, score_arrivals, score_lists
from epiweave.forecast import fit_ensemble
from epiweave.store.sources import inputs_of
from epiweave.study import Study

PANELS = {
    "italy": "italy_provinces",
    "slovenia": "slovenia_municipalities",
    "mexico": "mexico_municipalities",
    "us": "us_counties",
    "ebola": "west_africa_ebola",
    "influenza": "south_germany_influenza",
    "dengue": "colombia_dengue",
}
WEEKLY = ("ebola", "influenza", "dengue")
SIMPLE = ["incidence", "three weeks", "recent_cases"]
BLOCK, RESAMPLES, LINKS_EACH = 4, 2000, 3


def read(folder: Path) -> tuple[Study, Panel]:
    files = {"cases": folder / "cases.csv.gz", "localities": next(folder.glob("localities.*"))}
    study = Study.model_validate({"name": folder.name} | {k: {"path": v} for k, v in files.items()})
    panel = inputs_of(study).panel
    return for_recommending(study, panel), panel


def interval(values: Floats) -> str:
    """95%, by a circular block bootstrap."""
    starts = np.random.default_rng(0).integers(
        len(values), size=(RESAMPLES, -(-len(values) // BLOCK))
    )
    means = values[(starts[..., None] + np.arange(BLOCK)) % len(values)].mean(axis=(1, 2))
    return "{:+.1f} to {:+.1f}".format(*np.quantile(means, [0.025, 0.975]))


def score(study: Study, panel: Panel) -> tuple[dict[str, object], dict[str, object]]:
    forecaster, stops = fit_ensemble(panel, study.forecast), panel.windows(study.windows)[:-1]
    projections = [Projection(forecaster, study, window.stop) for window in stops]
    hindcasts = [projection.hindcast for projection in projections]
    by_date = at_a_tenth(score_lists(panel, hindcasts, study), "people")
    people, ahead = np.maximum(panel.population, 1), projections[0].horizon
    for day in by_date.index:
        now = panel.dates.get_loc(day) + 1
        before, after = (
            np.nansum(panel.counts[at : at + ahead], axis=0) for at in (now - ahead, now)
        )
        order = np.lexsort((-people, -before / people))
        by_date.loc[day, "three weeks"] = reach(order, people, after, (TENTH,))[0]
    means = 100 * by_date.mean()
    lead = 100 * (by_date["recommended"] - by_date[means[SIMPLE].idxmax()]).to_numpy()
    row = {"origins": len(by_date), **means[["recommended", "forecast", *SIMPLE, "hindsight"]]}
    gap = means["hindsight"] - means[SIMPLE].max()
    row |= {"lead": lead.mean(), "95%": interval(lead), "gap closed, %": 100 * lead.mean() / gap}
    arrivals = score_arrivals(panel, hindcasts, study)
    return row, {key: arrivals[key] for key in ("dates", "auc", "gravity_auc")}


def match_commuting(panel: Panel, path: Path) -> dict[str, float]:
    """The share of a network's strongest links that are among the strongest of commuting."""
    rows, count = pd.read_csv(path, dtype={"source": str, "target": str}), len(panel.ids)
    truth = np.zeros((count, count))
    truth[tuple(panel.ids.get_indexer(rows[end]) for end in ("target", "source"))] = rows[
        "commuters"
    ]
    np.fill_diagonal(truth, 0)
    points = unit_vectors(*panel.localities[["lon", "lat"]].to_numpy(float).T)
    nearness = distances_km(points, points) ** -2.0
    np.fill_diagonal(nearness, 0)

    def strongest(matrix: Floats) -> set[int]:
        return set(np.argpartition(-matrix.ravel(), LINKS_EACH * count)[: LINKS_EACH * count])

    true = strongest((truth + truth.T) / panel.population)
    networks = {
        "spread": contacts_of(panel).toarray(),
        "distance": nearness,
        "distance, as shares": nearness / nearness.sum(axis=0),
    }
    return {name: len(strongest(matrix) & true) / len(true) for name, matrix in networks.items()}


@click.command(help=__doc__)
@click.argument("names", nargs=-1, type=click.Choice(list(PANELS)))
def main(names: tuple[str, ...]) -> None:
    reaches, arrivals, links = {}, {}, {}
    for name in names or PANELS:
        folder = Path(os.environ["EPIWEAVE_DATA"], "data", PANELS[name])
        study, panel = read(folder)
        reaches[name], arrivals[name] = score(study, panel)
        if (folder / "commuting.csv.gz").is_file():
            links[name] = match_commuting(panel, folder / "commuting.csv.gz")
    for rows, digits in (reaches, 1), (arrivals, 3), (links, 3):
        click.echo(pd.DataFrame.from_dict(rows, "index").round(digits).to_string() + "\n")
    table, areas = pd.DataFrame(reaches).T, pd.DataFrame(arrivals).T
    sys.exit(
        bool(table["lead"].min() < -0.5 or table["lead"].mean() <= 0)
        or bool((areas["auc"] < areas["gravity_auc"])[areas.index.isin(WEEKLY)].any())
        or any(row["spread"] < max(row.values()) for row in links.values())
    )


if __name__ == "__main__":
    main()
