"""The cascade's list, as a table and a map layer."""

from collections.abc import Iterator

from epiweave.control.priority import Context, prioritise
from epiweave.core.notices import Notice
from epiweave.network.cascade.ranking import SAMPLED
from epiweave.network.verdicts import unsteadiness
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.files import SIMULATED, read_table
from epiweave.store.fingerprint import FINGERPRINTED
from epiweave.store.geojson import write_layer
from epiweave.store.priority import write_summary
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list
from epiweave.store.window import Window


@step(
    Stage.LIST,
    needs=lambda at: [
        *at.ranking,
        at.window.edges,
        *at.each_window("ranking")[-2:-1],
        *at.named("topology", "doubt", "impact", "recommended_summary"),
        *at.fingerprint,
    ],
    makes=lambda at: at.named("priority_layer", "priority_summary", "priority_table"),
    settings=(*FINGERPRINTED, "report.hide_counts_below"),
    is_published=True,
    seconds=Cost(0.1, per_count=3e-7),
    memory=Cost(per_count=60),
)
def list_priorities(run: Run, number: int) -> Iterator[str]:
    """Write a window's priorities as priority.csv, priority.geojson and priority.json."""
    window, files, simulated = run.window(number), run.layout, run.study.is_simulated
    context = _context(window)
    priorities = prioritise(window.ranking, window.edges, window.fit, window.recent, context)
    table = hide_in_list(priorities.table, run.study.report.hide_counts_below)
    run.write(files.priority_table, table)
    fingerprint = str(run.fingerprint)
    write_layer(table, files.shapes, files.priority_layer, fingerprint, simulated=simulated)
    write_summary(priorities, number, files, simulated=simulated)
    label = f"{SIMULATED}: " * simulated
    yield f"{label}{len(priorities.chosen):,} of {len(table):,} localities have priority."
    yield from (f"Warning: {notice}" for notice in priorities.notices)


def _context(window: Window) -> Context:
    """A step that has not run for this window leaves its columns blank."""
    files, notices, impact = window.run.layout, [], None
    if window.rows_in(files.topology) is None:
        notices.append(Notice("steady_state_untested"))
    elif drift := unsteadiness(
        read_table(files.topology)[: window.number], window.run.study.network
    ):
        notices.append(drift)
    if sampled := int((window.ranking["ranked_by"] == SAMPLED).sum()):
        notices.append(Notice("sampled_cascade", {"ranks": sampled}))
    if (rows := window.rows_in(files.impact)) is not None:
        impact = rows.set_index("locality")["impact"].reindex(window.known.ids).to_numpy(float)
        notices += [] if rows["converged"].all() else [Notice("impact_not_converged")]
    before = files.window(window.number - 1).ranking
    previous = read_table(before) if before.is_file() else None
    return Context(previous, window.rows_in(files.doubt), window.ranks(impact), notices)
