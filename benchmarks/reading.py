"""What reading costs, and how often it asks without need or overlooks rolling sums.

python benchmarks/reading.py size [--rows 30000000] [--kind line_list]
python benchmarks/reading.py questions DATA [--cuts 200]
"""

import os
import subprocess
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

import click
import numpy as np
import pandas as pd
import pyarrow as pa
from pyarrow import csv

from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.inputs.frames import panel_from_frames
from epiweave.inputs.questions import Question
from epiweave.store.sources import inputs_of
from epiweave.study.loading import validate_study

PLACES, BLOCK_ROWS = 3000, 1_000_000
PEER = "import sys, pandas; pandas.read_csv(sys.argv[1]).groupby(['date', 'district']).size()"


@click.group()
def main() -> None:
    """See the module's docstring."""


def blocks(kind: str, rows: int) -> Iterator[pd.DataFrame]:
    """A line list in no order, over 1,000 days; or counts for each date, place and age."""
    rng = np.random.default_rng(1)
    days = pd.date_range("1990-01-01", periods=12_000).strftime("%F").to_numpy()
    ids = np.array([f"D{n:04d}" for n in range(PLACES)])
    for start in range(0, rows, BLOCK_ROWS):
        n = np.arange(start, min(start + BLOCK_ROWS, rows))
        if kind == "line_list":
            # One row in fifty repeats the one before.
            own = np.arange(len(n)) - (n % 50 == 49)
            columns = {
                "case_id": pd.Series(n).astype(str).radd("C-").to_numpy()[own],
                "date": days[rng.integers(1000, size=len(n))][own],
                "district": ids[rng.integers(PLACES, size=len(n))][own],
                "age": rng.integers(95, size=len(n)),
                "sex": rng.choice(["F", "M"], len(n)),
                "status": rng.choice(["confirmed", "discarded"], len(n), p=[0.9, 0.1])[own],
            }
        else:
            ages = np.array(["0-14", "15-64", "65+"] if kind == "ages" else ["all"])
            cell = n // len(ages)
            columns = {"date": days[cell // PLACES], "district": ids[cell % PLACES]}
            columns |= {"age": ages[n % len(ages)], "cases": rng.poisson(3, len(n))}
        yield pd.DataFrame(columns)


def cost(*words: str | Path) -> tuple[float, float]:
    """A command's CPU seconds and peak gigabytes."""
    child = subprocess.Popen([sys.executable, *words], stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise click.ClickException("The command failed.")
    return usage.ru_utime + usage.ru_stime, usage.ru_maxrss / 1e6


@main.command()
@click.option("--rows", default=30_000_000, show_default=True)
@click.option("--kind", type=click.Choice(["line_list", "ages", "long"]), default="line_list")
@click.option("--peer/--no-peer", default=True, help="Also let pandas read and count the rows.")
def size(rows: int, kind: str, peer: bool) -> None:
    """`epiweave check` on a large invented file."""
    with tempfile.TemporaryDirectory() as name:
        cases, study = Path(name, "cases.csv"), Path(name, "study.yaml")
        with cases.open("wb") as file:
            for block in blocks(kind, rows):
                options = csv.WriteOptions(include_header=not file.tell(), quoting_style="none")
                csv.write_csv(pa.Table.from_pandas(block), file, options)
        n = np.arange(PLACES)
        places = pd.DataFrame({"id": [f"D{i:04d}" for i in n], "lon": n // 60, "lat": n % 60})
        places.assign(population=10**6).to_csv(Path(name, "places.csv"), index=False)
        study.write_text("name: large\ncases: {path: cases.csv}\nlocalities: {path: places.csv}")
        seconds, memory = cost("-m", "epiweave", "check", study)
        click.echo(f"{cases.stat().st_size / 1e9:.2f} GB: {seconds:.0f} s of CPU, {memory:.2f} GB")
        if peer:
            others = cost("-c", PEER, cases)
            click.echo(
                f"Over pandas: CPU {seconds / others[0]:.2f}, memory {memory / others[1]:.2f}"
            )


def verdict(counts: pd.DataFrame, localities: pd.DataFrame) -> str:
    """What becomes of a long table of these counts, with its zeros left out."""
    rows = counts.stack().rename_axis(["date", "locality"]).rename("cases").reset_index()
    try:
        inputs = panel_from_frames(rows[rows["cases"] > 0], localities)
    except Question as question:
        return f"asks {next(iter(question.choices[0].settings))}"
    except InputError:
        return "refused"
    return "as it is" if np.nansum(inputs.panel.counts) == rows["cases"].sum() else "changed"


def cuts_of(panel: Panel, number: int) -> Iterator[tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]]:
    """Random stretches of a few localities: their counts, their rolling sums, and the places."""
    rng, window = np.random.default_rng(1), 7 if panel.calendar.unit == "day" else 4
    counts = pd.DataFrame(np.nan_to_num(panel.counts).astype(int), panel.dates, panel.ids)
    while number:
        length = min(rng.choice([15, 30, 60, 120, 300]), len(counts) - 1)
        start = rng.integers(len(counts) - length)
        places = rng.choice(len(panel.ids), min(len(panel.ids), rng.choice([3, 6, 12, 40])), False)
        own = counts.iloc[:, places]
        sums = own.rolling(window, min_periods=1).sum().astype(int)
        if own[start : start + length].any(axis=None):
            number -= 1
            yield (
                own[start : start + length],
                sums[start : start + length],
                panel.localities.iloc[places],
            )


@main.command()
@click.argument("data", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--cuts", default=200, show_default=True, help="Of each panel.")
def questions(data: Path, cuts: int) -> None:
    """Read cuts of each real panel in DATA/*/cases.csv.gz, as they are and as rolling sums."""
    results = {}
    for path in sorted(data.glob("*/cases.csv.gz")):
        files = {"cases": path, "localities": next(path.parent.glob("localities.*"))}
        settings = {"name": "real", **{key: {"path": file} for key, file in files.items()}}
        tally = results[path.parent.name] = Counter[tuple[str, str]]()
        for counts, sums, places in cuts_of(inputs_of(validate_study(settings, path)).panel, cuts):
            tally["honest", verdict(counts, places)] += 1
            if len(counts) >= 30 and len(places) >= 6 and counts.sum(axis=None) >= 100:
                tally["rolling", "missed" if verdict(sums, places) == "as it is" else "met"] += 1
    table = pd.DataFrame(results).fillna(0).astype(int).sort_index().T
    click.echo(pd.concat([table, table.sum().to_frame("all").T]).to_string())


if __name__ == "__main__":
    main()
