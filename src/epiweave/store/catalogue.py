"""The hand-outs' wording, from gettext catalogues: epiweave's own, and a ministry's."""

from dataclasses import replace
from gettext import GNUTranslations
from io import BytesIO
from pathlib import Path
from string import Formatter
from typing import TYPE_CHECKING

from epiweave.catalogue.language import ENGLISH, TEMPLATE, TRANSLATIONS, Language
from epiweave.core.errors import InputError
from epiweave.study.report import ReportSettings

if TYPE_CHECKING:
    from babel.messages import Catalog, Message


def language_of(report: ReportSettings) -> Language:
    """That of a study's hand-outs: epiweave's translation, under the study's own corrections."""
    if report.language == "en":
        return read_catalogue(report.catalogue)
    language = _compiled(_corrected(report), report.catalogue or TRANSLATIONS)
    return replace(language, is_machine_made=True)


def catalogue_to_keep(report: ReportSettings) -> bytes:
    """All of that wording, so that a later release can still audit the hand-outs."""
    if report.language == "en":
        return report.catalogue.read_bytes() if report.catalogue else b""
    from babel.messages.pofile import write_po

    write_po(content := BytesIO(), _corrected(report), no_location=True)
    return content.getvalue()


def read_catalogue(path: Path | None) -> Language:
    """The language of a `.po` file. What it leaves empty or fuzzy stays in English.

    Args:
        path: The file; None for English.
    """
    return _compiled(_checked(path), path) if path else ENGLISH


def _corrected(report: ReportSettings) -> "Catalog":
    catalogue = _checked(TRANSLATIONS / f"{report.language}.po")
    if not report.catalogue:
        return catalogue
    own = _checked(report.catalogue)
    if (found := own.locale and own.locale.language) != report.language:
        raise InputError(
            f"{report.catalogue} is in '{found}', but `report.language` is '{report.language}'. "
            "Make them agree, or leave `report.language` out."
        )
    catalogue.locale = own.locale  # A country may have its own months, or marks in numbers.
    for message in own:
        if message.id and not message.fuzzy and any(message.string or ()):
            catalogue.delete(message.id)
            catalogue[message.id] = message
    return catalogue


def _checked(path: Path) -> "Catalog":
    from babel.messages.pofile import PoFileError, read_po

    try:
        content = path.read_bytes()
        catalogue = read_po(BytesIO(content), abort_invalid=True)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Correct `report.catalogue`.") from None
    except (PoFileError, LookupError, ValueError) as error:
        line = f", line {error.lineno + 1}," if isinstance(error, PoFileError) else ""
        raise InputError(
            f"{path}{line} cannot be read as a gettext catalogue in UTF-8. Start from a copy of "
            f"{TEMPLATE}, and fill in each msgstr."
        ) from None
    for number, text in enumerate(content.splitlines(), 1):
        if b'"' in text and not text.startswith(b"#") and not text.rstrip().endswith(b'"'):
            raise InputError(f"{path}, line {number}: a quotation mark is missing. Close the text.")
    if catalogue.locale is None:
        raise InputError(f'{path} names no known language. Give its header "Language: es\\n".')
    for message in (each for each in catalogue if each.id and not each.fuzzy):
        _refuse_other_placeholders(message, path)
        if isinstance(forms := message.string, tuple) and any(forms):
            # The template has two forms, and Spanish a third, for millions.
            last = [form for form in forms if form][-1]
            message.string = tuple(form or last for form in forms)
    return catalogue


def _compiled(catalogue: "Catalog", path: Path) -> Language:
    from babel.messages.mofile import write_mo

    used = [message for message in catalogue if message.id and not message.fuzzy]
    catalogue.charset = "utf-8"
    write_mo(compiled := BytesIO(), catalogue)
    compiled.seek(0)
    try:
        translations = GNUTranslations(compiled)
    except (IndexError, ValueError):
        raise InputError(f"{path}: its Plural-Forms cannot be read. Correct that line.") from None
    messages = {str(m.id): str(m.string) for m in used if m.string and not m.pluralizable}
    return Language(str(catalogue.locale), translations, messages)


def unknown_messages(language: Language) -> list[str]:
    """Those that it translates but no hand-out uses: mistyped ones, or an older release's."""
    if not language.messages:
        return []
    from babel.messages.pofile import read_po

    with TEMPLATE.open("rb") as file:
        known = read_po(file)
    return [message for message in language.messages if message not in known]


def _refuse_other_placeholders(message: "Message", path: Path) -> None:
    """A lost one would drop a figure in silence. A plural may spell out its number, as "one"."""
    english = message.id if isinstance(message.id, str) else message.id[0]
    texts = [message.string] if isinstance(message.string, str) else message.string or []
    due = _placeholders(english) or set()
    for found in map(_placeholders, filter(None, texts)):
        if found != due and not (message.pluralizable and found == set()):
            needed = " ".join(sorted(due)) or "no braces"
            raise InputError(
                f"{path}, line {message.lineno}: the translation of “{english}” has other "
                f"placeholders. It needs exactly {needed}."
            )


def _placeholders(text: str) -> set[str] | None:
    """None if a brace is not closed."""
    try:
        fields = [parts[1:] for parts in Formatter().parse(text) if parts[1] is not None]
    except ValueError:
        return None
    return {
        "{" + name + (f"!{cast}" if cast else "") + (f":{form}" if form else "") + "}"
        for name, form, cast in fields
        if name is not None
    }
