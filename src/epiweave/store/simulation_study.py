"""The results of the simulation study.

rounds.csv has every round, measure, budget, strategy and span of `days`, with its `cases`,
`averted` and projection. strategies.csv has each setting's `share_averted`, its `lead` over the
cascade, its `margin` over the recommendation and the shares reached, each with an interval.
projections.csv, recovery.csv and rounds_recovery.csv score the projections and the network.
"""

from pathlib import Path

import pandas as pd

from epiweave.evaluate.simulation_study import (
    Round,
    score_projections,
    score_recovery,
    score_strategies,
)
from epiweave.evaluate.simulation_study.scores import write_up
from epiweave.store.files import SIMULATED, write_table, write_text


def write_simulation_study(rounds: list[Round], folder: Path) -> str:
    """Write every round and the scores. Returns the text of tables.md."""
    outcomes = pd.concat([each.outcomes for each in rounds], ignore_index=True)
    recovery = pd.concat([each.recovery for each in rounds], ignore_index=True)
    scores = {
        "strategies": score_strategies(outcomes),
        "projections": score_projections(outcomes),
        "recovery": score_recovery(recovery),
    }
    for name, table in (scores | {"rounds": outcomes, "rounds_recovery": recovery}).items():
        write_table(table, folder / f"{name}.csv", simulated=True)

    failed = sum(not each.outcomes["converged"].all() for each in rounds)
    text = (
        f"{SIMULATED}: {len(rounds)} rounds; in {failed} a fit did not converge. Percent of the "
        "cases averted, with 95% intervals; ↑ and ↓ are clearly above and below the cascade.\n\n"
        + write_up(**scores)
    )
    write_text(text, folder / "tables.md")
    return text
