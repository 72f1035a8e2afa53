"""The default study on two cores: a whole run, and a refresh that adds its last 20 days.

    python benchmarks/study.py

The refresh is a user's: a longer case file under the same name. Everything runs in a temporary
folder. Numba's cache starts empty, as after an install.
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import pandas as pd
import yaml

ADDED_DAYS = 20


def run(folder: Path, *words: str) -> float:
    command = [sys.executable, "-m", "epiweave", "run", *words, "--cores", "2"]
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    start = time.perf_counter()
    result = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stderr)
    return time.perf_counter() - start


def by_rule(output: Path) -> pd.DataFrame:
    """From the benchmark file that Snakemake writes for each job."""
    jobs = pd.concat(
        pd.read_csv(path, sep="\t").assign(rule=path.stem.rstrip("_0123456789"))
        for path in (output / "benchmarks").glob("*.tsv")
    )
    table = jobs.groupby("rule").agg(
        jobs=("s", "size"), seconds=("s", "sum"), mb=("max_rss", "max")
    )
    return table.sort_values("seconds", ascending=False).round()


def time_refresh(folder: Path, simulation: Path) -> float:
    study = {
        "name": "refresh",
        "simulated": True,
        "start": "2020-02-21",
        "cases": {"path": "cases.csv"},
        "localities": {"path": str(simulation / "localities.csv")},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    cases = pd.read_csv(simulation / "cases.csv.gz", parse_dates=["date"])
    earlier = cases["date"] <= cases["date"].max() - pd.Timedelta(days=ADDED_DAYS)
    cases[earlier].to_csv(folder / "cases.csv", index=False)
    run(folder, "study.yaml")
    cases.to_csv(folder / "cases.csv", index=False)
    return run(folder, "study.yaml")


def main() -> None:
    with TemporaryDirectory() as name:
        folder = Path(name)
        output = folder / "results" / "lebanon-simulated"
        seconds = run(folder)
        table = by_rule(output)
        print(table.to_string())
        print(f"Whole study: {seconds:.0f} s; the largest job took {table['mb'].max():.0f} MB")
        print(f"Nothing to do: {run(folder):.1f} s", flush=True)
        print(f"{ADDED_DAYS} more days: {time_refresh(folder, output / 'simulation'):.0f} s")


if __name__ == "__main__":
    main()
