"""A catalogue in which every letter is Greek, so that any English that is left stands out."""

import re
from string import ascii_lowercase

from babel.messages.pofile import read_po, write_po

from epiweave.catalogue.language import TEMPLATE

GREEK = "".join(map(chr, range(0x3B1, 0x3CB)))
LETTERS = str.maketrans(ascii_lowercase + ascii_lowercase.upper(), GREEK + GREEK.upper())


def in_greek(text):
    return re.sub(
        r"\{[^}]*\}|([^{]+)", lambda part: (part[1] or "").translate(LETTERS) or part[0], text
    )


def write_catalogue(path, translate=in_greek, language="el"):
    with TEMPLATE.open("rb") as file:
        catalogue = read_po(file, locale=language)
    catalogue.locale = language
    for message in filter(lambda message: message.id, catalogue):
        is_plural = message.pluralizable
        message.string = tuple(map(translate, message.id)) if is_plural else translate(message.id)
    with path.open("wb") as file:
        write_po(file, catalogue)
    return path
