"""Campaigns and track records from data frames."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy.stats import t as student
from seasons import frames_of, seasonal_panel

import epiweave
from epiweave.control.projection import Hindcast
from epiweave.evaluate.track_record import rules_followed
from epiweave.study import Study
from epiweave.study.control import BudgetSettings

PANEL, MEAN = seasonal_panel(years=5, size=12)
CASES, PLACES = frames_of(PANEL.during(slice(104)))
YEAR = {"lead_days": 90, "lasts_days": 365}


def plan(cases=CASES, places=PLACES, **keys):
    return epiweave.recommend(cases, places, **keys)


def test_a_campaign_is_ranked_by_its_own_period_and_not_by_todays_cases():
    counts = PANEL.counts[:208].copy()
    quiet = np.argmin(MEAN[0] / PANEL.population)
    counts[-3:, quiet] += np.round(np.array([6, 8, 10]) * MEAN[207].max())
    cases = pd.DataFrame(counts, PANEL.dates[:208], PANEL.ids)
    assert plan(cases)["locality"][0] == PANEL.ids[quiet]

    table = plan(cases, doses=300_000, **YEAR)
    assert not table.set_index("locality")["chosen"][PANEL.ids[quiet]]
    # The counts end on Sunday 29 December 2013. 90 days and the vaccine's 12 are nearest 15 weeks.
    assert {*zip(table["starts"], table["ends"], strict=True)} == {("2014-03-29", "2015-04-12")}
    ahead = epiweave.forecast_cases(cases, PLACES, 67 * 7).localities.query("horizon > 105")
    expected = ahead.groupby("locality")["mean"].sum()[table["locality"]].to_numpy()
    assert table["expected_cases"].to_numpy() == pytest.approx(expected, rel=1e-4)
    assert table["averted"].to_numpy() == pytest.approx(0.49 * expected, rel=1e-4)
    assert table.attrs["summary"]["averted"] == pytest.approx(
        table["averted_covered"].sum(), rel=1e-4
    )
    regions = pd.DataFrame(table.attrs["regions"]).set_index("region")
    assert regions["doses"].to_dict() == table.groupby("region")["doses"].sum().to_dict()
    assert table["doses"].sum() == 300_000


def test_a_campaign_needs_no_recent_case_and_says_when_the_past_is_too_short():
    cases = CASES.assign(cases=CASES["cases"].where(CASES["date"] < "2011-11-01", 0))
    assert not plan(cases, options={"absent": "zero"})["chosen"].any()
    table = plan(cases, options={"absent": "zero"}, starts="2012-05-01", lasts_days=365)
    assert table["chosen"].any() and table["starts"][0] == "2012-05-01"
    assert "is beyond what 104 weeks of counts can support" in table["warnings"][0]


def test_a_neutral_measure_claims_no_cases_averted_unless_it_has_an_effect():
    table = plan(disease="shigellosis")
    summary = table.attrs["summary"]
    assert table[["averted", "averted_covered", "doses"]].isna().all(axis=None)
    assert "no cases are claimed as averted" in summary["finding"] and np.isnan(summary["averted"])
    assert table["people_covered"].sum() == PLACES["population"].sum() // 10
    assert (table["expected_cases"] / table["population"]).is_monotonic_decreasing

    effective = plan(disease="shigellosis", neutral={"effect": 0.25})
    assert effective["locality"].equals(table["locality"])
    assert effective["averted"].to_numpy() == pytest.approx(table["expected_cases"] / 4, rel=1e-4)
    assert effective.attrs["summary"]["label"] == "water, sanitation and hygiene"


def test_a_preset_gives_way_to_the_study_and_a_study_without_one_keeps_its_meaning():
    keys = {"name": "a", "cases": {"path": __file__}, "localities": {"path": __file__}}
    budget = {"starts": "2020-04-01", "lasts_days": 30}
    given = Study.model_validate(keys | {"disease": "Measles", "budget": budget})
    assert (given.budget.taken, given.budget.lead_days, given.budget.lasts_days) == (
        "vaccination",
        None,
        30,
    )
    assert given.rt.generation_time.mean == 14.9
    released = Study.model_validate(keys | {"budget": {"people": 5}}).budget
    assert (released.taken, released.is_campaign) == ("restriction", False)
    with pytest.raises(
        epiweave.InputError, match=r"'colera' is no disease.*Did you mean 'cholera'"
    ):
        plan(disease="colera")


def test_earlier_campaigns_count_until_they_expire_and_rounds_reach_the_same_people():
    table = plan(doses=200_000).set_index("locality")
    first, second, third = table.index[:3]
    target = 0.7 * table["population"]
    rows = [
        (first, "2011-10-01", target[first]),
        (second, "2007-01-01", target[second]),
        (third, "2011-06-01", target[third] / 2),
        (third, "2011-06-15", target[third] / 2),
    ]
    done = pd.DataFrame(rows, columns=["locality", "date", "people"]).astype({"people": int})
    again = plan(doses=int(target.sum()), done=done)
    assert [
        row["locality"] for row in again.attrs["quality"] if row["kind"] == "campaign_expired"
    ] == [second]
    again = again.set_index("locality")
    assert again["share_covered"][[first, second, third]].tolist() == pytest.approx(
        [0, 1, 0.5], abs=1e-3
    )
    assert (
        again.index[-1] == first and "An earlier campaign has reached it" in again["reason"][first]
    )
    by_commune = plan(doses=int(target.sum()), done=done.assign(commune=list("abcd")))
    assert by_commune.set_index("locality")["share_covered"][third] == 0
    odd = done.head(2).assign(date=["2099-01-01", done["date"][0]], people=[1, 10**9])
    quality = plan(doses=int(target.sum()), done=odd).attrs["quality"]
    doubted = [row["locality"] for row in quality if row["kind"] == "campaign_doubtful"]
    assert doubted == [first, second]
    with pytest.raises(epiweave.InputError, match="nowhere"):
        plan(done=done.assign(locality=[first, second, third, "nowhere"]))


@cache
def record_with_own_rules():
    seen = []

    def last_year(cases, localities):
        seen.append(cases["date"].max())
        totals = cases.groupby("locality").tail(52).groupby("locality")["cases"].sum()
        return totals / (localities.set_index("locality")["population"] + 30_000)

    rules = {"mine": last_year, "last_year": "last_year", "one": lambda cases, localities: ["003"]}
    keys = {"people": 100_000, "site_cost": 30_000, "every_days": 91, **YEAR}
    return epiweave.track_record(*frames_of(PANEL), rules, **keys), seen


def test_an_own_rule_sees_only_the_past_and_scores_as_the_same_rule_of_ours():
    record, seen = record_with_own_rules()
    reach = record.query("unit == 'people'").pivot(
        index=["date", "budget"], columns="strategy", values="reach"
    )
    assert list(reach) == ["hindsight", "last_year", "mine", "one", "recommended"]
    assert reach["mine"].equals(reach["last_year"]) and not reach["mine"].equals(reach["one"])
    assert seen == record["date"].unique().tolist()


def test_the_record_scores_the_campaigns_period_and_pays_for_its_sites():
    record, _ = record_with_own_rules()
    row = record.query("unit == 'people' and strategy == 'one' and budget == 0.05").iloc[4]
    cases = PANEL.counts[PANEL.dates.get_loc(row["date"]) + 1 + 13 :][:52].sum(axis=0)
    covered = (0.05 * PANEL.population.sum() - 30_000) / PANEL.population[3]
    assert 0 < covered < 1 and row["cases"] == cases.sum()
    assert row["reach"] == pytest.approx(covered * cases[3] / cases.sum())


def test_overlapping_dates_count_as_the_years_that_they_span():
    record, _ = record_with_own_rules()
    reach = record.query("unit == 'people' and budget == 0.1").pivot(
        index="date", columns="strategy", values="reach"
    )
    (row,) = (row for row in record.attrs["summary"] if row["strategy"] == "one")
    assert (row["dates"], row["independent_periods"]) == (15, 4.5)
    lead = reach["recommended"] - reach["one"]
    due = student.interval(0.95, 3.5, lead.mean(), lead.std() / np.sqrt(4.5))
    assert (row["lead_lower"], row["lead_upper"]) == pytest.approx(due)


def test_a_campaign_follows_a_long_run_rule_that_has_clearly_done_better():
    study = Study.model_construct(name="", budget=BudgetSettings(doses=1000, **YEAR))
    counts = PANEL.counts.copy()
    counts[11::13] = counts[12::13] = (
        PANEL.population.max() // PANEL.population
    )  # Misleads the short rules.
    panel = type(PANEL)(PANEL.dates, counts, PANEL.localities)

    def followed(averted):
        hindcasts = [Hindcast(steps, averted, averted) for steps in range(13, 260, 13)]
        return list(rules_followed(panel, hindcasts, study, "people").values())

    wrong = followed(PANEL.population**2 / MEAN[0])
    assert not any(wrong[:12]) and wrong[-1].needs == ("past", "costs")
    assert not any(followed(counts.sum(axis=0)))


@pytest.mark.parametrize(
    ("strategies", "message"),
    [
        (["cascade"], "no strategy that works without a fit"),
        ({"incidence": len}, "one of our strategies"),
        ([lambda cases, localities: ["nowhere"]], "returned 'nowhere', which is no locality's id"),
        ([lambda cases, localities: None], "returned 'NoneType'"),
    ],
)
def test_a_wrong_strategy_is_refused(strategies, message):
    with pytest.raises(epiweave.InputError, match=message):
        epiweave.track_record(CASES, PLACES, strategies, every_days=300)
