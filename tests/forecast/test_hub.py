"""hub.csv against the rules of CDC's FluSight.

They are restated from hub-config/tasks.json at commit 15ed051b of cdcepi/FluSight-forecast-hub, for
the target `wk inc flu hosp` in 2024-25, and from that hub's model-output/README.md.
"""

from datetime import date, timedelta

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from small_study import make_places

import epiweave
from epiweave.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
TASK = ["reference_date", "target", "horizon", "target_end_date", "location"]
ROUNDS = {str(date(2024, 11, 16) + timedelta(weeks=week)) for week in range(29)}
NO_STATES = {3, 7, 14, 43, 52}
LOCATIONS = {"US", "72", *(f"{code:02d}" for code in range(1, 57) if code not in NO_STATES)}
LEVELS = ["0.01", "0.025", *(f"{percent / 100:g}" for percent in range(5, 100, 5)), "0.975", "0.99"]
FLUSIGHT = {"target": "wk inc flu hosp", "nation": "US", "horizons": [0, 1, 2, 3]}
STATES = ["01", "02", "04", "72"]


def frames(freq="7D", last="2024-11-16", ids=STATES):
    places = make_places(len(ids), np.random.default_rng(0)).assign(locality=ids)
    dates = pd.date_range(end=last, periods=30, freq=freq, name="date")
    return pd.DataFrame(np.random.default_rng(0).poisson(30, (30, len(ids))), dates, ids), places


def forecast_command(folder, counts, places, **settings):
    counts.rename_axis(columns="locality").stack().rename("cases").to_csv(folder / "cases.csv")
    places.to_csv(folder / "places.csv", index=False)
    files = {"cases": {"path": "cases.csv"}, "localities": {"path": "places.csv"}}
    study = {"name": "flu", "output": str(folder / "out"), **files, **settings}
    (folder / "study.yaml").write_text(yaml.safe_dump(study))
    for step in "read", "forecast":
        done = CliRunner().invoke(main, [step, str(folder / "study.yaml")], catch_exceptions=False)
    return done


@pytest.mark.parametrize("freq", ["7D", "D"])
def test_flusight_would_take_a_studys_file(tmp_path, freq):
    done = forecast_command(tmp_path, *frames(freq), forecast={"days": 35}, hub=FLUSIGHT)
    assert done.exit_code == 0, done.output
    hub = pd.read_csv(tmp_path / "out/forecast/hub.csv", dtype=str, keep_default_na=False)
    assert set(hub) == {*TASK, "output_type", "output_type_id", "value"}
    # A round is named by the Saturday after the last one with counts.
    assert set(hub["reference_date"]) == {"2024-11-23"} <= ROUNDS
    assert set(hub["target"]) == {"wk inc flu hosp"} and set(hub["output_type"]) == {"quantile"}
    assert set(hub["horizon"]) == {"0", "1", "2", "3"}
    assert set(hub["location"]) == {*STATES, "US"} <= LOCATIONS
    due = [str(date(2024, 11, 23) + timedelta(weeks=int(weeks))) for weeks in hub["horizon"]]
    assert hub["target_end_date"].tolist() == due
    for _, rows in hub.groupby(TASK):
        assert rows["output_type_id"].tolist() == LEVELS
        assert (np.diff(rows["value"].astype(float), prepend=0) >= 0).all()


@pytest.mark.parametrize(
    ("freq", "last", "fits", "horizon", "does_not", "mend"),
    [
        ("D", "2024-11-13", "2024-11-13", 1, "2024-11-23", "set `end` to a Saturday"),
        ("7D", "2024-11-11", "2024-12-01", -1, "2024-11-23", "such as 2024-11-24"),
        ("14D", "2024-11-04", "2024-11-17", 1, "2024-11-24", "whole fortnights"),
        ("MS", "2024-01-01", "2023-11-30", 3, "2024-01-29", "such as 2024-02-29"),
    ],
)
def test_no_horizon_is_rounded(freq, last, fits, horizon, does_not, mend):
    forecast = epiweave.forecast_cases(*frames(freq, last))
    assert forecast.to_hubverse(fits)["horizon"].min() == horizon
    with pytest.raises(epiweave.InputError, match=mend):
        forecast.to_hubverse(does_not)
    with pytest.raises(epiweave.InputError, match="reference_date"):
        forecast.to_hubverse("9999-12-31")


def test_a_horizon_that_is_not_forecast_is_refused(tmp_path):
    done = forecast_command(tmp_path, *frames(), hub=FLUSIGHT)
    assert done.exit_code == 1
    assert "has 3, but the forecast has 0 to 2" in done.output


@pytest.mark.parametrize("kind", ["forecast", "nowcast"])
def test_a_locality_never_shares_the_nations_location(kind):
    counts, places = frames("D", ids=["a", "b", "national", "national_total"])
    if kind == "forecast":
        result = epiweave.forecast_cases(counts, places)
    else:
        reports = counts.rename_axis(columns="locality").stack().rename("cases").reset_index()
        result = epiweave.nowcast_cases(reports.assign(report_date=reports["date"]), places)
    hub = result.to_hubverse()
    assert hub["location"].nunique() == 5
    assert not hub.duplicated([*TASK, "output_type_id"]).any()
    with pytest.raises(epiweave.InputError, match="also a locality's id"):
        result.to_hubverse(nation="a")
