"""From what a user types to a locality's id."""

import unicodedata

import pandas as pd

from epiweave.errors import InputError, did_you_mean

LISTED = 12


def find_locality(wanted: str, localities: pd.DataFrame) -> str:
    """An id, or else a name that only one locality has. Case and accents count only if needed."""
    if wanted in localities.index:
        return wanted
    names = localities["name"]
    for fold in (str, _folded):
        matches = names[names.map(fold) == fold(wanted)]
        if len(matches) == 1:
            return matches.index[0]
        if len(matches):
            people = localities["population"]
            choices = [f"{place} ({people[place]:,.0f} people)" for place in matches.index[:LISTED]]
            more = ", ..." if len(matches) > LISTED else ""
            raise InputError(
                f"{len(matches)} localities are named '{wanted}'. Give one of their ids: "
                f"{', '.join(choices)}{more}."
            )
    hint = did_you_mean(wanted, [*names, *localities.index])
    raise InputError(f"inputs/localities.csv has no id or name '{wanted}'.{hint}")


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
