from datetime import date

import numpy as np
import pytest

from epiweave.national.series import Series
from epiweave.store.national_series import read_series


@pytest.fixture(scope="session")
def jhu(real_data):
    return real_data / "data" / "jhu"


@pytest.fixture(scope="session")
def lebanon(jhu):
    return read_series(jhu, "Lebanon").from_first_case()


@pytest.fixture(scope="session")
def wave():
    """An invented epidemic of 120 days: growth, decline, and slow growth again."""
    log_mean = np.interp(np.arange(120), [0, 35, 75, 119], np.log([3, 150, 40, 90]))
    cases = np.random.default_rng(1).poisson(np.exp(log_mean))
    return Series("wave", date(2021, 3, 1), cases.cumsum(), population=5e6)
