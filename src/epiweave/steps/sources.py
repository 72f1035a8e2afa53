"""The steps that bring the counts: downloading, simulating and reading."""

from epiweave.core.errors import InputError
from epiweave.model.limits import refuse_too_large
from epiweave.simulation import invent_world
from epiweave.store.geojson import write_shapes
from epiweave.store.layout import Layout
from epiweave.store.panel import write_panel, write_spans
from epiweave.store.revisions import compare_with_history, revisions_table
from epiweave.store.run import Run
from epiweave.store.simulation import read_outline, read_schedule
from epiweave.store.sources import hash_sources, note_sources
from epiweave.study import Study


def download(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Fetch the study's `downloads`, but for those that are already there."""
    from epiweave.store.downloads import fetch

    fetched = [f"Fetched {path}" for path in fetch(study.pending_downloads)]
    return fetched or ["There is nothing to fetch."]


def simulate_epidemic(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Simulate localities, their network and their daily cases."""
    run, settings = Run(study, inputs), study.simulation
    if not (settings and study.start and study.end):
        raise InputError(
            f"The study '{study.name}' has no 'simulation' section. Start with `epiweave read`."
        )
    outline, schedule = read_outline(settings.outline), read_schedule(settings.schedule)
    world = invent_world(settings, outline, schedule, study.start, study.seed)
    days = (study.end - study.start).days + 1 + settings.extra_days
    reported = world.epidemic.run(days)[0]
    run.write(outputs.simulated_localities, world.localities)
    run.write(outputs.true_network, world.network)
    run.write(outputs.simulated_cases, world.cases(reported))
    return [
        f"SIMULATED {reported.sum():,} cases in {settings.localities:,} localities "
        f"over {days:,} days."
    ]


def read_inputs(study: Study, inputs: Layout, outputs: Layout) -> list[str]:
    """Read and check the cases and localities, and write inputs/."""
    run, simulated = Run(study, inputs), study.is_simulated
    hashes = hash_sources(study)
    read = run.sources
    for path, after in hash_sources(study).items():
        if after != hashes.get(path):
            raise InputError(f"{path} changed while it was being read. Run again.")
    note_sources(hashes, inputs)
    panel = read.panel
    refuse_too_large(len(panel.ids), len(panel.dates), panel.group_count, study.model)
    study.windows.refuse_too_many(len(panel.dates), panel.step_days)

    write_panel(panel, outputs, simulated=simulated)
    write_spans(panel, study, outputs.spans)
    earlier = compare_with_history(study, panel, read.reporting)
    own = read.reporting.revisions
    revisions = own if own and own.show_a_delay else earlier
    run.write(outputs.revisions, revisions_table(revisions, panel))
    run.write(outputs.quality, read.quality)
    write_shapes(read.shapes, outputs.shapes, simulated=simulated)
    steps, localities = panel.counts.shape
    return [f"{localities} localities, {steps} dates, {len(read.quality)} quality notes"]
