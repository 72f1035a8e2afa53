"""Each window's network and cascade, and the network through time."""

from collections.abc import Iterator
from typing import Any

from epiweave.control import cascade
from epiweave.network import find_communities, measure_network, reduce_network, tails
from epiweave.network.topology import affordable_method
from epiweave.network.transmission import transmission_at
from epiweave.network.undirected import import_igraph_without_plots
from epiweave.network.verdicts import summarise
from epiweave.store.files import read_json, read_table, write_json
from epiweave.store.layout import Layout
from epiweave.store.panel import count_windows
from epiweave.store.run import Run
from epiweave.store.windows import (
    open_transmission,
    read_measures,
    tabulate_topology,
    write_graphml,
)
from epiweave.study import Study


def analyse_network(study: Study, inputs: Layout, outputs: Layout, window: int) -> None:
    """Build a window's backbone, measure it, and rank the localities by the cascade."""
    run, settings, seed = Run(study, inputs), study.network, study.seed
    fit, files = run.window(window).fit, outputs.window(window)
    edges, strength = reduce_network(open_transmission(inputs, window), settings)
    import_igraph_without_plots()
    communities = find_communities(edges, affordable_method(edges, settings.communities), seed)
    for path, table in (
        (files.edges, edges),
        (files.ranking, cascade(edges, strength, sources=settings.cascade_sources, seed=seed)),
        (files.communities, communities.reset_index()),
    ):
        run.write(path, table.assign(converged=fit["converged"]))
    about = {"window": window, **{key: fit[key] for key in ("last_day", "fitted", "converged")}}
    run.write(files.topology, about | measure_network(edges, strength, communities, settings, seed))


def gather_topology(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Gather the network measures of all windows in one table, and say what they support."""
    run, windows = Run(study, inputs), window or count_windows(inputs.spans)
    rows = [
        row | {"switched": bool(run.window(number).switch)}
        for number, row in enumerate(read_measures(inputs, windows), start=1)
    ]
    table = tabulate_topology(rows, study.network)
    summary = summarise(table, study.network)
    run.write(outputs.topology, table)
    run.write(outputs.network_summary, summary)
    return summary["sentences"]


def compare_tails(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Compare a power law of the latest window's strengths with three other laws."""
    files = inputs.window(count_windows(inputs.spans))
    measures, strength = read_json(files.topology), read_table(files.ranking)["strength"]
    about = {key: measures[key] for key in ("window", "converged")}
    found = tails.compare_tails(strength, measures["tail_size"], measures["alpha"])
    write_json(about | found, outputs.tails, simulated=study.is_simulated)
    return found["sentences"]


def follow_last_fit(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> None:
    """Follow one window's fit back through time: measure its network at every window's end."""
    run = Run(study, inputs)
    last = run.window(window)
    rows = list(_measure_earlier(run, last.number)) if last.number > 1 else []
    # On its own last day, the fit's network is the window's.
    rows.append(read_json(last.files.topology))
    run.write(outputs.topology_last_fit, tabulate_topology(rows, study.network))


def _measure_earlier(run: Run, window: int) -> Iterator[dict[str, Any]]:
    settings, seed, fit = run.study.network, run.study.seed, run.window(window).restore()
    import_igraph_without_plots()
    for number, steps in enumerate(run.panel.windows(run.study.windows)[: window - 1], start=1):
        day = run.panel.dates[steps.stop - 1]
        edges, strength = reduce_network(fit and transmission_at(fit, day=day), settings)
        communities = find_communities(edges, affordable_method(edges, settings.communities), seed)
        yield {
            "window": number,
            "last_day": f"{day:%Y-%m-%d}",
            "fitted": len(strength) > 0,
            "converged": bool(fit and fit.converged),
        } | measure_network(edges, strength, communities, settings, seed, settings.rewire_last_fit)


def export_graph(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Write the latest window's backbone as GraphML."""
    graph = Run(study, inputs).window().graph()
    write_graphml(graph, outputs.graphml, simulated=study.is_simulated)
