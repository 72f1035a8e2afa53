"""What is handed on: the map, the figures, the page, the brief, the workbook and the layers."""

from pathlib import Path

import pandas as pd

from epiweave.catalogue import speaking
from epiweave.report.campaign import campaign_of, write_sheet
from epiweave.report.for_readers import about_hiding, for_readers
from epiweave.report.lists import printed_list
from epiweave.report.priority import draw_list
from epiweave.report.story.signals import Unusual
from epiweave.report.style import save_figure
from epiweave.store.catalogue import catalogue_to_keep, language_of
from epiweave.store.files import write_bytes
from epiweave.store.geojson import write_layer
from epiweave.store.handouts import write_animation, write_geopackage, write_workbook
from epiweave.store.history import keep
from epiweave.store.layout import Layout, ResultFile
from epiweave.store.run import Run
from epiweave.study import Study


def draw_recommendation(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Put the recommended list beside its map, layer, sheet to sign and fingerprint.

    The list and the map are also kept in history/.
    """
    run = Run(study, inputs)
    _copy([Layout.recommended_table, Layout.recommended_summary], inputs, outputs)
    run.write(outputs.regions, _regions_with_signals(run))
    if study.has_groups:
        _copy([Layout.recommended_groups], inputs, outputs)
    table, mark, simulated = run.recommendation.table, run.fingerprint, study.is_simulated
    write_layer(table, inputs.shapes, outputs.recommended_layer, str(mark), simulated=simulated)
    run.write(outputs.fingerprint, mark.record)
    if study.report.is_reworded:  # The audit needs it, wherever the folder is taken.
        write_bytes(catalogue_to_keep(study.report), outputs.catalogue)
    print_map(run, "recommended", outputs.recommended_map)
    run.write(outputs.campaign_table, campaign := campaign_of(run))
    with speaking(language_of(study.report)):
        write_bytes(write_sheet(run, campaign), outputs.campaign_sheet)
    keep(run, outputs.recommended_map)


def _regions_with_signals(run: Run) -> pd.DataFrame:
    regions = run.table("regions")
    if not run.layout.signals.is_file():  # Single steps may be run without them.
        return regions
    own = Unusual(run).by_region.reindex(regions["region"]).reset_index(drop=True)
    regions = regions.astype({"recent_cases": "Int64"})
    return regions.assign(signals=own["new"] + own["continuing"], not_reported=own["silent"])


def draw_map(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Put the cascade's list beside its map, and keep both in history/."""
    run = Run(study, inputs)
    _copy([Layout.priority_table, Layout.priority_summary, Layout.priority_layer], inputs, outputs)
    print_map(run, "cascade", outputs.priority_map)
    keep(run, outputs.priority_map, outputs.priority_table)


def _copy(files: list[ResultFile], source: Layout, target: Layout) -> None:
    for file in files:
        write_bytes(source.locate(file).read_bytes(), target.locate(file))


def print_map(run: Run, strategy: str, path: Path) -> None:
    """Print a strategy's list on one page with its map, as a PNG or a PDF."""
    with speaking(language_of(run.study.report)):
        figure, mark = draw_list(printed_list(run, strategy), run), str(run.fingerprint)
        save_figure(figure, path, simulated=run.study.is_simulated, fingerprint=mark)


def draw_figures(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Draw the figures of Najem et al. (2022) for a study, and the animated cascade."""
    from epiweave.report.figures import DRAWINGS
    from epiweave.report.figures.animation import animate_cascade

    run, simulated = for_readers(Run(study, inputs)), study.is_simulated
    mark = str(run.fingerprint)
    with speaking(language_of(study.report)):
        for name, draw in DRAWINGS.items():
            (figure, table), (data, *images) = draw(run), outputs.figure(name)
            run.write(data, table)
            save_figure(
                figure, *images, simulated=simulated, fingerprint=mark, note=about_hiding(run)
            )
        frames, table = animate_cascade(run)
        run.write(outputs.animation_table, table)
        write_animation(frames, outputs.animation, mark, simulated=simulated)
    return [f"The figures are in {outputs.figures}"]


def write_report(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Write report.html, and the brief, the workbook and the GeoPackage to hand on."""
    from epiweave.report.brief import write_brief
    from epiweave.report.web.build import build_page
    from epiweave.report.workbook import layers_of, sheets_of

    run = for_readers(Run(study, inputs))
    day, mark, simulated = run.listing.last_day, str(run.fingerprint), study.is_simulated
    with speaking(language_of(study.report)):
        write_bytes(build_page(run).encode(), outputs.report)
        write_bytes(write_brief(run), outputs.brief)
        write_workbook(sheets_of(run), outputs.workbook, day, mark, simulated=simulated)
    write_geopackage(layers_of(run), outputs.geopackage, day, mark, simulated=simulated)
    return [f"The report is {outputs.report}"]
