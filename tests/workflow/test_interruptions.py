"""A refresh is killed at 30 seeded moments, and finds the disk full at 10.

A moment is one of its operations on a file. A kill leaves the folder as it is just then, so one run
copies it at all 30. To be cheap, this process or a fork of it does the plan's jobs itself, with
coarse maps and no figures. test_faults.py kills the real command.
"""

import itertools
import os
import re
import shutil
import sys
import traceback
from functools import partialmethod
from pathlib import Path
from pkgutil import resolve_name
from random import Random

import pytest
from epiweave.pipeline.jobs import do_job
from epiweave.pipeline.plan import Plan
from epiweave.pipeline.survey import survey
from matplotlib.figure import Figure
from small_study import ROOT, SmallStudy

from epiweave.core.errors import InputError
from epiweave.pipeline import guards
from epiweave.store.run import Run
from epiweave.study import load_study

resource = pytest.importorskip("resource", reason="It takes a fork, and a limit on files.")
pytestmark = pytest.mark.slow

# Each in the order in which it is put in place.
SETS = (
    [f"recommended.{ending}" for ending in ("png", "geojson", "json", "csv")],
    [f"priority.{ending}" for ending in ("png", "geojson", "json", "csv")],
    ["report.html", "brief.pdf", "priority.xlsx", "priority.gpkg"],
)
FINISHED, REFUSED, CRASHED = 0, 3, 4


def steps():
    parts = re.findall('include: "(.*)"', (ROOT / "Snakefile").read_text())
    rules = "".join((ROOT / part).read_text() for part in parts)
    names = re.findall(r"^ +needs\((\w+)\.(\w+)", rules, re.MULTILINE)
    return [resolve_name(f"epiweave.steps.{m}:{n}") for m, n in names if n != "draw_figures"]


def bring_up_to_date(path):
    found = survey(Run(study := load_study(path)))
    plan = Plan(study, found)
    with guards.claimed(plan.layout):
        for step in steps():
            plan.add(step)
        guards.clear_leftovers(plan.layout, len(found.windows))
        plan.save()
        for job in plan.jobs.values():
            if job.is_wanted and job.is_due:
                list(do_job(Run(study), plan.jobs, job.name))


def forked(study, on_operation):
    """The exit code of a run that calls this before each change to a file of its folder."""
    if child := os.fork():
        return os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])

    def listen(event, arguments):
        is_change = event in ("os.rename", "os.remove") or (
            event == "open" and "w" in str(arguments[1])
        )
        if is_change and str(arguments[0]).startswith(str(study.output)):
            name = re.sub(r"^\.\d+\.partial\.", "", Path(arguments[0]).name)
            on_operation(event, str(Path(arguments[0]).with_name(name).relative_to(study.output)))

    try:
        sys.addaudithook(listen)
        bring_up_to_date(study.path)
    except InputError as error:
        os._exit(REFUSED if "ake room, and run again" in str(error) else CRASHED)
    except BaseException:
        traceback.print_exc()
        os._exit(CRASHED)
    os._exit(FINISHED)


def contents(study):
    paths = (path for path in study.output.rglob("*") if path.is_file())
    named = {str(path.relative_to(study.output)): path for path in paths}
    return {name: path.read_bytes() for name, path in named.items() if not name.startswith(".run")}


class Refresh:
    def __init__(self, home):
        cheap = {"doubt": {"draws": 0, "backbones": "none"}, "forecast": {"draws": 40, "days": 7}}
        study = SmallStudy(home / "study", windows={"days": 10}, **cheap)
        study.places, study.counts = study.places[:6], study.counts.iloc[:, :6]
        study.places.to_csv(study.folder / "places.csv", index=False)
        study.write_cases(10)
        bring_up_to_date(study.path)
        self.home, self.study, self.old = home, study, contents(study)
        shutil.copytree(study.output, home / "old")
        study.write_cases(20)
        with (home / "operations").open("w", buffering=1) as log:
            assert self.again(lambda _, *operation: print(*operation, file=log)) == FINISHED
        self.operations = [line.split() for line in (home / "operations").read_text().splitlines()]
        self.new = contents(study)
        self.kills = self.moments(30, ("open", "os.rename", "os.remove"))
        assert self.again(self._copy_at_a_kill) == FINISHED

    def _copy_at_a_kill(self, moment, *_):
        if moment in self.kills:
            shutil.copytree(self.study.output, self.home / str(moment))

    def moments(self, count, among):
        """Seeded. Few operations are on a hand-out, so two thirds are drawn from those."""
        numbers = [n for n, (event, _) in enumerate(self.operations) if event in among]
        handed = [n for n in numbers if any(self.operations[n][1] in each for each in SETS)]
        first = Random(17).sample(handed, 2 * count // 3)
        return first + Random(17).sample(sorted({*numbers} - {*first}), count - len(first))

    def restore(self, name):
        shutil.rmtree(self.study.output)
        shutil.copytree(self.home / name, self.study.output)

    def again(self, on_operation):
        self.restore("old")
        moments = itertools.count()
        return forked(self.study, lambda *operation: on_operation(next(moments), *operation))

    def assert_sound(self, killed_among=None):
        """Each hand-out is wholly the old run's or the new one's, and so is each set."""
        now = contents(self.study)
        for names in SETS:
            assert all(now[name] in (self.old[name], self.new[name]) for name in names)
            is_new = [now[name] != self.old[name] for name in names]
            assert is_new == sorted(is_new, reverse=True), "a list is newer than its map"
            assert len(set(is_new)) == 1 or killed_among in names, names
        bring_up_to_date(self.study.path)
        now = contents(self.study)
        assert [name for name in now | self.new if now.get(name) != self.new.get(name)] == []


@pytest.fixture(scope="module")
def refresh(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Figure, "savefig", partialmethod(coarsely, Figure.savefig))
        refresh = Refresh(tmp_path_factory.mktemp("interrupted"))
        assert all(refresh.old[name] != refresh.new[name] for names in SETS for name in names)
        yield refresh


def coarsely(figure, save, path, **options):
    save(figure, path, **options | {"dpi": 30})


def test_only_renames_lie_between_the_first_of_a_set_and_its_last(refresh):
    for names in SETS:
        first, last = (refresh.operations.index(["os.rename", names[end]]) for end in (0, -1))
        assert {event for event, _ in refresh.operations[first:last]} == {"os.rename"}


@pytest.mark.parametrize("draw", range(30))
def test_a_kill(refresh, draw):
    refresh.restore(str(moment := refresh.kills[draw]))
    event, name = refresh.operations[moment]
    refresh.assert_sound(killed_among=name if event == "os.rename" else None)


@pytest.mark.parametrize("draw", range(10))
def test_a_full_disk(refresh, draw):
    full_at, room = refresh.moments(10, ("open",))[draw], Random(draw).randrange(4000)

    def fill(moment, *_):
        if moment == full_at:
            resource.setrlimit(resource.RLIMIT_FSIZE, (room, room))

    assert refresh.again(fill) == REFUSED
    refresh.assert_sound()


def test_the_refresh_has_the_tables_and_the_fingerprint_of_a_fresh_run(refresh):
    shutil.rmtree(refresh.study.output)
    bring_up_to_date(refresh.study.path)
    fresh = refresh.study.tables()
    assert "fingerprint.json" in fresh
    assert [name for name in fresh if fresh[name] != refresh.new[name]] == []
