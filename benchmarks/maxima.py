"""Each window's fit beside a wide search for the likelihood's best maximum, on real outbreaks.

    EPIWEAVE_DATA=FOLDER python benchmarks/maxima.py [--starts 12] [PANEL ...]

The wide search climbs from random starts, each on all localities and to the end. A window is missed
if that finds a maximum with another network, and over 10 more in evidence. The script exits
non-zero if any is, or if dengue's links jump more than twice, or without a notice.
"""

import os
import sys
import tempfile
from itertools import pairwise
from pathlib import Path
from typing import Any

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import click
import numpy as np
import pandas as pd
from click.testing import CliRunner

from epiweave import cli
from epiweave.core.panel import Panel
from epiweave.model.design import Design
from epiweave.model.fit import Fit, TooLittleData, fit_panel
from epiweave.model.maxima import SAME_NETWORK
from epiweave.model.newton import ROUGH_GAIN, Search
from epiweave.model.prior import shrinking_prior
from epiweave.model.remarks import maxima_of
from epiweave.network import backbone
from epiweave.network.switches import switch_between
from epiweave.network.transmission import transmission_of
from epiweave.store.sources import inputs_of
from epiweave.study import Study, load_study

PANELS = {
    "dengue": "colombia_dengue",
    "italy": "italy_provinces",
    "slovenia": "slovenia_municipalities",
    "influenza": "south_germany_influenza",
}
FROM_INIT = ("dengue", "influenza")
# In the optimiser's scale: the log of each rate at the window's two ends. Travel's is of the cases.
RANGES = {"within": (-3, 0.5), "between": (-6, 1), "travel": (-14, 2)}
MARGIN, JUMP = 10, 1.5


def study_of(name: str) -> Study:
    folder = Path(os.environ["EPIWEAVE_DATA"]).resolve() / "data" / PANELS[name]
    files = {"cases": folder / "cases.csv.gz", "localities": next(folder.glob("localities.*"))}
    if name not in FROM_INIT:
        return Study.model_validate({"name": name} | {k: {"path": v} for k, v in files.items()})
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "study.yaml")
        CliRunner().invoke(cli.main, ["init", *map(str, files.values()), "-o", str(path)])
        return load_study(path)


def climb_from_anywhere(design: Design, rng: np.random.Generator) -> Search:
    start = {"decay": rng.uniform(0.5, 3)}
    for component, (low, high) in RANGES.items():
        first, last = rng.uniform(low, high, 2)
        start |= {f"{component}.intercept": first, f"{component}.trend": last - first}
    start["travel.intercept"] += np.log(design.counts.sum(axis=0).mean())
    common = np.array([start.get(label, 0.0) for label in design.labels])
    search = Search(design, common, shrinking_prior(design))
    search.ascend(ROUGH_GAIN, adapt=True)
    search.retry_localities(adapt=True)
    search.converge()
    return search


def compare(panel: Panel, study: Study, window: int, starts: int) -> dict[str, Any]:
    fit, rng = fit_panel(panel, study.model), np.random.default_rng([study.seed, window])
    design, found = fit.design, fit.solution
    own = Search(design, found.common, found.prior, found.departures).evidence()
    wide = max((climb_from_anywhere(design, rng) for _ in range(starts)), key=Search.evidence)
    ours, theirs = transmission_of(fit), transmission_of(Fit(design, wide.converge()))
    return {
        "window": window,
        "behind": wide.evidence() - own,
        "overlap": np.minimum(ours, theirs).sum(axis=None)
        / np.maximum(ours, theirs).sum(axis=None),
        "links": len(backbone(ours, study.network.min_weight)),
        "close": any(other.is_close for other in found.others),
        "median_phi": fit.last_rates()["phi"].median(),
        "other_maxima": maxima_of(fit),
    }


def summarise(name: str, starts: int) -> dict[str, Any]:
    study, rows = study_of(name), []
    panel = inputs_of(study).panel
    for window in range(1, len(panel.windows(study.windows)) + 1):
        try:
            rows.append(compare(panel.window(window, study.windows), study, window, starts))
        except TooLittleData:
            continue
    table = pd.DataFrame(rows).set_index("window").drop(columns="other_maxima")
    print(name, table.round(3).to_string(), sep="\n", flush=True)
    is_behind, links = table["behind"] > MARGIN, table["links"]
    jumps = table.index[(links > JUMP * links.shift()) | (links.shift() > JUMP * links)]
    return {
        "windows": len(table),
        "missed": table.index[is_behind & (table["overlap"] < SAME_NETWORK)].tolist(),
        "behind": int(is_behind.sum()),
        "most behind": round(table["behind"].max()),
        "close": int(table["close"].sum()),
        "jumps": jumps.tolist(),
        "switches": [
            now["window"] for before, now in pairwise(rows) if switch_between(before, now)
        ],
    }


@click.command()
@click.argument("panels", nargs=-1, type=click.Choice(list(PANELS)))
@click.option("--starts", default=12, help="The wide search's random starts in each window.")
def main(panels: tuple[str, ...], starts: int) -> None:
    with np.errstate(all="ignore"):
        results = {name: summarise(name, starts) for name in panels or PANELS}
    print(pd.DataFrame(results).T.to_string())
    failed = any(result["missed"] for result in results.values())
    if dengue := results.get("dengue"):
        failed |= len(dengue["jumps"]) > 2 or not set(dengue["jumps"]) <= set(dengue["switches"])
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
