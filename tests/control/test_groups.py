"""The forecast and the recommendation by age group."""

import numpy as np
import pytest
from age_study import GROUPS, make_ages
from small_study import make_places

import epiweave
from epiweave.control.groups import averted_by_group
from epiweave.control.projection import Projection
from epiweave.control.recommendation import for_recommending
from epiweave.core.errors import InputError
from epiweave.evaluate.track_record import recommend_by_record
from epiweave.forecast import fit_ensemble
from epiweave.forecast.groups import forecast_with_groups, group_samples, group_shares
from epiweave.inputs.frames import panel_from_frames
from epiweave.study import Study
from epiweave.study.control import BudgetSettings
from epiweave.study.forecast import ForecastSettings

RNG = np.random.default_rng(4)
PLACES = make_places(15, RNG)
AGES = make_ages(PLACES, 75, RNG)
WHOLE = panel_from_frames(localities=PLACES, **AGES).panel
PANEL = WHOLE.during(slice(55))


@pytest.fixture(scope="module")
def forecaster():
    return fit_ensemble(PANEL, ForecastSettings())


def advise(forecaster, **budget):
    study = Study.model_construct(name="ages", budget=BudgetSettings(**budget))
    projection = Projection(forecaster, for_recommending(study, PANEL))
    return projection.groups.set_index(["locality", "group"]), recommend_by_record(
        projection, []
    ).table


def test_groups_add_up_to_the_one_forecast(forecaster):
    whole = forecaster.futures(3, 50, np.random.default_rng(9))
    for split, totals in zip(group_samples(forecaster, 3, 50, 9), whole, strict=True):
        np.testing.assert_array_equal(split.sum(axis=2), totals)


def test_the_forecast_holds_what_each_group_then_had(forecaster):
    table = forecast_with_groups(forecaster, 20, 400, 0).groups.query("locality != ''")
    later = WHOLE.groups.counts[55:].transpose(1, 2, 0).ravel()
    assert np.mean((table["q05"] <= later) & (later <= table["q95"])) > 0.88
    assert table["mean"].sum() == pytest.approx(forecaster.expected(20).sum())
    people = PANEL.people()[0] / PANEL.population[:, None]
    scores = [np.sum(WHOLE.groups.counts[55:] * np.log(s)) for s in (group_shares(PANEL), people)]
    assert scores[0] > scores[1]


def test_severity_moves_a_group_to_the_front(forecaster):
    groups, plain = advise(forecaster)
    sums = groups.groupby("locality")[["averted", "expected_cases"]].sum().loc[plain["locality"]]
    np.testing.assert_allclose(sums, plain[list(sums)], rtol=1e-5)
    assert set(groups.query("order == 1").index.get_level_values("group")) <= {"0-4", "5-14"}
    groups, weighed = advise(forecaster, severity={">=65": 30})
    assert set(groups.query("order == 1").index.get_level_values("group")) == {"65+"}
    assert weighed["reason"].str.contains("Reach 65+ first, then", regex=False).all()
    assert weighed["averted"].sum() == pytest.approx(plain["averted"].sum(), rel=1e-5)
    assert not np.allclose(weighed["averted"], plain["averted"], rtol=1e-2)


def test_onward_cases_go_by_contacts():
    averted_each = averted_by_group(PANEL, np.ones(15), np.full((15, 4), 0.25), 1, {})
    contacts = PANEL.groups.contacts.sum(axis=1)
    assert averted_each[0] == pytest.approx((1 + contacts / contacts.mean()) / 8)


def test_a_severity_for_no_group_is_refused(forecaster):
    with pytest.raises(InputError, match=f"names '80\\+', but the age groups are {GROUPS[0]}"):
        advise(forecaster, severity={"80+": 3})


def test_frames_give_the_same_groups(forecaster):
    table = epiweave.recommend(localities=PLACES, **AGES, end=PANEL.dates[-1].date())
    assert table.attrs["groups"] == advise(forecaster)[0].reset_index().to_dict("records")


def test_frames_take_the_options_of_a_case_file():
    totals = AGES["cases"].assign(cases=WHOLE.groups.counts.cumsum(axis=0).ravel())
    model = epiweave.EndemicEpidemic(totals, PLACES, options={"cumulative": False})
    assert model.panel.counts.sum() == totals["cases"].sum()
