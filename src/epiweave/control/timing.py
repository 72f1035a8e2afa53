"""When a measure starts, and which of the time steps ahead it is ranked and scored by."""

from dataclasses import dataclass
from datetime import date, timedelta

import pandas as pd

from epiweave.core.calendars import Calendar
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.study.bounds import MOST_DAYS_AHEAD
from epiweave.study.control import BudgetSettings

# Onward spread is followed for so many days at most. A list for longer is a campaign.
MOST_SHORT_DAYS = 100


@dataclass(frozen=True)
class Timing:
    """A short list is scored by the next steps. A campaign is scored by those of its effect."""

    calendar: Calendar
    last_date: date
    is_campaign: bool
    lead_days: int
    delay: int
    """The steps before the effect."""
    length: int
    """The steps for which it is counted."""

    @property
    def steps(self) -> int:
        return self.delay + self.length

    @property
    def scored(self) -> slice:
        return slice(self.delay, self.steps) if self.is_campaign else slice(0, self.length)

    @property
    def starts(self) -> date:
        """The day of the first dose."""
        return self._day_at(0)[1] + timedelta(max(self.lead_days, 1))

    @property
    def works_from(self) -> date:
        return self._day_at(self.delay + 1)[0]

    @property
    def ends(self) -> date:
        """The last day for which the effect is counted."""
        return self._day_at(self.steps)[1]

    @property
    def span(self) -> Notice:
        """The steps that are scored: "3 weeks" or, in a campaign, "the 52 weeks to 4 May 2025"."""
        length = self.calendar.length(self.length)
        return Notice("steps", {"span": length, "end": self.ends}) if self.is_campaign else length

    def _day_at(self, step: int) -> tuple[date, date]:
        return self.calendar.bounds(self.calendar.shifted(self.last_date, step))


def timing_of(budget: BudgetSettings, forecast_days: int, dates: pd.DatetimeIndex) -> Timing:
    """For a plan that is made on the last of `dates`."""
    calendar, last = Calendar.of(dates), dates[-1].date()
    lead = (budget.starts - calendar.bounds(last)[1]).days if budget.starts else budget.lead_days
    lead = max(lead or 0, 0)
    waited = lead + (budget.rounds - 1) * budget.days_between_rounds + budget.action.delay_days
    length = calendar.steps_covering(forecast_days)
    if budget.lasts_days:
        length = max(calendar.steps_nearest(budget.lasts_days), 1)
    is_campaign = budget.is_campaign or forecast_days > MOST_SHORT_DAYS
    return Timing(calendar, last, is_campaign, lead, calendar.steps_nearest(waited), length)


def refuse_wrong_start(budget: BudgetSettings, dates: pd.DatetimeIndex) -> None:
    last = Calendar.of(dates).bounds(dates[-1])[1]
    if budget.starts and not 0 <= (budget.starts - last).days <= MOST_DAYS_AHEAD:
        raise InputError(
            f"budget.starts is {budget.starts}, and the counts run to {last}. Give a day from then "
            f"to {last + timedelta(MOST_DAYS_AHEAD)}; or, to plan from earlier counts, set `end`."
        )
