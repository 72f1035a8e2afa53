"""The cascade against a plain igraph loop: CPU seconds on one thread, and the same order.

python benchmarks/cascade.py [--nodes 1544] [--degree 10] [--graph NAME] [--alone] [--edges FILE]

With --sources, it sets sampled cascades beside the exact one instead.
"""

import resource
import time
import timeit
from collections.abc import Callable
from functools import partial
from pathlib import Path

import click
import igraph
import numpy as np
import pandas as pd
from scipy.spatial import KDTree

from epiweave.control import cascade, warm_up
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.store.files import read_table
from epiweave.study.network import CascadeSources

SEED, REPEATS = 2020, 4


def spatial(nodes: int, degree: int) -> pd.DataFrame:
    """Each of some random points takes edges from its nearest, weighted as A is: phi * d^-2."""
    random = np.random.default_rng(SEED)
    points = random.random((nodes, 2))
    distance, nearest = (found[:, 1:] for found in KDTree(points).query(points, degree + 1))
    weight = random.lognormal(size=(nodes, 1)) * distance**-2.0
    return frame(nearest.ravel(), np.repeat(np.arange(nodes), degree), weight.ravel())


def uniform(nodes: int, degree: int) -> pd.DataFrame:
    """Edges between random pairs, with log-normal weights."""
    random = np.random.default_rng(SEED)
    source, step = np.divmod(random.choice(nodes * (nodes - 1), nodes * degree, False), nodes - 1)
    return frame(source, (source + step + 1) % nodes, random.lognormal(size=len(source)))


def grid(nodes: int, degree: int) -> pd.DataFrame:
    """A square lattice with equal weights, whatever the degree: every source has tied paths."""
    side = round(nodes**0.5)
    lattice = igraph.Graph.Lattice([side, side], directed=True, mutual=True, circular=False)
    source, target = np.transpose(lattice.get_edgelist())
    return frame(source, target, np.ones(len(source)))


def frame(source: np.ndarray, target: np.ndarray, weight: np.ndarray) -> pd.DataFrame:
    return pd.DataFrame(
        {"source": source.astype(str), "target": target.astype(str), "weight": weight}
    )


GRAPHS: dict[str, Callable[[int, int], pd.DataFrame]] = {
    "spatial": spatial,
    "uniform": uniform,
    "grid": grid,
}


def igraph_loop(edges: pd.DataFrame) -> list[str]:
    """The localities removed while any betweenness is left."""
    strength = edges.groupby("target")["weight"].sum().to_dict()
    graph = igraph.Graph.TupleList(
        zip(edges["source"], edges["target"], 1 / edges["weight"], strict=True),
        directed=True,
        edge_attrs="length",
    )
    removed = []
    while graph.ecount() and (values := np.array(graph.betweenness(weights="length"))).max() > 0:
        tied = graph.vs[np.flatnonzero(values >= values.max() * (1 - 1e-9)).tolist()]["name"]
        removed.append(min(tied, key=lambda name: (-strength.get(name, 0), name)))
        graph.delete_vertices(removed[-1])
    return removed


def compare(name: str, edges: pd.DataFrame, alone: bool) -> None:
    start = time.process_time()
    ranking = cascade(edges)
    first = time.process_time() - start
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    line = f"{name}: {len(ranking):,} nodes, {len(edges):,} edges; cascade"
    if alone:
        print(f"{line} {first:.2f} s, peak {peak:,.0f} MB")
        return
    # A shared machine's speed drifts, so ours is timed on both sides of igraph's long run.
    time_ours = partial(timeit.repeat, lambda: cascade(edges), timer=time.process_time, number=1)
    times = time_ours(repeat=REPEATS)
    start = time.process_time()
    order = igraph_loop(edges)
    peer = time.process_time() - start
    times += time_ours(repeat=REPEATS)
    line += f" {np.mean(times):.2f} s ({min(times):.2f} to {max(times):.2f})"
    print(f"{line}, igraph {peer:.1f} s, ratio {peer / np.mean(times):.1f}", flush=True)
    if order != list(ranking["locality"][ranking["ranked_by"] == "betweenness"]):
        raise click.ClickException(f"{name}: the removal orders differ")


def compare_samples(name: str, edges: pd.DataFrame, sizes: tuple[int, ...]) -> None:
    rankings, sets = {}, {}
    choices: list[CascadeSources] = ["all", *sizes]
    for sources in choices:
        start = time.process_time()
        ranking = rankings[sources] = cascade(edges, sources=sources)
        seconds, loss = time.process_time() - start, ranking["connectivity_loss"].to_numpy()
        sets[sources] = set(ranking["locality"][in_priority_set(loss)])
        exact, size = rankings["all"], len(sets["all"])
        first = ranking.merge(exact, on="locality").filter(like="first_").corr("spearman")
        print(
            f"{name}, {sources} sources: {seconds:.1f} s; a priority set of {len(sets[sources])}, "
            f"with {len(sets[sources] & sets['all']) / size:.0%} of the exact one; its first "
            f"{size} lose {loss[size - 1]:.1%}; rank correlation of the first betweenness "
            f"{first.iloc[0, 1]:.3f}",
            flush=True,
        )


@click.command(help=__doc__)
@click.option("--nodes", default=1544, show_default=True)
@click.option("--degree", default=10, show_default=True, help="Edges for each node.")
@click.option("--graph", type=click.Choice(list(GRAPHS)), multiple=True, help="All by default.")
@click.option("--edges", type=click.Path(path_type=Path), help="A window's edges.csv instead.")
@click.option("--alone", is_flag=True, help="Skip igraph, and give the peak memory.")
@click.option("--sources", type=int, multiple=True, help="A sample's size. Repeat it for several.")
def main(
    nodes: int,
    degree: int,
    graph: tuple[str, ...],
    edges: Path | None,
    alone: bool,
    sources: tuple[int, ...],
) -> None:
    warm_up()
    for name in [str(edges)] if edges else graph or GRAPHS:
        table = read_table(edges) if edges else GRAPHS[name](nodes, degree)
        if sources:
            compare_samples(name, table, sources)
        else:
            compare(name, table, alone)


if __name__ == "__main__":
    main()
