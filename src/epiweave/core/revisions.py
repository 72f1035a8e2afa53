"""How the counts changed from one version of the data to the next."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints

MOST_VERSIONS = 183
STRAY_COUNTS = 3  # So few counts past all the others may have mistyped dates.


@dataclass(frozen=True)
class Revisions:
    """A version goes by its last time step. All else has an entry for each change, in order."""

    versions: Ints
    """In order. The last is the present one."""
    version: Ints
    """The version that brought the change."""
    step: Ints
    place: Ints
    change: Floats

    @classmethod
    def of_reports(
        cls, dates: pd.DatetimeIndex, reported: pd.DatetimeIndex, step: Ints, place: Ints,
        change: Floats,
    ) -> Self:  # fmt: skip
        """From changes with their report dates.

        A past version is cut as long after its last step as the present one is after its own.
        """
        cuts = dates + (reported.max() - dates[-1])
        if len(dates) > 1 and reported.nunique() > 1:
            # A weekly release that comes a day late is still that week's.
            cuts += min(reported.unique().sort_values().diff().median(), dates[1] - dates[0]) * 0.49
        version = np.asarray(cuts.searchsorted(reported), np.int64)
        versions = np.union1d(version, [len(dates) - 1])
        # What a version holds of a step that is new in it is no revision.
        before = np.concatenate([[-1], versions])[np.searchsorted(versions, version)]
        kept = (step <= before) & (change != 0)
        versions = versions[-MOST_VERSIONS:]
        kept &= version > versions[0]
        cells = pd.Series(change[kept]).groupby([version[kept], step[kept], place[kept]]).sum()
        cells = cells[cells != 0]
        keys = (cells.index.get_level_values(n).to_numpy(np.int64) for n in range(3))
        return cls(versions, next(keys), next(keys), next(keys), cells.to_numpy(float))

    @classmethod
    def of_versions(cls, versions: Iterable[tuple[int, Floats]], first_step: int) -> Self:
        """From each version's last step and its counts from `first_step`, NaN where it has none."""
        lasts, changes, before = [], [], None
        for last, counts in versions:
            change = np.nan_to_num(counts - (counts if before is None else before))
            step, place = np.nonzero(change)
            changes.append(
                (np.full(len(step), last), first_step + step, place, change[step, place])
            )
            lasts.append(last)
            before = counts
        return cls(np.array(lasts), *map(np.concatenate, zip(*changes, strict=True)))

    @property
    def show_a_delay(self) -> bool:
        """One version's changes may be a correction that will not recur."""
        return len(np.unique(self.version)) > 1
