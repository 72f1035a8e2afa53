"""The sheet to sign and the regions' table, from the recommendation and the counts."""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check, Findings
from epiweave.audit.handouts import printed
from epiweave.audit.handouts.brief import read_pages
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.plain_plan import covered_along, period_of
from epiweave.audit.provenance import check_label
from epiweave.audit.reading import read_json
from epiweave.core.notices import statements_in
from epiweave.store.layout import Layout

USUAL_YEARS = 5


def check_campaign(output: Output, findings: Findings) -> None:
    files = output.files
    sources = files.recommended_table, files.recommended_summary, files.counts, files.localities
    with findings.about(
        files.recommended_table, files.recommended_summary, files.localities
    ) as check:
        _check_period(check, output, read_json(files.recommended_summary))
    with findings.about(files.campaign_table, *sources) as check:
        _check_table(check, output, read_json(files.recommended_summary))
    with findings.about(files.regions, *sources) as check:
        _check_regions(check, output)
    if output.lists(files.campaign_sheet):
        _check_sheet(output, findings)


def _check_period(check: Check, output: Output, summary: dict[str, Any]) -> None:
    table, period, budget = output.recommended, period_of(output), output.study.budget
    for key, day in ("starts", period.starts), ("ends", period.ends):
        check.same(key, [*table[key].unique(), summary[key]], [day.isoformat()] * 2)
    regions = output.localities.get("region", pd.Series("", output.ids))
    check.same("region", table["region"], regions[table["locality"]], table["locality"])
    if summary["direct"]:
        vaccine = budget.vaccination
        effect = (
            vaccine.uptake * vaccine.efficacy
            if summary["measure"] == "vaccination"
            else budget.neutral.effect
        )
        due = table["expected_cases"] * (np.nan if effect is None else effect)
        check.close(
            "averted", table["averted"], due, table["locality"], relative=2e-5, absolute=1e-9
        )


def _usual_list(output: Output, summary: dict[str, Any]) -> pd.DataFrame:
    year = 365.25 / output.step_days
    counts, people = (
        output.counts.tail(USUAL_YEARS * round(year)),
        output.localities["population"].clip(lower=1),
    )
    weeks = np.arange(len(counts))[::-1] // (7 if output.step == "day" else 1)
    totals = counts.groupby(weeks).sum(min_count=1)
    table = pd.DataFrame(
        {
            "mean_incidence": (1e5 * counts.mean() * year / people).fillna(0).round(6),
            "persistence": ((totals > 0).sum() / totals.count()).fillna(0).round(6),
        }
    )
    table = table.assign(both=table.rank(ascending=False).sum(axis=1), people=people, id=output.ids)
    keys = ["both", "mean_incidence", "people", "id"]
    table = table.sort_values(keys, ascending=[True, False, False, True])
    covered = covered_along(output, summary, table.index[table["mean_incidence"] > 0].tolist())
    table.loc[output.is_hidden(counts.sum()), ["mean_incidence", "persistence"]] = np.nan
    return table.assign(usual_rank=np.arange(1, len(table) + 1), usual_chosen=covered > 0)


def _check_table(check: Check, output: Output, summary: dict[str, Any]) -> None:
    table = output.table(Layout.campaign_table)
    due = output.recommended.join(_usual_list(output, summary), on="locality")
    due = due.query("chosen or usual_chosen").sort_values(["region", "rank"])
    if not check.same("locality", table["locality"], due["locality"]):
        return
    uptake = output.study.budget.vaccination.uptake if summary["measure"] == "vaccination" else 1
    at, target = due["locality"], due["share_covered"] * due["population"] * uptake
    check.close("target_people", table["target_people"], target, at, absolute=1.5, relative=0)
    for key in "rank", "doses", "expected_cases", "lower", "upper", "usual_rank":
        check.close(key, table[key], due[key], at)
    for key in "mean_incidence", "persistence":
        check.close(key, table[key], due[key], at, absolute=2e-6)
    for key in "region", "name", "chosen", "reason", "usual_chosen":
        check.same(key, table[key], due[key], at)
    for key in "starts", "ends":
        check.same(key, table[key], due[key].where(due["chosen"], ""), at)
    sides = np.select([~due["usual_chosen"], ~due["chosen"]], ["only_in_plan", "only_in_usual"], "")
    check.same("disagreement", table["disagreement"], sides, at)
    check.holds((table["fingerprint"] == output.fingerprint).all(), "has another fingerprint")
    check_label(check, table, output)


def _check_regions(check: Check, output: Output) -> None:
    table, listed = output.table(Layout.regions), output.recommended.set_index("locality")
    recent = OutputWindow(output, output.window_count).recent.sum(min_count=1)
    listed = listed.assign(localities=1, recent_cases=recent, chosen=listed["chosen"].astype(int))
    keys = [
        "localities",
        "population",
        "recent_cases",
        "expected_cases",
        "chosen",
        "people_covered",
        "doses",
    ]
    due = listed[listed["region"] != ""].groupby("region")[keys].sum(min_count=1)
    due["recent_cases"] = output.shown(due["recent_cases"])
    if check.same("region", table["region"], due.index):
        for key in keys:
            check.close(key, table[key], due[key], due.index)
    check_label(check, table, output)


@printed.in_its_language
def _check_sheet(output: Output, findings: Findings) -> None:
    files = output.files
    with findings.about(
        files.campaign_sheet, files.campaign_table, files.recommended_summary
    ) as check:
        text, summary = (
            " ".join(read_pages(files.campaign_sheet)),
            read_json(files.recommended_summary),
        )
        printed.check_notices(check, output, text, summary)
        rows = output.table(Layout.campaign_table).query("chosen")
        for notice in statements_in(summary, "assumptions"):
            # Names in another script may be printed as ids, or read back in another order.
            if all(str(value).isascii() for value in notice.values.values()):
                check.holds(printed.says(text, notice.sentence), f"lacks '{notice.sentence}'")
        text = printed.squashed(text)
        figures = rows[["target_people", "doses", "expected_cases"]].dropna(axis="columns")
        lines = [
            (each, f"{row.name} ({row.locality})")
            for each, row in zip(figures.to_numpy(), rows.itertuples(), strict=True)
        ]
        for values, whose in [*lines, (figures.sum(), "the whole plan")] if lines else ():
            _, found, text = text.partition(
                printed.squashed("".join(printed.whole(output, each) for each in values))
            )
            if not check.holds(found, f"has other figures for {whose}"):
                return
