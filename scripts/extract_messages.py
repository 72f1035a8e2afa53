"""Write the catalogue's template, src/epiweave/catalogue/epiweave.pot, from the code.

Each translation follows: a new message gets an empty entry, and one that has gone is dropped.
"""

from collections.abc import Iterator
from io import BytesIO
from pathlib import Path

from babel.messages import Catalog
from babel.messages.extract import extract_from_dir
from babel.messages.pofile import read_po, write_po

from epiweave.catalogue import labels, readings
from epiweave.catalogue.cautions import REMEDIES
from epiweave.catalogue.formats import NOUNS
from epiweave.catalogue.language import TEMPLATE, TRANSLATIONS
from epiweave.core.notices import MESSAGES
from epiweave.strategies import LONG_RUN, STRATEGIES
from epiweave.study.diseases import DISEASES

SOURCES = [
    ("**/vendor/**", "ignore"),
    ("**.py", "python"),
    ("**.js", "javascript"),
    ("**.html", "jinja2"),
]
OPTIONS = {"**.html": {"silent": "false"}}
HEADER = """\
# The wording of epiweave's hand-outs. Copy this file, name the Language below, and fill in each
# msgstr. Keep every {placeholder} as it is, in any order."""


def messages() -> Iterator[tuple[str | tuple[str, str], str]]:
    """Each with where it is used."""
    yield from ((forms, "a count") for forms in NOUNS.values())
    yield from ((text, f"notice {code}") for code, text in MESSAGES.items())
    yield from ((text, f"remedy for {code}") for code, text in REMEDIES.items())
    yield from ((each.label, "a strategy") for each in (STRATEGIES | LONG_RUN).values())
    for name, preset in DISEASES.items():
        yield from ((text, "a disease's preset") for text in (name, preset.measure, preset.basis))
    yield from ((text, topic) for topic, texts in labels.LABELS.items() for text in texts)
    yield from ((text, "data quality") for text in [*labels.QUALITY.values(), labels.OTHER_QUALITY])
    for table in readings.READINGS, readings.NATIONAL_READINGS, readings.NATIONAL_TITLES:
        yield from ((text, f"the chart {name}") for name, text in table.items())
    yield from ((text, "a term") for entry in readings.TERMS.items() for text in entry)
    yield from (
        (text, f"the sheet {name}") for name, texts in readings.SHEETS.items() for text in texts
    )
    found = extract_from_dir(TEMPLATE.parents[1], SOURCES, OPTIONS, {"tr": None, "N_": None})
    yield from sorted((str(text), file.replace("\\", "/")) for file, _, text, _, _ in found)


def template() -> bytes:
    catalogue = Catalog(project="epiweave", charset="utf-8")
    for text, place in messages():
        catalogue.add(text, auto_comments=[place]).flags.clear()
    write_po(body := BytesIO(), catalogue, width=100, omit_header=True)
    header = 'msgid ""\nmsgstr ""\n"Language: \\n"\n"Content-Type: text/plain; charset=utf-8\\n"'
    return f"{HEADER}\n{header}\n\n".encode() + body.getvalue().rstrip() + b"\n"


def updated(path: Path) -> bytes:
    """A translation with the template's messages, in its order."""
    catalogue = read_po(BytesIO(path.read_bytes()))
    catalogue.update(read_po(BytesIO(template())), no_fuzzy_matching=True)
    for message in catalogue:
        message.flags.clear()
        message.auto_comments.clear()
    write_po(body := BytesIO(), catalogue, width=0, omit_header=True, ignore_obsolete=True)
    return path.read_bytes().partition(b"\n\n")[0] + b"\n\n" + body.getvalue().rstrip() + b"\n"


if __name__ == "__main__":
    TEMPLATE.write_bytes(template())
    for translation in TRANSLATIONS.glob("*.po"):
        translation.write_bytes(updated(translation))
