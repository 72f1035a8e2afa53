"""The simulation study: rank from simulated counts alone, then intervene inside the generator."""

from epiweave.evaluate.simulation_study.rounds import Round, play_rounds
from epiweave.evaluate.simulation_study.scores import (
    score_projections,
    score_recovery,
    score_strategies,
)

__all__ = ["Round", "play_rounds", "score_projections", "score_recovery", "score_strategies"]
