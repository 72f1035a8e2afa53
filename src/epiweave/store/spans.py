"""`inputs/windows/`: each window's span, and a hash of its data.

The table of counts changes at every refresh. These files change only with their own window, so
Snakemake refits no other.
"""

import shutil
from functools import cache
from pathlib import Path

from epiweave.core.digests import panel_digest
from epiweave.core.panel import Panel
from epiweave.store.files import write_json
from epiweave.study import Study


def write_spans(panel: Panel, study: Study, folder: Path) -> None:
    """Write NN.json for what a window holds, and NN_history.json for all counts up to its end."""
    hash_of = cache(lambda start, stop: panel_digest(panel.during(slice(start, stop))))
    shutil.rmtree(folder, ignore_errors=True)
    for number, steps in enumerate(panel.windows(study.windows), start=1):
        for name, start in (f"{number:02d}", steps.start), (f"{number:02d}_history", 0):
            span = {
                "first_day": f"{panel.dates[start]:%Y-%m-%d}",
                "last_day": f"{panel.dates[steps.stop - 1]:%Y-%m-%d}",
                "steps": steps.stop - start,
                "localities": len(panel.ids),
                "hash": hash_of(start, steps.stop),
            }
            write_json(span, folder / f"{name}.json", simulated=study.is_simulated)


def count_windows(folder: Path) -> int:
    return sum(1 for _ in folder.glob("[0-9]*_history.json"))
