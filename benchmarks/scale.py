"""A SIMULATED country of any size: 700 days, from its files to the latest window's audit.

    python benchmarks/scale.py 350 3500 35000 [--keep FOLDER]
    python benchmarks/scale.py 5000 --error

Its localities are as large as France's communes. With --error it instead fits the counts twice,
exactly and with far pairs in aggregate, and says how the two differ.
"""

import resource
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
import pandas as pd
import yaml
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from study import ROOT, describe, python

from epiweave.core.panel import Panel
from epiweave.model import warm_up
from epiweave.model.fit import fit_panel
from epiweave.study.model import ModelSettings

DAYS, NEIGHBOURS = 700, 30


def invent_country(size: int) -> Panel:
    """Half of the localities lie around towns. Cases come in waves, which spread to neighbours."""
    rng, span = np.random.default_rng(size), 8 * np.sqrt(size / 35_000)
    towns = rng.uniform(0, span, (size // 350 + 1, 2))
    around = towns[rng.integers(len(towns), size=size // 2)] + rng.normal(0, 0.15, (size // 2, 2))
    points = np.r_[rng.uniform(0, span, (size - size // 2, 2)), around]
    people = np.ceil(rng.lognormal(6.3, 1.5, size)).astype(int)
    apart, near = (each[:, 1:] for each in KDTree(points).query(points, NEIGHBOURS + 1))
    pull = people[near] / (apart + 0.01) ** 2
    ends = near.ravel(), np.arange(size).repeat(NEIGHBOURS)
    trips = csr_array(((pull * (people / pull.sum(axis=1))[:, None]).ravel(), ends), (size, size))
    meeting = (trips + trips.T) / (trips + trips.T).sum(axis=1)[:, None]
    counts, level = np.zeros((DAYS, size)), np.zeros(size)
    for day in range(DAYS):
        growth = 0.96 + 0.14 * np.sin(2 * np.pi * day / 150 + points[:, 0] / 4)
        mean = growth * (0.6 * level + 0.4 * people * (meeting @ (level / people))) + 1e-5 * people
        counts[day] = rng.poisson(mean * rng.gamma(4, 1 / 4, size))
        level += (counts[day] - level) / 4
    names = {
        "locality": [f"C{n:05d}" for n in range(size)],
        "name": [f"Commune {n}" for n in range(size)],
    }
    places = pd.DataFrame(
        names | {"population": people, "lon": 1.4 * points[:, 0] - 4, "lat": points[:, 1] + 43}
    )
    return Panel(pd.date_range("2020-03-01", periods=DAYS), counts, places)


def run_country(size: int, desk: Path) -> dict[str, float]:
    panel = invent_country(size)
    days, places = np.nonzero(panel.counts)
    cases = {"date": panel.dates[days], "locality": panel.ids[places]}
    desk.mkdir(parents=True)
    pd.DataFrame(cases | {"cases": panel.counts[days, places].astype(int)}).to_csv(
        desk / "cases.csv", index=False
    )
    panel.localities.to_csv(desk / "localities.csv", index=False)
    files = {name: {"path": f"{name}.csv"} for name in ("cases", "localities")}
    study = {"name": "scale", "output": "out", "simulated": True, "windows": {"skip": DAYS}}
    (desk / "study.yaml").write_text(yaml.safe_dump(study | files))
    python(ROOT / "src", desk, "epiweave", "compile")
    times = python(ROOT / "src", desk, "epiweave", "run", "study.yaml", "--cores", "1")
    rules = describe(desk / "out", 0)
    audit = python(ROOT / "src", desk, "epiweave", "audit", "out")
    return {
        "CPU minutes": times["CPU"] / 60,
        "its audit's": audit["CPU"] / 60,
        "largest job, GB": rules["MB"].max() / 1024,
        "largest process so far, GB": resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss
        / 2**20,
        "page, MB": (desk / "out" / "report.html").stat().st_size / 1e6,
    }


def compare_fits(size: int) -> None:
    panel, fits = invent_country(size), []
    warm_up()
    for far_pairs in ("exact", "aggregate"):
        start = time.process_time()
        fit = fit_panel(panel, ModelSettings.model_validate({"far_pairs": far_pairs}))
        print(f"{far_pairs}: {time.process_time() - start:.0f} CPU s, converged: {fit.converged}")
        fits.append(fit)
    exact, rough = fits
    ours, theirs = (fit.inference.common_table() for fit in (rough, exact))
    errors = {
        "w @ cases, relative": rough.design.spread(exact.decay) / exact.solution.pressure - 1,
        "phi, relative": rough.last_rates()["phi"] / exact.last_rates()["phi"] - 1,
        "common estimates, in standard errors": (ours["estimate"] - theirs["estimate"])
        / theirs["se"],
        "log-likelihood": rough.loglik - exact.loglik,
    }
    for name, error in errors.items():
        median, most = np.nanquantile(np.abs(error), [0.5, 1])
        print(f"{name}: median {median:.2g}, at most {most:.2g}")


@click.command()
@click.argument("sizes", nargs=-1, type=int, required=True)
@click.option("--error", is_flag=True)
@click.option("--keep", type=click.Path(path_type=Path), help="Leave the runs in this new folder.")
def main(sizes: tuple[int, ...], error: bool, keep: Path | None) -> None:
    if error:
        return compare_fits(sizes[0])
    with TemporaryDirectory() as name:
        rows = {size: run_country(size, (keep or Path(name)) / str(size)) for size in sizes}
    print(pd.DataFrame(rows).T.round(2).to_string())


if __name__ == "__main__":
    main()
