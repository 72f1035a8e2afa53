"""The cascade's list, its uncertainty, and the other strategies beside it."""

import pandas as pd

from epiweave.control.impact import rank_impact
from epiweave.control.priority import Context, prioritise
from epiweave.control.strategies import loss_curves
from epiweave.core.notices import Notice, stated
from epiweave.network.cascade import uncertainty
from epiweave.network.cascade.ranking import SAMPLED
from epiweave.network.verdicts import unsteadiness
from epiweave.store.files import labelled, read_table
from epiweave.store.geojson import write_layer
from epiweave.store.layout import Layout
from epiweave.store.priority import write_summary
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list
from epiweave.store.window import Window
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
        "close_maxima": found.maxima,
        **stated(found.notes),
    }
    run.write(outputs.doubt, latest.label(found.table))
    run.write(outputs.backbones, latest.label(found.rules))
    run.write(outputs.doubt_summary, summary)
    return list(map(str, found.notes))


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


def list_priorities(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Write a window's priorities as priority.csv, priority.geojson and priority.json."""
    run, simulated = Run(study, inputs), study.is_simulated
    latest = run.window(window)
    context = _context(latest)
    priorities = prioritise(latest.ranking, latest.edges, latest.fit, latest.recent, context)
    table = hide_in_list(priorities.table, study.report.hide_counts_below)
    run.write(outputs.priority_table, table)
    fingerprint = str(run.fingerprint)
    write_layer(table, inputs.shapes, outputs.priority_layer, fingerprint, simulated=simulated)
    write_summary(priorities, latest.number, outputs, simulated=simulated)
    outcome = f"{len(priorities.chosen):,} of {len(table):,} localities have priority."
    warnings = [f"Warning: {notice}" for notice in priorities.notices]
    return [labelled(outcome, simulated=simulated), *warnings]


def _context(window: Window) -> Context:
    """A step that has not run for this window leaves its columns blank."""
    files, impact = window.run.layout, None
    ids = window.known.ids  # First, as it refuses a window past the end.
    notices = [window.switch] if window.switch else []
    if window.rows_in(files.topology) is None:
        notices.append(Notice("steady_state_untested"))
    elif drift := unsteadiness(
        read_table(files.topology)[: window.number], window.run.study.network
    ):
        notices.append(drift)
    if sampled := int((window.ranking["ranked_by"] == SAMPLED).sum()):
        notices.append(Notice("sampled_cascade", {"ranks": sampled}))
    if (rows := window.rows_in(files.impact)) is not None:
        impact = rows.set_index("locality")["impact"].reindex(ids).to_numpy(float)
        notices += [] if rows["converged"].all() else [Notice("impact_not_converged")]
    before = files.window(window.number - 1).ranking
    # Ranks at another maximum would show its differences as moves.
    previous = read_table(before) if before.is_file() and not window.switch else None
    return Context(previous, window.rows_in(files.doubt), window.ranks(impact), notices)
