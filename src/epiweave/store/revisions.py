"""`inputs/revisions.csv`, and `history/reported/`: the counts as each earlier run found them."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING
from zipfile import BadZipFile

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.digests import digest
from epiweave.core.panel import Panel
from epiweave.core.revisions import MOST_VERSIONS, STRAY_COUNTS, Revisions
from epiweave.store.files import SIMULATED, read_table, replacing
from epiweave.store.layout import Layout
from epiweave.study import Study

if TYPE_CHECKING:
    from epiweave.inputs.reporting import Reporting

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


def compare_with_history(study: Study, panel: Panel, reporting: "Reporting") -> Revisions | None:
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
    current = pd.DataFrame(reporting.counts, panel.dates, panel.ids)[-KEPT_STEPS:]
    kept = {path.stem: path for path in folder.glob("[!.]*.npz")}
    # The first release kept only the cleaned counts, which serve if cleaning changes nothing.
    if np.array_equal(current, panel.counts[-KEPT_STEPS:], equal_nan=True):
        kept = _of_first_release(history) | kept

    # A version of a later date had a mistyped one, if next to nothing has gone with its last days.
    later = [path for day, path in kept.items() if day > today]
    if later and (reporting.goes_on or any(_goes_on(path, today) for path in later)):
        return None
    for path in later:
        if path.parent == folder:
            path.replace(path.with_suffix(".withdrawn"))

    if len(sound := current[: max(len(current) - reporting.stray_steps, 0)]):
        path = folder / f"{sound.index[-1]:%Y-%m-%d}.npz"
        _write_reported(sound, path, simulated=study.is_simulated)
        kept[path.stem] = path
    steps = {day: step for step, day in enumerate(panel.dates.strftime("%Y-%m-%d")[:-1])}

    def versions() -> Iterator[tuple[int, Floats]]:
        for day in sorted(steps.keys() & kept)[-MOST_VERSIONS:]:
            if (counts := _read_version(kept[day])) is not None:
                yield steps[day], counts.reindex_like(current).to_numpy(float)
        yield len(panel.dates) - 1, current.to_numpy()

    return Revisions.of_versions(versions(), first_step=len(panel.dates) - len(current))


def _of_first_release(history: Path) -> dict[str, Path]:
    """By their last day. Later releases keep a fingerprint beside them."""
    return {
        path.parent.name.partition("_")[0]: path
        for path in sorted(history.glob("*/counts.csv.gz"))
        if not path.with_name("fingerprint.json").exists()
    }


def _goes_on(path: Path, today: str) -> bool:
    counts = _read_version(path)
    return counts is not None and (counts[counts.index > today] > 0).sum().sum() > STRAY_COUNTS


def _write_reported(counts: pd.DataFrame, path: Path, *, simulated: bool) -> None:
    with replacing(path) as unfinished:
        np.savez_compressed(
            unfinished,
            counts=counts.to_numpy(),
            dates=counts.index.to_numpy("datetime64[D]"),
            localities=counts.columns.to_numpy(str),
            data=SIMULATED if simulated else "",
        )


def _read_version(path: Path) -> pd.DataFrame | None:
    """None if a power cut has torn it. The versions around it then serve."""
    try:
        if path.suffix == ".npz":
            with np.load(path) as kept:
                dates = pd.DatetimeIndex(kept["dates"])
                return pd.DataFrame(kept["counts"], dates, kept["localities"])
        table = read_table(path)
        return table.iloc[:, 1:].set_index(pd.DatetimeIndex(table.iloc[:, 0]))
    except (OSError, EOFError, ValueError, BadZipFile):
        return None
