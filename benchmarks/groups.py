"""Age groups: the fit's CPU time over that without groups, and the split of the forecast.

    python benchmarks/groups.py [--berlin FOLDER]

The split is scored on Berlin's norovirus, from the past alone, by the log score of each case's
group over the next three weeks. The first half of the weeks chose its constants.
"""

import os
import sys
import time
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import click
import geopandas as gpd
import numpy as np
import pandas as pd
from small_study import make_places, shares

from epiweave.core.arrays import Floats
from epiweave.core.panel import Groups, Panel
from epiweave.forecast.groups import group_shares
from epiweave.inputs.frames import panel_from_frames
from epiweave.model import warm_up
from epiweave.model.fit import fit_panel
from epiweave.study.model import ModelSettings

LOCALITIES, GROUPS, WEEKS = 400, 6, 200


@click.command()
@click.option("--berlin", type=click.Path(exists=True, path_type=Path))
def main(berlin: Path | None) -> None:
    rng = np.random.default_rng(2020)
    places, dates = (
        make_places(LOCALITIES, rng),
        pd.date_range("2020-01-06", periods=WEEKS, freq="7D"),
    )
    contacts, counts = 1 + 5 * np.eye(GROUPS), np.ones((WEEKS, LOCALITIES, GROUPS))
    weights, people = (
        0.4 * np.eye(LOCALITIES) + 0.35 * shares(places, 1.8),
        places[["population"]].to_numpy(),
    )
    for week in range(1, WEEKS):
        mean = weights @ counts[week - 1] @ contacts / contacts[0].sum() + people / people.mean()
        counts[week] = rng.negative_binomial(5, 5 / (5 + mean))
    groups = Groups(tuple(map(str, range(GROUPS))), counts, contacts)
    census = places.loc[places.index.repeat(GROUPS), ["locality", "population"]]
    plain = Panel(dates, counts.sum(axis=2), places)
    warm_up()
    seconds = []
    for panel in plain, replace(plain, groups=groups, census=census):
        start = time.process_time()
        converged = fit_panel(panel, ModelSettings()).converged
        seconds.append(time.process_time() - start)
        print(f"Groups: {panel.group_count}, {seconds[-1]:.2f} s, converged: {converged}")
    print(f"With groups it takes {seconds[1] / seconds[0]:.1f} times as long.")
    if berlin:
        score_split(berlin)


def score_split(folder: Path) -> None:
    cases, people = (pd.read_csv(folder / name) for name in ("cases.csv.gz", "population.csv"))
    places = gpd.read_file(folder / "localities.geojson")
    panel = panel_from_frames(cases, places, population=people).panel
    assert panel.groups
    counts = np.nan_to_num(panel.groups.counts)
    rules: dict[str, Callable[[int], Floats]] = {
        "epiweave": lambda week: group_shares(panel.during(slice(week))),
        "the nation's last 4 weeks": lambda week: counts[week - 4 : week].sum(axis=(0, 1)) + 0.5,
        "its own last year": lambda week: counts[week - 52 : week].sum(axis=0) + 0.5,
        "its population": lambda _: panel.people()[0],
    }
    for name, rule in rules.items():
        loss = total = 0.0
        for week in range(len(counts) // 2, len(counts) - 3, 2):
            later, weights = counts[week : week + 3].sum(axis=0), rule(week)
            loss -= np.sum(later * np.log(weights / weights.sum(axis=-1, keepdims=True)))
            total += later.sum()
        print(f"{name:28}{loss / total:.3f} on the second half")


if __name__ == "__main__":
    main()
