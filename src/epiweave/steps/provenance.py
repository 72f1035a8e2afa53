"""The record of a run: its list among the earlier ones, and its manifest."""

from bisect import bisect
from pathlib import Path

import pandas as pd

from epiweave.control.revisions import describe_moves, describe_revision
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.report.summary import summarise
from epiweave.store import manifest
from epiweave.store.files import read_table, require, write_bytes
from epiweave.store.history import keep, last_link, list_before, read_kept
from epiweave.store.jobs import note_origins
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study


def keep_priorities(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Keep the lists under history/, and say what has changed since those before."""
    run = Run(study, inputs)
    cascade = require(inputs.priority_map), require(inputs.priority_table)
    current = keep(run, inputs.recommended_map, *cascade)
    previous = list_before(run, current)
    kept = read_kept(previous) if previous else None
    sentences = _changes(run, *kept) if kept else []
    moves = _moves_in_advice(run, previous / run.layout.recommended_table.name) if previous else []
    record = {"previous": previous and previous.name, "sentences": sentences, "recommended": moves}
    run.write(outputs.changes, record | {"link": last_link(run)})
    return sentences + moves


def _moves_in_advice(run: Run, kept: Path) -> list[str]:
    if not (kept.is_file() and run.layout.recommended_table.is_file()):
        return []
    issued, summary = read_table(kept), run.recommendation.summary
    was = run.recommendation.table.query("status in ('stayed', 'left')")["locality"]
    is_of_last_window = issued["date"].iloc[0] == summary["previous_day"]
    if is_of_last_window and set(_chosen(issued, "chosen").index) == set(was):
        return []  # The list's own `status` says it all.
    subject = f"Against the recommendation that was made for {issued['date'].iloc[0]}, this one"
    lists = (_chosen(table, "chosen") for table in (issued, run.recommendation.table))
    return describe_moves(subject, *lists)


def _changes(run: Run, table: pd.DataFrame, counts: pd.DataFrame) -> list[str]:
    panel, day, issued = run.panel, counts.index[-1], _chosen(table)
    windows = [panel.dates[steps] for steps in panel.windows(run.study.windows)]
    now = pd.DataFrame(panel.counts, panel.dates, panel.ids)
    sentences, ends = describe_revision(counts, now, windows), [dates[-1] for dates in windows]
    if day not in ends:
        # The previous run ended inside a window, so no window of this run stands for its list.
        subject = f"Against the list that the previous run gave for {day:%Y-%m-%d}, this one"
        since = range(bisect(ends, day) + 1, len(ends) + 1)
        unsure = any(run.window(number).is_between_maxima for number in since)
        listed = _chosen(run.table("priority_table"))
        return describe_moves(subject, issued, listed, between_maxima=unsure) + sentences
    window = run.window(ends.index(day) + 1)
    ranking, unsure = window.ranking, window.is_between_maxima
    chosen = ranking["locality"][in_priority_set(ranking["connectivity_loss"].to_numpy())]
    names = panel.localities.set_index("locality")["name"].fillna("")
    subject = f"Recomputed, the priority set of {day:%Y-%m-%d}"
    return sentences + describe_moves(subject, issued, names.loc[chosen], between_maxima=unsure)


def _chosen(table: pd.DataFrame, column: str = "priority") -> pd.Series:
    return table[table[column]].set_index("locality")["name"].fillna("")


def write_manifest(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Write manifest.json: the study, the versions, and each file's hash, rule and inputs."""
    if inputs.named:  # By hand, it is of the results that the last run named.
        note_origins([*inputs.named["results"], *inputs.named["results_by_window"]], inputs)
        write_bytes("\n".join(summarise(Run(study, inputs))).encode(), outputs.summary)
    manifest.write_manifest(study)
