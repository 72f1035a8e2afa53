"""Network epidemiology: from case counts per locality to where to act first."""

from pkgutil import resolve_name
from typing import TYPE_CHECKING, Any

from epiweave.aliases import keep_old_paths
from epiweave.core.caches import ensure_cache_folder

if TYPE_CHECKING:
    from epiweave.api import EndemicEpidemic, Results
    from epiweave.api.advice import recommend
    from epiweave.api.forecasting import forecast_cases, nowcast_cases, reproduction_number
    from epiweave.api.signals import detect_clusters, detect_signals
    from epiweave.api.track_record import track_record
    from epiweave.core.errors import InputError
    from epiweave.network import to_networkx
    from epiweave.network.cascade.ranking import cascade
    from epiweave.pipeline.launch import run, workflow_file
    from epiweave.store.run import Run

    open = Run.open

# Not `open`, which `import *` would put in the place of Python's own.
__all__ = [
    "EndemicEpidemic",
    "InputError",
    "Results",
    "Run",
    "cascade",
    "detect_clusters",
    "detect_signals",
    "forecast_cases",
    "nowcast_cases",
    "recommend",
    "reproduction_number",
    "run",
    "to_networkx",
    "track_record",
    "workflow_file",
]

# Imported on first use: every job of the pipeline would otherwise pay for all of them.
_HOMES = {
    "EndemicEpidemic": "api:EndemicEpidemic",
    "InputError": "core.errors:InputError",
    "Results": "api:Results",
    "Run": "store.run:Run",
    "cascade": "network.cascade.ranking:cascade",
    "detect_clusters": "api.signals:detect_clusters",
    "detect_signals": "api.signals:detect_signals",
    "forecast_cases": "api.forecasting:forecast_cases",
    "nowcast_cases": "api.forecasting:nowcast_cases",
    "open": "store.run:Run.open",
    "reproduction_number": "api.forecasting:reproduction_number",
    "recommend": "api.advice:recommend",
    "track_record": "api.track_record:track_record",
    "run": "pipeline.launch:run",
    "workflow_file": "pipeline.launch:workflow_file",
    "to_networkx": "network:to_networkx",
}

keep_old_paths()
ensure_cache_folder()


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'epiweave' has no attribute {name!r}")
    return resolve_name(f"epiweave.{_HOMES[name]}")
