"""The steps that bring the counts: downloading, simulating and reading."""

from collections.abc import Iterator

from epiweave.core.errors import InputError
from epiweave.steps.step import Cost, Stage, step
from epiweave.store.geojson import write_shapes
from epiweave.store.panel import write_panel
from epiweave.store.run import Run

SIMULATED_FILES = ("simulated_cases", "simulated_localities")


@step(
    Stage.INPUTS,
    makes=lambda at: [download.path for download in at.study.pending_downloads],
    wanted=lambda study: study.pending_downloads,
    needs_counts=False,
    seconds=Cost(60),
)
def download(run: Run, _: int) -> Iterator[str]:
    """Fetch the study's `downloads`, but for those that are already there."""
    from epiweave.store.downloads import fetch

    if not run.study.pending_downloads:
        yield "There is nothing to fetch."
    yield from (f"Fetched {path}" for path in fetch(run.study.pending_downloads))


@step(
    Stage.INPUTS,
    needs=lambda at: [given.outline, given.schedule] if (given := at.study.simulation) else [],
    makes=lambda at: at.named(*SIMULATED_FILES, "true_network"),
    settings=("simulation", "start", "end", "seed"),
    wanted=lambda study: study.simulation,
    seconds=Cost(0.3, per_count=2.5e-6),
    memory=Cost(per_count=200, per_pair=8),
)
def simulate_epidemic(run: Run, _: int) -> Iterator[str]:
    """Simulate localities, their network and their daily cases."""
    from epiweave.simulation import invent_world
    from epiweave.store.simulation import read_outline, read_schedule

    study, settings, files = run.study, run.study.simulation, run.layout
    if not (settings and study.start and study.end):
        raise InputError(
            f"The study '{study.name}' has no 'simulation' section. Start with `epiweave read`."
        )
    outline, schedule = read_outline(settings.outline), read_schedule(settings.schedule)
    world = invent_world(settings, outline, schedule, study.start, study.seed)
    days = (study.end - study.start).days + 1 + settings.extra_days
    reported = world.epidemic.run(days)[0]
    run.write(files.simulated_localities, world.localities)
    run.write(files.true_network, world.network)
    run.write(files.simulated_cases, world.cases(reported))
    yield (
        f"SIMULATED {reported.sum():,} cases in {settings.localities:,} localities "
        f"over {days:,} days."
    )


@step(
    Stage.INPUTS,
    needs=lambda at: at.study.input_files + at.named(*SIMULATED_FILES) * bool(at.study.simulation),
    makes=lambda at: at.panel + at.named("shapes", "quality", "national_series"),
    settings=(
        *("cases", "localities", "population", "mapping", "links", "covariates", "contacts"),
        *("start", "end", "windows", "model.covariates", "model.offsets"),
    ),
    seconds=Cost(0.4, per_count=1e-6),
    memory=Cost(per_count=200),
)
def read_inputs(run: Run, _: int) -> Iterator[str]:
    """Read and check the cases and localities, and write inputs/."""
    from epiweave.store.revisions import compare_with_history, revisions_table

    inputs, simulated = run.sources, run.study.is_simulated
    write_panel(inputs.panel, run.layout, simulated=simulated)
    earlier = compare_with_history(run.study, inputs.panel, inputs.reporting.counts)
    own = inputs.reporting.revisions
    revisions = own if own and own.show_a_delay else earlier
    run.write(run.layout.revisions, revisions_table(revisions, inputs.panel))
    run.write(run.layout.quality, inputs.quality)
    write_shapes(inputs.shapes, run.layout.shapes, simulated=simulated)
    steps, localities = inputs.panel.counts.shape
    yield f"{localities} localities, {steps} dates, {len(inputs.quality)} quality notes"
