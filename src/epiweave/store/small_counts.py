"""Hide the counts that are small enough to point at a person."""

from typing import Any

import numpy as np
import pandas as pd

# The columns of any table that hold reported cases, or a nowcast of them. `recent_cases` is not
# among them: the lists hide their own, and elsewhere it names a strategy.
COUNT_COLUMNS = ("cases", "observed", "reported", "completed")


def is_small(counts: Any, least: int) -> Any:
    """Zero points at nobody, and a missing count is no small one."""
    size = np.abs(np.asarray(counts, dtype=float))
    return (size > 0) & (size < least)


def hide_in_list(table: pd.DataFrame, least: int) -> pd.DataFrame:
    """A list also says which blanks are hidden counts, as others are missing ones."""
    if not least:
        return table
    small = is_small(table["recent_cases"].astype(float), least)
    return table.assign(recent_cases=table["recent_cases"].mask(small), cases_hidden=small)


def round_reach(record: pd.DataFrame, least: int) -> pd.DataFrame:
    """A track record in which each list holds a multiple of `least` cases.

    `reach` times `cases` is a count, and so is the step from one list to another, which may be one
    locality's. A date with a small count in all is left out.
    """
    if least < 2:
        return record
    record = record[~is_small(record["cases"], least)]
    cases = record["cases"].astype(float)
    # To the nearest: a half goes up, whatever the last digits of the product.
    held = np.floor(record["reach"].astype(float) * cases / least + 0.5 + 1e-6) * least
    return record.assign(reach=(held / cases).clip(upper=1))


def hide_in_table(table: pd.DataFrame, least: int) -> pd.DataFrame:
    columns = table.filter(COUNT_COLUMNS).select_dtypes("number").items()
    return table.assign(**{name: c.mask(is_small(c.astype(float), least)) for name, c in columns})
