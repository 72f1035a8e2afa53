import ast
import re
import runpy
from datetime import date
from textwrap import dedent

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pseudo_catalogue import in_greek, write_catalogue
from small_study import ROOT

from epiweave.catalogue import speaking, tr, written
from epiweave.catalogue.cautions import REMEDIES
from epiweave.catalogue.language import TEMPLATE
from epiweave.core.calendars import DAILY, MONTHLY, WEEKLY
from epiweave.core.errors import InputError
from epiweave.core.notices import MESSAGES, Notice, notices_in, recorded, some_of, tell
from epiweave.store.catalogue import read_catalogue, unknown_messages

PACKAGE = ROOT / "src" / "epiweave"
HEADER = 'msgid ""\nmsgstr ""\n"Language: es\\n"\n"Content-Type: text/plain; charset=utf-8\\n"\n\n'


def test_the_template_follows_the_code():
    made = runpy.run_path(str(ROOT / "scripts" / "extract_messages.py"))["template"]()
    assert TEMPLATE.read_bytes() == made, "run scripts/extract_messages.py"


def test_every_notice_that_the_code_names_has_words_and_gets_their_values():
    calls = [
        (path.name, node)
        for path in PACKAGE.rglob("*.py")
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        if isinstance(node, ast.Call) and getattr(node.func, "id", "") in ("Notice", "tell", "tr")
        if isinstance(node.args[0], ast.Constant) and node.args[0].value != "uncoded"
    ]
    assert len(calls) > 300
    for file, call in calls:
        code = call.args[0].value
        text = code if call.func.id == "tr" else MESSAGES[code] + REMEDIES.get(code, "")
        given = [each.arg for each in call.keywords]
        for values in call.args[1:]:
            is_spelt_out = isinstance(values, ast.Dict)
            given += [key and key.value for key in values.keys] if is_spelt_out else [None]
        assert None in given or set(re.findall(r"\{(\w+)", text)) <= set(given), (file, code)


def test_no_notice_has_a_study_key_but_in_its_remedy():
    assert [code for code, text in MESSAGES.items() if "`" in text] == []
    notice = Notice("incomplete_end", {"share": 0.4, "steps": 2})
    assert str(notice) == f"{notice.sentence} {notice.remedy}"
    (stored,) = notices_in(recorded([notice]))
    assert (stored.sentence, "set_aside: 2" in str(stored)) == (notice.sentence, True)


@pytest.mark.parametrize(
    ("value", "form", "text"),
    [
        (38_727.5, "whole", "38,728"),
        (2.5, "whole", "3"),
        (0.255, "percent", "26%"),
        (0.799, "percent_down", "79%"),
        (0.8, "percent_down", "80%"),
        (0.004, "percent", "<1%"),
        (0.996, "percent", ">99%"),
        (1, "percent", "100%"),
        (1.2, "cases", "1 case"),
        (1200, "localities", "1,200 localities"),
        (float("nan"), "whole", "\N{EN DASH}"),
        (["a", "b", "c"], "and", "a, b and c"),
    ],
)
def test_formats(value, form, text):
    assert written(value, form) == text


@given(st.floats(0, 1))
def test_a_percentage_is_within_half_a_point_and_is_none_or_all_only_if_so(share):
    text = written(share, "percent")
    assert (text == "0%") == (share == 0)
    assert text != "100%" or share > 1 - 1e-8
    assert not text[0].isdigit() or abs(int(text[:-1]) - 100 * share) < 0.5 + 1e-6


def test_a_week_has_one_name_however_it_is_dated():
    names = [WEEKLY.step_at(day) for day in ("2024-12-22", "2024-12-28")]
    names.append(DAILY.steps_to(date(2024, 12, 28), 7))
    assert set(map(str, names)) == {"the week to 28 December 2024"}
    assert str(MONTHLY.steps_to("2024-12-01", 1)) == "December 2024"


def test_a_stored_notice_is_worded_anew_with_all_that_it_holds(tmp_path):
    record = recorded([Notice("not_reported", {"names": some_of(["1", "2", "3"], 2)})])
    with speaking(read_catalogue(write_catalogue(tmp_path / "greek.po"))):
        (notice,) = notices_in(record)
        assert in_greek("1, 2 and 1 more") in notice.sentence
        assert not re.search("[A-Za-z]", notice.sentence)
    assert str(notice) == record["warnings"][0]


def test_a_few_phrases_may_be_translated_and_numbers_follow_the_language(tmp_path):
    path = tmp_path / "es.po"
    path.write_text(HEADER + 'msgid "It takes {doses:doses}."\nmsgstr "Son {doses:doses}."\n')
    with speaking(read_catalogue(path)):
        assert str(Notice("takes_doses", {"doses": 500_000})) == "Son 500.000 doses."
        assert tr("Counts to {end:day}", end="2024-12-28") == "Counts to 28 diciembre 2024"


def test_the_manuals_example_works_and_a_mistyped_message_is_named(tmp_path):
    page = (ROOT / "docs/how-to/wording.md").read_text(encoding="utf-8")
    example = dedent(next(part for part in page.split("```\n") if 'msgid ""' in part))
    (path := tmp_path / "es.po").write_text(example + '\nmsgid "Clsoe"\nmsgstr "Cerrar"\n')
    with speaking(language := read_catalogue(path)):
        said = [tell("takes_doses", doses=doses) for doses in (1, 4_160_363, 2_000_000)]
    assert said == [f"Hacen falta {n} dosis." for n in ("1", "4.160.363", "2.000.000")]
    assert unknown_messages(language) == ["Clsoe"]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (
            HEADER + 'msgid "{n:whole} removed"\nmsgstr "quitados"',
            r"line 6: .* exactly \{n:whole\}",
        ),
        (HEADER + 'msgid "{n:whole} removed"\nmsgstr "{n.real}"', "other placeholders"),
        (HEADER + 'msgid "Close"\nmsgstr "Cerrar {"', "no braces"),
        (HEADER + 'msgid "Close"\nmsgstr "Cerrar', "line 7: a quotation mark"),
        (HEADER + "Cerrar", "line 6, cannot be read"),
        (HEADER.replace(": es", ": zz"), "no known language"),
        ("", "no known language"),
        (HEADER + 'msgid "Close"\nmsgstr "Cerr\xe9"', "UTF-8"),
    ],
)
def test_a_faulty_catalogue_is_refused_with_its_place(tmp_path, content, words):
    (path := tmp_path / "es.po").write_bytes(content.encode("latin-1"))
    with pytest.raises(InputError, match=rf"es\.po.*{words}"):
        read_catalogue(path)
