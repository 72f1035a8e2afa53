"""Time the agent-based model's 240 scenario runs, on one core, against their one-minute budget.

python benchmarks/agents.py [STUDY.yaml ...]

A study must have been run as far as `inputs/`. With or without one, an invented country with
100,000 cases a day is timed too: it keeps the model at its most agents on every day.
"""

import sys
import time
from collections.abc import Sequence
from datetime import date
from pathlib import Path

import numpy as np
import pandas as pd

from epiweave.national import warm_up
from epiweave.national.agents_experiment import SCENARIOS, design
from epiweave.national.arrivals import find_arrivals
from epiweave.national.result import check_origin
from epiweave.national.series import Series
from epiweave.store.layout import Layout
from epiweave.store.national import read_study_series, read_travel
from epiweave.study import load_study
from epiweave.study.national import NationalSettings

BUDGET_SECONDS = 60


def measure(series: Series, settings: NationalSettings, travel: Sequence[pd.DataFrame]) -> bool:
    seen = series.from_first_case().until(check_origin(series, settings))
    experiment = design(seen, find_arrivals(seen, settings.arrivals, travel), settings)
    start = time.process_time()
    calibration = experiment.calibrate(seen, seed=0)
    calibrated = time.process_time()
    experiment.run_each(SCENARIOS, calibration, seed=0)
    seconds = time.process_time() - calibrated
    print(
        f"{series.name}: calibration {calibrated - start:.1f} s; "
        f"{len(SCENARIOS) * settings.agents.runs} runs {seconds:.1f} s of CPU, "
        f"{seconds / BUDGET_SECONDS:.0%} of the budget"
    )
    return seconds <= BUDGET_SECONDS


def main(studies: Sequence[str]) -> int:
    warm_up()
    large = Series("invented, large", date(2021, 1, 1), np.full(100, 1e5).cumsum(), 3e8)
    within_budget = [measure(large, NationalSettings(), ())]
    for study in map(load_study, map(Path, studies)):
        layout = Layout(study.folder)
        series = read_study_series(layout, study.name)
        travel = read_travel(layout, series, study.windows)
        within_budget.append(measure(series, study.national, travel))
    return 0 if all(within_budget) else 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
