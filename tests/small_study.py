"""A small study on disk, and the real workflow run on it."""

import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import yaml

ROOT = Path(__file__).parents[1]
FIRST_DAY = "2021-03-01"
HOOK = """
import os, sys, time

def listen(event, arguments):
    if event == "open" and str(arguments[0]).endswith({ending!r}):
        {code}

if "worker" in sys.orig_argv:
    sys.addaudithook(listen)
"""


def make_places(size, rng):
    return pd.DataFrame(
        {
            "locality": [f"{number:03d}" for number in range(size)],
            "name": [f"Town {number}" for number in range(size)],
            "population": rng.lognormal(9, 0.8, size).astype(int),
            "lon": rng.uniform(35, 36, size),
            "lat": rng.uniform(33, 34, size),
        }
    )


def distances(places):
    """By the haversine formula, which the package does not use."""
    lon, lat = np.radians(places[["lon", "lat"]].to_numpy().T)
    across = np.outer(np.cos(lat), np.cos(lat)) * np.sin((lon[:, None] - lon) / 2) ** 2
    return 2 * 6371.0088 * np.arcsin(np.sqrt(np.sin((lat[:, None] - lat) / 2) ** 2 + across))


def shares(places, decay):
    weights = (distances(places) + np.eye(len(places))) ** -decay
    np.fill_diagonal(weights, 0)
    return weights / weights.sum(axis=0)


def make_counts(places, days, rng, levels=(0.4, 0.35, 2), slopes=(0, 0, 0), decay=1.8, psi=0.2):
    """Counts from the locality model. The travel level is by locality, and slopes per 100 days."""
    size, w = len(places), shares(places, decay)
    travel = size * places["population"].to_numpy() / places["population"].sum()
    counts = [rng.poisson(levels[2] * travel)]
    for t in range(1, days):
        rates = [a * np.exp(np.asarray(b) * t / 100) for a, b in zip(levels, slopes, strict=True)]
        mean = rates[0] * counts[-1] + rates[1] * (w @ counts[-1]) + rates[2] * travel
        counts.append(
            rng.negative_binomial(1 / psi, 1 / (1 + psi * mean)) if psi else rng.poisson(mean)
        )
    dates = pd.date_range(FIRST_DAY, periods=days, name="date")
    return pd.DataFrame(counts, dates, pd.Index(places["locality"]))


class SmallStudy:
    """20 localities, with counts for 80 days of which the file holds the first `days`."""

    def __init__(self, folder, days=40, **settings):
        folder.mkdir(parents=True, exist_ok=True)
        rng = np.random.default_rng(5)
        self.folder, self.places = folder, make_places(20, rng)
        self.counts = make_counts(self.places, 80, rng)
        self.path, self.output = folder / "study.yaml", folder / "out"
        self.settings = {
            "name": "small",
            "output": str(self.output),
            "cases": {"path": "cases.csv"},
            "localities": {"path": "places.csv"},
            "national": {"models": []},
        }
        self.places.to_csv(folder / "places.csv", index=False)
        self.write_cases(days)
        self.configure(**settings)

    def write_cases(self, days):
        self.counts[:days].stack().rename("cases").to_csv(self.folder / "cases.csv")

    def configure(self, **settings):
        self.settings |= settings
        self.path.write_text(yaml.safe_dump(self.settings, allow_unicode=True), encoding="utf-8")

    def command(self, *words, cores=2):
        options = ["--snakefile", ROOT / "Snakefile", "--configfile", self.path, "--cores", cores]
        return [sys.executable, "-m", "snakemake", *map(str, [*options, *words])]

    def attempt(self, *words, cores=1, **options):
        """On one core unless told: a second worker would import every library again."""
        command = self.command(*words, cores=cores)
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, **options)

    def run(self, *words, **options):
        result = self.attempt(*words, **options)
        assert result.returncode == 0, result.stderr
        return result

    def run_to(self, *results, **options):
        return self.run("--", *(self.output / name for name in results), **options)

    def written_at(self, pattern="**/*"):
        files = (path for path in self.output.glob(pattern) if path.is_file())
        return {str(path.relative_to(self.output)): path.stat().st_mtime_ns for path in files}

    def rewritten_since(self, before):
        return {name for name, time in self.written_at().items() if before.get(name) != time}

    def windows_rewritten_since(self, before):
        names = self.rewritten_since(before)
        return {name.split("/")[1] for name in names if name.startswith("windows/")}

    def on_opening(self, ending, code):
        """An environment in which a job runs this code as it opens a file that ends so."""
        (self.folder / "hook").mkdir(exist_ok=True)
        hook = HOOK.format(ending=ending, code=code)
        (self.folder / "hook" / "sitecustomize.py").write_text(hook)
        return os.environ | {"PYTHONPATH": str(self.folder / "hook")}

    def tables(self):
        """Every result that must depend on the study alone."""
        return {
            name: (self.output / name).read_bytes()
            for name in self.written_at()
            if name.endswith((".csv", ".csv.gz", ".json", ".geojson"))
            and not name.startswith((".", "history/", "manifest"))
        }
