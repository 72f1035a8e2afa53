"""topology.csv and the priority list against the windows that they are made from."""

import numpy as np
import pandas as pd
from scipy.stats import theilslopes, ttest_1samp

from epiweave.audit.findings import Check, Findings
from epiweave.audit.networks import has_switched
from epiweave.audit.output import UNCERTAINTY_COLUMNS, Output, OutputWindow
from epiweave.audit.provenance import check_hiding, check_label
from epiweave.audit.reading import read_json, read_table
from epiweave.audit.removals import BETWEENNESS_TIE, STRENGTH_TIE, levels, order_by, priority_set
from epiweave.store.layout import Layout
from epiweave.study.network import NetworkSettings

STEADY_MEASURES = ["alpha", "modularity", "clustering", "path_length"]


def check_topology_table(output: Output, findings: Findings) -> None:
    path = output.files.topology
    with findings.about(path, output.files.manifest) as check:
        table = read_table(path, dict.fromkeys([*STEADY_MEASURES, "steady_since"], float))
        if not check.equal("the number of rows", len(table), output.window_count):
            return
        since = [_steady_since(table[: row + 1], output.study.network) for row in table.index]
        check.close("steady_since", table["steady_since"], since)
        if "switched" in table:  # Earlier releases kept no other maxima.
            check.same("switched", table.pop("switched").astype(str), map(str, _switches(output)))
        for number, row in enumerate(table.drop(columns="steady_since").to_dict("records"), 1):
            window = OutputWindow(output, number)
            with findings.about(path, window.files.topology) as on_row:
                unshared = sorted(row.keys() ^ window.topology.keys())
                on_row.holds(not unshared, f"window {number} has {unshared} in one file only")
                for key, value in window.topology.items():
                    _compare_cell(on_row, f"{key} of window {number}", row.get(key), value)


def _switches(output: Output) -> list[bool]:
    return [has_switched(OutputWindow(output, n)) for n in range(1, output.window_count + 1)]


def check_trends(output: Output, findings: Findings) -> None:
    """The test of each measure's steps is a one-sample t test."""
    files, settings = output.files, output.study.network
    with findings.about(files.network_summary, files.topology) as check:
        summary = read_json(files.network_summary)
        if "trends" not in summary:  # The first release made no such test.
            return
        table = read_table(files.topology, dict.fromkeys(STEADY_MEASURES, float))
        since = _steady_since(table, settings)
        stretch = table[-settings.steady_windows :] if np.isnan(since) else table[int(since) - 1 :]
        counted = ~np.array(_switches(output))[stretch.index[1:]]
        known = [m for m in STEADY_MEASURES if counted.sum() > 1 and stretch[m].notna().all()]
        if not check.same("the measure", [row["measure"] for row in summary["trends"]], known):
            return
        for row in summary["trends"]:
            steps = np.diff(stretch[row["measure"]])[counted]
            expected = {"change": steps.sum()}
            if np.ptp(steps) > 1e-9 * np.abs(steps).max():
                test = ttest_1samp(steps * len(steps), 0)
                lower, upper = test.confidence_interval()
                expected |= {"lower": lower, "upper": upper, "p": test.pvalue}
            for key, value in expected.items():
                check.close(f"{key} of {row['measure']}", row[key], value, absolute=1e-9)


def check_priorities(output: Output, findings: Findings) -> None:
    files, latest = output.files, OutputWindow(output, output.window_count)
    path = files.priority_table
    with findings.about(path, latest.files.ranking, files.counts, files.localities) as check:
        if not _check_list(check, latest):
            return
    with findings.about(path, latest.files.fit, files.priority_summary, files.manifest) as check:
        _check_notices(check, latest)
    with findings.about(files.priority_summary, latest.files.fit, latest.files.edges) as check:
        _check_summary(check, latest)
    with findings.about(path, files.window(max(latest.number - 1, 1)).ranking) as check:
        _check_changes(check, latest)
    with findings.about(path, files.doubt) as check:
        uncertainty = output.table(Layout.doubt)
        _compare_columns(
            check, output, uncertainty.set_index("locality")[list(UNCERTAINTY_COLUMNS)]
        )
    with findings.about(path, files.impact) as check:
        _check_impact(check, latest)


def _check_list(check: Check, latest: OutputWindow) -> bool:
    """False if the rows are not in the order that they should be."""
    output, ranking = latest.output, latest.ranking.set_index("locality")
    expected = output.localities[["name", "population"]].assign(
        recent_cases=latest.recent.sum(min_count=1)
    )
    ids, by_size = output.ids, -expected["population"].to_numpy()
    expected["rank_population"] = order_by(ids, by_size)
    expected["rank_recent_cases"] = order_by(ids, -latest.recent.sum().to_numpy(), by_size)

    by_strength = levels(ranking["strength"], STRENGTH_TIE)
    by_betweenness = levels(ranking["first_betweenness"], BETWEENNESS_TIE)
    ranked = ranking[["rank", "betweenness", "connectivity_loss", "ranked_by", "strength"]].assign(
        rank_strength=order_by(ranking.index, by_strength),
        rank_degree=order_by(ranking.index, -ranking["degree"].to_numpy(), by_strength),
        rank_betweenness=order_by(ranking.index, by_betweenness, by_strength),
    )
    expected = expected.join(ranked).assign(priority=ids.isin(ranking.index[priority_set(ranking)]))
    order = expected.sort_values(
        ["rank", "recent_cases", "locality"], ascending=[True, False, True]
    )
    if in_order := check.same("locality", output.priority["locality"], order.index):
        _compare_columns(check, output, expected.drop(columns="recent_cases"))
        check_hiding(check, output.priority, expected["recent_cases"], output)
    return in_order


def _check_notices(check: Check, latest: OutputWindow) -> None:
    output, fit = latest.output, latest.fit
    check_label(check, output.priority, output)
    summary = read_json(output.files.priority_summary)
    notices = {
        "date": fit.last_day.isoformat(),
        "recent_since": summary["recent_since"],
        "converged": fit.converged,
        "warnings": " ".join(summary["warnings"]),
    }
    _compare_columns(check, output, pd.DataFrame(notices, output.ids))


def _check_summary(check: Check, latest: OutputWindow) -> None:
    summary, fit, edges = read_json(check.path), latest.fit, latest.edges
    expected = {
        "window": latest.number,
        "first_day": fit.first_day.isoformat(),
        "recent_since": f"{latest.recent.index[0]:%Y-%m-%d}",
        "last_day": fit.last_day.isoformat(),
        "fitted": fit.fitted,
        "links": len(edges),
        "linked": len({*edges["source"], *edges["target"]}),
    }
    for key, value in expected.items():
        check.equal(key, summary[key], value)
    for warning in fit.warnings:
        check.holds(warning in summary["warnings"], f"lacks the fit's warning '{warning}'")


def _check_changes(check: Check, latest: OutputWindow) -> None:
    output, now = latest.output, latest.output.priority.set_index("locality")
    expected = pd.DataFrame(
        {"previous_rank": np.nan, "rank_change": np.nan, "status": ""}, now.index
    )
    before = (
        OutputWindow(output, latest.number - 1).ranking if latest.number > 1 else pd.DataFrame()
    )
    if len(before) and now["rank"].notna().all() and not has_switched(latest):
        was, chosen = now.index.isin(before["locality"][priority_set(before)]), now["priority"]
        expected["previous_rank"] = before.set_index("locality")["rank"]
        expected["rank_change"] = expected["previous_rank"] - now["rank"]
        expected["status"] = np.select(
            [was & chosen, chosen, was], ["stayed", "entered", "left"], ""
        )
    _compare_columns(check, output, expected)


def _check_impact(check: Check, latest: OutputWindow) -> None:
    output = latest.output
    table = output.table(Layout.impact)
    impact = table[table["window"] == latest.number].set_index("locality")["impact"]
    expected = pd.DataFrame({"rank_impact": np.nan}, output.ids)
    if len(impact):
        by_size = -output.localities["population"].to_numpy()
        expected["rank_impact"] = order_by(output.ids, -impact[output.ids].to_numpy(), by_size)
    _compare_columns(check, output, expected)


def _compare_columns(check: Check, output: Output, expected: pd.DataFrame) -> None:
    """Compare priority.csv with a table that is indexed by locality."""
    table = output.priority
    for name, column in expected.reindex(table["locality"]).items():
        compare = check.close if Layout.priority_table.columns[name] is float else check.same
        compare(str(name), table[name], column, table["locality"])


def _compare_cell(check: Check, what: str, cell: object, value: object) -> None:
    """Compare a CSV's cell with a value in JSON."""
    if isinstance(cell, float) or (type(value) in (int, float) and cell):
        check.close(what, cell, value)
    else:
        check.same(what, [cell], [None if value is None else str(value)])


def _steady_since(table: pd.DataFrame, settings: NetworkSettings) -> float:
    """The first window from which no measure deviates or drifts beyond the tolerance."""
    for start in range(len(table) - settings.steady_windows + 1):
        stretch = table[STEADY_MEASURES].to_numpy()[start:].T
        median = np.median(stretch, axis=1, keepdims=True)
        allowed = settings.steady_tolerance * np.abs(median)
        if (np.abs(stretch - median) <= 2 * allowed).all():
            drift = [abs(theilslopes(values).slope) * (len(values) - 1) for values in stretch]
            if (drift <= allowed[:, 0]).all():
                return start + 1
    return np.nan
