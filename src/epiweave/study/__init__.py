"""The study file as pydantic models. Every default lives here."""

from epiweave.study.loading import load_study
from epiweave.study.schema import Study

__all__ = ["Study", "load_study"]
