"""The translations that epiweave ships, and a ministry's corrections to them."""

import re

import pytest
from babel.messages.pofile import read_po

from epiweave.catalogue import machine_made, speaking, tr, written
from epiweave.catalogue.language import TEMPLATE, TRANSLATIONS
from epiweave.core.errors import InputError
from epiweave.core.notices import count_of, tell
from epiweave.store.catalogue import catalogue_to_keep, language_of, read_catalogue
from epiweave.study.report import ReportSettings

LANGUAGES = ["es", "fr", "pt", "ar"]


def messages_of(path):
    with path.open("rb") as file:
        return {message.id: message for message in read_po(file) if message.id}


def placeholders(text):
    return sorted(re.findall(r"\{[^}]*\}", text))


@pytest.mark.parametrize("code", LANGUAGES)
def test_no_translation_is_missing_or_stale_or_has_other_placeholders(code):
    translated = messages_of(TRANSLATIONS / f"{code}.po")
    assert set(translated) == set(messages_of(TEMPLATE)), "run scripts/extract_messages.py"
    for message in translated.values():
        english = message.id[0] if message.pluralizable else message.id
        for text in message.string if message.pluralizable else [message.string]:
            assert text and not message.fuzzy, english
            assert placeholders(text) == placeholders(english), english
            assert text != english or len(re.sub(r"\{[^}]*\}|\W", "", text)) < 15, english


@pytest.mark.parametrize(
    ("code", "number", "day", "weeks"),
    [
        ("es", "1.234.567,5", "9 de marzo de 2025", ["1 semana", "3 semanas", "11 semanas"]),
        ("fr", "1\u202f234\u202f567,5", "9 mars 2025", ["1 semaine", "3 semaines", "11 semaines"]),
        ("pt", "1.234.567,5", "9 de março de 2025", ["1 semana", "3 semanas", "11 semanas"]),
        ("ar", "1,234,567.5", "9 مارس 2025", ["1 أسبوع", "3 أسابيع", "11 أسبوعا"]),
    ],
)
def test_numbers_dates_and_plurals_are_the_languages(code, number, day, weeks):
    with speaking(language_of(ReportSettings(language=code))):
        assert (written(1_234_567.5, ",.1f"), written("2025-03-09", "day")) == (number, day)
        assert [str(count_of(count, "weeks")) for count in (1, 3, 11)] == weeks
        assert machine_made()


def test_a_latin_name_is_fenced_off_in_arabic_alone():
    said = {}
    for code in "ar", "fr":
        with speaking(language_of(ReportSettings(language=code))):
            said[code] = tell("in_part", share=0.5, name="Zone 3")
    assert "\u200f\u200eZone 3\u200e\u200f" in said["ar"] and "\u200e" not in said["fr"]


def test_a_ministry_corrects_a_phrase_and_the_marks_in_numbers(tmp_path):
    header = 'msgid ""\nmsgstr ""\n"Language: es_MX\\n"\n\n'
    (path := tmp_path / "own.po").write_text(header + 'msgid "Locality"\nmsgstr "Municipio"\n')
    report = ReportSettings(language="es", catalogue=path)
    (kept := tmp_path / "kept.po").write_bytes(catalogue_to_keep(report))
    for language in language_of(report), read_catalogue(kept):
        with speaking(language):
            assert (tr("Locality"), tr("Doses")) == ("Municipio", "Dosis")
            assert written(1500, "cases") == "1,500 casos"
    with pytest.raises(InputError, match=r"own\.po is in 'es', but `report.language` is 'fr'"):
        language_of(ReportSettings(language="fr", catalogue=path))
    with speaking(language_of(ReportSettings(catalogue=path))):
        assert (tr("Doses"), machine_made()) == ("Doses", "")
