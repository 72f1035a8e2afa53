"""What stands beside the cascade: its reruns, and the other strategies."""

import pandas as pd

from epiweave.control.impact import rank_impact
from epiweave.control.strategies import loss_curves
from epiweave.network.cascade import uncertainty
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.run import Run

IMPACT_COLUMNS = ["window", "locality", "sensitivity", "impact", "converged"]


@step(
    Stage.LIST,
    needs=lambda at: [*at.fit, at.window.ranking],
    makes=lambda at: at.named("doubt", "backbones", "doubt_summary"),
    settings=(
        *("windows", "seed", "doubt.draws", "doubt.backbones"),
        *("network.min_weight", "network.edges_per_locality", "network.cascade_sources"),
    ),
    seconds=Cost(3, per_pair=2.5e-6),
    memory=Cost(per_count=200, per_pair=24),
)
def assess_doubt(run: Run, number: int) -> list[str]:
    """Rerun a window's cascade on parameter draws, and under other backbone rules."""
    window = run.window(number)
    ranking = window.ranking
    found = uncertainty.assess_doubt(window.restore(), ranking, run.study)
    summary = {
        "window": number,
        "converged": window.fit["converged"],
        "draws": found.draws,
        "rank_level": uncertainty.RANK_LEVEL,
        "sentences": found.notes,
    }
    run.write(run.layout.doubt, window.label(found.table))
    run.write(run.layout.backbones, window.label(found.rules))
    run.write(run.layout.doubt_summary, summary)
    return found.notes


@step(
    Stage.LIST,
    needs=lambda at: [
        *at.panel,
        *at.each_window("fit", "ranking"),
        at.window.edges,
        *at.named("forecaster", "recommended_table", "recommended_summary"),
        *at.replays(),
    ],
    makes=lambda at: at.named("impact", "strategies", "loss_curves"),
    settings=("budget", "forecast", "windows", "seed", "doubt.impact"),
    seconds=Cost(0.6, per_pair=5e-7),
    memory=Cost(per_count=30, per_pair=24),
)
def compare_strategies(run: Run, latest: int) -> None:
    """Rank the localities by every strategy up to a window, and give that window's loss curves."""
    impacts, tables = [], []
    for window in reversed([run.window(number) for number in range(1, latest + 1)]):
        wanted, impact = window.number == latest or run.study.doubt.impact == "all", None
        if wanted and (forecaster := window.forecaster()):
            rows = rank_impact(forecaster, window.known, run.study)
            impacts.append(rows.assign(window=window.number, converged=forecaster.fit.converged))
            impact = rows["impact"].to_numpy()
        ranks = window.ranks(impact)
        table = window.label(ranks.reset_index())[["window", "locality", *ranks, "converged"]]
        tables.append(table if window.fit["fitted"] else table[:0])
        if window.number == latest:
            run.write(run.layout.loss_curves, window.label(loss_curves(window.edges, ranks)))
    impact_table = pd.concat(impacts[::-1] or [pd.DataFrame()]).reindex(columns=IMPACT_COLUMNS)
    run.write(run.layout.impact, impact_table)
    run.write(run.layout.strategies, pd.concat(tables[::-1]))
