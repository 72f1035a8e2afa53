"""Which encoding a text has: by its mark, by the names that it spells, or by its look."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, islice

from epiweave.core.errors import InputError
from epiweave.inputs.questions import Question
from epiweave.inputs.text.table import Origin
from epiweave.inputs.text.words import clean, shorten

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
CODE_PAGES = (
    "cp1252",
    "cp1250",
    "cp1256",
    "cp1251",
    "cp1253",
    "cp1254",
    "cp1255",
    "cp1257",
    "cp874",
    "gbk",
    "cp932",
    "cp949",
    "big5",
    "mac_roman",
    "cp850",
    "iso8859_2",
    "koi8_r",
)
_SHOWN_TO_USERS = ("localities", "mapping")
_FOREIGN_CELL = re.compile(rb'(?<![^,;\t"\r\n])[^,;\t"\r\n\x80-\xff]*+[\x80-\xff][^,;\t"\r\n]*')
_OTHER_SCRIPT = re.compile(rb"[\x80-\xff]{4}|(?<![A-Za-z])[\x81-\xff]{3}(?![A-Za-z])")
_UTF8_LETTER = re.compile(rb"[\xc2-\xc5][\x80-\xbf]")


def decode(content: bytes, origin: Origin, is_known: Callable[[str], bool]) -> str:
    return "".join(decoded([content], encoding_of(iter([content]), origin, is_known), origin))


def encoding_of(chunks: Iterator[bytes], origin: Origin, is_known: Callable[[str], bool]) -> str:
    """`is_known` tells the names that the text is expected to hold. Chunks end with a line."""
    first = next(chunks, b"")
    marked = next((name for mark, name in _MARKS.items() if first.startswith(mark)), None)
    if stated := marked or origin.options.encoding:
        return stated
    for encoding, high_bytes in ("utf-16-le", first[1:200:2]), ("utf-16-be", first[:200:2]):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return _by_cells(_foreign_cells(chain([first], chunks)), origin, is_known)


def decoded(chunks: Iterable[bytes], encoding: str, origin: Origin) -> Iterator[str]:
    decoder, line = codecs.getincrementaldecoder(encoding)(), 1
    for chunk in chain(chunks, [b""]):
        try:
            text = decoder.decode(chunk, final=not chunk)
        except UnicodeError as error:
            line += chunk.count(b"\n", 0, getattr(error, "start", 0))
            raise InputError(
                f"{origin.source}, line {line}: this is not {encoding} text. Save the file as "
                f"UTF-8, or give its encoding under {origin.key('encoding')}."
            ) from None
        if line == 1 and re.search("[\x01-\x08\x0e-\x19]", text[:10_000]):
            raise InputError(f"{origin.source} is not text. Save it as CSV, Excel or Parquet.")
        yield text.removeprefix("\ufeff").removesuffix("\x1a")
        line += text.count("\n")


def _foreign_cells(chunks: Iterable[bytes]) -> list[bytes]:
    """The first cells with other letters than A to Z; none if all the text is UTF-8."""
    foreign, earlier = (chunk for chunk in chunks if not chunk.isascii()), b""
    for chunk in foreign:
        try:
            chunk.decode()
        except UnicodeDecodeError:
            found = chain.from_iterable(
                map(_FOREIGN_CELL.finditer, chain([earlier, chunk], foreign))
            )
            return list(dict.fromkeys(match[0] for match in islice(found, 5_000)))
        earlier = earlier or chunk
    return []


def _by_cells(cells: list[bytes], origin: Origin, is_known: Callable[[str], bool]) -> str:
    sample = b"\n".join(cells)
    if b"\0" in sample or not cells:
        return "utf-8"
    spellings = {}
    for page in CODE_PAGES:
        with suppress(UnicodeDecodeError):
            spellings[page] = [clean(cell.decode(page)) for cell in cells]
    hits = {page: sum(map(is_known, texts)) for page, texts in spellings.items()}
    western = not _OTHER_SCRIPT.search(sample)
    in_utf8 = (cell.decode(errors="replace") for cell in cells if _UTF8_LETTER.search(cell))
    if western and any(is_known(text) or not any(hits.values()) for text in in_utf8):
        return "utf-8"  # with a stray byte, which `decode` points at

    if any(hits.values()):
        page = max(hits, key=hits.__getitem__)
    elif western and "cp1252" in spellings:
        page = "cp1252"
    elif origin.section in _SHOWN_TO_USERS or not spellings:
        page = _by_language(sample, spellings, origin)
    else:
        # No code page makes this text a locality or a heading, so none can change what is read.
        origin.note("encoding", "not UTF-8; its text in other letters than A to Z is not used")
        return next(iter(spellings))
    origin.detect("encoding", page)
    origin.note(
        "encoding",
        f"read as {page}, as in '{shorten(spellings[page][0])}'; "
        f"if that is misspelt, set {origin.key('encoding')}",
    )
    return page


def _by_language(sample: bytes, spellings: dict[str, list[str]], origin: Origin) -> str:
    from charset_normalizer import from_bytes

    # Letter frequencies say little about a few words.
    guesses = from_bytes(sample, cp_isolation=list(spellings)) if len(sample) > 300 else None
    best = guesses.best() if guesses else None
    if best and best.coherence > 0.3 and best.encoding in spellings:
        return best.encoding
    pages = [page for page in ("cp1256", "cp1251", "gbk", "cp932", "cp949") if page in spellings]
    readings = {page: f"reads '{shorten(spellings[page][0], 20)}'" for page in pages}
    unclear = ", ".join(f"{page} {reading}" for page, reading in readings.items()) or "none fits"
    raise Question(
        f"{origin.source} is not UTF-8, and its encoding is unclear: {unclear}. "
        f"Set {origin.key('encoding')}, or save the file as UTF-8.",
        [origin.choice(reading, encoding=page) for page, reading in readings.items()],
    )
