"""Strategies that follow the transmission network. Ties go to the greater strength, then the id."""

from collections.abc import Callable

import pandas as pd

from epiweave.core.arrays import BETWEENNESS_TIE, STRENGTH_TIE, Ints, levels
from epiweave.strategies.strategy import Evidence, Keys, Strategy


def _on_network(name: str, label: str, key: Callable[[pd.DataFrame], Ints]) -> Strategy:
    def keys(evidence: Evidence) -> Keys:
        return [key(evidence.cascade), _by_strength(evidence.cascade), evidence.by_id]

    return Strategy(name, label, keys, needs=("cascade",))


def _by_strength(rows: pd.DataFrame) -> Ints:
    return levels(rows["strength"].to_numpy(float), STRENGTH_TIE)


def _by_betweenness(rows: pd.DataFrame) -> Ints:
    return levels(rows["first_betweenness"].to_numpy(float), BETWEENNESS_TIE)


CASCADE = _on_network("cascade", "Cascade", lambda rows: rows["rank"].to_numpy())
BETWEENNESS = _on_network("betweenness", "Betweenness, once", _by_betweenness)
DEGREE = _on_network("degree", "Most links", lambda rows: -rows["degree"].to_numpy())
STRENGTH = _on_network("strength", "Strength", _by_strength)
