import click
import numpy as np

from epiweave.cli import study_argument, window_option
from epiweave.model.fit import TooLittleData, fit_panel
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel
from epiweave.store.windows import write_fit, write_no_fit
from epiweave.study import Study


@click.command("fit")
@study_argument
@window_option
def command(study: Study, window: int) -> None:
    """Fit the locality model to one window."""
    layout = Layout(study.folder)
    whole = read_panel(layout)
    panel, files = whole.window(window, study.windows), layout.window(window)
    about = {
        "window": window,
        "first_day": f"{panel.dates[0]:%Y-%m-%d}",
        "last_day": f"{panel.dates[-1]:%Y-%m-%d}",
        "days": len(panel.dates) * whole.step_days,
        "steps": len(panel.dates),
        "cases": int(np.nansum(panel.counts)),
    }
    try:
        fit = fit_panel(panel, study.model)
    except TooLittleData as reason:
        write_no_fit(str(reason), about, files, simulated=study.is_simulated)
        click.echo(f"Not fitted. {reason}")
    else:
        write_fit(fit, about, files, simulated=study.is_simulated)
        outcome = "Converged" if fit.converged else "Did NOT converge"
        click.echo(f"{outcome}; log-likelihood {fit.loglik:.3f}")
