"""Do what the tutorials show, in the working directory, and compare what is printed."""

import doctest
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

from click.testing import CliRunner
from small_study import ROOT

from epiweave import cli

FLAGS = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE


def blocks_of(page):
    text = (ROOT / "docs" / "tutorials" / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```", text, flags=re.MULTILINE | re.DOTALL)


def output_of(command, shown, monkeypatch):
    """A question is answered as the page shows it."""
    program, *arguments = shlex.split(command)
    if program == "cd":
        monkeypatch.chdir(*arguments)
        return ""
    if program == "mv":
        shutil.move(*arguments)
        return ""
    assert program == "epiweave"
    if arguments[0] in ("run", "signals"):  # It writes to the real streams.
        return subprocess.check_output([sys.executable, "-m", program, *arguments], text=True)
    answers = "".join(re.findall(r"0 stops: (.*\n)", shown))
    monkeypatch.setattr("epiweave.cli.init.on_terminal", lambda: True)
    result = CliRunner().invoke(cli.main, arguments, input=answers, catch_exceptions=False)
    assert result.exit_code == int("FAILED" in shown), result.output
    return result.output


def follow_commands(monkeypatch, page="first-list.md"):
    names = {}
    for language, block in blocks_of(page):
        if language == "pycon":
            names = run_python(block, names, page)
            continue
        if language == "yaml":
            with Path("study.yaml").open("a") as study:
                study.write(block)
            continue
        assert language == "console"
        for command, shown in re.findall(r"^\$ (.*)\n((?:[^$].*\n)*)", block, flags=re.MULTILINE):
            output = output_of(command, shown, monkeypatch).replace(os.sep, "/")
            assert doctest.OutputChecker().check_output(shown, output, FLAGS), output


def run_python(block, names, page):
    """Gives the names that the block leaves behind."""
    session = doctest.DocTestParser().get_doctest(block, names, page, None, 0)
    failed, tried = doctest.DocTestRunner(optionflags=FLAGS).run(session, clear_globs=False)
    assert tried and not failed
    return session.globs
