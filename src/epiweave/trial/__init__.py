"""The fair test: rank from simulated counts alone, then intervene inside the generator."""

from epiweave.trial.rounds import Round, play_rounds
from epiweave.trial.scores import score_projections, score_recovery, score_strategies

__all__ = ["Round", "play_rounds", "score_projections", "score_recovery", "score_strategies"]
