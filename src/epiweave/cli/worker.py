import json
import os
import sys
import time
from io import TextIOWrapper
from pathlib import Path
from queue import SimpleQueue
from threading import Thread
from typing import cast

import click

from epiweave.cli import main


@click.command("worker")
def command() -> None:
    """Do a run's jobs, one after another, until one fails. The run starts this itself.

    It first prints its process number. Each line of input is then a JSON list: a log, and a
    command's words. The answer is its CPU seconds.
    """
    requests: SimpleQueue[str] = SimpleQueue()
    Thread(target=_listen, args=[requests], daemon=True).start()
    for stream in sys.stdout, sys.stderr:
        cast(TextIOWrapper, stream).reconfigure(newline="\n")
    # It stays open until the process ends, so the run waits for a failed job's last words.
    answers, spent = os.dup(sys.stdout.fileno()), 0.0
    os.write(answers, f"{os.getpid()}\n".encode())
    while line := requests.get():
        log, *words = json.loads(line)
        _print_to(log)
        main(words, prog_name="epiweave", standalone_mode=False)
        _print_to(os.devnull)
        before, spent = spent, time.process_time()
        os.write(answers, f"{spent - before}\n".encode())


def _listen(requests: SimpleQueue[str]) -> None:
    """The input ends with the run, even a killed one. With its lock gone, no job may go on."""
    # Unbuffered, as Python could not exit while a thread waits inside `sys.stdin`.
    with os.fdopen(os.dup(sys.stdin.fileno()), "rb", buffering=0) as stream:
        for line in stream:
            requests.put(line.decode())
    os._exit(0)


def _print_to(path: str) -> None:
    """By descriptor, which compiled libraries print to as well."""
    with Path(path).open("ab") as file:
        for stream in sys.stdout, sys.stderr:
            stream.flush()
            os.dup2(file.fileno(), stream.fileno())
