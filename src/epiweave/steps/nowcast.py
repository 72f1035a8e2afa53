"""Where the epidemic stands now: the nowcast, and how fast cases grow."""

from epiweave.core.notices import recorded
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study

NOWCAST_DAYS = 28


def assess_present(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Nowcast the recent counts, and estimate their growth and the reproduction number."""
    from epiweave.forecast.growth import growth_of
    from epiweave.forecast.nowcast.tables import nowcast_from

    run = Run(study, inputs)
    nowcaster = run.nowcaster
    # With nothing learnt there is nothing to draw, and the tables have only their headers.
    draws, rows = (study.forecast.draws, slice(None)) if nowcaster.has_learnt else (1, slice(0))
    nowcast = nowcast_from(nowcaster, NOWCAST_DAYS, 1, draws, study.seed)
    run.write(outputs.nowcast, nowcast.localities[rows])
    run.write(outputs.national_nowcast, nowcast.national[rows])
    notices = nowcaster.notices
    run.write(outputs.nowcast_summary, {"completed": nowcaster.has_learnt, **recorded(notices)})
    growth = growth_of(nowcaster, study.rt, study.seed)
    run.write(outputs.rt, growth.localities)
    run.write(outputs.national_rt, growth.national)
    return list(map(str, notices))


def draw_growth(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Map where cases are growing."""
    from epiweave.report.growth import draw_growth_map
    from epiweave.report.style import save_figure

    run = Run(study, inputs)
    path, simulated = outputs.growth_map, study.is_simulated
    save_figure(draw_growth_map(run), path, simulated=simulated, fingerprint=str(run.fingerprint))
