"""The latest fit beside simpler models: what spread within and between localities each add."""

import pandas as pd

from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study


def fit_baseline(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Fit the endemic-only baseline to the latest window, and add each kind of spread to it."""
    from epiweave.model.baseline import COLUMNS, beside_own, compare_components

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
