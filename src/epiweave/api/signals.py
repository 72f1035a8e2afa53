"""Signals and clusters, from data frames."""

from collections.abc import Mapping
from datetime import date
from typing import Any

import pandas as pd

from epiweave.api.model import as_day
from epiweave.core.errors import InputError
from epiweave.forecast.nowcast import fit_nowcaster
from epiweave.inputs.frames import panel_from_frames
from epiweave.signals.clusters import find_clusters
from epiweave.signals.completeness import completeness
from epiweave.signals.detection import Detector, signals_since
from epiweave.study.bounds import Seed, bounded
from epiweave.study.loading import validated
from epiweave.study.signals import SignalsSettings


def detect_signals(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    since: date | str | None = None,
    method: str | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """What is unusual in each locality, judged at each date from the counts up to that date.

    Daily counts are judged by the week that ends on each date.

    Args:
        cases, localities, options: As for `EndemicEpidemic`.
        since: The first date to judge; by default only the last.
        method: `pooled`, which is the default, `farrington`, `ears_c1` to `ears_c3`, `channel` or
            `threshold`.
        **settings: The other keys of a study's `signals` section, as in `share=0.01`.

    Returns:
        The columns of signals/signals.csv. `attrs["quality"]` lists every repair to the counts.
    """
    detector, quality = _detector(
        "detect_signals", cases, localities, options, settings | {"method": method or "pooled"}
    )
    calendar, dates = detector.panel.calendar, detector.panel.dates
    first = pd.Timestamp(as_day(since, "since") or dates[-1])
    if first > calendar.ends(dates)[-1]:
        raise InputError(
            f"detect_signals: `since` is {first:%Y-%m-%d}, after the last count, "
            f"of {dates[-1]:%Y-%m-%d}. Give an earlier date, or none."
        )
    table = signals_since(detector, min(first, dates[-1]))
    table.attrs = {"quality": quality.to_dict("records")}
    return table


@bounded
def detect_clusters(
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    *,
    seed: Seed = 2020,
    options: Mapping[str, Any] | None = None,
    **settings: Any,
) -> pd.DataFrame:
    """Neighbours that are unusual together at the last date: the rows of signals/clusters.csv.

    Args:
        cases, localities, options, **settings: As for `detect_signals`.
        seed: Drives the shuffles behind the p-values.
    """
    return find_clusters(
        _detector("detect_clusters", cases, localities, options, settings)[0], seed
    )


def _detector(
    caller: str,
    cases: pd.DataFrame,
    localities: pd.DataFrame,
    options: Mapping[str, Any] | None,
    keys: dict[str, Any],
) -> tuple[Detector, pd.DataFrame]:
    settings = validated(SignalsSettings, keys, caller)
    inputs = panel_from_frames(cases, localities, options={"whole_period": True, **(options or {})})
    complete = completeness(fit_nowcaster(inputs.panel, inputs.reporting.revisions))
    return Detector(inputs.panel, settings, complete), inputs.quality
