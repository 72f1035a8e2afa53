"""The cascade's comparators: other orders of acting, and the connectivity that each breaks."""

from typing import Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.core.panel import Panel
from epiweave.strategies import STRATEGIES, Evidence

LOSS_COLUMNS = ["strategy", "removed", "share_removed", "connectivity_loss"]


def rank_strategies(
    recent: Panel, ranking: pd.DataFrame, seed: int, impact: Floats | None = None, **more: Any
) -> pd.DataFrame:
    """Each locality's rank, from 1, with a column a strategy; blank where one cannot rank.

    `recent` holds the window's last days and `ranking` its cascade, which is empty if it was not
    fitted. `more` has other parts of the `Evidence`.
    """
    cascade = ranking.set_index("locality").loc[recent.ids] if len(ranking) else None
    evidence = Evidence(recent, seed, cascade, impact, **more)
    orders = {name: strategy.order(evidence) for name, strategy in STRATEGIES.items()}
    ranks = {name: np.argsort(order) + 1 for name, order in orders.items() if order is not None}
    return pd.DataFrame(ranks, index=recent.ids).reindex(columns=list(STRATEGIES)).astype("Int64")


def orders_of(ranks: pd.DataFrame) -> dict[str, Ints]:
    """For each strategy that ranks, the rows of `ranks` from first to last."""
    ranked = ranks.dropna(axis="columns")
    return {strategy: np.argsort(rank.to_numpy(int)) for strategy, rank in ranked.items()}


def loss_curves(edges: pd.DataFrame, ranks: pd.DataFrame) -> pd.DataFrame:
    """The backbone's loss of connectivity after 0, 1, 2 ... removals; no rows if it is empty."""
    from epiweave.network.cascade.connectivity import connectivity_loss

    if edges.empty:
        return pd.DataFrame(columns=LOSS_COLUMNS)
    source, target = (ranks.index.get_indexer(edges[end]) for end in ("source", "target"))
    removed = np.arange(len(ranks) + 1)
    curves = (
        (
            strategy,
            removed,
            removed / len(ranks),
            np.r_[0, connectivity_loss(source, target, order)],
        )
        for strategy, order in orders_of(ranks).items()
    )
    tables = [pd.DataFrame(dict(zip(LOSS_COLUMNS, curve, strict=True))) for curve in curves]
    return pd.concat(tables, ignore_index=True)
