# What all stages share: how a step is called, its log, benchmark and resources.

import shlex
import sys

from epiweave.pipeline.digests import code_digest

# The jobs that lead to the list go first: it is what the user waits for, and their chain is longest.
TOWARDS_THE_LIST = 3
# Next, what the report needs.
TOWARDS_THE_REPORT = 2
# The figures take as long as its two shortest inputs and the report, so no core idles at the end.
BESIDE_THE_REPORT = 1


def call(*words, stamped=False):
    """A rule's shell command. Its log starts with the command, to repeat it by hand."""
    program = quoted(sys.executable)
    command = " ".join([program, "-m epiweave", *words])
    logged = f"(set -x; {command}) > {{log:q}} 2>&1 || {{{{ cat {{log:q}} >&2; exit 1; }}}}"
    stamping = "; echo {params.digest} > {output.stamp:q}" if stamped else ""
    # Snakemake does not follow imports, but it reruns a rule whose command has changed.
    return f"{logged}{stamping}  # code {code_digest(words[0])}"


def step(name, *options, stamped=False):
    """Call a subcommand on the study."""
    return call(name, quoted(files.study.resolve()), *options, stamped=stamped)


def quoted(path):
    return shlex.quote(str(path)).replace("{", "{{").replace("}", "}}")


def settings_of(*keys):
    """The settings that a rule uses. As its `params`, they rerun it when they change."""
    # A function, or Snakemake would read the braces as wildcards.
    return lambda wildcards: study.model_dump_json(include=set(keys))


def memory_mb(per_cell=0, per_pair=0):
    """Start-up, plus so many bytes for each count and for each pair of localities."""
    size = plan.localities * (per_cell * plan.steps + per_pair * plan.localities)
    # On a cluster, half of the start-up goes to the two Snakemake processes around each job.
    return 800 + size // 2**20


def minutes(per_cell=0, per_pair=0):
    """Start-up, plus so many microseconds for each count and for each pair of localities."""
    size = plan.localities * (per_cell * plan.steps + per_pair * plan.localities)
    return 10 + size // 60_000_000


def digest_of(job):
    """What a stamped job writes to its stamp."""
    return lambda wildcards: stamps.digests[job.format_map(wildcards)]


def log_of(job):
    return files.root / "logs" / f"{job}.log"


def benchmark_of(job):
    return files.root / "benchmarks" / f"{job}.tsv"


def of_earlier_windows(*names):
    """Only what a job reads: Snakemake hashes every input anew for each output."""
    return [getattr(files.window(window), name) for window in WINDOWS[:-1] for name in names]


def national_files(name):
    return [files.national / f"{name}.{ending}" for ending in ("csv", "json", "png")]


def national_settings(*keys):
    chosen = study.national.model_dump(mode="json", include=set(keys))
    return chosen | {"name": study.name, "label": study.is_simulated}
