"""What the network's measures support, and from when they stop drifting.

A test that finds no trend may only lack power, so the verdict bounds the size of the drift. Windows
are steady if each measure's Theil-Sen trend moves it by at most the tolerance times its median, and
no window is blank or lies twice that far off. The trend is tested beside that. Windows share their
counts, so it regresses their steps, not their levels, over the steady stretch or the last five.
"""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.core.notices import Notice, stated
from epiweave.network import scale_free
from epiweave.study.network import NetworkSettings

MEASURES = ("alpha", "modularity", "clustering", "path_length")
# A single window may deviate from the median by this many tolerances.
OUTLIER = 2.0
TREND_LEVEL = 0.05


def steady_since(topology: pd.DataFrame, settings: NetworkSettings) -> int | None:
    """The first window of the longest steady stretch that ends on the table's last row."""
    series = [topology[name].to_numpy(float) for name in MEASURES]
    for start in range(len(topology) - settings.steady_windows + 1):
        if all(_is_steady(values[start:], settings.steady_tolerance) for values in series):
            return int(topology["window"].iloc[start])
    return None


def drifting(stretch: pd.DataFrame, tolerance: float) -> list[str]:
    """The measures that are not steady over these windows."""
    return [name for name in MEASURES if not _is_steady(stretch[name].to_numpy(float), tolerance)]


def trends(stretch: pd.DataFrame) -> list[dict[str, Any]]:
    """Each measure's change over these windows, with its 95% interval and the p of no trend.

    Each window holds the counts of the one before, so a measure wanders like a random walk, and a
    line through its levels would find trends that are not there. This regresses its steps instead.
    A step to another maximum of the likelihood is no change in the epidemic, and is left out.
    """
    counted = ~_switched(stretch)[1:]
    known = [name for name in MEASURES if counted.sum() > 1 and stretch[name].notna().all()]
    if not known:
        return []
    from statsmodels.regression.linear_model import OLS

    rows = []
    for name in known:
        steps = np.diff(stretch[name].to_numpy(float))[counted]
        fit = OLS(steps, np.full(len(steps), 1 / len(steps))).fit()
        lower, upper = fit.conf_int()[0]
        p = fit.pvalues[0] if np.ptp(steps) else float(not steps.any())
        rows.append(
            {"measure": name, "change": steps.sum(), "lower": lower, "upper": upper, "p": p}
        )
    return rows


def _switched(topology: pd.DataFrame) -> Bools:
    """The last fit, followed through time, has no such column."""
    return topology.reindex(columns=["switched"], fill_value=False)["switched"].to_numpy(bool)


def theil_sen_slope(values: Floats) -> float:
    """The median slope over all pairs of evenly spaced values."""
    early, late = np.triu_indices(len(values), 1)
    return float(np.median((values[late] - values[early]) / (late - early)))


def _is_steady(values: Floats, tolerance: float) -> bool:
    if np.isnan(values).any():
        return False
    median = np.median(values)
    allowed = tolerance * abs(median)
    if np.abs(values - median).max() > OUTLIER * allowed:
        return False
    return bool(abs(theil_sen_slope(values)) * (len(values) - 1) <= allowed)


def summarise(topology: pd.DataFrame, settings: NetworkSettings) -> dict[str, Any]:
    """The verdicts on the last row of a table like topology.csv."""
    latest, since = topology.iloc[-1], steady_since(topology, settings)
    stretch = (
        topology[topology["window"] >= since] if since else topology[-settings.steady_windows :]
    )
    tested = trends(stretch)
    steady = Notice("steady", {"window": since, "percent": 100 * settings.steady_tolerance})
    verdicts = [unsteadiness(topology, settings) or steady]
    if switches := topology["window"][_switched(topology)].tolist():
        verdicts.append(Notice("switches" if switches[1:] else "switch", {"windows": switches}))
    if tested:
        verdicts.append(_on_trends(tested, len(stretch)))
    if latest["fitted"]:
        verdicts += [_on_structure(latest), _on_scale(latest)]
    if settings.communities == "walktrap" and "leiden" in set(topology.get("communities_by", ())):
        verdicts.append(Notice("leiden_instead"))
    if not latest["converged"]:
        verdicts.insert(0, Notice(f"latest_not_{'converged' if latest['fitted'] else 'fitted'}"))
    return {
        "window": int(latest["window"]),
        "converged": bool(latest["converged"]),
        "steady_state": since,
        "trend_windows": len(stretch),
        "trends": tested,
        **{
            key: latest[key] if pd.notna(latest[key]) else None
            for key in ("structure", "scale_free")
        },
        **stated(verdicts),
    }


def unsteadiness(topology: pd.DataFrame, settings: NetworkSettings) -> Notice | None:
    """Why there is no steady state, if there is none."""
    tolerance, least = settings.steady_tolerance, settings.steady_windows
    if steady_since(topology, settings):
        return None
    if len(topology) < least:
        return Notice("too_few_windows", {"windows": least})
    names = [name.replace("_", " ") for name in drifting(topology[-least:], tolerance)]
    measures = [Notice("measure", {"name": name}) for name in names]
    return Notice("drifting", {"measures": measures, "windows": least})


def _on_trends(tested: list[dict[str, Any]], windows: int) -> Notice:
    """The level is shared among the measures, as by Bonferroni."""
    found = [
        Notice(
            "rose" if row["change"] > 0 else "fell",
            {"name": row["measure"].replace("_", " "), "change": abs(row["change"])},
        )
        for row in tested
        if row["p"] < TREND_LEVEL / len(tested)
    ]
    if found:
        return Notice("trend", {"windows": windows, "trends": found})
    least = min(row["p"] for row in tested)
    return Notice("no_trend", {"windows": windows, "p": least, "measures": len(tested)})


def _on_structure(row: pd.Series) -> Notice:
    if pd.isna(row["clustering"]):
        return Notice("no_structure")
    if pd.isna(row["structure"]):
        return Notice("not_rewired")
    measures = row[["clustering", "clustering_null", "path_length", "path_length_null"]]
    return Notice("structure", {"verdict": Notice(row["structure"]), **measures})


def _on_scale(row: pd.Series) -> Notice:
    if pd.isna(row["scale_free"]):
        return Notice("no_power_law")
    law, level = dict(row[["alpha", "tail_size", "tail_span", "fit_p"]]), scale_free.SIGNIFICANCE
    if row["scale_free"] == "supported":
        return Notice("scale_free", law)
    if row["scale_free"] == "rejected":
        if row["fit_p"] < level:
            sign, p = (
                ("=", row["fit_p"]) if row["fit_p"] else ("<", 1 / scale_free.SYNTHETIC_SAMPLES)
            )
            return Notice("power_law_rejected", law | {"sign": sign, "p": p})
        beaten = row["lognormal_ratio"] < 0 and row["lognormal_p"] < level
        return Notice("lognormal_better" if beaten else "exponential_better", law)
    if row["tail_size"] < scale_free.CONVINCING_TAIL:
        reason = "short_tail"
    elif row["tail_span"] < scale_free.CONVINCING_SPAN:
        reason = "narrow_tail"
    else:
        reason = "as_exponential"
    return Notice("not_shown_scale_free", law | {"reason": Notice(reason, law)})
