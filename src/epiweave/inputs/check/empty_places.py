"""Cases among no people. Such a locality would cost nothing, and so head every list."""

import numpy as np

from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.inputs.place.localities import Places
from epiweave.inputs.text.words import shorten


def refuse_cases_without_people(panel: Panel, places: Places, counted_in: str) -> None:
    """`counted_in` names the table of populations, if the localities' own file is not that."""
    impossible = (panel.counts > 0) & (panel.people().sum(axis=2) == 0)
    if not impossible.any():
        return
    place = int(impossible.any(axis=0).argmax())
    steps = np.flatnonzero(impossible[:, place])
    problem = (
        f"'{shorten(panel.ids[place])}' has a population of 0, but "
        f"{panel.counts[steps, place].sum():,.0f} cases, from {panel.dates[steps[0]]:%Y-%m-%d}. "
        "Correct the population. If it is not known, count the place with a neighbour by a "
        "`mapping`; or empty the cell and set `localities.incomplete: drop`, to leave the place "
        "and its cases out."
    )
    if counted_in:
        raise InputError(f"{counted_in}: {problem}")
    raise places.table.fault(places.frame["row"].iloc[place], problem)
