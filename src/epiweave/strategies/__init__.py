"""The orders in which localities can be taken. A new one is a file here and a line below."""

from epiweave.strategies import impact, long_run, network, recommended, simple
from epiweave.strategies.strategy import Evidence, Strategy

__all__ = ["LONG_RUN", "STRATEGIES", "Evidence", "Strategy"]

STRATEGIES = {
    strategy.name: strategy
    for strategy in (
        network.CASCADE,
        network.BETWEENNESS,
        network.DEGREE,
        network.STRENGTH,
        simple.POPULATION,
        simple.RECENT_CASES,
        simple.RANDOM,
        impact.IMPACT,
        simple.INCIDENCE,
        recommended.RECOMMENDED,
    )
}
# A campaign's track record scores these too, and may follow one.
LONG_RUN = {rule.name: rule for rule in long_run.RULES}
