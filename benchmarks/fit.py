"""The fit beside R's hhh4: CPU seconds on one thread each, for the same model and counts.

    python benchmarks/fit.py [--localities 400] [--days 700] [--slopes locality] [--alone]

The counts are drawn from the model. Neither side's start-up or file reading is timed.
"""

import os
import resource
import sys
import time
from pathlib import Path

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))

import click
import numpy as np
from model.hhh4 import fit_hhh4
from small_study import make_counts, make_places

from epiweave.core.panel import Panel
from epiweave.model import warm_up
from epiweave.model.fit import fit_panel
from epiweave.study.model import ModelSettings

REPEATS = 10  # One of our fits is too short to time.
FORMULAS = {"locality": "~1 + fe(tt, unitSpecific = TRUE)", "common": "~1 + tt"}


@click.command()
@click.option("--localities", default=400)
@click.option("--days", default=700)
@click.option("--slopes", type=click.Choice(list(FORMULAS)), default="locality")
@click.option("--alone", is_flag=True, help="Leave hhh4 out.")
def main(localities: int, days: int, slopes: str, alone: bool) -> None:
    rng = np.random.default_rng(2020)
    places = make_places(localities, rng)
    trends = rng.normal(0, 0.02, (3, localities)) * (slopes == "locality")
    counts = make_counts(places, days, rng, levels=(0.35, 0.35, 1), slopes=trends)
    panel = Panel(counts.index, counts.to_numpy(float), places)
    warm_up()

    seconds = {}
    for shrinkage in ("none", "auto"):
        settings = ModelSettings.model_validate({"slopes": slopes, "shrinkage": shrinkage})
        start = time.process_time()
        for _ in range(REPEATS):
            fit = fit_panel(panel, settings)
        seconds[shrinkage] = (time.process_time() - start) / REPEATS
        show(f"epiweave, shrinkage {shrinkage}", seconds[shrinkage], fit.loglik, fit.converged)
    print(f"epiweave's peak memory: {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss >> 10} MB")
    if not alone:
        peer = fit_hhh4(counts, places, FORMULAS[slopes], details=False)
        show("hhh4", peer["seconds"], peer["loglik"], peer["converged"])
        print(f"On the same, unshrunk model: {peer['seconds'] / seconds['none']:.0f} times faster")


def show(name: str, seconds: float, loglik: float, converged: bool) -> None:
    outcome = "converged" if converged else "NOT converged"
    print(f"{name:26}{seconds:8.2f} s   log-likelihood {loglik:.3f}, {outcome}", flush=True)


if __name__ == "__main__":
    main()
