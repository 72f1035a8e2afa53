"""How the cases of one age group are shared among all groups (Meyer and Held, 2017).

    mu[i,g] = lambda[i,g] x[i,g] + phi[i,g] sum_j w[i,j] x[j,g] + nu[i,g] e[i,g]
    x[i,g]  = sum_h C[h,g] Y[i,h,t-1]

C is the contact matrix with rows that sum to 1; `homogeneous` mixes by each group's people. The
groups are mixed first and w acts after, so their Kronecker product is never built. The paper has
one epidemic rate, with the own district in w. Group effects are against the youngest. rates.csv
sums the groups by population: for phi, a case at the source is in each group by that group's share
of the nation, so A is still phi times w.
"""

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.errors import InputError


def mixing_matrix(kind: str, contacts: Floats | None, people: Floats, power: float) -> Floats:
    """A row for each target group and a column for each source group, which sums to 1."""
    if kind == "none" or len(people) == 1:
        return np.eye(len(people))
    if kind == "homogeneous":
        return np.tile(people[:, None] / people.sum(), len(people))
    assert contacts is not None, "mixing by contacts is refused earlier without them"
    shares = contacts / contacts.sum(axis=1, keepdims=True)
    return (shares if power == 1 else _raised(shares, power)).T


def _raised(shares: Floats, power: float) -> Floats:
    """Through the eigenvalues. A negative entry is set to 0, as in the paper."""
    values, vectors = np.linalg.eig(shares)
    if np.linalg.cond(vectors) > 1e8 or np.abs(values).min() < 1e-10:
        raise InputError(
            "The contact matrix has no power, as some of its rows follow from the others. "
            "Remove `model.contact_power`."
        )
    raised = np.maximum((vectors * (values + 0j) ** power @ np.linalg.inv(vectors)).real, 0)
    return raised / raised.sum(axis=1, keepdims=True)
