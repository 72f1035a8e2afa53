"""The cascade's list, as a table and a map layer."""

from epiweave.control.priority import Context, prioritise
from epiweave.core.notices import Notice
from epiweave.network.cascade.ranking import SAMPLED
from epiweave.network.verdicts import unsteadiness
from epiweave.store.files import labelled, read_table
from epiweave.store.geojson import write_layer
from epiweave.store.layout import Layout
from epiweave.store.priority import write_summary
from epiweave.store.run import Run
from epiweave.store.small_counts import hide_in_list
from epiweave.store.window import Window
from epiweave.study import Study


def list_priorities(
    study: Study, inputs: Layout, outputs: Layout, window: int | None = None
) -> list[str]:
    """Write a window's priorities as priority.csv, priority.geojson and priority.json."""
    run, simulated = Run(study, inputs), study.is_simulated
    latest = run.window(window)
    context = _context(latest)
    priorities = prioritise(latest.ranking, latest.edges, latest.fit, latest.recent, context)
    table = hide_in_list(priorities.table, study.report.hide_counts_below)
    run.write(outputs.priority_table, table)
    fingerprint = str(run.fingerprint)
    write_layer(table, inputs.shapes, outputs.priority_layer, fingerprint, simulated=simulated)
    write_summary(priorities, latest.number, outputs, simulated=simulated)
    outcome = f"{len(priorities.chosen):,} of {len(table):,} localities have priority."
    warnings = [f"Warning: {notice}" for notice in priorities.notices]
    return [labelled(outcome, simulated=simulated), *warnings]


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
