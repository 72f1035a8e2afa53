"""Panel -> the days ahead: a short-memory variant of the locality model, and its backtest."""

from epiweave.forecast.forecaster import Forecaster, fit_forecaster

__all__ = ["Forecaster", "fit_forecaster"]
