"""Cases among no people. Such a locality would cost nothing, and so head every list."""

import numpy as np
import pandas as pd

from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.inputs.place.localities import Places
from epiweave.inputs.text.words import shorten

# One odd count is only flagged. So many times the people, in so many weeks, show a placeholder.
_TIMES, _WEEKS = 10, 3


def refuse_cases_without_people(panel: Panel, places: Places, counted_in: str) -> None:
    """`counted_in` names the table of populations, if the localities' own file is not that."""
    week, people = panel.calendar.steps_in_week, panel.people().sum(axis=2)
    people = np.broadcast_to(people, panel.counts.shape)
    for place in np.flatnonzero(np.nansum(panel.counts, axis=0) > people.min(axis=0)).tolist():
        cases, living = np.nan_to_num(panel.counts[:, place]), people[:, place]
        weekly = pd.Series(cases).groupby(np.arange(len(cases)) // week).transform("sum").to_numpy()
        excesses = week * np.flatnonzero((weekly > _TIMES * living)[::week])
        if len(steps := np.flatnonzero((cases > 0) & (living == 0))):
            step, found = steps[0], f"{cases[steps].sum():,.0f} cases"
        elif len(excesses) >= _WEEKS:
            step, unit = excesses[0], "week" if week > 1 else panel.calendar.unit
            found = f"{weekly[step]:,.0f} cases in one {unit}"
        else:
            continue
        problem = (
            f"'{shorten(panel.ids[place])}' has a population of {living[step]:,.0f}, but {found}, "
            f"from {panel.dates[step]:%Y-%m-%d}. Correct the population. If it is not known, count "
            "the place with a neighbour by a `mapping`; or empty the cell and set "
            "`localities.incomplete: drop`, to leave the place and its cases out."
        )
        if counted_in:
            raise InputError(f"{counted_in}: {problem}")
        raise places.table.fault(places.frame["row"].iloc[place], problem)
