"""Released modules and names that have moved. Their old paths keep working."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.machinery import ModuleSpec
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

# Each old module or package, and its new name.
MOVED = {
    "epiweave.calendars": "epiweave.core.calendars",
    "epiweave.control.ranking": "epiweave.network.cascade.ranking",
    "epiweave.errors": "epiweave.core.errors",
    "epiweave.forecast.backtest": "epiweave.evaluate.backtest",
    "epiweave.growth": "epiweave.forecast.growth",
    "epiweave.inputs.cases": "epiweave.inputs.interpret.cases",
    "epiweave.inputs.cells": "epiweave.inputs.decode.cells",
    "epiweave.inputs.covariates": "epiweave.inputs.place.covariates",
    "epiweave.inputs.dates": "epiweave.inputs.text.dates",
    "epiweave.inputs.decoding": "epiweave.inputs.decode.encoding",
    "epiweave.inputs.doubts": "epiweave.inputs.check.flags",
    "epiweave.inputs.forms": "epiweave.inputs.layout.forms",
    "epiweave.inputs.gazetteer": "epiweave.inputs.place.gazetteer",
    "epiweave.inputs.layers": "epiweave.inputs.place.layers",
    "epiweave.inputs.links": "epiweave.inputs.place.links",
    "epiweave.inputs.localities": "epiweave.inputs.place.localities",
    "epiweave.inputs.mapping": "epiweave.inputs.place.mapping",
    "epiweave.inputs.numbers": "epiweave.inputs.text.numbers",
    "epiweave.inputs.placing": "epiweave.inputs.place.labels",
    "epiweave.inputs.repairs": "epiweave.inputs.check.repairs",
    "epiweave.inputs.reports": "epiweave.inputs.interpret.reports",
    "epiweave.inputs.running_totals": "epiweave.inputs.interpret.cumulative_counts",
    "epiweave.inputs.summary": "epiweave.inputs.check.summary",
    "epiweave.inputs.tables": "epiweave.inputs.layout.tables",
    "epiweave.inputs.text_table": "epiweave.inputs.text.table",
    "epiweave.inputs.unpacking": "epiweave.inputs.decode.unpacking",
    "epiweave.inputs.words": "epiweave.inputs.text.words",
    "epiweave.notices": "epiweave.core.notices",
    "epiweave.nowcast": "epiweave.forecast.nowcast",
    "epiweave.panel": "epiweave.core.panel",
    "epiweave.revisions": "epiweave.core.revisions",
    "epiweave.study.trial": "epiweave.study.simulation_study",
    "epiweave.trial": "epiweave.evaluate.simulation_study",
}
# Each old module that is gone, and the new home of each of its names.
DISSOLVED = {
    "epiweave.inputs.panel": {"Panel": "epiweave.core.panel:Panel"},
    "epiweave.store.listing": {
        "Listing": "epiweave.store.priority:Listing",
        "read_listing": "epiweave.store.priority:read_listing",
    },
    "epiweave.store.results": {
        "Results": "epiweave.store.run:Run",
        "Window": "epiweave.store.window:Window",
    },
}


def _new_name(old: str) -> str | None:
    """A package takes its modules along."""
    package, _, module = old.rpartition(".")
    return f"{MOVED[package]}.{module}" if package in MOVED else MOVED.get(old)


class _OldPaths:
    """Python asks this first, or it would load a moved package's modules a second time."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        is_old = name in DISSOLVED or _new_name(name)
        return ModuleSpec(name, self) if is_old else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: Any) -> None:
        if new_name := _new_name(module.__name__):
            sys.modules[module.__name__] = import_module(new_name)
        else:
            homes = DISSOLVED[module.__name__]
            vars(module).update({old: resolve_name(new) for old, new in homes.items()})


def keep_old_paths() -> None:
    sys.meta_path.insert(0, _OldPaths())
