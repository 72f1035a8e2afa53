"""`history/`: every list that was ever made, with its map and the counts behind it.

`index.json` holds a chain. Each link has the hashes of some kept files and of the link before it,
and none is ever rewritten, so a kept file that is edited or lost shows.
"""

import gzip
from itertools import count
from pathlib import Path
from typing import Any

import pandas as pd

from epiweave.store.files import file_hash, read_json, read_table, write_bytes, write_json
from epiweave.store.fingerprint import add_link
from epiweave.store.run import Run

COUNTS, CASCADE, FINGERPRINT = "counts.csv.gz", "priority.csv", "fingerprint.json"


def keep(run: Run, *results: Path) -> Path:
    """Add these results to the run's folder in the history, and give that folder."""
    files, index = run.layout, _read_index(run)
    paths = (files.recommended_table, *results)
    contents = {p.name: p.read_bytes() for p in paths if p.is_file()}
    folder = _folder_for(run, contents, index)
    if not (folder / FINGERPRINT).exists():
        run.write(folder / FINGERPRINT, run.fingerprint.record)
    if not (folder / COUNTS).exists():
        contents[COUNTS] = gzip.compress(files.counts.read_bytes(), 3, mtime=0)
    for name, content in contents.items():
        if not (folder / name).exists():
            write_bytes(content, folder / name)

    # The first release chained nothing, and a kill can come between a file and its link.
    unchained = sorted(files.history.glob("[0-9]*/"), key=_age)
    links = len(index["chain"])
    for each in [*(other for other in unchained if other != folder), folder]:
        _link(index, each, is_late=each != folder)
    if len(index["chain"]) > links:
        write_json(index, files.history_index, simulated=run.study.is_simulated)
    return folder


def last_link(run: Run) -> str:
    return _read_index(run)["chain"][-1]["hash"]


def list_before(run: Run, folder: Path) -> Path | None:
    """The latest kept before this folder's that has other lists or other counts."""

    def tables(name: str) -> list[bytes | None]:
        names = (CASCADE, run.layout.recommended_table.name, COUNTS)
        return [_content(run.layout.history / name / each) for each in names]

    current, names = tables(folder.name), reversed(_read_index(run)["lists"])
    return next((run.layout.history / name for name in names if tables(name) != current), None)


def last_issued(run: Run, name: str) -> Path | None:
    """The list with this file name that was last handed out for other counts, of no later date.

    So a rerun of this week's counts, as with another budget, still tells this week's news.
    """
    history, today = run.layout.history, f"{run.panel.dates[-1]:%Y-%m-%d}"
    counts = run.layout.counts.read_bytes()
    for link in reversed(_read_index(run)["chain"]):
        folder = history / link["folder"]
        is_kept = name in link["files"] and (folder / name).is_file()
        if is_kept and _age(folder)[0] <= today and _content(folder / COUNTS) != counts:
            return folder / name
    return None


def read_kept(folder: Path) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """A kept list and its counts; None if they have been moved away."""
    table, counts = folder / CASCADE, folder / COUNTS
    if not (table.is_file() and counts.is_file()):
        return None
    by_date = read_table(counts)
    return read_table(table), by_date.iloc[:, 1:].set_index(pd.DatetimeIndex(by_date.iloc[:, 0]))


def _read_index(run: Run) -> dict[str, Any]:
    path = run.layout.history_index
    return {"lists": [], "chain": []} | (read_json(path) if path.exists() else {})


def _folder_for(run: Run, contents: dict[str, bytes], index: dict[str, Any]) -> Path:
    """The last one if it is this run's, and else a new one. No kept table is ever replaced."""
    history, day = run.layout.history, f"{run.panel.dates[-1]:%Y-%m-%d}"
    chained = [link["folder"] for link in index["chain"]]
    tables = {name: content for name, content in contents.items() if name.endswith(".csv")}

    def is_own(folder: Path) -> bool:
        mark = folder / FINGERPRINT
        return (
            mark.is_file()
            and str(run.fingerprint).encode() in mark.read_bytes()
            and all(_content(folder / name) in (None, table) for name, table in tables.items())
        )

    if chained and is_own(history / chained[-1]):
        return history / chained[-1]
    names = (day if number == 1 else f"{day}_{number}" for number in count(1))
    unused = (history / name for name in names if name not in (*chained, *index["lists"]))
    return next(folder for folder in unused if not any(folder.glob("[!.]*")) or is_own(folder))


def _link(index: dict[str, Any], folder: Path, *, is_late: bool) -> None:
    """Chain those of a folder's files that no link holds yet."""
    chain, known = index["chain"], {COUNTS, FINGERPRINT, CASCADE, "priority.png"}
    known |= {"recommended.csv", "recommended.png"}
    known -= {name for link in chain if link["folder"] == folder.name for name in link["files"]}
    files = {name: file_hash(folder / name) for name in sorted(known) if (folder / name).is_file()}
    if files:
        add_link(chain, {"folder": folder.name, "files": files, "late": is_late})
    if CASCADE in files and folder.name not in index["lists"]:
        index["lists"].append(folder.name)


def _age(folder: Path) -> tuple[str, str]:
    day, _, number = folder.name.partition("_")
    return day, number.zfill(9)


def _content(path: Path) -> bytes | None:
    if not path.is_file():
        return None
    return gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
