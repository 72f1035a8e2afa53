# Helpers for every rule: how a step is called, and where its log and benchmark go.

import shlex
import sys


def step(*arguments):
    """The shell command of a rule. Its log starts with the command, to repeat it by hand."""
    name, *options = arguments
    call = shlex.join([sys.executable, "-m", "epiweave", name, str(files.study.resolve())])
    call = " ".join([call.replace("{", "{{").replace("}", "}}"), *options])
    return f"(set -x; {call}) > {{log:q}} 2>&1 || (cat {{log:q}} >&2; exit 1)"


def log_of(job):
    return files.root / "logs" / f"{job}.log"


def benchmark_of(job):
    return files.root / "benchmarks" / f"{job}.tsv"
