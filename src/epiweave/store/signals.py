"""`signals/`, and `history/signals/`: what was raised on each day, with the counts behind it.

That history has a chain of hashes of its own, as signals are also made without any list.
"""

import gzip
from importlib.metadata import version
from itertools import count

import pandas as pd

from epiweave.catalogue.labels import QUALITY
from epiweave.core.notices import Notice, recorded
from epiweave.signals.clusters import find_clusters
from epiweave.signals.detection import Detector, last_year_of, signals_since
from epiweave.store.files import file_hash, read_json, write_bytes, write_json
from epiweave.store.fingerprint import add_link
from epiweave.store.layout import Layout
from epiweave.store.run import Run

_INPUTS = Layout.counts, Layout.localities, Layout.silences
_DOUBTS = "late_dates", "maybe_weekly", "maybe_running_totals"


def write_signals(run: Run, detector: Detector, outputs: Layout) -> None:
    """The last year's signals, the clusters and their summary. The last date's are also kept."""
    study, panel = run.study, run.panel
    table = signals_since(detector, last_year_of(panel))
    run.write(outputs.signals, table)
    run.write(outputs.clusters, find_clusters(detector, study.seed))
    made_from = {file.path: run.layout.locate(file) for file in _INPUTS}
    summary = {
        "epiweave": version("epiweave"),
        "last_day": f"{panel.dates[-1]:%Y-%m-%d}",
        "step": panel.calendar.unit,
        "settings": study.signals.model_dump(mode="json"),
        "share": detector.share_for(study.signals.method),
        "seed": study.seed,
        "complete": detector.complete,
        **recorded(_doubts(run)),
        "files": {name: file_hash(path) for name, path in made_from.items()},
    }
    run.write(outputs.signals_summary, summary)
    _keep(run, outputs, table[table["date"] == panel.dates[-1]])


def _doubts(run: Run) -> list[Notice]:
    """Signs that the last period is not what it seems, so that "no signal" may say little."""
    noted = set(run.table("quality")["kind"])
    doubts = [Notice("signals_doubt", {"what": QUALITY[kind]}) for kind in _DOUBTS if kind in noted]
    return doubts + [each for each in run.nowcaster.notices if each.code == "incomplete_end"]


def _keep(run: Run, outputs: Layout, raised: pd.DataFrame) -> None:
    """No kept folder is rewritten: other counts or settings on the same date get another."""
    history, day = run.layout.signals_history, f"{run.panel.dates[-1]:%Y-%m-%d}"
    chain = read_json(index)["chain"] if (index := history / "index.json").exists() else []
    summary = outputs.signals_summary
    if chain and chain[-1]["files"].get(summary.name) == file_hash(summary):
        return
    names = (day if number == 1 else f"{day}_{number}" for number in count(1))
    folder = history / next(n for n in names if n not in (link["folder"] for link in chain))
    run.write(folder / "signals.csv", raised)
    write_bytes(gzip.compress(run.layout.counts.read_bytes(), 3, mtime=0), folder / "counts.csv.gz")
    for path in summary, outputs.clusters, run.layout.localities, run.layout.silences:
        write_bytes(path.read_bytes(), folder / path.name)
    files = {path.name: file_hash(path) for path in sorted(folder.glob("[!.]*"))}
    add_link(chain, {"folder": folder.name, "files": files})
    write_json({"chain": chain}, index, simulated=run.study.is_simulated)
