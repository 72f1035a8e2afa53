"""The recommendation's order and list, and the track record, from the counts and the hindcasts."""

from collections.abc import Iterator
from itertools import product
from math import ceil

import numpy as np
import pandas as pd
from scipy.stats import ttest_rel

from epiweave.audit.findings import Check, Findings
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.provenance import check_hashes, check_hiding, check_label
from epiweave.audit.reading import read_json, read_table
from epiweave.audit.removals import BETWEENNESS_TIE, STRENGTH_TIE, levels, order_by
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.store.layout import Layout

KEYS = ["date", "unit", "strategy", "budget"]
BUDGETS, RULES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5), ("incidence", "recent_cases")
LEAST_CASES, LEAST_DATES = 5, 6
NEED_A_FIT = ("impact", "cascade", "strength", "degree", "betweenness")


def check_advice(output: Output, findings: Findings) -> None:
    files = output.files
    hindcasts = [files.replay(number) for number in range(1, output.window_count)]
    needed = [files.recommended_table, files.recommended_summary, files.track_record, *hindcasts]
    names = map(findings.name, needed)
    check_hashes(output, findings, [name for name in names if name not in output.manifest.files])

    record = None
    with findings.about(files.track_record, files.counts, *hindcasts) as check:
        record = _track_record(output)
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
    if not output.is_whole:
        return
    with findings.about(files.recommended_table, files.locality_forecast) as check:
        forecast = read_table(files.locality_forecast, {"locality": str, "mean": float})
        table = output.recommended
        totals = forecast.groupby("locality")["mean"].sum().reindex(table["locality"])
        stated = table["expected_cases"]
        check.close("expected_cases", stated, totals, totals.index, relative=1e-4, absolute=1e-3)


def _check_list(check: Check, output: Output, record: pd.DataFrame) -> None:
    table, latest = (
        output.recommended.set_index("locality"),
        OutputWindow(output, output.window_count),
    )
    summary, budget = read_json(output.files.recommended_summary), output.study.budget
    unit, people = "localities" if budget.localities else "people", _people(latest)
    revisions = output.files.revisions
    is_completed = revisions.is_file() and len(output.table(Layout.revisions))
    rule = None if is_completed else _rule(record, latest, unit)
    check.equal("the rule followed", summary["followed"].get(_day(latest)), rule)

    each = budget.vaccination.doses_per_person
    costs = {
        "localities": np.ones(len(people)),
        "people": people,
        "doses": np.ceil((people * budget.vaccination.uptake).round(6)) * each,
    }[summary["unit"]]
    forced, barred = (_named(output, words) for words in (budget.include, budget.exclude))
    tenth = max(output.localities["population"].sum() / 10, 1)
    if budget.measure != "restriction":
        tenth = ceil(round(tenth * budget.vaccination.uptake, 6)) * each
    by_default = max(tenth, costs[output.ids.isin(forced)].sum())
    given = budget.localities or budget.people or budget.doses
    check.close("the budget", summary["budget"], given or by_default, absolute=each)

    benefit = table["averted"].reindex(output.ids).to_numpy() / costs
    ranks = _simple_ranks(latest)[rule] if rule else _ranked(latest, -benefit)
    others = [one for one in output.ids[np.argsort(ranks)] if one not in (*forced, *barred)]
    check.same("locality", table.index, [*forced, *others, *barred])
    if output.is_whole:
        beside = output.priority.set_index("locality").loc[output.ids]
        for name, again in (
            ("recommended", ranks),
            ("incidence", _simple_ranks(latest)["incidence"]),
        ):
            check.close(f"rank_{name} of priority.csv", beside[f"rank_{name}"], again, output.ids)
    check.close("rank", table["rank"], np.arange(1, len(people) + 1), table.index)

    covered, left = pd.Series(0.0, output.ids), summary["budget"]
    cost_of = dict(zip(output.ids, costs, strict=True))
    for one in [*forced, *others] if latest.recent.sum().sum() else forced:
        part = left // each * each if summary["unit"] == "doses" else 0
        spent = cost_of[one] if cost_of[one] <= left else part
        covered[one], left = spent / cost_of[one], left - spent
    check.close("share_covered", table["share_covered"], covered[table.index], table.index)
    check.same("chosen", table["chosen"], covered[table.index] > 0, table.index)
    check_hiding(check, output.recommended, latest.recent.sum(min_count=1), output)
    check.same("name", table["name"], output.localities["name"][table.index], table.index)
    check.same("warnings", table["warnings"].unique(), [" ".join(summary["warnings"])])
    check.same("date", table["date"].unique(), [_day(latest)])
    check_label(check, table, output)


def _named(output: Output, words: tuple[str, ...]) -> list[str]:
    by_name = dict(zip(output.localities["name"], output.ids, strict=True))
    return list(dict.fromkeys(word if word in output.ids else by_name[word] for word in words))


def _track_record(output: Output) -> pd.DataFrame:
    rows: list[tuple[str, str, str, float, float]] = []
    for window in (OutputWindow(output, number) for number in range(1, output.window_count)):
        ahead = output.counts.iloc[window.steps.stop :][: _horizon(output)]
        cases = ahead.to_numpy(na_value=0).sum(axis=0)
        if (
            len(ahead) < _horizon(output)
            or cases.sum() < LEAST_CASES
            or not window.recent.any(axis=None)
        ):
            continue
        averted = read_table(output.files.replay(window.number), {"averted": float})["averted"]
        shared = _simple_ranks(window) | dict(_fitted_ranks(window))
        for unit, costs in ("people", _people(window)), ("localities", np.ones(len(cases))):
            ranks = shared | {
                "forecast": _ranked(window, -averted.to_numpy() / costs),
                "hindsight": _ranked(window, -cases / costs),
            }
            so_far = pd.DataFrame(rows, columns=[*KEYS, "reach"])
            ranks["recommended"] = ranks[_rule(so_far, window, unit) or "forecast"]
            for (name, rank), budget in product(ranks.items(), BUDGETS):
                rows.append((_day(window), unit, name, budget, _reach(rank, costs, cases, budget)))
    return pd.DataFrame(rows, columns=[*KEYS, "reach"])


def _reach(ranks: Ints, costs: Floats, cases: Floats, budget: float) -> float:
    order = np.argsort(ranks)
    left = budget * costs.sum() - (costs[order].cumsum() - costs[order])
    return np.clip(left / costs[order], 0, 1) @ cases[order] / cases.sum()


def _rule(record: pd.DataFrame, window: OutputWindow, unit: str) -> str | None:
    """The simple rule whose lead on the finished dates has the highest lower bound above zero."""
    output = window.output
    finished = output.counts.index[: max(window.steps.stop - _horizon(output), 0)]
    rows = record[(record["unit"] == unit) & (record["budget"] == 0.1)]
    rows = rows[rows["date"].isin(finished.strftime("%Y-%m-%d"))]
    reach = rows.pivot(index="date", columns="strategy", values="reach")
    if len(reach) < LEAST_DATES or output.study.budget.severity:
        return None
    bounds = {r: ttest_rel(reach[r], reach["forecast"]).confidence_interval().low for r in RULES}
    return max((rule for rule in RULES if bounds[rule] > 0), key=bounds.__getitem__, default=None)


def _simple_ranks(window: OutputWindow) -> dict[str, Ints]:
    output, recent = window.output, window.recent.to_numpy(na_value=0)
    week = recent[-Calendar.of(output.counts.index).steps_in_week :]
    return {
        "population": _ranked(window),
        "recent_cases": _ranked(window, -recent.sum(axis=0)),
        "incidence": _ranked(window, *(-c.sum(axis=0) / _people(window) for c in (week, recent))),
    }


def _fitted_ranks(window: OutputWindow) -> Iterator[tuple[str, Ints]]:
    output = window.output
    if not output.is_whole:
        return
    impact = read_table(output.files.replay(window.number, "impact"), {"impact": float})["impact"]
    if len(impact):
        yield "impact", _ranked(window, -impact.to_numpy())
    if len(window.ranking):
        rows = window.ranking.set_index("locality").loc[output.ids]
        strength = levels(rows["strength"], STRENGTH_TIE)
        betweenness = levels(rows["first_betweenness"], BETWEENNESS_TIE)
        yield "cascade", rows["rank"].to_numpy()
        yield "strength", order_by(output.ids, strength)
        yield "degree", order_by(output.ids, -rows["degree"].to_numpy(), strength)
        yield "betweenness", order_by(output.ids, betweenness, strength)


def _ranked(window: OutputWindow, *keys: Floats) -> Ints:
    return order_by(window.output.ids, *keys, -window.population)


def _people(window: OutputWindow) -> Floats:
    return np.maximum(window.population, 1)


def _horizon(output: Output) -> int:
    return Calendar.of(output.counts.index).steps_covering(output.study.forecast.days)


def _day(window: OutputWindow) -> str:
    return f"{window.recent.index[-1]:%Y-%m-%d}"
