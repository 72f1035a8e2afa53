# What the rules share: sets of files, and functions that name inputs and resources.

from pathlib import Path

from epiweave.pipeline import costs, guards
from epiweave.pipeline.calls import call, clear_leftovers, publish, run_epiweave
from epiweave.pipeline.makeup import Makeup
from epiweave.store.files import SIMULATED
from epiweave.store.fingerprint import FINGERPRINTED
from epiweave.store.panel import count_windows

# Which optional files there are. All `studies` that these rules serve agree in that.
(has,) = set(map(Makeup.of, studies.values()))

# The counts as the models see them, with the tables that only some studies have.
PANEL = {
    "counts": "<results>/inputs/counts.csv",
    "silences": "<results>/inputs/suspected_silences.csv",
    "localities": "<results>/inputs/localities.csv",
    "revisions": "<results>/inputs/revisions.csv",
}
if has.links:
    PANEL["links"] = "<results>/inputs/links.csv"
if has.covariates:
    PANEL["covariates"] = "<results>/inputs/covariates.csv"
if has.contacts:
    PANEL["contacts"] = "<results>/inputs/contacts.csv"
if has.census:
    PANEL["census"] = "<results>/inputs/populations.csv"
if has.groups:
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

SIGNALS = {
    "signals": "<results>/signals/signals.csv",
    "clusters": "<results>/signals/clusters.csv",
    "signals_summary": "<results>/signals/signals.json",
}

# Every list that was published. It outlives each run, so it is no rule's output.
HISTORY = ancient("<results>/history")


wildcard_constraints:
    window="[0-9][0-9]+",


def disease_of(wildcards):
    """Its name; none, unless the study has several."""
    return wildcards.get("disease", "")


def settings(*keys):
    """The files that change with these keys of the study, or with epiweave's code."""
    with guards.plain_errors():
        for name in studies:
            stamps_of[name].write_settings(keys)
    return ["<results>/.run/code.txt", *(f"<results>/.run/settings/{key}.json" for key in keys)]


def kernels(*packages):
    """Compiled code, which a job waits for."""
    return [f"<results>/.run/kernels/{package}" for package in packages]


def sources(wildcards):
    """The study's own files, and their hashes."""
    return [path.as_posix() for path in stamps_of[disease_of(wildcards)].sources_to_await()]


def window_numbers(wildcards):
    """01, 02 and so on. They are known once the counts have been read."""
    spans = checkpoints.read_inputs.get(**wildcards).output.spans
    return [f"{number:02d}" for number in range(1, count_windows(Path(spans)) + 1)]


def span(pattern):
    """A file of `read_inputs` that changes only with the counts of the rule's own window."""

    def path(wildcards):
        checkpoints.read_inputs.get(**wildcards)
        return pattern.format(**wildcards)

    return path


def each_window(*patterns, among=slice(None)):
    """These files of every window."""
    return lambda wildcards: expand(patterns, window=window_numbers(wildcards)[among])


def latest_window(*patterns):
    return each_window(*patterns, among=slice(-1, None))


def earlier_windows(*patterns):
    return each_window(*patterns, among=slice(-1))


def partial_record(wildcards):
    """`epiweave recommend` writes a part of the track record, and leaves this mark."""
    marks = studies[disease_of(wildcards)].folder.glob(".run/record_without_fits")
    return [path.as_posix() for path in marks]


def needs(name):
    """A rule's memory and minutes on a cluster, from the study's size. A retry gets more."""

    def reckoned_by(cost):
        return lambda wildcards, attempt: (
            attempt * cost(name, studies[disease_of(wildcards)], wildcards.get("window"))
        )

    return {"mem_mb": reckoned_by(costs.megabytes_for), "runtime": reckoned_by(costs.minutes_for)}


def shown(path, caption, category):
    """An output that `snakemake --report` shows, with a caption from workflow/report/."""
    heading = f"{category} ({SIMULATED})" if has.simulated_label else category
    return report(path, caption=f"../report/{caption}.rst", category=heading)
