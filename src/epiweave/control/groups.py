"""Which age groups to reach first: by the harm averted for each person.

A case averted in a group spares that case, and those that it would have caused. The latter go by
the group's contacts: how many it has, and with whom.
"""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel

NAMED_GROUPS = 2


def severity_weights(labels: tuple[str, ...], severity: Mapping[str, float]) -> Floats:
    from epiweave.inputs.text.groups import group_key

    keys, weights = [group_key(label) for label in labels], np.ones(len(labels))
    for label, weight in severity.items():
        if group_key(label) not in keys:
            raise InputError(
                f"`budget.severity` names '{label}', but the age groups are {', '.join(labels)}. "
                "Correct it."
            )
        weights[keys.index(group_key(label))] = weight
    if not weights.any():
        raise InputError("`budget.severity` gives every group 0. Give some a weight above 0.")
    return weights


def averted_by_group(
    panel: Panel, averted_each: Floats, shares: Floats, onward: float, severity: Mapping[str, float]
) -> Floats:
    """Each locality's `averted_each`, split among its groups, who have `shares` of its cases.

    A case averted spares `onward` more. With a `severity`, each case counts as its weight over
    that of the nation's average case, so that the nation's total stays as it was.
    """
    assert panel.groups
    people, contacts = panel.people()[-1].sum(axis=0), panel.groups.contacts
    contacts = np.tile(people, (len(people), 1)) if contacts is None else contacts
    caused = (
        onward * contacts / np.average(shares @ contacts.sum(axis=1), weights=averted_each + 1e-12)
    )
    weights = severity_weights(panel.groups.labels, severity)
    plain = shares @ (1 + caused.sum(axis=1))
    weighed = (averted_each / plain)[:, None] * shares * (weights + caused @ weights)
    return weighed * averted_each.sum() / (weighed.sum() or 1)


def group_table(panel: Panel, expected: Floats, averted: Floats) -> pd.DataFrame:
    """For each locality in turn its groups, the first to reach first."""
    assert panel.groups
    people, labels = panel.people()[-1], panel.groups.labels
    per_thousand = 1000 * averted / np.where(people > 0, people, np.inf)
    table = pd.DataFrame(
        {
            "locality": panel.ids.repeat(len(labels)),
            "order": np.argsort(np.argsort(-per_thousand, kind="stable")).ravel() + 1,
            "group": labels * len(people),
            "population": people.ravel().astype(np.int64),
            "expected_cases": expected.ravel(),
            "averted": averted.ravel(),
            "averted_per_1000": per_thousand.ravel(),
        }
    )
    return table.iloc[np.lexsort([table["order"], table.index // len(labels)])]


def first_groups(table: pd.DataFrame) -> dict[str, Notice]:
    """By locality, whom to reach first. None is named where nothing is expected to be averted."""
    first = table[
        (table["order"] <= NAMED_GROUPS) & (table["averted"].fillna(table["expected_cases"]) > 0)
    ]
    return {
        locality: Notice(
            "reach_groups" if groups[1:] else "reach_group",
            dict(zip(("first", "second"), groups, strict=False)),
        )
        for locality, groups in first.groupby("locality")["group"].agg(list).items()
    }
