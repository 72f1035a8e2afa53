"""From what a user types to a locality's id."""

import unicodedata

import pandas as pd

from epiweave.core.errors import InputError, did_you_mean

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
            raise InputError(
                f"{len(matches)} localities are named '{wanted}'. "
                f"Give one of their ids: {_choices(localities.loc[matches.index])}."
            )
    within = localities[[_folded(wanted) in _folded(name) for name in names]]
    hint = did_you_mean(wanted, [*names, *localities.index])
    if len(within):
        hint = f" These have it in their names: {_choices(within)}."
    raise InputError(f"inputs/localities.csv has no id or name '{wanted}'.{hint}")


def _choices(localities: pd.DataFrame) -> str:
    rows = localities.head(LISTED).itertuples()
    choices = [f"{row.Index} ({row.name}; {row.population:,.0f} people)" for row in rows]
    return ", ".join(choices) + (" and more" if len(localities) > LISTED else "")


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
