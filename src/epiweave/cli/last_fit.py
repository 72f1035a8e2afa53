import click

from epiweave.cli import study_argument, window_option
from epiweave.network import find_communities, measure_network, reduce_network
from epiweave.network.transmission import transmission_of
from epiweave.network.undirected import import_igraph_without_plots
from epiweave.store.files import write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.store.topology import tabulate_topology
from epiweave.store.windows import read_fit
from epiweave.study import Study


@click.command("last-fit")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Follow one window's fit back through time: measure its network at every window's end."""
    layout, settings, seed = Layout(study.folder), study.network, study.seed
    panel = read_panel(layout)
    fit = read_fit(layout, study, window, panel)
    import_igraph_without_plots()
    rows = []
    for number, steps in enumerate(panel.windows(study.windows)[:window], start=1):
        day = panel.dates[steps.stop - 1]
        edges, strength = reduce_network(fit and transmission_of(fit, day=day), settings)
        communities = find_communities(edges, settings.communities, seed)
        about = {
            "window": number,
            "last_day": f"{day:%Y-%m-%d}",
            "fitted": len(strength) > 0,
            "converged": bool(fit and fit.converged),
        }
        rewire = settings.rewire_last_fit or number == window
        rows.append(about | measure_network(edges, strength, communities, settings, seed, rewire))
    table = tabulate_topology(rows, settings)
    write_table(table, layout.topology_last_fit, simulated=study.is_simulated)
