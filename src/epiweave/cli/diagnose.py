import click
import pandas as pd

from epiweave.cli import study_argument, window_option
from epiweave.model import diagnostics
from epiweave.store.files import write_long_table, write_table
from epiweave.store.layout import Layout
from epiweave.store.windows import read_fit
from epiweave.study import Study


@click.command("diagnose")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Write a window's components, scores, PIT and family comparison to diagnostics/."""
    layout = Layout(study.folder)
    fit = read_fit(layout, study, window)
    for path, columns, make in (
        (layout.components, diagnostics.COMPONENT_COLUMNS, diagnostics.components_of),
        (
            layout.scores,
            diagnostics.SCORE_COLUMNS,
            lambda f: pd.DataFrame([diagnostics.scores_of(f)]),
        ),
        (layout.pit, diagnostics.PIT_COLUMNS, diagnostics.pit_of),
        (layout.families, diagnostics.FAMILY_COLUMNS, diagnostics.compare_families),
    ):
        table = make(fit) if fit else pd.DataFrame(columns=columns)
        if "converged" not in table:
            table["converged"] = bool(fit and fit.converged)
        write = write_long_table if path == layout.components else write_table
        write(table, path, simulated=study.is_simulated)
    click.echo(f"Wrote {layout.scores.parent}" if fit else "The window was not fitted.")
