"""A list's cases, forecast and doses by region."""

import numpy as np
import pandas as pd

from epiweave.control.transmission_model import LEVEL
from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel


def by_region(panel: Panel, table: pd.DataFrame, samples: Floats) -> pd.DataFrame:
    """The rows of regions.csv; none if the localities have no regions.

    Args:
        panel: For the regions.
        table: The recommendation, in the panel's order.
        samples: The cases that it expects, by draw and locality. A region's are their sums.
    """
    names, members = panel.regions
    ends = [(1 - LEVEL) / 2, (1 + LEVEL) / 2]
    lower, upper = np.quantile(samples @ members, ends, axis=0, method="nearest").astype(np.int64)
    regions = panel.localities.get("region", pd.Series(None, table.index, object))
    groups = table.assign(localities=1, chosen=table["chosen"].astype(int)).groupby(regions)
    cases = ["localities", "population", "recent_cases", "expected_cases"]
    given = ["chosen", "people_covered", "doses"]
    sums = groups[cases + given].sum(min_count=1).reindex(names).assign(lower=lower, upper=upper)
    return sums[[*cases, "lower", "upper", *given]].rename_axis("region").reset_index()
