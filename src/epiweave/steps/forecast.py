"""The forecast with its record, and the short-memory model that the cascade's rivals restore."""

from collections.abc import Iterator
from typing import Any

from epiweave.control.impact import forecaster_for
from epiweave.core.notices import Notice, recorded
from epiweave.evaluate.forecast_record import record_of
from epiweave.forecast import fit_forecaster
from epiweave.forecast.groups import forecast_with_groups
from epiweave.model.fit import TooLittleData
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.run import Run


@step(
    Stage.FORECAST,
    needs=lambda at: at.panel,
    makes=lambda at: at.named(
        *("forecast", "national_forecast", "locality_forecast", "hub_forecast", "forecast_record"),
        *["group_forecast"] * at.study.has_groups,
    ),
    settings=("forecast", "windows", "seed"),
    seconds=Cost(3, per_count=5e-6, per_pair=1e-6),
    memory=Cost(1e8, per_count=150, per_pair=24),
)
def forecast_cases(run: Run, _: int) -> Iterator[str]:
    """Forecast each locality and the nation past the study's last day."""
    study, panel, files, forecaster = run.study, run.panel, run.layout, run.forecaster
    forecast = forecast_with_groups(
        forecaster, study.forecast.days, study.forecast.draws, study.seed
    )
    record = record_of(run.past_forecaster, study.windows.interval(panel.step_days), study.seed)
    notices = [Notice("forecast_fell_back")] * forecaster.fell_back + record.notices
    notices += run.nowcaster.notices
    run.write(files.locality_forecast, forecast.localities.assign(converged=forecast.converged))
    run.write(files.national_forecast, forecast.national.assign(converged=forecast.converged))
    if forecast.groups is not None:
        run.write(files.group_forecast, forecast.groups)
    run.write(files.hub_forecast, forecast.to_hubverse())
    run.write(files.forecast_record, record.national)
    summary = {
        "last_day": f"{panel.dates[-1]:%Y-%m-%d}",
        "fitted": True,
        "reason": None,
        "converged": forecast.converged,
        "fell_back": forecaster.fell_back,
        "weights": forecaster.weights(),
        "record": record.summary,
    }
    run.write(files.forecast, summary | recorded(notices) | _recent_dynamics(run))
    yield from map(str, notices)
    yield f"Wrote {files.forecast.parent}"


@step(
    Stage.FORECAST,
    needs=lambda at: at.panel,
    makes=lambda at: at.named("forecaster"),
    settings=("forecast", "windows"),
    seconds=Cost(0.3, per_pair=1e-6),
    memory=Cost(per_count=100, per_pair=24),
)
def fit_short_memory(run: Run, _: int) -> None:
    """Fit the short-memory model once, for the `impact` strategy."""
    model = forecaster_for(run.panel, run.study)
    stored = {"key": run.window().forecaster_key, "state": model and model.state()}
    run.write(run.layout.forecaster, stored)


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
