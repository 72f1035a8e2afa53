import os
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def real_data():
    """The folder that holds `data/` and `reference/`, for tests marked `real_data`."""
    return Path(os.environ["EPIWEAVE_DATA"]).resolve()


def pytest_collection_modifyitems(items):
    for item in items:
        if item.get_closest_marker("real_data") and not os.environ.get("EPIWEAVE_DATA"):
            item.add_marker(pytest.mark.skip(reason="EPIWEAVE_DATA is not set"))
