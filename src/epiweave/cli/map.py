import click
from shapely.geometry import shape

from epiweave.cli import study_argument
from epiweave.report.priority import draw_priority_map
from epiweave.report.style import save_figure
from epiweave.store.layout import Layout
from epiweave.store.listing import read_listing
from epiweave.store.priority import read_geometries
from epiweave.store.simulation import read_outline
from epiweave.study import Study


@click.command("map")
@study_argument
def command(study: Study) -> None:
    """Draw priority.png from the priority list."""
    layout = Layout(study.folder)
    listing, geometries = read_listing(layout), read_geometries(layout)
    shapes = [shape(geometries[locality]) for locality in listing.table["locality"]]
    outline = read_outline(study.simulation.outline) if study.simulation else None
    figure = draw_priority_map(listing, shapes, outline, study)
    save_figure(figure, layout.priority_map, simulated=study.is_simulated)
