"""Whole runs of a campaign and of a neutral measure: the sheet, the page and the audit."""

import re
import shutil
from random import Random

import numpy as np
import pandas as pd
import pytest
from pypdf import PdfReader
from report.kinds import campaign
from report.pages import column, listed, saved, settled
from report.studies import run
from small_study import SmallStudy

import epiweave
from epiweave.audit.campaign import check_campaign
from epiweave.audit.findings import Findings
from epiweave.audit.output import Output
from epiweave.control.budget import allocate, coverage
from epiweave.store.files import read_table
from epiweave.store.layout import Layout

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("plans")]


def text_of(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


@pytest.mark.parametrize("kind", ["campaign", "neutral"])
def test_the_audit_passes(run_of, kind):
    output = run_of(kind).output
    assert "The audit passed" in run("audit", output)
    assert "on the list" in run(
        "explain", output, epiweave.open(output).recommendation.table["locality"][0]
    )


def test_the_sheet_has_the_plan_its_totals_and_each_disagreement(run_of):
    results = epiweave.open(run_of("campaign").output)
    table, text = results.table("campaign.csv"), text_of(results.layout.campaign_sheet)
    chosen = table[table["chosen"]]
    assert chosen["doses"].sum() + 8000 * len(chosen) <= 810_000
    assert chosen["doses"].to_numpy() == pytest.approx(chosen["target_people"] * 2 / 0.9, abs=4)
    assert "004" not in set(chosen["locality"])
    for name, rows in [*chosen.groupby("region"), (f"All {len(chosen)} on the list", chosen)]:
        assert f"{name} {rows['target_people'].sum():,} {rows['doses'].sum():,.0f}" in text
    assert (
        text.count("Only in this plan") + text.count("Only in the usual list")
        == table["disagreement"].count()
    )
    for words in "From 1 March 2013", "10% being wasted", "Signature", str(results.fingerprint):
        assert words in text
    regions = results.table("regions.csv").set_index("region")["doses"]
    assert regions["07"] >= 90_000 and regions["North"] <= 150_000
    ahead = results.table("forecast/regions.csv").groupby("date")["mean"].sum()
    assert ahead.to_numpy() == pytest.approx(results.table("forecast/national.csv")["mean"])


@pytest.mark.parametrize(
    ("name", "key"),
    [
        *(("campaign.csv", key) for key in ("doses", "target_people", "usual_rank", "persistence")),
        ("regions.csv", "doses"),
        ("campaign.pdf", None),
    ],
)
def test_the_audit_recomputes_the_sheet(run_of, tmp_path, name, key):
    root = shutil.copytree(run_of("campaign").output, tmp_path / "out")
    if key:
        table = pd.read_csv(root / name, dtype=str)
        table.loc[0, key] = str(float(table[key][0]) + 3)
        table.to_csv(root / name, index=False)
    else:
        shutil.copy(root / "brief.pdf", root / name)
    check_campaign(Output(root), findings := Findings(root))
    assert any(str(finding).startswith(name) for finding in findings.found)


@pytest.mark.needs_browser
def test_the_page_moves_the_budget_within_the_limits_and_filters_by_region(visit, run_of):
    results = epiweave.open(run_of("campaign").output)
    page, places, random = visit(results.layout, tab=None), results.panel.localities, Random(0)
    order = results.panel.ids.get_indexer(results.recommendation.table["locality"])
    assert "independent periods" in page.inner_text("main")
    for amount in [*(random.randint(200_000, 3_000_000) for _ in range(10)), 120_000, 900_001]:
        settled(page).fill("#budget", str(amount))
        budget = results.study.budget.with_amount("doses", amount)
        allocation = allocate(order, places, budget)
        doses = np.array(coverage(allocation.treated, places["population"], budget)["doses"])
        due = {places["locality"][row]: f"{doses[row]:,.0f}" for row in allocation.chosen}
        assert dict(zip(listed(page), column(page, "doses"), strict=True)) == due
        assert ("does not meet the floor" in page.inner_text(".answers")) == (amount == 120_000)

    for row in results.table("regions.csv").itertuples():
        page.select_option("#region", label=row.region)
        assert column(page, "region") == [row.region] * row.chosen
        assert f"{row.doses:,.0f}" == page.text_content("#list-table tfoot .doses")
        assert f"{row.lower:,} to {row.upper:,}" in page.inner_text("#region-totals")


@pytest.mark.needs_browser
def test_no_hand_out_of_a_neutral_measure_claims_cases_averted(visit, run_of):
    study = run_of("neutral")
    files = Layout(study.output)
    page = visit(files, tab=None)
    assert page.inner_text("h1:visible").startswith("Start hand <i>washing</i> in")
    texts = [
        page.inner_text("main"),
        text_of(files.brief),
        text_of(files.campaign_sheet),
        study.said,
    ]
    page.fill("#budget", "9000")
    texts.append(settled(page).inner_text(".answers"))
    for text in texts:
        assert "no cases are claimed as averted" in " ".join(text.split())
        assert not re.search(r"avert \d|Vaccinate|\bnan\b|NaN|\d doses", text)
    assert saved(page)["averted_covered"].isna().all()
    for path in files.recommended_table, files.recommended_groups, files.averted, files.replay(1):
        assert read_table(path)["averted"].isna().all()


def test_a_fixed_first_day_comes_nearer_for_the_hindcasts_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refreshed, fresh = SmallStudy(tmp_path / "a"), SmallStudy(tmp_path / "b")
    for study in refreshed, fresh:
        campaign(study)
    refreshed.write_cases(145)
    run("recommend", refreshed.path)
    refreshed.write_cases(150)
    for study in refreshed, fresh:
        run("recommend", study.path)
    for name in "control/track_record.csv", "control/replays/skipped.csv", "campaign.csv":
        assert (refreshed.output / name).read_bytes() == (fresh.output / name).read_bytes()
    assert "The audit passed" in run("audit", refreshed.output)


def test_a_campaign_with_no_recent_case_has_a_list_and_passes_its_audit(tmp_path):
    study = SmallStudy(tmp_path, budget={"doses": 50_000, "lead_days": 7, "lasts_days": 30})
    study.counts.iloc[35:] = 0
    study.write_cases(60)
    study.configure(end=str(study.counts.index[59].date()))
    assert "Vaccinate first" in run("recommend", study.path)
    assert "The audit passed" in run("audit", study.output)
