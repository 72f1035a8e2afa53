"""The default study by this checkout and by a commit: a whole run, and a refresh of 20 more days.

    python benchmarks/study.py [--against COMMIT] [--study FILE] [--keep FOLDER]

Both run on two cores, with their kernels compiled. It gives the ratios of their times, and exits
non-zero if a table of the commit's has changed by more than the audit would allow. Another study
than the default is run whole, with no refresh.
"""

import os
import resource
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path
from tempfile import TemporaryDirectory

import click
import numpy as np
import pandas as pd
import psutil

from epiweave.store.jobs import rule_of

ROOT = Path(__file__).parents[1]
RELEASE, REFRESHED_END = "779951a", "2022-02-09"
# Those that a commit has.
FIRST_HANDOUTS = ("recommended.csv", "recommended.png", "index.html")
TOLERANCE = 1e-5


def python(source: Path, desk: Path, *words: str) -> pd.Series:
    """The wall and CPU seconds of a module of the package under `source`."""
    environment = {k: v for k, v in os.environ.items() if k != "PYTHONDONTWRITEBYTECODE"}
    environment["PYTHONPATH"] = str(source)

    def clocks() -> pd.Series:
        used = resource.getrusage(resource.RUSAGE_CHILDREN)
        return pd.Series({"wall": time.perf_counter(), "CPU": used.ru_utime + used.ru_stime})

    before, command = clocks(), [sys.executable, "-m", *words]
    result = subprocess.run(command, cwd=desk, env=environment, capture_output=True, text=True)
    if result.returncode:
        sys.exit(result.stderr)
    return clocks() - before


def describe(output: Path, since: float) -> pd.DataFrame:
    """From the benchmark file that each job of the last run left."""
    paths = [path for path in output.glob("benchmarks/*.tsv") if path.stat().st_mtime > since]
    jobs = pd.concat(pd.read_csv(p, sep="\t").assign(rule=rule_of(p.stem)) for p in paths)
    rules = jobs.groupby("rule").agg(CPU=("cpu_time", "sum"), MB=("max_rss", "max"))
    print(rules.sort_values("CPU", ascending=False).round(1).to_string(), flush=True)
    return rules


def time_source(source: Path, desk: Path, study: Path | None) -> tuple[pd.Series, dict]:
    """Its times, and the tables of its whole run."""
    desk.mkdir(parents=True)
    python(source, desk, "compileall", str(source))
    python(source, desk, "epiweave", "compile")
    named, output = [str(study.resolve())] if study else [], desk / "out"
    run = ["epiweave", "run", *named, "--cores", "2", "--config", "output=out"]
    times = python(source, desk, *run).add_prefix("whole, ")
    tables = {path.relative_to(output): pd.read_csv(path) for path in output.rglob("*.csv*")}
    if is_ours := source == ROOT / "src":
        describe(output, 0)
    if not study:
        start = time.time()
        refresh = python(source, desk, *run, f"end={REFRESHED_END}").add_prefix("refresh, ")
        written = [path.stat().st_mtime - start for path in output.glob("windows/*/fit.json")]
        if (fitted := sum(seconds > 0 for seconds in written)) != 1:
            sys.exit(f"The refresh fitted {fitted} windows instead of one.")
        first = [output / name for name in FIRST_HANDOUTS if (output / name).is_file()]
        ready = max(path.stat().st_mtime for path in first) - start
        times = pd.concat([times, refresh, pd.Series({"refresh, to the list and signals": ready})])
        if is_ours:
            describe(output, start)
    return times, tables


def peak_gigabytes(desk: Path) -> float:
    """The most resident memory that a fresh run on eight cores holds, in all its processes."""
    command = [sys.executable, "-m", "epiweave", "run", "--cores", "8", "--config", "output=eight"]
    run, peak = psutil.Popen([*command, "--quiet", "all"], cwd=desk), 0
    while run.poll() is None:
        with suppress(psutil.Error):
            peak = max(peak, sum(p.memory_info().rss for p in [run, *run.children(True)]))
        time.sleep(0.1)
    if run.returncode:
        sys.exit("The run on eight cores failed.")
    return peak / 2**30


def changed_columns(old: pd.DataFrame, new: pd.DataFrame) -> list[str]:
    def same(name: str) -> bool:
        if name not in new or len(old) != len(new):
            return False
        if {old[name].dtype.kind, new[name].dtype.kind} != {"f"}:
            return old[name].equals(new[name])
        return np.allclose(old[name], new[name], TOLERANCE, TOLERANCE / 10, equal_nan=True)

    return [name for name in old if not same(name)]


@click.command()
@click.option("--against", "commit", default=RELEASE)
@click.option("--study", type=click.Path(exists=True, path_type=Path))
@click.option("--keep", type=click.Path(path_type=Path), help="Leave both runs in this new folder.")
def main(commit: str, study: Path | None, keep: Path | None) -> None:
    archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, capture_output=True)
    with TemporaryDirectory() as name:
        folder = keep.resolve() if keep else Path(name)
        (folder / "source").mkdir(parents=True)
        subprocess.run(["tar", "-x"], cwd=folder / "source", input=archive.stdout, check=True)
        now, new = time_source(ROOT / "src", folder / "now", study)
        then, old = time_source(folder / "source" / "src", folder / "then", study)
        if not study:
            print(f"Peak memory on eight cores: {peak_gigabytes(folder / 'now'):.1f} GB")
    print(pd.DataFrame({commit: then, "now": now, "ratio": now / then}).round(2).to_string())
    changed = {
        path: changed_columns(old[path], new.get(path, pd.DataFrame())) for path in sorted(old)
    }
    print(f"{sum(not columns for columns in changed.values())} of {len(old)} tables agree.")
    if faults := [f"{path}: {', '.join(columns)}" for path, columns in changed.items() if columns]:
        sys.exit("\n".join(faults))


if __name__ == "__main__":
    main()
