import click

from epiweave.cli import study_argument
from epiweave.report.brief import draw_brief
from epiweave.report.layers import layers_of
from epiweave.report.style import save_pages
from epiweave.report.web.build import build_page
from epiweave.report.workbook import sheets_of
from epiweave.store.files import replacing
from epiweave.store.handouts import write_geopackage, write_workbook
from epiweave.store.results import Results
from epiweave.study import Study


@click.command("report")
@study_argument
def command(study: Study) -> None:
    """Write report.html, and the brief, the workbook and the GeoPackage to hand on."""
    results, simulated = Results(study), study.is_simulated
    layout, day = results.layout, results.listing.last_day
    with replacing(layout.report) as partial:
        partial.write_text(build_page(results), encoding="utf-8")
    save_pages(draw_brief(results), layout.brief, simulated=simulated)
    write_workbook(sheets_of(results), layout.workbook, day, simulated=simulated)
    write_geopackage(layers_of(results), layout.geopackage, day, simulated=simulated)
    click.echo(f"The report is {layout.report}")
