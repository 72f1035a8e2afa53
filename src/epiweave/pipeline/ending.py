"""The last thing that a successful run does."""

import os
import sys
from pathlib import Path

from epiweave.store.layout import Layout


def where_results_are(layout: Layout, countries: Path) -> str:
    results = {
        "table of countries": countries,
        "priority map": layout.priority_map,
        "report": layout.report,
    }
    return "\n".join(f"The {name} is {path}" for name, path in results.items() if path.exists())


def start_anew() -> None:
    """Run the same command again, now that the study's files are there to plan from."""
    print("The data are fetched. Starting the analysis.", flush=True)
    os.execv(sys.executable, sys.orig_argv)
