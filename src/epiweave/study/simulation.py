"""The `simulation` section of the study file."""

from epiweave.study.section import InputFile, Section


class SimulationSettings(Section):
    outline: InputFile
    """GeoJSON outline of the country in which the invented localities lie."""
