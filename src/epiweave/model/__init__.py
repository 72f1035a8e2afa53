"""Panel -> Fit: the endemic-epidemic model of Najem et al. (2022)."""


def warm_up() -> None:
    """Compile the kernels, by fitting a toy panel."""
    import numpy as np
    import pandas as pd

    from epiweave.core.panel import Panel
    from epiweave.model.coupling import BLOCK, LONG_STEPS
    from epiweave.model.fit import fit_panel
    from epiweave.study.model import ModelSettings

    steps = LONG_STEPS + 2
    for size, far_pairs in (2, "aggregate"), (2, "exact"), (BLOCK + 1, "exact"):
        places = {
            "locality": range(size),
            "population": 1,
            "lon": np.linspace(0, 1, size),
            "lat": 0,
        }
        dates, counts = pd.date_range("2020-01-01", periods=steps), np.full((steps, size), 9.0)
        settings = ModelSettings.model_validate({"far_pairs": far_pairs})
        fit_panel(Panel(dates, counts, pd.DataFrame(places)), settings)
