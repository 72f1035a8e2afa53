"""The strategy that the hand-outs lead with."""

from dataclasses import replace

import numpy as np

from epiweave.strategies.strategy import Evidence, Keys, Strategy


def _keys(evidence: Evidence) -> Keys:
    if evidence.follows:
        return evidence.follows.keys(replace(evidence, recent=evidence.adjusted or evidence.recent))
    return [-np.asarray(evidence.benefit)]


RECOMMENDED = Strategy("recommended", "Recommended", _keys, needs=("benefit",))
