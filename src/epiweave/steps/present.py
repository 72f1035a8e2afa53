"""Where the epidemic stands now: the completed counts, and how fast they grow."""

from collections.abc import Iterator

from epiweave.core.notices import recorded
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.fingerprint import FINGERPRINTED
from epiweave.store.run import Run

NOWCAST_DAYS = 28


@step(
    Stage.FORECAST,
    needs=lambda at: at.panel,
    makes=lambda at: at.named(
        "nowcast", "national_nowcast", "nowcast_summary", "rt", "national_rt"
    ),
    settings=("rt", "forecast.draws", "seed"),
    seconds=Cost(1, per_count=1.5e-6),
    memory=Cost(1e8, per_count=200),
)
def assess_present(run: Run, _: int) -> Iterator[str]:
    """Complete the recent counts, and estimate their growth and the reproduction number."""
    from epiweave.forecast.growth import growth_of
    from epiweave.forecast.nowcast.tables import nowcast_from

    study, files, nowcaster = run.study, run.layout, run.nowcaster
    # With nothing learnt there is nothing to draw, and the tables have only their headers.
    draws, rows = (study.forecast.draws, slice(None)) if nowcaster.has_learnt else (1, slice(0))
    nowcast = nowcast_from(nowcaster, NOWCAST_DAYS, 1, draws, study.seed)
    run.write(files.nowcast, nowcast.localities[rows])
    run.write(files.national_nowcast, nowcast.national[rows])
    notices = nowcaster.notices
    run.write(files.nowcast_summary, {"completed": nowcaster.has_learnt, **recorded(notices)})
    growth = growth_of(nowcaster, study.rt, study.seed)
    run.write(files.rt, growth.localities)
    run.write(files.national_rt, growth.national)
    yield from map(str, notices)


@step(
    Stage.REPORT,
    needs=lambda at: [
        *(*at.fingerprint, *at.named("rt", "national_rt", "nowcast_summary")),
        *([at.study.simulation.outline] if at.study.simulation else []),
    ],
    makes=lambda at: at.named("growth_map"),
    settings=FINGERPRINTED,
    seconds=Cost(1.2, per_count=6e-7),
    memory=Cost(4e8, per_count=20),
)
def draw_growth(run: Run, _: int) -> None:
    """Map where cases are growing."""
    from epiweave.report.growth import draw_growth_map
    from epiweave.report.style import save_figure

    path, simulated = run.layout.growth_map, run.study.is_simulated
    save_figure(draw_growth_map(run), path, simulated=simulated, fingerprint=str(run.fingerprint))
