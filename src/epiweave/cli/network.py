import click

from epiweave.cli import study_argument, window_option
from epiweave.control import cascade
from epiweave.network import find_communities, measure_network, reduce_network
from epiweave.network.undirected import import_igraph_without_plots
from epiweave.store.files import read_json, write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.windows import read_transmission
from epiweave.study import Study


@click.command("network")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Build a window's backbone, measure it, and rank the localities by the cascade."""
    layout, settings = Layout(study.folder), study.network
    files = layout.window(window)
    fit = read_json(files.fit)
    edges, strength = reduce_network(read_transmission(layout, window), settings)

    import_igraph_without_plots()
    communities = find_communities(edges, settings.communities, study.seed)
    measures = {
        "window": window,
        **{key: fit[key] for key in ("last_day", "fitted", "converged")},
        **measure_network(edges, strength, communities, settings, study.seed),
    }
    for table, path in (
        (edges, files.edges),
        (cascade(edges, strength), files.ranking),
        (communities.reset_index(), files.communities),
    ):
        write_table(table.assign(converged=fit["converged"]), path, simulated=study.is_simulated)
    write_json(measures, files.topology, simulated=study.is_simulated)
