"""The `national.agents` section. Mourad and Mroue (2020) print few values: most are ours."""

from typing import Self

from pydantic import Field, model_validator

from epiweave.study.section import Day, Section


class MechanismSettings(Section):
    incubation_mean: float = Field(default=5.2, ge=2, le=14)
    """The mean of the log-normal incubation period, in days; the paper gives 5 to 6."""
    incubation_p95: float = Field(default=12.5, ge=2, le=50)
    """Its 95th percentile, from the paper. Periods are rounded and kept within 2 to 14 days."""
    infectious_before_onset: int = Field(default=2, ge=0, le=14)
    """Infectious days before onset; El Deeb and Jalloul (2020) give 1 to 2."""
    infectious_from_onset: int = Field(default=7, ge=1, le=30)
    """Infectious days from onset on. Ours."""
    detection_delay: float = Field(default=3, ge=0, le=30)
    """The Poisson mean of the days from onset to detection by symptoms. Ours."""
    undetected_share: float = Field(default=0.3, ge=0, le=0.95)
    """The share of infections that symptoms never bring to light. Ours."""
    household_size: float = Field(default=3, ge=1, le=20)
    """The mean of the log-normal size of a case's household. Ours."""
    household_spread: float = Field(default=0.45, gt=0, le=1.5)
    """The standard deviation of its logarithm. Ours."""
    household_risk: float = Field(default=0.03, ge=0, lt=1)
    """The chance a day of infecting each member of the household, until detection. Ours."""
    relatives: float = Field(default=3, ge=0, le=30)
    """The Poisson mean of the relatives seen outside the home. Ours."""
    relative_risk: float = Field(default=0.005, ge=0, lt=1)
    """The chance a day of infecting each of them. Ours."""
    contact_risk: float = Field(default=0.02, ge=0.001, lt=1)
    """The chance of infecting a new contact, unprotected. Ours; the contacts are calibrated."""
    known_share: float = Field(default=0.6, ge=0, le=1)
    """The share of new contacts that a case can name. Ours."""
    protected_share: float = Field(default=0.5, ge=0, le=1)
    """The share of people who use masks, hygiene and distance with new contacts. Ours."""
    protection: float = Field(default=0.5, ge=0, le=1)
    """The share of their transmission that this prevents. Ours."""
    tracing: float = Field(default=0.6, ge=0, le=1)
    """The chance of finding a detected case's housemate, relative or known contact. Ours."""
    tracing_delay: int = Field(default=2, ge=0, le=30)
    """The days that this takes. Ours."""
    ignores_isolation: float = Field(default=0.1, ge=0, le=1)
    """The chance that a detected case goes on meeting people. Ours."""
    test_sensitivity: float = Field(default=0.7, ge=0, le=1)
    """The chance that screening finds an infected traveller. Ours."""
    quarantine_days: int = Field(default=14, ge=0, le=60)
    """The quarantine of travellers who test negative. Ours."""
    quarantine_compliance: float = Field(default=0.9, ge=0, le=1)
    """The share of them who keep it. Ours."""

    @model_validator(mode="after")
    def _incubation_is_log_normal(self) -> Self:
        # No log-normal has a 95th percentile above exp(1.645^2 / 2) = 3.87 times its mean.
        if not 1 < self.incubation_p95 / self.incubation_mean < 3.86:
            raise ValueError("'incubation_p95' must be 1 to 3.86 times 'incubation_mean'")
        return self


class RelaxationSettings(Section):
    start: Day
    """The day on which measures are relaxed."""
    contacts_factor: float = Field(default=1.3, ge=0, le=5)
    """Multiplies new contacts from then on. Ours."""
    arrivals_factor: float = Field(default=3, ge=0, le=100)
    """Multiplies arrivals; the middle of El Deeb and Jalloul's (2020) 2, 3 and 4."""
    quarantine_days: int = Field(default=3, ge=0, le=60)
    """The travellers' quarantine from then on, from the paper."""
    quarantine_compliance: float = Field(default=0.5, ge=0, le=1)
    """The share of travellers who then keep it. Ours."""


class AgentsSettings(Section):
    runs: int = Field(default=60, ge=2, le=10_000)
    """Runs of each scenario."""
    most_agents: int = Field(default=500, ge=50, le=100_000)
    """On a day with more new infections than this, an agent stands for several people."""
    calibration_days: int = Field(default=63, ge=21, le=730)
    """The length of the calibration period, which ends where the held-out days begin."""
    contact_changes: tuple[Day, ...] | None = None
    """The days on which the calibrated contact rate changes; every 21 days if not given."""
    relaxation: RelaxationSettings | None = None
    """A loosening of measures, in every scenario; none if not given."""
    measures_from: Day | None = None
    """When strict measures begin; the day after the held-out days if not given."""
    borders_close: Day | None = None
    """When the borders close; 14 days after `measures_from` if not given."""
    horizon_days: int = Field(default=31, ge=1, le=365)
    """How far the scenarios run, from `measures_from`."""
    strict_contacts: float = Field(default=0.5, ge=0, le=1)
    """Strict measures multiply new contacts by this. Ours."""
    strict_protected_share: float = Field(default=0.8, ge=0, le=1)
    """They raise the share of people who protect others to this. Ours."""
    mechanisms: MechanismSettings = MechanismSettings()
