"""The network's measures through time, as a table."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from epiweave.network.steady_state import steady_since
from epiweave.store.files import read_json
from epiweave.store.layout import Layout
from epiweave.study.network import NetworkSettings

COUNTS = ("edges", "communities", "tail_size", "steady_since")


def tabulate_topology(rows: Iterable[Mapping[str, Any]], settings: NetworkSettings) -> pd.DataFrame:
    """Each row's `steady_since` rests on that row and the earlier ones alone."""
    table = pd.DataFrame(rows).drop(columns="data", errors="ignore")
    table["steady_since"] = [steady_since(table[: row + 1], settings) for row in range(len(table))]
    return table.astype(dict.fromkeys(COUNTS, "Int64"))


def read_measures(layout: Layout, windows: int) -> list[dict[str, Any]]:
    return [read_json(layout.window(number).topology) for number in range(1, windows + 1)]
