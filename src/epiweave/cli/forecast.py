import click
import pandas as pd

from epiweave.cli import study_argument
from epiweave.forecast import fit_forecaster
from epiweave.forecast.quantiles import NATIONAL_COLUMNS, Forecast, forecast_from
from epiweave.model.fit import TooLittleData
from epiweave.store.files import write_json, write_table
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.study import Study

NOT_CONVERGED = "The forecast model did not converge, so the forecasts may be wrong."


@click.command("forecast")
@study_argument
def command(study: Study) -> None:
    """Forecast each locality and the nation past the study's last day."""
    layout, settings = Layout(study.folder), study.forecast
    panel = read_panel(layout)
    record: dict[str, object] = {"last_day": f"{panel.dates[-1]:%Y-%m-%d}"}
    try:
        forecaster = fit_forecaster(panel, settings)
    except TooLittleData as reason:
        nothing = pd.DataFrame(columns=["locality", *NATIONAL_COLUMNS])
        forecast = Forecast(nothing, nothing[NATIONAL_COLUMNS], converged=False)
        record |= {"fitted": False, "reason": f"Too little recent data. {reason}", "warnings": []}
    else:
        forecast = forecast_from(forecaster, settings.days, settings.draws, study.seed)
        record |= {
            "fitted": True,
            "reason": None,
            "warnings": [] if forecast.converged else [NOT_CONVERGED],
            "growth": forecaster.growth,
            "volatility": forecaster.volatility,
            "decay": forecaster.fit.decay,
            "overdispersion": forecaster.fit.overdispersion,
            "shares": forecaster.fit.shares,
        }
    simulated, converged = study.is_simulated, forecast.converged
    for table, path in (
        (forecast.localities, layout.locality_forecast),
        (forecast.national, layout.national_forecast),
    ):
        write_table(table.assign(converged=converged), path, simulated=simulated)
    write_json(record | {"converged": converged}, layout.forecast, simulated=simulated)
    click.echo(record["reason"] or f"Wrote {layout.forecast.parent}")
