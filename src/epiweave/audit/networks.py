"""A window's backbone against its rates, and its measures against the backbone."""

import warnings

import networkx
import numpy as np
import pandas as pd
from scipy.sparse import csgraph, csr_array

from epiweave.audit.findings import UNDERFLOW, Check, Findings, Unusable
from epiweave.audit.output import OutputWindow
from epiweave.audit.plain_geography import Geography
from epiweave.core.arrays import Floats

WEIGHT_TIE = 1e-9
# An edge that lies this near to the threshold may fall on either side of it by rounding.
MARGIN = WEIGHT_TIE / 2
LEAST_TAIL, LEAST_SPREAD = 10, 1e-9
# Beyond these, powerlaw's densities underflow.
STEEPEST, WIDEST_SPAN = 50.0, 1e30
MEASURES = ("modularity", "communities", "clustering", "path_length", "connected_share")
POWER_LAW = ("alpha", "xmin", "tail_size", "tail_span", "ks_distance")


def check_network(window: OutputWindow, geography: Geography, findings: Findings) -> None:
    files, output = window.files, window.output
    sources = (files.rates, files.fit, *output.geography, output.files.manifest)
    with findings.about(files.edges, *sources) as check:
        if not output.ids.equals(pd.Index(window.rates["locality"])):
            raise Unusable(files.rates, "its rows are not those of inputs/localities.csv")
        decay = np.nan if window.fit.decay is None else window.fit.decay
        strengths = _check_edges(check, window, geography.on(window.counts.index[-1]), decay)
        with findings.about(files.ranking, *sources) as on_ranking:
            ranking, strength = window.ranking, pd.Series(strengths, output.ids)
            if on_ranking.equal("the number of rows", len(ranking), len(strength)):
                ids = ranking["locality"]
                on_ranking.close("strength", ranking["strength"], strength[ids], ids)

    with findings.about(files.topology, files.edges) as check:
        check.equal("edges", window.topology["edges"], len(window.edges))
        graph = _undirected(window.edges)
        for name, value in _measure_paths(graph, len(output.ids)).items():
            check.close(name, window.topology[name], value)
        _check_communities(window, graph, findings)
    with findings.about(files.topology, files.ranking) as check:
        _check_power_law(check, window)


def has_switched(window: OutputWindow) -> bool:
    """Whether another maximum, in this window or the last, undoes most of a jump in phi."""
    if window.number == 1:
        return False
    fits = OutputWindow(window.output, window.number - 1).fit, window.fit
    if not all(fit.median_phi for fit in fits):
        return False
    levels = [[fit.median_phi, *(each["median_phi"] for each in fit.other_maxima)] for fit in fits]
    before, now = (np.log([phi for phi in phis if phi]) for phis in levels)
    apart = np.abs(before[:, None] - now)
    return bool(apart[0, 0] > np.log(1.5) and min(*apart[0], *apart[:, 0]) < apart[0, 0] / 4)


def _check_edges(check: Check, window: OutputWindow, geography: Geography, decay: float) -> Floats:
    """Against A, some sources at a time. Gives the sums of its rows."""
    edges, ids, settings = window.edges, window.output.ids, window.output.study.network
    phi, least = window.rates[["phi"]].to_numpy(), np.array(settings.min_weight)
    if count := settings.edges_per_locality:
        strongest = np.zeros((len(ids), 0))
        for _, shares in geography.blocks(decay):
            strongest = np.sort(np.hstack([strongest, phi * shares]))[:, -count:]
        least = strongest[:, :1] * (1 - WEIGHT_TIE)
    source, target = (ids.get_indexer(edges[end]) for end in ("source", "target"))
    weights, strengths = np.zeros(len(edges)), np.zeros(len(ids))
    for sources, shares in geography.blocks(decay):
        block, here = phi * shares, (sources.start <= source) & (source < sources.stop)
        listed, cells = np.zeros(block.shape, bool), (target[here], source[here] - sources.start)
        listed[cells], weights[here] = True, block[cells]
        strengths += block.sum(axis=1)
        faults = {
            "lacks": ~listed & (block >= np.maximum(least * (1 + MARGIN), UNDERFLOW)),
            "should not have": listed & (block < least * (1 - MARGIN)),
        }
        for fault, wrong in faults.items():
            if wrong.any():
                i, j = np.argwhere(wrong)[0]
                more = f", and {wrong.sum() - 1:,} more" if wrong.sum() > 1 else ""
                edge = f"the edge from {ids[sources][j]} to {ids[i]}, of weight {block[i, j]:.6g}"
                check.holds(False, f"{fault} {edge}{more}")
    check.close("weight", edges["weight"], weights, edges["source"] + " -> " + edges["target"])
    return strengths


def _undirected(edges: pd.DataFrame) -> networkx.Graph:
    """A pair's weight is the sum of both directions, in units of the heaviest edge."""
    graph, weights = networkx.Graph(), edges["weight"] / edges["weight"].max()
    for source, target, weight in zip(edges["source"], edges["target"], weights, strict=True):
        other_way = graph.get_edge_data(source, target, {"weight": 0})["weight"]
        graph.add_edge(source, target, weight=weight + other_way)
    return graph


def _measure_paths(graph: networkx.Graph, localities: int) -> dict[str, float]:
    if not len(graph):
        return dict.fromkeys(MEASURES, np.nan)
    pairs = sum(len(group) * (len(group) - 1) for group in networkx.connected_components(graph))
    matrix = networkx.to_scipy_sparse_array(graph, weight=None, dtype=float)
    # With other indices than 32-bit ones, scipy would convert them for every search.
    matrix = csr_array(
        (matrix.data, *(a.astype(np.int32) for a in (matrix.indices, matrix.indptr))), matrix.shape
    )
    total = sum(_hops_from(source, matrix) for source in range(len(graph)))
    has_triples = any(degree > 1 for _, degree in graph.degree)
    return {
        "clustering": networkx.transitivity(graph) if has_triples else np.nan,
        "path_length": total / pairs,
        "connected_share": pairs / (localities * (localities - 1)),
    }


def _hops_from(source: int, matrix: csr_array) -> int:
    """To all that it reaches, added up. A breadth-first search lists those ring after ring."""
    order, parent = csgraph.breadth_first_order(matrix, source)
    place = np.empty(len(parent), np.int64)
    place[order] = np.arange(len(order))
    parents, total, within_ring = place[parent[order[1:]]], 0, 1
    while within_ring < len(order):
        total += len(order) - within_ring  # Each of the others lies one hop further.
        within_ring = 1 + int(parents.searchsorted(within_ring))
    return total


def _check_communities(window: OutputWindow, graph: networkx.Graph, findings: Findings) -> None:
    files = window.files
    with findings.about(files.communities, files.edges) as check:
        table = window.communities
        complete = sorted(table["locality"]) == sorted(graph)
        check.holds(complete, "does not hold each locality with an edge once")
        if not complete or table.empty:
            return
        sizes = table["community"].value_counts().sort_index()
        check.holds(
            list(sizes.index) == list(range(1, len(sizes) + 1)) and sizes.is_monotonic_decreasing,
            "does not number the communities from 1, the largest first",
        )
        with findings.about(files.topology, files.communities, files.edges) as on_measures:
            members = [set(ids) for _, ids in table.groupby("community")["locality"]]
            modularity = networkx.community.modularity(graph, members)
            on_measures.close(
                "modularity", window.topology["modularity"], modularity, absolute=1e-10
            )
            on_measures.equal("communities", window.topology["communities"], len(members))


def _check_power_law(check: Check, window: OutputWindow) -> None:
    """Clauset's fit: of all tails, the one that lies nearest to its own power law."""
    strength = window.ranking["strength"].to_numpy()
    values = np.sort(strength[np.isfinite(strength) & (strength > 0)])
    levels, starts = np.unique(np.log(values), return_index=True)
    copies = np.diff([*starts, len(values)])
    fits = []
    # A tail needs three distinct values.
    for k, start in enumerate(starts[:-2]):
        excess, size = levels[k:] - levels[k], len(values) - start
        mean = excess @ copies[k:] / size
        if size >= LEAST_TAIL and mean >= LEAST_SPREAD:
            distance = np.abs((len(values) - starts[k:]) / size - np.exp(-excess / mean)).max()
            span = np.exp(min(excess[-1], 700))
            fits.append((1 + 1 / mean, values[start], size, span, distance))

    best = dict.fromkeys(POWER_LAW, np.nan)
    if fits:
        table = pd.DataFrame(fits, columns=POWER_LAW)
        nearest = table[table["ks_distance"] <= table["ks_distance"].min() + 1e-9]
        stated = nearest[nearest["tail_size"] == window.topology["tail_size"]]
        best = (stated if len(stated) else nearest).iloc[0].to_dict()
    for name, value in best.items():
        check.close(name, window.topology[name], value, relative=1e-6)
    if fits and best["alpha"] < STEEPEST and best["tail_span"] < WIDEST_SPAN:
        alpha = _alpha_by_powerlaw(values[values >= best["xmin"]] / best["xmin"])
        check.close("alpha, by powerlaw,", window.topology["alpha"], alpha, relative=1e-4)


def _alpha_by_powerlaw(tail: Floats) -> float:
    import powerlaw

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        fit = powerlaw.Fit(tail, xmin=1.0, parameter_ranges={"alpha": [1, STEEPEST]}, verbose=0)
        return float(fit.power_law.alpha)
