"""Act inside the generator."""

from dataclasses import replace

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.simulation.epidemic import Epidemic, State


def restrict(epidemic: Epidemic, links_cut: Floats, local_cut: Floats) -> Epidemic:
    """Stop these shares of each locality's contacts with others, and of those within it."""
    contacts = epidemic.contacts.tocoo(copy=True)
    row, column = contacts.coords
    between = (1 - links_cut[row]) * (1 - links_cut[column])
    contacts.data *= np.where(row == column, 1 - local_cut[row], between)
    return replace(epidemic, contacts=contacts.tocsr())


def immunise(state: State, share: Floats) -> State:
    """Make this share of each locality's susceptible people immune."""
    return replace(state, susceptible=np.rint(state.susceptible * (1 - share)).astype(np.int64))
