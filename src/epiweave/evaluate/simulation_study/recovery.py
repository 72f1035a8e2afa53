"""How well a transmission matrix matches the generator's true contacts."""

import numpy as np
import pandas as pd
from scipy.stats import rankdata, spearmanr

from epiweave.core.arrays import Floats
from epiweave.model.coupling import couple
from epiweave.simulation import World

GUESSED_DECAY = 2.0


def measure_recovery(transmission: Floats, edges: int, world: World) -> pd.DataFrame:
    """Score A, and beside it a gravity guess that has seen no counts, each with so many edges."""
    truth = world.epidemic.contacts.toarray()
    np.fill_diagonal(truth, 0)
    guess = couple("distance", world.localities, None).shares(GUESSED_DECAY)
    guess *= world.epidemic.population[:, None]
    guess /= guess.sum(axis=0)
    matrices = {"fit": transmission, "gravity guess": guess}
    return pd.DataFrame(
        {"network": name, **compare_with_truth(matrix, truth, edges)}
        for name, matrix in matrices.items()
    )


def compare_with_truth(matrix: Floats, truth: Floats, edges: int) -> dict[str, float]:
    """Both have a row a target and a column a source, and zeros on the diagonal."""
    pairs = ~np.eye(len(truth), dtype=bool)
    found, true = matrix[pairs], truth[pairs]
    linked, strongest = true > 0, np.argsort(-found, kind="stable")[:edges]
    links, others = linked.sum(), (~linked).sum()
    wins = rankdata(found)[linked].sum() - links * (links + 1) / 2
    return {
        "precision": linked[strongest].mean() if edges else np.nan,
        "chance_precision": linked.mean(),
        "contacts_covered": true[strongest].sum() / true.sum(),
        "auc": wins / (links * others) if others else np.nan,
        "weight_correlation": spearmanr(found[linked], true[linked]).statistic,
        "strength_correlation": spearmanr(matrix.sum(axis=1), truth.sum(axis=1)).statistic,
    }
