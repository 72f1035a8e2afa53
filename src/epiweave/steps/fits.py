"""The locality model: each window's fit, and the latest one's diagnostics and baselines."""

import numpy as np
import pandas as pd

from epiweave.core.notices import Notice
from epiweave.model import diagnostics
from epiweave.model.baseline import COLUMNS, beside_own, compare_components
from epiweave.model.fit import TooLittleData, fit_panel
from epiweave.model.limits import MAX_WITH_ALL_PAIRS
from epiweave.store.files import write_table
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.store.windows import write_fit, write_no_fit
from epiweave.study import Study

# In the largest studies, the components of all dates would fill a gigabyte.
LAST_STEPS = 60


def fit_window(study: Study, inputs: Layout, outputs: Layout, window: int) -> list[str]:
    """Fit the locality model to one window."""
    whole = Run(study, inputs).panel
    panel, files = whole.window(window, study.windows), outputs.window(window)
    about = {
        "window": window,
        "first_day": f"{panel.dates[0]:%Y-%m-%d}",
        "last_day": f"{panel.dates[-1]:%Y-%m-%d}",
        "days": whole.calendar.days_in(len(panel.dates)),
        "steps": len(panel.dates),
        "cases": int(np.nansum(panel.counts)),
    }
    try:
        fit = fit_panel(panel, study.model)
    except TooLittleData as reason:
        write_no_fit(Notice.raised_in(reason), about, files, simulated=study.is_simulated)
        return [f"Not fitted. {reason}"]
    write_fit(fit, about, files, simulated=study.is_simulated)
    outcome = "Converged" if fit.converged else "Did NOT converge"
    return [f"{outcome}; log-likelihood {fit.loglik:.3f}"]


def diagnose_fit(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Write a window's components, scores, PIT, zeros and family comparison to diagnostics/."""

    run = Run(study, inputs)
    fit = run.window(window).restore()
    steps = slice(-LAST_STEPS if len(run.panel.ids) > MAX_WITH_ALL_PAIRS else None, None)
    for file, make in (
        (Layout.components, lambda fit: diagnostics.components_of(fit, steps)),
        (Layout.scores, lambda fit: pd.DataFrame([diagnostics.scores_of(fit)])),
        (Layout.pit, diagnostics.pit_of),
        (Layout.zeros, diagnostics.zeros_of),
        (Layout.families, diagnostics.compare_families),
    ):
        table = make(fit) if fit else pd.DataFrame(columns=file.required)
        if "converged" not in table:
            table["converged"] = bool(fit and fit.converged)
        write_table(table, outputs.locate(file), simulated=study.is_simulated)
    return [f"Wrote {outputs.scores.parent}" if fit else "The window was not fitted."]


def fit_baseline(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Fit the endemic-only baseline to the latest window, and add each kind of spread to it."""
    run = Run(study, inputs)
    latest, table = run.window(), pd.DataFrame(columns=COLUMNS)
    if fit := latest.restore():
        own = [latest.fit[key] for key in ("loglik", "aic", "converged")]
        table = beside_own(compare_components(fit, study.seed), *own)
    run.write(outputs.baseline, table)
    return [
        f"{row.model}: AIC {row.aic:,.1f}" + ("" if row.converged else ", did NOT converge")
        for row in table.itertuples()
    ]
