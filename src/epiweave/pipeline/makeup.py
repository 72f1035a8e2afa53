"""All that the rules' lists of files depend on. Diseases that agree in it share their rules."""

from collections.abc import Mapping
from typing import NamedTuple, Self

from epiweave.study import Study


class Makeup(NamedTuple):
    """Whether a study has each of these."""

    links: bool
    covariates: bool
    contacts: bool
    census: bool
    groups: bool
    simulation: bool
    simulated_label: bool
    countries: bool
    skipped_windows: bool
    fixed_start: bool
    earlier_campaigns: bool
    own_arrivals: bool
    national_models: tuple[str, ...]
    other_wording: bool
    catalogue: str
    """Its path, if it has one."""

    @classmethod
    def of(cls, study: Study) -> Self:
        return cls(
            links=bool(study.links),
            covariates=bool(study.covariates),
            contacts=bool(study.contacts),
            census=study.has_census,
            groups=study.has_groups,
            simulation=bool(study.simulation),
            simulated_label=study.is_simulated,
            countries=bool(study.countries),
            skipped_windows=bool(study.windows.skip),
            fixed_start=bool(study.budget.starts),
            earlier_campaigns=bool(study.budget.done),
            own_arrivals=study.national.arrivals is not None,
            national_models=tuple(study.national.models),
            other_wording=study.report.is_reworded,
            catalogue=study.report.catalogue.as_posix() if study.report.catalogue else "",
        )


def sharing_rules(studies: Mapping[str, Study]) -> dict[str, dict[str, Study]]:
    """The diseases of each makeup, by what starts their rules' names: nothing, `set2_` and on."""
    alike: dict[Makeup, dict[str, Study]] = {}
    for name, study in studies.items():
        alike.setdefault(Makeup.of(study), {})[name] = study
    return {f"set{n}_" * (n > 1): own for n, own in enumerate(alike.values(), start=1)}
