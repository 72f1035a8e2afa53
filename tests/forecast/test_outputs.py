"""The forecast's files, its record and its backtest, as a user gets them."""

import numpy as np
import pandas as pd
import pytest
import yaml
from click.testing import CliRunner
from small_study import make_places

import epiweave
from epiweave.cli import main
from epiweave.evaluate.backtest import Record
from epiweave.store.run import Run
from epiweave.store.sources import inputs_of
from epiweave.study import load_study

HUB_COLUMNS = [
    *("reference_date", "target", "horizon", "target_end_date", "location"),
    *("output_type", "output_type_id", "value"),
]
PLACES = make_places(6, np.random.default_rng(0))


def counts_of(steps, start="2021-01-04", freq="D", mean=30):
    dates = pd.date_range(start, periods=steps, freq=freq, name="date")
    counts = np.random.default_rng(0).poisson(mean, (steps, len(PLACES)))
    return pd.DataFrame(counts, dates, PLACES["locality"].tolist())


def run_commands(folder, counts, *commands, **cases):
    folder.mkdir(exist_ok=True)
    long = counts.reset_index().melt("date", var_name="locality", value_name="cases")
    long.to_csv(folder / "cases.csv", index=False)
    PLACES.to_csv(folder / "places.csv", index=False)
    settings = {
        "name": "test",
        "output": str(folder / "out"),
        "cases": {"path": "cases.csv", "cumulative": False, **cases},
        "localities": {"path": "places.csv"},
    }
    (folder / "study.yaml").write_text(yaml.safe_dump(settings))
    for name, *words in map(str.split, commands):
        done = CliRunner().invoke(main, [name, str(folder / "study.yaml"), *words])
        assert done.exit_code == 0, done.output
    return Run(load_study(folder / "study.yaml"))


@pytest.mark.parametrize(
    ("start", "freq", "days", "ends"),
    [
        ("2021-01-04", "D", 20, ["2021-02-09", "2021-02-16", "2021-02-23"]),
        ("2021-01-04", "7D", 14, ["2021-08-08", "2021-08-15"]),  # Mondays start their weeks
        ("2021-01-02", "7D", 14, ["2021-07-31", "2021-08-07"]),  # Saturdays end theirs
        ("2021-01-01", "MS", 60, ["2023-07-31", "2023-08-31"]),
    ],
)
def test_the_hub_file_has_the_totals_of_whole_periods(start, freq, days, ends):
    hub = epiweave.forecast_cases(counts_of(30, start, freq), PLACES, days).to_hubverse()
    assert hub.columns.tolist() == HUB_COLUMNS
    assert hub["target_end_date"].unique().strftime("%Y-%m-%d").tolist() == ends
    assert hub["horizon"].unique().tolist() == list(range(len(ends)))
    quantiles = hub.pivot(index=["location", "horizon"], columns="output_type_id", values="value")
    assert quantiles.shape == (7 * len(ends), 23) and (np.diff(quantiles) >= 0).all()
    medians = quantiles[0.5].xs(0, level="horizon") / (7 if freq == "D" else 1)
    assert medians.to_dict() == pytest.approx(
        dict.fromkeys(PLACES["locality"], 30) | {"national": 180}, rel=0.35
    )


def test_horizons_count_from_a_hubs_own_reference_date():
    forecast = epiweave.forecast_cases(counts_of(30, "2021-01-02", "7D"), PLACES, 28)
    hub = forecast.to_hubverse("2021-07-24", target="wk inc flu hosp", nation="US")
    assert hub["horizon"].unique().tolist() == [1, 2, 3, 4]
    assert ((hub["target_end_date"] - hub["reference_date"]).dt.days == 7 * hub["horizon"]).all()
    assert "US" in set(hub["location"]) and set(hub["target"]) == {"wk inc flu hosp"}
    with pytest.raises(epiweave.InputError, match="reference_date"):
        forecast.to_hubverse("next week")


def test_frames_are_checked_and_a_short_past_is_owned_up_to():
    with pytest.raises(epiweave.InputError, match="days"):
        epiweave.forecast_cases(counts_of(30), PLACES, days=0)
    with pytest.warns(RuntimeWarning, match="simple rule"):
        assert len(epiweave.forecast_cases(counts_of(5), PLACES).national) == 20


def test_a_covariate_that_foretells_cases_is_learnt():
    rng, counts = np.random.default_rng(0), counts_of(150, freq="7D")
    rain = pd.DataFrame(rng.integers(0, 2, counts.shape), counts.index, counts.columns)
    rain.iloc[-1] = [1, 0, 1, 0, 1, 0]
    counts[:] = rng.poisson(20 + 60 * rain.shift(fill_value=0))
    values = rain.reset_index().melt("date", var_name="locality", value_name="rain")
    forecast = epiweave.forecast_cases(counts, PLACES, 7, covariate_values=values)
    means = forecast.localities["mean"].to_numpy()
    assert means[::2].min() > 1.5 * means[1::2].max()


def test_a_run_has_one_expected_total_and_a_record(tmp_path):
    counts = counts_of(110)
    run = run_commands(tmp_path, counts, "read", "forecast")
    total = run.forecaster.expected(20).sum()
    assert run.table("national_forecast")["mean"].sum() == pytest.approx(total)
    assert run.table("locality_forecast")["mean"].sum() == pytest.approx(total)
    assert epiweave.forecast_cases(counts, PLACES).national["mean"].sum() == pytest.approx(total)
    assert run.table("hub_forecast").columns.tolist() == HUB_COLUMNS

    record, weekly = run.table("forecast_record"), counts.sum(axis=1).rolling(7).sum()
    assert record["observed"].tolist() == weekly[record["date"]].tolist()
    assert record.groupby("origin").size().tolist() == [3, 3, 3, 3, 1]
    assert run.record("forecast")["record"]["locality"]["coverage_90"] > 0.85


def test_a_poor_record_is_owned_up_to():
    good, poor = {"relative_wis": 0.8, "coverage_90": 0.9}, {"relative_wis": 1, "coverage_90": 0.5}
    notices = Record(pd.DataFrame(), {"origins": 9, "locality": good, "national": poor}).notices
    assert [each.code for each in notices] == [
        "national_forecast_beaten",
        "national_forecast_too_sure",
    ]
    assert "1.00 times" in str(notices[0]) and "50%" in str(notices[1])


def test_cleaning_in_a_backtest_cannot_see_past_the_origin(tmp_path):
    counts = counts_of(100)
    counts.iloc[68:70] = 0  # silent until after the origin at 70
    changed = counts.copy()
    changed.iloc[70:] *= 5
    changed.iloc[72, 0] = -400
    runs = [
        run_commands(tmp_path / name, each, "backtest --every 70", silent_days="spread")
        for name, each in {"plain": counts, "changed": changed}.items()
    ]
    plain, other = (inputs_of(run.study) for run in runs)
    assert not np.array_equal(plain.panel.counts[:70], other.panel.counts[:70])
    assert np.array_equal(plain.counts_before(70), other.counts_before(70))

    # The same forecast against the same later days must score the same.
    changed.iloc[73:] = counts.iloc[73:]
    again = run_commands(tmp_path / "again", changed, "backtest --every 70", silent_days="spread")
    before, after = (run.table("backtest").set_index("horizon") for run in (runs[0], again))
    pd.testing.assert_frame_equal(before.loc[4:], after.loc[4:])
    assert (before.loc[1, "wis"] != after.loc[1, "wis"]).all()
