# What the rules share: sets of files, and functions that name inputs and resources.

from epiweave.pipeline import costs
from epiweave.pipeline.calls import call, clear_leftovers, publish, run_epiweave
from epiweave.store.files import SIMULATED
from epiweave.store.fingerprint import FINGERPRINTED
from epiweave.store.panel import count_windows
from epiweave.store.sources import source_files

# The counts as the models see them, with the tables that only some studies have.
PANEL = {
    "counts": "<results>/inputs/counts.csv",
    "silences": "<results>/inputs/suspected_silences.csv",
    "localities": "<results>/inputs/localities.csv",
    "revisions": "<results>/inputs/revisions.csv",
}
if study.links:
    PANEL["links"] = "<results>/inputs/links.csv"
if study.covariates:
    PANEL["covariates"] = "<results>/inputs/covariates.csv"
if study.contacts:
    PANEL["contacts"] = "<results>/inputs/contacts.csv"
if study.has_census:
    PANEL["census"] = "<results>/inputs/populations.csv"
if study.has_groups:
    PANEL["group_counts"] = "<results>/inputs/group_counts.csv"

# These change at every refresh. A rule for one window reads them, but goes by its span file.
# Mark no other rule's output as ancient: while that rule is due, Snakemake would not check the jobs
# after it. After a checkpoint, it checks them all again.
ANCIENT_PANEL = {name: ancient(path) for name, path in PANEL.items()}

# What the fingerprint on every hand-out is a hash of, besides the settings in FINGERPRINTED.
FINGERPRINT = {
    **PANEL,
    "shapes": "<results>/inputs/localities.geojson",
    "recommended_table": "<results>/.run/drafts/recommended.csv",
}

# Every list that was published. It outlives each run, so it is no rule's output.
HISTORY = ancient("<results>/history")


wildcard_constraints:
    window="[0-9][0-9]+",


def settings(*keys):
    """The files that change with these keys of the study, or with epiweave's code."""
    with guards.plain_errors():
        files = [stamps.code, *map(stamps.setting, keys)]
    return [path.as_posix() for path in files]


def kernels(*packages):
    """Compiled code, which a job waits for."""
    return [f"<results>/.run/kernels/{package}" for package in packages]


def sources(wildcards):
    """The study's own files, and their hashes."""
    # Snakemake fails a job with an input from the future. The hashes still stand for such a file.
    paths = [p for p in source_files(study) if not (p.exists() and p.stat().st_mtime > stamps.now)]
    return [path.as_posix() for path in (stamps.sources, *paths)]


def window_numbers():
    """01, 02 and so on. They are known once the counts have been read."""
    checkpoints.read_inputs.get()
    return [f"{number:02d}" for number in range(1, count_windows(layout.spans) + 1)]


def span(pattern):
    """A file of `read_inputs` that changes only with the counts of the rule's own window."""

    def path(wildcards):
        checkpoints.read_inputs.get()
        return pattern.format(**wildcards)

    return path


def each_window(*patterns, among=slice(None)):
    """These files of every window."""
    return lambda wildcards: expand(patterns, window=window_numbers()[among])


def latest_window(*patterns):
    return each_window(*patterns, among=slice(-1, None))


def earlier_windows(*patterns):
    return each_window(*patterns, among=slice(-1))


def needs(name):
    """A rule's memory and minutes on a cluster, from the study's size. A retry gets more."""
    return {
        "mem_mb": lambda wildcards, attempt: (
            attempt * costs.megabytes_for(name, study, wildcards.get("window"))
        ),
        "runtime": lambda wildcards, attempt: (
            attempt * costs.minutes_for(name, study, wildcards.get("window"))
        ),
    }


def shown(path, caption, category):
    """An output that `snakemake --report` shows, with a caption from workflow/report/."""
    heading = f"{category} ({SIMULATED})" if study.is_simulated else category
    return report(path, caption=f"../report/{caption}.rst", category=heading)
