"""The recommendation, and the record of every strategy. Only that record needs a window's fit."""

import pandas as pd

from epiweave.control.impact import forecaster_for, rank_impact
from epiweave.control.projection import Projection, rounded
from epiweave.control.recommendation import for_recommending, where_next
from epiweave.evaluate.track_record import recommend_by_record, score_arrivals, score_lists
from epiweave.report.story import situation
from epiweave.report.summary import summarise_advice
from epiweave.store.files import read_table, write_bytes
from epiweave.store.layout import Layout
from epiweave.store.priority import reasons_table
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list, round_reach
from epiweave.study import Study
from epiweave.study.schema import MOST_WINDOWS


def replay_forecast(study: Study, inputs: Layout, outputs: Layout, window: int) -> None:
    """Hindcast the cases averted and the arrivals, from the counts up to a window's end."""
    run = Run(study, inputs)
    run.write(outputs.replay(window), _hindcast(run, len(run.window(window).known.dates)))


def replay_skipped(study: Study, inputs: Layout, outputs: Layout) -> None:
    """The same at the end of each window that `windows.skip` leaves out."""
    run = Run(study, inputs)
    interval = study.windows.interval(run.panel.step_days)
    origins = range(interval, len(run.window(1).known.dates), interval)[-MOST_WINDOWS:]
    tables = [_hindcast(run, steps).assign(steps=steps) for steps in origins]
    table = pd.concat(tables) if tables else pd.DataFrame()
    columns = [*Layout.skipped_hindcasts.required, *table.filter(["expected_cases"])]
    run.write(outputs.skipped_hindcasts, table.reindex(columns=columns))


def _hindcast(run: Run, steps: int) -> pd.DataFrame:
    study = for_recommending(run.study, run.panel)
    projection = Projection(run.past_forecaster, study, steps)
    table = pd.DataFrame({"locality": run.panel.ids, "averted": projection.claimed_each})
    table["arrival"] = projection.hindcast.arrival
    return (
        table if projection.claims_effect else table.assign(expected_cases=projection.averted_each)
    )


def replay_impact(study: Study, inputs: Layout, outputs: Layout, window: int) -> None:
    """Hindcast the `impact` strategy, from the counts up to a window's end."""
    run = Run(study, inputs)
    known, table = run.window(window).known, pd.DataFrame(columns=["locality", "impact"])
    if forecaster := forecaster_for(known, study):
        impact = rounded(rank_impact(forecaster, known, study)["impact"].to_numpy())
        table = table.assign(locality=known.ids, impact=impact, converged=forecaster.fit.converged)
    run.write(outputs.replay(window, "impact"), table)


def recommend_localities(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> None:
    """Write the recommended list, and where cases may arrive next."""
    run = Run(study, inputs)
    latest = run.window(window)
    study, hindcasts = for_recommending(study, run.panel), latest.hindcasts()
    projection = Projection(latest.ensemble, study)
    advice = recommend_by_record(projection, hindcasts)
    run.write(outputs.adjusted_counts, projection.adjusted.table())
    run.write(outputs.spread, projection.model.spread.table(run.panel.ids))
    if projection.groups is not None:
        run.write(outputs.recommended_groups, projection.groups)
    run.write(outputs.reasons, reasons_table(advice.reasons))
    run.write(outputs.arrivals, where_next(projection))
    run.write(outputs.arrivals_record, score_arrivals(latest.known, hindcasts, study))
    table = hide_in_list(advice.table, study.report.hide_counts_below)
    run.write(outputs.recommended_table, table)
    run.write(outputs.regions, hide_in_list(advice.regions, study.report.hide_counts_below))
    run.write(outputs.recommended_summary, {"window": latest.number, **advice.summary})


def keep_track_record(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None, with_fits: bool = True
) -> None:
    """Score each strategy's earlier lists by the cases that came next."""
    run = Run(study, inputs)
    latest = run.window(window)
    record = score_lists(latest.known, latest.hindcasts(with_fits=with_fits), study)
    run.write(outputs.track_record, record)


def summarise_recommendation(study: Study, inputs: Layout, outputs: Layout) -> None:
    """What `epiweave recommend` says, with the record of the strategies that need no fit."""
    keep_track_record(study, inputs, outputs, with_fits=False)
    run, record = Run(study, inputs), read_table(outputs.track_record)
    record = round_reach(record, study.report.hide_counts_below)
    lines = summarise_advice(run, record, situation.counted(run))
    write_bytes("\n".join(lines).encode(), outputs.summary)
