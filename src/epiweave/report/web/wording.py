"""The catalogue, as the page's scripts read it."""

from typing import Any

from epiweave.catalogue import current_language
from epiweave.catalogue.cautions import WARNINGS
from epiweave.catalogue.formats import NOUNS
from epiweave.catalogue.lists import LISTS, TIMES, VERDICTS

# No language's plural hangs on more than whether a number is under 100, and its last two digits.
PLURALS = 200
OF_ANY_LIST = ("poor_aim", "floors_unmet")


def wording_block() -> dict[str, Any]:
    language = current_language()
    plural = language.translations.ngettext
    return {
        "messages": language.messages,
        "notices": TIMES | LISTS | VERDICTS | {code: WARNINGS[code] for code in OF_ANY_LIST},
        "nouns": {
            name: [plural(*forms, n) for n in range(PLURALS)] for name, forms in NOUNS.items()
        },
        "months": language.months,
        "direction": language.direction,
        "symbols": language.symbols,
    }
