"""Panel -> how fast cases are growing: the growth rate and the reproduction number."""

from epiweave.forecast.growth.tables import Growth, growth_of

__all__ = ["Growth", "growth_of"]
