"""How lists and forecasts would have fared: from rolling origins, and in simulation."""
