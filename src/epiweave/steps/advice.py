"""The recommendation, and the record of every strategy. Only that record needs a window's fit."""

import pandas as pd

from epiweave.control.impact import forecaster_for, rank_impact
from epiweave.control.projection import Projection, rounded
from epiweave.control.recommendation import for_recommending, where_next
from epiweave.evaluate.track_record import recommend_by_record, score_arrivals, score_lists
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list

ADVISED_BY = ("budget", "forecast", "rt.generation_time", "windows", "seed")


@step(
    Stage.ADVICE,
    each_window=True,
    sees_all_before=True,
    needs=lambda at: at.panel,
    makes=lambda at: [at.files.replay(at.number)],
    settings=ADVISED_BY,
    seconds=Cost(0.03, per_count=2e-7),
    memory=Cost(per_count=100),
)
def replay_forecast(run: Run, number: int) -> None:
    study, steps = for_recommending(run.study, run.panel), len(run.window(number).known.dates)
    hindcast = Projection(run.past_forecaster, study, steps).hindcast
    columns = {
        "locality": run.panel.ids,
        "averted": hindcast.averted_each,
        "arrival": hindcast.arrival,
    }
    run.write(run.layout.replay(number), pd.DataFrame(columns))


@step(
    Stage.ADVICE,
    needs=lambda at: [*at.panel, *at.replays()],
    makes=lambda at: at.named(
        *("spread", "arrivals", "arrivals_record"),
        *["recommended_groups"] * at.study.has_groups,
        *("recommended_summary", "recommended_table"),
    ),
    settings=(*ADVISED_BY, "report.hide_counts_below"),
    is_published=True,
    seconds=Cost(1, per_count=3e-6),
    memory=Cost(per_count=100),
)
def recommend_localities(run: Run, number: int) -> None:
    files, window = run.layout, run.window(number)
    study, hindcasts = for_recommending(run.study, run.panel), window.hindcasts()
    projection = Projection(window.ensemble, study)
    advice = recommend_by_record(projection, hindcasts)
    run.write(files.spread, projection.model.spread.table(run.panel.ids))
    if projection.groups is not None:
        run.write(files.recommended_groups, projection.groups)
    run.write(files.arrivals, where_next(projection))
    run.write(files.arrivals_record, score_arrivals(window.known, hindcasts, study))
    run.write(files.recommended_table, hide_in_list(advice.table, study.report.hide_counts_below))
    run.write(files.recommended_summary, {"window": number, **advice.summary})


@step(
    Stage.LIST,
    each_window=True,
    sees_all_before=True,
    needs=lambda at: at.panel,
    makes=lambda at: [at.files.replay(at.number, "impact")],
    settings=("forecast", "windows"),
    seconds=Cost(0.1, per_pair=5e-7),
    memory=Cost(per_count=30, per_pair=24),
)
def replay_impact(run: Run, number: int) -> None:
    known, table = run.window(number).known, pd.DataFrame(columns=["locality", "impact"])
    if forecaster := forecaster_for(known, run.study):
        impact = rounded(rank_impact(forecaster, known, run.study)["impact"].to_numpy())
        table = table.assign(locality=known.ids, impact=impact, converged=forecaster.fit.converged)
    run.write(run.layout.replay(number, "impact"), table)


@step(
    Stage.LIST,
    needs=lambda at: [
        *(*at.panel, *at.replays(), *at.replays("impact")),
        *at.each_window("fit", "ranking"),
    ],
    makes=lambda at: at.named("track_record"),
    settings=ADVISED_BY,
    seconds=Cost(0.5, per_count=1e-6),
    memory=Cost(per_count=60),
)
def keep_track_record(run: Run, number: int) -> None:
    write_track_record(run, number, with_fits=True)


def write_track_record(run: Run, number: int, *, with_fits: bool) -> None:
    window = run.window(number)
    record = score_lists(window.known, window.hindcasts(with_fits=with_fits), run.study)
    run.write(run.layout.track_record, record)


def catch_up(run: Run) -> bool:
    """Make the advice for the cascade's window, for a caller who runs single steps in turn.

    Tells whether the recommendation is new.
    """
    files, number = run.layout, run.listing.window
    is_there = files.recommended_summary.is_file()
    last_day = run.record("recommended_summary")["last_day"] if is_there else None
    if is_new := last_day != str(run.listing.last_day):
        for earlier in range(1, number):
            replay_forecast.run(run, earlier)
        recommend_localities.run(run, number)
    keep_track_record.run(run, number)
    return is_new
