"""An invented country with an epidemic whose truth is known. It is not the fitted model."""

from epiweave.simulation.epidemic import Epidemic, State
from epiweave.simulation.world import World, invent_world

__all__ = ["Epidemic", "State", "World", "invent_world"]
