"""What the network's measures support, in plain sentences, and from when they stop drifting.

A test that finds no trend may only lack power, so the verdict bounds the size of the drift. Windows
are steady if each measure's Theil-Sen trend moves it by at most the tolerance times its median, and
no window is blank or lies twice that far off. The trend is tested beside that. Windows share their
counts, so it regresses their steps, not their levels, over the steady stretch or the last five.
"""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Floats
from epiweave.core.notices import Notice
from epiweave.network import scale_free
from epiweave.study.network import NetworkSettings

MEASURES = ("alpha", "modularity", "clustering", "path_length")
# A single window may deviate from the median by this many tolerances.
OUTLIER = 2.0
TREND_LEVEL = 0.05
STRUCTURES = {
    "random-like": "is like a random network with the same degrees",
    "small-world": "is a small world, clustered yet with short paths",
    "lattice-like": "is like a lattice, clustered and with long paths",
    "fragmented": "is in pieces, so it is neither a small world nor a lattice",
    "chain-like": "is like a chain, with long paths and little clustering",
}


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
    sentences = [steady_state_sentence(topology, settings)]
    if switches := topology["window"][_switched(topology)].tolist():
        sentences.append(_switch_sentence(switches))
    if tested:
        sentences.append(_trend_sentence(tested, len(stretch)))
    if latest["fitted"]:
        sentences += [_structure_sentence(latest), _scale_free_sentence(latest)]
    if settings.communities == "walktrap" and "leiden" in set(topology.get("communities_by", ())):
        sentences.append(str(Notice("leiden_instead")))
    if not latest["converged"]:
        failure = "fit did not converge" if latest["fitted"] else "window was not fitted"
        sentences.insert(0, f"The latest {failure}, so nothing here can be relied on.")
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
        "sentences": sentences,
    }


def steady_state_sentence(topology: pd.DataFrame, settings: NetworkSettings) -> str:
    return str(
        unsteadiness(topology, settings)
        or f"The network has been steady since window {steady_since(topology, settings)}: alpha, "
        "modularity, clustering and path length have each drifted by "
        f"{100 * settings.steady_tolerance:g}% at most."
    )


def unsteadiness(topology: pd.DataFrame, settings: NetworkSettings) -> Notice | None:
    """Why there is no steady state, if there is none."""
    tolerance, least = settings.steady_tolerance, settings.steady_windows
    if steady_since(topology, settings):
        return None
    if len(topology) < least:
        return Notice("too_few_windows", {"windows": least})
    *others, last = (name.replace("_", " ") for name in drifting(topology[-least:], tolerance))
    names = f"{', '.join(others)} and {last} have" if others else f"{last} has"
    return Notice("drifting", {"measures": names, "windows": least})


def _switch_sentence(windows: list[int]) -> str:
    *earlier, last = map(str, windows)
    names = f"windows {', '.join(earlier)} and {last}" if earlier else f"window {last}"
    return (
        f"In {names} another maximum of the likelihood became the best. The network jumps there "
        "for that reason, which is no change in the epidemic, and counts as no trend."
    )


def _trend_sentence(tested: list[dict[str, Any]], windows: int) -> str:
    """The level is shared among the measures, as by Bonferroni."""
    found = [
        f"{row['measure'].replace('_', ' ')} {'rose' if row['change'] > 0 else 'fell'} by "
        f"{abs(row['change']):.2g}"
        for row in tested
        if row["p"] < TREND_LEVEL / len(tested)
    ]
    if found:
        return f"A test finds a trend over the last {windows} windows: {', and '.join(found)}."
    return (
        f"A test finds no trend over the last {windows} windows, though it could miss one in so "
        f"few (least p = {min(row['p'] for row in tested):.2f}, of {len(tested)} measures)."
    )


def _structure_sentence(row: pd.Series) -> str:
    if pd.isna(row["clustering"]):
        return "The backbone has too few edges to show a structure."
    if pd.isna(row["structure"]):
        return "The backbone was not compared with rewirings, as `network.rewirings` is 0."
    return (
        f"The backbone {STRUCTURES[row['structure']]}: its clustering is {row['clustering']:.2f} "
        f"against {row['clustering_null']:.2f} when rewired, and its path length "
        f"{row['path_length']:.2f} against {row['path_length_null']:.2f}."
    )


def _scale_free_sentence(row: pd.Series) -> str:
    if pd.isna(row["scale_free"]):
        return "The strengths are too few, or too alike, to fit a power law."
    law = f"a power law with alpha {row['alpha']:.2f}"
    level = scale_free.SIGNIFICANCE
    if row["scale_free"] == "supported":
        return (
            f"The tests support a scale-free network: {law} fits the {row['tail_size']:,.0f} "
            f"greatest strengths (p = {row['fit_p']:.2f}), and better than an exponential law. "
            "They cannot rule out a log-normal law."
        )
    if row["scale_free"] == "rejected":
        if row["fit_p"] < level:
            p = f"= {row['fit_p']:.3f}" if row["fit_p"] else f"< {1 / scale_free.SYNTHETIC_SAMPLES}"
            reason = f"{law} does not fit the strengths (p {p})"
        else:
            beaten = row["lognormal_ratio"] < 0 and row["lognormal_p"] < level
            alternative = "a log-normal" if beaten else "an exponential"
            reason = f"{alternative} law fits the strengths better than {law}"
        return f"The network is not scale-free: {reason}."
    if row["tail_size"] < scale_free.CONVINCING_TAIL:
        reason = f"only the {row['tail_size']:,.0f} greatest strengths"
    elif row["tail_span"] < scale_free.CONVINCING_SPAN:
        reason = f"only strengths within a factor of {row['tail_span']:.1f}"
    else:
        reason = "no better than an exponential law"
    return f"The tests do not show that the network is scale-free: {law} fits, but {reason}."
