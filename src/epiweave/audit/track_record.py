"""Each strategy's order at each date, whom a budget covers, and the cases that they held."""

from collections.abc import Iterator
from itertools import product

import numpy as np
import pandas as pd
from scipy.stats import t as student

from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.plain_plan import period_of
from epiweave.audit.reading import read_json, read_table
from epiweave.audit.removals import BETWEENNESS_TIE, STRENGTH_TIE, levels, order_by
from epiweave.core.arrays import Floats, Ints
from epiweave.core.calendars import Calendar
from epiweave.store.layout import Layout

KEYS = ["date", "unit", "strategy", "budget"]
BUDGETS, RULES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.3, 0.5), ("incidence", "recent_cases")
LONG_RUN = ("last_year", "five_years", "all_years", "fading_shares")
LEAST_CASES, LEAST_DATES, LEAST_PERIODS = 5, 6, 3


def track_record(output: Output) -> pd.DataFrame:
    rows: list[tuple[str, str, str, float, float]] = []
    # Releases without `least_left` took every last locality in part, and unknown counts as zeros.
    least_left = read_json(output.files.recommended_summary).get("least_left")
    period, spending = period_of(output), output.study.budget
    site_in_people = spending.opening_cost
    if spending.own_unit == "doses":
        site_in_people /= (
            spending.course * spending.vaccination.uptake / (1 - spending.vaccination.wastage)
        )
    for window, averted in _hindcasts(output):
        ahead = output.counts.iloc[window.steps.stop :][period.scored]
        is_over = window.steps.stop + period.scored.stop <= len(output.counts)
        if not is_over or ahead.sum().sum() < LEAST_CASES or not has_grounds(window):
            continue
        cases = (ahead.mean() if least_left else ahead.sum()).to_numpy()
        shared = simple_ranks(window) | dict(_fitted_ranks(window) if window.number > 0 else ())
        long_run = {name: long_run_cases(window, name) for name in LONG_RUN if period.is_campaign}
        for unit, needs in ("people", people_at(window)), ("localities", np.ones(len(cases))):
            site = site_in_people if unit == "people" else 0
            costs = needs + site
            ranks = shared | {
                name: ranked(window, -past / costs) for name, past in long_run.items()
            }
            ranks |= {
                "forecast": ranked(window, -averted / costs),
                "hindsight": ranked(window, -np.nan_to_num(cases) / costs),
            }
            rule = rule_followed(pd.DataFrame(rows, columns=[*KEYS, "reach"]), window, unit)
            ranks["recommended"] = ranks_by_rule(window, rule, costs) if rule else ranks["forecast"]
            passes_over = unit == "people" and spending.people and spending.taken != "neutral"
            for (name, rank), budget in product(ranks.items(), BUDGETS):
                order = np.argsort(rank)[~np.isnan(cases[np.argsort(rank)])]
                amount = budget * needs[order].sum()
                if least_left and passes_over and name != "hindsight":
                    covered = covered_whole(costs[order], amount, least_left)
                else:
                    covered = covered_in_part(needs[order], amount, site)
                reach = covered @ cases[order] / cases[order].sum()
                rows.append((last_day(window), unit, name, budget, reach))
    return pd.DataFrame(rows, columns=[*KEYS, "reach"])


def _hindcasts(output: Output) -> Iterator[tuple[OutputWindow, Floats]]:
    """Each earlier window with its cases averted. Those that were skipped have no number over 0."""
    files = output.files
    if output.lists(files.skipped_hindcasts):
        for steps, rows in output.table(Layout.skipped_hindcasts).groupby("steps"):
            number = int(steps) // output.interval - output.study.windows.skip
            yield OutputWindow(output, number), ranked_by(rows)
    for number in range(1, output.window_count):
        rows = read_table(files.replay(number), {"averted": float})
        yield OutputWindow(output, number), ranked_by(rows)


def ranked_by(rows: pd.DataFrame) -> Floats:
    """A measure that claims no effect goes by the cases expected."""
    return rows["averted" if rows["averted"].notna().any() else "expected_cases"].to_numpy(float)


def has_grounds(window: OutputWindow) -> bool:
    output = window.output
    seen = (
        output.counts.iloc[: window.steps.stop] if period_of(output).is_campaign else window.recent
    )
    return bool((seen.to_numpy() > 0).any())


def long_run_cases(window: OutputWindow, rule: str) -> Floats:
    """The past cases by which one of `LONG_RUN` ranks."""
    counts, year = (
        window.output.counts.iloc[: window.steps.stop],
        round(365.25 / window.output.step_days),
    )
    if rule != "fading_shares":
        steps = {"last_year": year, "five_years": 5 * year, "all_years": len(counts)}[rule]
        return counts.tail(steps).mean().fillna(0).to_numpy()
    shares = np.zeros(counts.shape[1])
    for ago in range(max(len(counts) // year, 1)):
        cases = counts.iloc[: len(counts) - ago * year].tail(year).mean().fillna(0).to_numpy()
        shares += 0.7**ago * cases / (cases.sum() or 1)
    return shares


def covered_in_part(costs: Floats, amount: float, site: float = 0) -> Floats:
    before = (costs + site).cumsum() - (costs + site)
    return np.clip((amount - before - site) / costs, 0, 1)


def covered_whole(costs: Floats, amount: float, least_left: float) -> Floats:
    covered, spent, has_passed_over = np.zeros(len(costs)), 0.0, False
    for place, cost in enumerate(costs.tolist()):
        if has_passed_over and amount - spent < least_left * amount:
            break
        if spent + cost <= amount:
            covered[place], spent = 1, spent + cost
        else:
            has_passed_over = True
    return covered


def rule_followed(record: pd.DataFrame, window: OutputWindow, unit: str) -> str | None:
    """The simple rule whose lead on the finished dates has the highest lower bound above zero."""
    output, period = window.output, period_of(window.output)
    finished = output.counts.index[: max(window.steps.stop - period.scored.stop, 0)]
    rows = record[(record["unit"] == unit) & (record["budget"] == 0.1)]
    rows = rows[rows["date"].isin(finished.strftime("%Y-%m-%d"))]
    reach = rows.pivot(index="date", columns="strategy", values="reach")
    if len(reach) < LEAST_DATES or output.study.budget.severity:
        return None
    size: float = len(reach)
    if period.is_campaign:
        first, last = output.counts.index.get_indexer(pd.to_datetime(reach.index[[0, -1]]))
        size = min(size, 1 + (last - first) / (period.scored.stop - period.scored.start))
    if size < LEAST_PERIODS:
        return None
    leads = reach[[*RULES, *(LONG_RUN if period.is_campaign else ())]].sub(
        reach["forecast"], axis=0
    )
    bounds = leads.mean() - student.ppf(0.975, size - 1) * leads.std() / np.sqrt(size)
    return str(bounds.idxmax()) if bounds.max() > 0 else None


def ranks_by_rule(window: OutputWindow, rule: str, costs: Floats) -> Ints:
    if rule in LONG_RUN:
        return ranked(window, -long_run_cases(window, rule) / costs)
    return simple_ranks(window, counts_for_rule(window))[rule]


def counts_for_rule(window: OutputWindow) -> pd.DataFrame:
    """A rule that is followed ranks the adjusted counts."""
    output, recent = window.output, window.recent
    if output.lists(output.files.adjusted_counts):
        rows = output.table(Layout.adjusted_counts).astype({"date": "datetime64[us]"})
        used = rows.pivot(index="date", columns="locality", values="used")
        recent = used.reindex_like(recent).fillna(recent)
    return recent


def simple_ranks(window: OutputWindow, counts: pd.DataFrame | None = None) -> dict[str, Ints]:
    output = window.output
    recent = (window.recent if counts is None else counts).to_numpy(float, na_value=0)
    week = recent[-Calendar.of(output.counts.index).steps_in_week :]
    return {
        "population": ranked(window),
        "recent_cases": ranked(window, -recent.sum(axis=0)),
        "incidence": ranked(window, *(-c.sum(axis=0) / people_at(window) for c in (week, recent))),
    }


def _fitted_ranks(window: OutputWindow) -> Iterator[tuple[str, Ints]]:
    output = window.output
    if not output.is_whole:
        return
    impact = read_table(output.files.replay(window.number, "impact"), {"impact": float})["impact"]
    if len(impact):
        yield "impact", ranked(window, -impact.to_numpy())
    if len(window.ranking):
        rows = window.ranking.set_index("locality").loc[output.ids]
        strength = levels(rows["strength"], STRENGTH_TIE)
        betweenness = levels(rows["first_betweenness"], BETWEENNESS_TIE)
        yield "cascade", rows["rank"].to_numpy()
        yield "strength", order_by(output.ids, strength)
        yield "degree", order_by(output.ids, -rows["degree"].to_numpy(), strength)
        yield "betweenness", order_by(output.ids, betweenness, strength)


def ranked(window: OutputWindow, *keys: Floats) -> Ints:
    return order_by(window.output.ids, *keys, -window.population)


def people_at(window: OutputWindow) -> Floats:
    return np.maximum(window.population, 1)


def last_day(window: OutputWindow) -> str:
    return f"{window.recent.index[-1]:%Y-%m-%d}"
