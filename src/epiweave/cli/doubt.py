import click

from epiweave.cli import study_argument, window_option
from epiweave.control.doubt import RANK_LEVEL, assess_doubt
from epiweave.store.control import read_ranked_window
from epiweave.store.files import write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.store.windows import read_fit
from epiweave.study import Study


@click.command("doubt")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Rerun a window's cascade on parameter draws, and under other backbone rules."""
    layout, simulated = Layout(study.folder), study.is_simulated
    panel = read_panel(layout)
    ranked = read_ranked_window(layout, study, panel, window)
    doubt = assess_doubt(read_fit(layout, study, window, panel), ranked.ranking, study)
    summary = {
        "window": window,
        "converged": ranked.fit["converged"],
        "draws": doubt.draws,
        "rank_level": RANK_LEVEL,
        "sentences": doubt.notes,
    }
    write_table(ranked.label(doubt.table), layout.doubt, simulated=simulated)
    write_table(ranked.label(doubt.rules), layout.backbones, simulated=simulated)
    write_json(summary, layout.doubt_summary, simulated=simulated)
    click.echo("\n".join(doubt.notes))
