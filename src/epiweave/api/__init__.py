"""The locality model from Python: data frames in, data frames out."""

from epiweave.api.model import EndemicEpidemic
from epiweave.api.results import Results

__all__ = ["EndemicEpidemic", "Results"]
