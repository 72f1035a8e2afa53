"""The nowcast, the growth of cases, the forecast, and the `impact` strategy's model."""

from typing import Any

from epiweave.catalogue import speaking
from epiweave.control.impact import forecaster_for
from epiweave.core.notices import Notice, recorded
from epiweave.evaluate.backtest import record_of
from epiweave.forecast import fit_forecaster
from epiweave.forecast.groups import forecast_with_groups
from epiweave.forecast.growth import growth_of
from epiweave.forecast.nowcast.tables import nowcast_from
from epiweave.model.fit import TooLittleData
from epiweave.report.growth import draw_growth_map
from epiweave.report.style import save_figure
from epiweave.store.catalogue import language_of
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study

NOWCAST_DAYS = 28


def forecast_cases(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Forecast each locality and the nation past the study's last day."""
    run = Run(study, inputs)
    panel, forecaster = run.panel, run.forecaster
    forecast = forecast_with_groups(
        forecaster, study.forecast.days, study.forecast.draws, study.seed
    )
    record = record_of(run.past_forecaster, study.windows.interval(panel.step_days), study.seed)
    notices = [Notice("forecast_fell_back")] if forecaster.fell_back else []
    notices += forecaster.long_range_warnings(panel.calendar.steps_covering(study.forecast.days))
    notices += record.notices + run.nowcaster.notices
    run.write(outputs.locality_forecast, forecast.localities.assign(converged=forecast.converged))
    run.write(outputs.national_forecast, forecast.national.assign(converged=forecast.converged))
    if forecast.groups is not None:
        run.write(outputs.group_forecast, forecast.groups)
    if forecast.regions is not None:
        run.write(outputs.region_forecast, forecast.regions)
    run.write(outputs.hub_forecast, forecast.to_hubverse(**study.hub.model_dump()))
    run.write(outputs.forecast_record, record.national)
    summary = {
        "last_day": f"{panel.dates[-1]:%Y-%m-%d}",
        "fitted": True,
        "reason": None,
        "converged": forecast.converged,
        "fell_back": forecaster.fell_back,
        "last_period": forecast.periods and forecast.periods.last_for_nation(),
        "weights": forecaster.weights(),
        "long_range_weights": forecaster.long_range_weights().tolist(),
        "record": record.summary,
    }
    run.write(outputs.forecast, summary | recorded(notices) | _recent_dynamics(run))
    return [*map(str, notices), f"Wrote {outputs.forecast.parent}"]


def fit_short_memory(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Fit the short-memory model once, for the `impact` strategy."""
    run = Run(study, inputs)
    model = forecaster_for(run.panel, study)
    stored = {"key": run.window().forecaster_key, "state": model and model.state()}
    run.write(outputs.forecaster, stored)


def _recent_dynamics(run: Run) -> dict[str, Any]:
    """How the short-memory model describes the last weeks, if they have enough cases."""
    try:
        model = fit_forecaster(run.nowcaster.completed, run.study.forecast)
    except TooLittleData:
        return {}
    return {
        "growth": model.growth,
        "volatility": model.volatility,
        "decay": model.fit.decay,
        "overdispersion": model.fit.overdispersion,
        "shares": model.fit.shares,
        "short_memory_converged": model.converged,
    }


def assess_present(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Nowcast the recent counts, and estimate their growth and the reproduction number."""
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
    run = Run(study, inputs)
    path, simulated = outputs.growth_map, study.is_simulated
    with speaking(language_of(study.report)):
        save_figure(
            draw_growth_map(run), path, simulated=simulated, fingerprint=str(run.fingerprint)
        )
