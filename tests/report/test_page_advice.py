"""The recommendation and its record on the page."""

import re

import pytest
from report.pages import column, listed, painted, priority_set, settled

from epiweave.store.files import read_json, read_table

pytestmark = pytest.mark.needs_browser


def test_it_opens_on_the_recommendation_and_its_record(visit, study):
    page, table = visit(study, tab=None), read_table(study.recommended_table)
    chosen = table[table["chosen"]]
    assert page.locator("h1:visible").text_content().startswith(f"Restrict first {len(chosen)} of")
    assert painted(page) == set(chosen["locality"])
    assert page.locator("#where .place").all_text_contents() == chosen["name"].head(10).tolist()
    both = set(chosen["locality"]) & set(priority_set(study, 4))
    assert set(listed(page)) == set(chosen["locality"])
    assert page.locator("#list-table .on-both").count() == len(both) > 0
    assert set(column(page, "reason")) == set(chosen["reason"])
    record = read_table(study.track_record).query("unit == 'people' and budget == 0.1")
    means = record.groupby("strategy")["reach"].mean()
    assert f"{means['incidence']:.0%} for the latest incidence" in page.inner_text("#sure")
    assert (
        f"2 earlier dates that it ranked, the cascade's list held {means['cascade']:.0%}"
        in page.inner_text("#record")
    )
    assert page.locator("#chart-reach [aria-label=line] path").count() == 5


def test_the_budget_moves_the_cases_reached_and_averted(visit, study):
    page, table = visit(study, tab=None), read_table(study.recommended_table).set_index("locality")
    summary = read_json(study.recommended_summary)
    assert f"avert {summary['lower']:,.0f} to {summary['upper']:,.0f}" in page.inner_text(
        ".answers"
    )
    page.select_option("#unit", "localities")
    most = []
    for amount in (3, 12):
        settled(page).fill("#budget", str(amount))
        best = table.drop("039").query("name != '=1+1'")["averted"].nlargest(amount - 1).index
        assert painted(page) == {"039", *best}
        text, expected = page.inner_text(".answers"), table["expected_cases"]
        assert f"should hold {expected[['039', *best]].sum() / expected.sum():.0%} of" in text
        most.append(int(re.search(r"to ([\d,]+) of the", text)[1].replace(",", "")))
    assert most[0] < most[1]


def test_a_list_on_show_that_misses_the_cases_says_so(visit, study):
    page, table = visit(study), read_table(study.priority_table).set_index("locality")
    seen = set()
    for strategy in ("incidence", "random", "population", "degree", "strength"):
        page.select_option("#strategy", strategy)
        shares = table[["recent_cases", "population"]] / table[["recent_cases", "population"]].sum()
        cases, people = shares.loc[list(painted(page))].sum()
        seen.add(is_poor := cases <= people)
        assert ("drawn by lot" in page.inner_text(".answers")) == is_poor
    assert seen == {True, False}
