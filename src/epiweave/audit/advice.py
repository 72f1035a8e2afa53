"""The recommendation's order and list, and the track record, from the counts and the hindcasts."""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.campaign import check_campaign
from epiweave.audit.findings import Check, Findings
from epiweave.audit.handouts.printed import reasons_of
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.plain_plan import (
    covered_along,
    forced_in_and_out,
    outlays,
    period_of,
    shares_left,
)
from epiweave.audit.provenance import check_hashes, check_hiding, check_label
from epiweave.audit.reading import read_json, read_table
from epiweave.audit.track_record import (
    KEYS,
    has_grounds,
    last_day,
    people_at,
    ranked,
    ranked_by,
    ranks_by_rule,
    rule_followed,
    simple_ranks,
    track_record,
)
from epiweave.store.layout import Layout

NEED_A_FIT = ("impact", "cascade", "strength", "degree", "betweenness")


def check_advice(output: Output, findings: Findings) -> None:
    files = output.files
    hindcasts = [files.replay(number) for number in range(1, output.window_count)]
    hindcasts += [p for p in (files.skipped_hindcasts, files.adjusted_counts) if output.lists(p)]
    needed = [files.recommended_table, files.recommended_summary, files.track_record, *hindcasts]
    names = map(findings.name, needed)
    check_hashes(output, findings, [name for name in names if name not in output.manifest.files])

    record = None
    with findings.about(files.track_record, files.counts, *hindcasts) as check:
        record = track_record(output)
        stated = output.table(Layout.track_record).query("strategy != 'random'")
        if not output.is_whole:  # The rows of the other strategies are an earlier run's.
            stated = stated[~stated["strategy"].isin(NEED_A_FIT)]
        both = stated.merge(
            record.astype({"budget": float}), "outer", KEYS, suffixes=("", "_again")
        )
        at = [", ".join(map(str, row)) for row in both[KEYS].to_numpy()]
        check.close("reach", both["reach"], both["reach_again"], at, absolute=1e-9)
    if record is not None:
        sources = files.counts, files.priority_table, files.recommended_summary, files.manifest
        with findings.about(files.recommended_table, *sources) as check:
            _check_list(check, output, record)
    if output.tells_doses:
        with findings.about(files.recommended_table, files.reasons) as check:
            table = output.recommended
            check.same(
                "reason", table["reason"], reasons_of(output)[table["locality"]], table["locality"]
            )
    if output.lists(files.campaign_table):
        check_campaign(output, findings)
    if not output.is_whole:
        return
    with findings.about(files.recommended_table, files.locality_forecast) as check:
        _check_expected(check, output)
    if output.lists(files.adjusted_counts):
        with findings.about(files.adjusted_counts, files.counts, files.silences) as check:
            _check_adjusted(check, output)


def _check_expected(check: Check, output: Output) -> None:
    """Against the forecast's file, if that reaches to the end of the plan's period."""
    forecast = read_table(
        output.files.locality_forecast, {"locality": str, "horizon": float, "mean": float}
    )
    means, scored = (
        forecast.pivot(index="horizon", columns="locality", values="mean"),
        period_of(output).scored,
    )
    if len(means) >= scored.stop:
        totals = means.iloc[scored].sum().reindex(output.recommended["locality"])
        stated = output.recommended["expected_cases"]
        check.close("expected_cases", stated, totals, totals.index, relative=1e-4, absolute=1e-3)


def _check_adjusted(check: Check, output: Output) -> None:
    """Every unknown or suspected count is carried forward, and no other count is raised."""
    rows, counts = output.table(Layout.adjusted_counts), output.counts
    cells = counts.set_axis(counts.index.strftime("%Y-%m-%d")).stack()
    keys = pd.MultiIndex.from_frame(rows[["date", "locality"]])
    at = [", ".join(key) for key in keys]
    check.close("reported", rows["reported"], cells.reindex(keys), at)
    silences = output.table(Layout.silences)[["date", "locality"]].itertuples(
        index=False, name=None
    )
    is_carried = (rows["kind"] == "unreported").to_numpy()
    due = {*cells.index[cells.isna()], *silences}
    check.holds(
        set(keys[is_carried]) == due, "does not carry just the counts that are not reported"
    )
    check.holds((rows["used"] <= rows["reported"])[~is_carried].all(), "raises a reported count")


def _check_list(check: Check, output: Output, record: pd.DataFrame) -> None:
    table, latest = (
        output.recommended.set_index("locality"),
        OutputWindow(output, output.window_count),
    )
    summary, budget = read_json(output.files.recommended_summary), output.study.budget
    unit, people = "localities" if budget.localities else "people", people_at(latest)
    revisions = output.files.revisions
    is_completed = revisions.is_file() and len(output.table(Layout.revisions))
    rule = None if is_completed else rule_followed(record, latest, unit)
    check.equal("the rule followed", summary["followed"].get(last_day(latest)), rule)

    each, costs = budget.course, outlays(output, summary)
    forced, barred = forced_in_and_out(output)
    tenth = max(output.localities["population"].sum() / 10, 1)
    if summary["unit"] == "doses":
        tenth = output.doses_for(tenth)
    by_default = max(tenth, costs[output.ids.isin(forced)].sum() / (1 - budget.reserve))
    given = budget.localities or budget.people or budget.doses
    check.close("the budget", summary["budget"], given or by_default, absolute=each)

    benefit = ranked_by(table.reindex(output.ids)) / costs
    ranks = ranks_by_rule(latest, rule, costs) if rule else ranked(latest, -benefit)
    others = [one for one in output.ids[np.argsort(ranks)] if one not in (*forced, *barred)]
    left = shares_left(output, summary)
    others.sort(key=lambda one: left[one] == 0)
    check.same("locality", table.index, [*forced, *others, *barred])
    if output.is_whole:
        beside = output.priority.set_index("locality").loc[output.ids]
        for name, again in (
            ("recommended", ranks),
            ("incidence", simple_ranks(latest)["incidence"]),
        ):
            check.close(f"rank_{name} of priority.csv", beside[f"rank_{name}"], again, output.ids)
    check.close("rank", table["rank"], np.arange(1, len(people) + 1), table.index)

    covered = covered_along(output, summary, others if has_grounds(latest) else [])
    check.close("share_covered", table["share_covered"], covered[table.index], table.index)
    check.same("chosen", table["chosen"], covered[table.index] > 0, table.index)
    if output.tells_doses:
        _check_coverage(check, output, summary)
    check_hiding(check, output.recommended, latest.recent.sum(min_count=1), output)
    check.same("name", table["name"], output.localities["name"][table.index], table.index)
    check.same("warnings", table["warnings"].unique(), [" ".join(summary["warnings"])])
    check.same("date", table["date"].unique(), [last_day(latest)])
    check_label(check, table, output)


def _check_coverage(check: Check, output: Output, summary: dict[str, Any]) -> None:
    table = output.recommended
    share, people, at = table["share_covered"], table["population"], table["locality"]
    doses = output.doses_for(people)
    due = share * doses if summary["measure"] == "vaccination" else share * np.nan
    check.close("doses", table["doses"], due, at, absolute=1e-3)
    check.close(
        "people_covered", table["people_covered"], share * people, at, absolute=0.5, relative=1e-12
    )
    check.close("averted_covered", table["averted_covered"], share * table["averted"], at)
    check.equal("the people on the list", summary["people"], table["people_covered"].sum())
    check.close("population", people, output.localities["population"][at], at)
