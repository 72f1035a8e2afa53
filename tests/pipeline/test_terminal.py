"""Names stay text in all that the commands print. tests/workflow has the run's own display."""

import pytest
from click.testing import CliRunner
from small_study import SmallStudy

from epiweave.cli import main

pytestmark = pytest.mark.filterwarnings("ignore:Glyph")
# Markup, quotes, and codes that clear the screen, set the title and turn a line around.
CODES = "\x9b2J \x9d0;title\x9c \u202e"
MARKUP = "[/bold] <b>'\":smile:"


def printed(*words, status=0, charset="utf-8"):
    runner = CliRunner(charset=charset)
    result = runner.invoke(main, list(map(str, words)), catch_exceptions=False, color=True)
    assert result.exit_code == status, result.output
    assert not set(result.output) & set("\x1b\x07\x9b\x9c\x9d\u202e")
    return result.output


@pytest.fixture
def study(tmp_path):
    study = SmallStudy(tmp_path / "a\x1b]0;title\x07", name=f"{MARKUP} {CODES} بيروت")
    study.places["name"] += f" {MARKUP} {CODES}"
    study.places.to_csv(study.folder / "places.csv", index=False)
    return study


@pytest.mark.parametrize("command", ["check", "recommend"])
def test_a_command_prints_names_as_text(study, command):
    assert MARKUP in printed(command, study.path)


def test_so_do_init_and_backtest_with_their_paths(study):
    (study.folder / "new").mkdir()
    files = [study.folder / name for name in ("cases.csv", "places.csv")]
    assert "0;title" in printed("init", *files, "--output", study.folder / "new" / "study.yaml")
    study.write_cases(80)
    assert "0;title" in printed("backtest", study.path, "--every", 40)


def test_so_does_an_error(study):
    study.configure(budget={"include": [MARKUP + CODES]})
    for command in "check", "recommend":
        assert MARKUP in printed(command, study.path, status=1)


def test_letters_that_a_pipe_lacks_stop_nothing(study):
    assert "?????" in printed("check", study.path, charset="cp1252")
