"""What `disease` sets: the usual measure, its lead time and for how long it is counted."""

from typing import Any, NamedTuple

from epiweave.core.errors import did_you_mean
from epiweave.study.forecast import PRESETS as GENERATION_TIMES
from epiweave.study.section import overlay

VACCINATION = "vaccination"
UNCHECKED = "not checked against the source"


class Disease(NamedTuple):
    measure: str
    """`vaccination`, or the label of a neutral measure."""
    lead_days: int
    lasts_days: int
    basis: str
    """Where the measure and the duration come from."""

    @property
    def source(self) -> str:
        return f"{self.basis}, {UNCHECKED}; the lead time is a planning figure"

    @property
    def budget(self) -> dict[str, Any]:
        """As a study's keys."""
        keys: dict[str, Any] = {"measure": VACCINATION}
        if self.measure != VACCINATION:
            keys = {"measure": "neutral", "neutral": {"label": self.measure}}
        return keys | {"lead_days": self.lead_days, "lasts_days": self.lasts_days}


_VECTORS, _WATER = "vector control", "water, sanitation and hygiene"
# A vaccine that protects for longer is counted for a year, as far as the record has been tried.
DISEASES = {
    "chikungunya": Disease(_VECTORS, 7, 28, "WHO, 2009: spraying and larviciding last for weeks"),
    "cholera": Disease(VACCINATION, 20, 365, "WHO, 2017: oral vaccine protects for over a year"),
    "covid-19": Disease(VACCINATION, 7, 120, "Feikin et al., 2022: protection wanes in months"),
    "dengue": Disease(_VECTORS, 7, 28, "WHO, 2009: spraying and larviciding last for weeks"),
    "diphtheria": Disease(VACCINATION, 14, 365, "WHO, 2017: the vaccine protects for years"),
    "ebola": Disease(VACCINATION, 7, 90, "Henao-Restrepo et al., 2017: followed for 84 days"),
    "influenza": Disease(VACCINATION, 14, 180, "WHO, 2022: the vaccine is for one season"),
    "malaria": Disease(_VECTORS, 30, 180, "WHO, 2015: indoor spraying lasts 3 to 6 months"),
    "measles": Disease(VACCINATION, 14, 365, "WHO, 2017: the vaccine protects for years"),
    "meningitis": Disease(VACCINATION, 14, 365, "WHO, 2011: the vaccine protects for years"),
    "mpox": Disease(VACCINATION, 14, 180, "WHO, 2024: for how long it protects is not known"),
    "norovirus": Disease("hygiene", 3, 28, "Hall et al., 2011: there is no licensed vaccine"),
    "shigellosis": Disease(_WATER, 7, 28, "WHO, 2005: there is no licensed vaccine"),
    "typhoid": Disease(VACCINATION, 30, 365, "WHO, 2018: the vaccine protects for years"),
    "yellow fever": Disease(VACCINATION, 14, 365, "WHO, 2013: one dose protects for life"),
    "zika": Disease(_VECTORS, 7, 28, "WHO, 2016: there is no licensed vaccine"),
}


def preset_name(given: Any) -> str:
    """The key in `DISEASES`. Raises `ValueError` if there is none."""
    name = str(given).strip().casefold()
    name = "covid-19" if name == "covid" else name
    if name not in DISEASES:
        raise ValueError(
            f"'{given}' is no disease with a preset.{did_you_mean(name, DISEASES)} Choose among "
            f"{', '.join(DISEASES)}; or leave it out, and set `budget.measure`"
        )
    return name


def with_preset(settings: dict[str, Any]) -> dict[str, Any]:
    """A study's keys, with its disease's for those that it does not give."""
    name = preset_name(settings["disease"])
    preset: dict[str, Any] = {"budget": DISEASES[name].budget}
    budget, rt = settings.get("budget"), settings.get("rt")
    if isinstance(budget, dict) and budget.get("starts"):
        del preset["budget"]["lead_days"]
    if name in GENERATION_TIMES and not (isinstance(rt, dict) and "generation_time" in rt):
        preset["rt"] = {"generation_time": name}
    return overlay(preset, settings) | {"disease": name}
