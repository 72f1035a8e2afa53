from pathlib import Path

import pytest

from epiweave.simulation import invent_world
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.study import load_study


@pytest.fixture(scope="session")
def default_study():
    return load_study(Path(__file__).parents[2] / "config" / "config.yaml")


@pytest.fixture(scope="session")
def make_world(default_study):
    """The default study's world, with some settings changed."""

    def make(seed=default_study.seed, **changes):
        settings = default_study.simulation.model_copy(update=changes)
        outline, schedule = read_outline(settings.outline), read_schedule(settings.schedule)
        return invent_world(settings, outline, schedule, default_study.start, seed)

    return make
