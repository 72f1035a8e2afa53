import click
import pandas as pd

from epiweave.cli import study_argument, window_option
from epiweave.control.impact import forecaster_for, rank_impact
from epiweave.control.strategies import loss_curves
from epiweave.store.control import read_ranked_window
from epiweave.store.files import read_table, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.study import Study

IMPACT_COLUMNS = ["window", "locality", "sensitivity", "impact", "converged"]


@click.command("strategies")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Rank the localities by every strategy up to a window, and give that window's loss curves."""
    layout = Layout(study.folder)
    panel = read_panel(layout)
    latest = read_ranked_window(layout, study, panel, window)
    impacts, tables = [], []
    for number in range(1, window + 1):
        ranked, impact = read_ranked_window(layout, study, panel, number), None
        wanted = number == window or study.doubt.impact == "all"
        if wanted and (forecaster := forecaster_for(ranked.known, study)):
            rows = rank_impact(forecaster, ranked.known, study)
            impacts.append(rows.assign(window=number, converged=forecaster.fit.converged))
            impact = rows["impact"].to_numpy()
        ranks = ranked.ranks(study.seed, impact)
        table = ranked.label(ranks.reset_index())[["window", "locality", *ranks, "converged"]]
        tables.append(table if ranked.fit["fitted"] else table[:0])

    curves = loss_curves(read_table(layout.window(window).edges), ranks)
    for table, path in (
        (pd.concat(impacts or [pd.DataFrame()]).reindex(columns=IMPACT_COLUMNS), layout.impact),
        (pd.concat(tables), layout.strategies),
        (latest.label(curves), layout.loss_curves),
    ):
        write_table(table, path, simulated=study.is_simulated)
