"""`inputs/revisions.csv`, and `history/reported/`: the counts as each earlier run found them."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.digests import digest
from epiweave.core.panel import Panel
from epiweave.core.revisions import MOST_VERSIONS, Revisions
from epiweave.store.files import SIMULATED, read_table, replacing
from epiweave.store.layout import Layout
from epiweave.study import Study

COLUMNS = Layout.revisions.required
KEPT_STEPS = 2 * MOST_VERSIONS


def revisions_table(revisions: Revisions | None, panel: Panel) -> pd.DataFrame:
    """A version goes by its last date. Each has a row of its own, with no date or locality."""
    if revisions is None or not revisions.show_a_delay:
        return pd.DataFrame(columns=COLUMNS)
    dates = panel.dates
    changes = [dates[revisions.version], dates[revisions.step], panel.ids[revisions.place]]
    table = pd.DataFrame(dict(zip(COLUMNS, [*changes, revisions.change.astype(int)], strict=True)))
    headings = pd.DataFrame({"version": dates[revisions.versions], "change": 0})
    return pd.concat([headings, table])[COLUMNS].sort_values("version", kind="stable")


def read_revisions(layout: Layout, panel: Panel) -> Revisions | None:
    """None if there are none, as in a folder of the first release."""
    if not layout.revisions.is_file() or (table := read_table(layout.revisions)).empty:
        return None
    version, step = (panel.dates.get_indexer(pd.to_datetime(table[c])) for c in COLUMNS[:2])
    place, change = panel.ids.get_indexer(table["locality"]), table["change"].to_numpy(float)
    rows = step >= 0
    return Revisions(np.unique(version), version[rows], step[rows], place[rows], change[rows])


def compare_with_history(study: Study, panel: Panel, reported: Floats) -> Revisions | None:
    """Keep these counts for later runs, and find how the earlier runs' have changed since.

    They are kept before any cleaning, which moves cases as days are added and is no revision.
    Those read with other settings are not compared, nor are any once `end` is moved back.
    """
    if study.cases is None:
        return None
    settings = study.cases.model_dump(
        exclude={"path", "dumps", "silent_days"}, exclude_defaults=True
    )
    history, today = Layout(study.folder).history, f"{panel.dates[-1]:%Y-%m-%d}"
    folder = history / "reported" / digest(settings)[:8]
    readers: dict[str, Callable[[], pd.DataFrame]] = {}
    # The first release kept only the cleaned counts, which serve if cleaning changes nothing.
    if np.array_equal(reported[-KEPT_STEPS:], panel.counts[-KEPT_STEPS:], equal_nan=True):
        seen = {path.stem for path in folder.parent.glob("*/[!.]*.npz")}
        for path in sorted(history.glob("*/counts.csv.gz")):
            if (day := path.parent.name.partition("_")[0]) not in seen:
                readers[day] = partial(_read_cleaned, path)
    readers |= {path.stem: partial(_read_reported, path) for path in folder.glob("[!.]*.npz")}
    if max(readers, default=today) > today:
        return None

    current = pd.DataFrame(reported, panel.dates, panel.ids)[-KEPT_STEPS:]
    _write_reported(current, folder / f"{today}.npz", simulated=study.is_simulated)
    steps = {day: step for step, day in enumerate(panel.dates.strftime("%Y-%m-%d")[:-1])}
    days = sorted(steps.keys() & readers)[-MOST_VERSIONS:]

    def versions() -> Iterator[tuple[int, Floats]]:
        for day in days:
            try:
                counts = readers[day]()
            except (OSError, EOFError, ValueError, BadZipFile):
                continue  # A power cut has torn it. The versions around it serve.
            yield steps[day], counts.reindex_like(current).to_numpy(float)
        yield len(panel.dates) - 1, current.to_numpy()

    return Revisions.of_versions(versions(), first_step=len(panel.dates) - len(current))


def _write_reported(counts: pd.DataFrame, path: Path, *, simulated: bool) -> None:
    with replacing(path) as unfinished:
        np.savez_compressed(
            unfinished,
            counts=counts.to_numpy(),
            dates=counts.index.to_numpy("datetime64[D]"),
            localities=counts.columns.to_numpy(str),
            data=SIMULATED if simulated else "",
        )


def _read_reported(path: Path) -> pd.DataFrame:
    with np.load(path) as kept:
        return pd.DataFrame(kept["counts"], pd.DatetimeIndex(kept["dates"]), kept["localities"])


def _read_cleaned(path: Path) -> pd.DataFrame:
    table = read_table(path)
    return table.iloc[:, 1:].set_index(pd.DatetimeIndex(table.iloc[:, 0]))
