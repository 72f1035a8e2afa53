"""The `network` section of the study file."""

from pydantic import Field

from epiweave.study.section import Section


class NetworkSettings(Section):
    min_weight: float = Field(default=0.025, ge=0)
    """The weakest edge kept in the backbone, in cases tomorrow per case at the source today."""
