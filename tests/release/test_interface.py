"""Programs written against a release keep working. Each release has a JSON file here."""

import json
from pathlib import Path

import pytest
from release import interface
from small_study import ROOT

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in Path(__file__).parent.glob("*.json")
}
BY_POSITION = ("POSITIONAL_ONLY", "POSITIONAL_OR_KEYWORD")


@pytest.fixture(params=RELEASES)
def released(request):
    return RELEASES[request.param]


def test_every_command_takes_its_flags_and_demands_no_more(released):
    present = interface.commands()
    for command, options in released["commands"].items():
        for option in options:
            assert any(
                set(option["flags"]) <= set(now["flags"])
                and (set(option["choices"]) <= set(now["choices"]) or not now["choices"])
                for now in present[command]
            ), (command, option)
        demanded = [now["flags"] for now in present[command] if now["required"]]
        before = [option["flags"] for option in options if option["required"]]
        assert len(demanded) <= len(before)
        assert all(flags in before for flags in demanded), command


def test_every_study_key_keeps_its_default(released):
    present = interface.study_keys()
    # A missing row is still zero, but for a silence, where that gave a wrong list.
    defaults = released["study_keys"] | {"cases.absent": "None"}
    assert {key: present.get(key) for key in defaults} == defaults
    added = present.keys() - released["study_keys"].keys()
    sections = {key.rpartition(".")[0] for key in released["study_keys"]}
    assert not [k for k in added if present[k] == "required" and k.rpartition(".")[0] in sections]


def test_every_python_name_takes_its_arguments(released):
    names = released["python"]
    present = {}
    for name in (name for name in names if name.rpartition(".")[0] not in names):
        present |= interface.signatures(name)
    for name, before in names.items():
        now = present[name]
        optional = {parameter: is_optional for parameter, _, is_optional in now}
        places = [parameter for parameter, kind, _ in before if kind in BY_POSITION]
        assert [p for p, kind, _ in now if kind in BY_POSITION][: len(places)] == places, name
        for parameter, _, was_optional in before:
            assert optional.pop(parameter) >= was_optional, (name, parameter)
        gathering = {parameter for parameter, kind, _ in now if kind.startswith("VAR_")}
        assert all(optional[added] for added in optional.keys() - gathering), name


def test_a_window_keeps_its_members_and_each_result_its_name(released):
    assert released.get("window", {}).items() <= interface.window_members().items()
    assert released.get("layout", {}).items() <= interface.layout_names().items()


def test_every_rule_keeps_its_name(released):
    assert set(released["rules"]["names"]) <= set(interface.rule_names(ROOT))
