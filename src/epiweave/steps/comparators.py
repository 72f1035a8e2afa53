"""What stands beside the cascade: its uncertainty, and the other strategies."""

import pandas as pd

from epiweave.control.impact import rank_impact
from epiweave.control.strategies import loss_curves
from epiweave.network.cascade import uncertainty
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study


def assess_doubt(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Rerun a window's cascade on parameter draws, and under other backbone rules."""
    run = Run(study, inputs)
    latest = run.window(window)
    ranking = latest.ranking
    found = uncertainty.assess_doubt(latest.restore(), ranking, study)
    summary = {
        "window": latest.number,
        "converged": latest.fit["converged"],
        "draws": found.draws,
        "rank_level": uncertainty.RANK_LEVEL,
        "sentences": found.notes,
    }
    run.write(outputs.doubt, latest.label(found.table))
    run.write(outputs.backbones, latest.label(found.rules))
    run.write(outputs.doubt_summary, summary)
    return found.notes


def compare_strategies(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> None:
    """Rank the localities by every strategy up to a window, and give that window's loss curves."""
    run = Run(study, inputs)
    latest, impacts, tables = run.window(window).number, [], []
    for each in reversed([run.window(number) for number in range(1, latest + 1)]):
        wanted, impact = each.number == latest or study.doubt.impact == "all", None
        if wanted and (forecaster := each.forecaster()):
            rows = rank_impact(forecaster, each.known, study)
            impacts.append(rows.assign(window=each.number, converged=forecaster.fit.converged))
            impact = rows["impact"].to_numpy()
        ranks = each.ranks(impact)
        table = each.label(ranks.reset_index())[["window", "locality", *ranks, "converged"]]
        tables.append(table if each.fit["fitted"] else table[:0])
        if each.number == latest:
            run.write(outputs.loss_curves, each.label(loss_curves(each.edges, ranks)))
    impact_table = pd.concat(impacts[::-1] or [pd.DataFrame()])
    run.write(outputs.impact, impact_table.reindex(columns=Layout.impact.required))
    run.write(outputs.strategies, pd.concat(tables[::-1]))
