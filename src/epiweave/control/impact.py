"""A measure, and the `impact` strategy: where a measure does most in the short-memory model.

With u[i] the treated share of locality i, and x the lagged counts, a day's mean is

    s * (k * within * x  +  c * between * (w @ (c * x))  +  travel)

where c = 1 - links_cut * u, k = 1 - local_cut * u and s = 1 - protection * u.

A locality's `sensitivity` is minus the derivative of all projected cases in its u, at u = 0, with
`links_cut` 1 and no delay; `impact` is that per head. One pass forward and one back give it for
all. Each locality has its own rates here, whatever `forecast.intercepts` says: with common ones
the links carry 0.5% to 9% of the cases on the real panels, and AIC is 300 to 7,000 worse.
"""

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from epiweave.control.timing import MOST_SHORT_DAYS
from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.core.panel import Panel
from epiweave.study import Study
from epiweave.study.control import NeutralSettings, RestrictionSettings, VaccinationSettings
from epiweave.study.forecast import ForecastSettings

if TYPE_CHECKING:
    from epiweave.forecast import Forecaster
    from epiweave.model.dynamics import Dynamics


@dataclass(frozen=True)
class Intervention:
    links_cut: float = 0.0
    local_cut: float = 0.0
    protection: float = 0.0
    delay: int = 0
    """The time steps before it takes effect."""


ISOLATION = Intervention(links_cut=1.0)


def intervention_of(
    action: RestrictionSettings | VaccinationSettings | NeutralSettings, step_days: int
) -> Intervention:
    delay = Calendar.every(step_days).steps_nearest(action.delay_days)
    if isinstance(action, VaccinationSettings):
        return Intervention(protection=action.uptake * action.efficacy, delay=delay)
    if isinstance(action, NeutralSettings):  # Any effect gives the same order.
        return Intervention(protection=action.effect or 1, delay=delay)
    return Intervention(action.links_cut, action.local_cut, delay=delay)


def sensitivity(dynamics: "Dynamics", intervention: Intervention = ISOLATION) -> Floats:
    """-d(expected cases) / du[i] at u = 0 for every locality, by a pass forward and one back."""
    memory, steps = len(dynamics.history), len(dynamics.dates)
    path = np.concatenate([dynamics.history, dynamics.mean()])
    # What one more case, at a step and locality, adds to the total: itself and all that it causes.
    worth = np.ones(path.shape)
    averted = np.zeros(path.shape[1])
    for t in reversed(range(steps)):
        lagged, now = dynamics.lag_weights @ path[t : t + memory], worth[memory + t]
        at_home = now * dynamics.within[t]
        abroad = (now * dynamics.between[t]) @ dynamics.shares
        worth[t : t + memory] += np.outer(dynamics.lag_weights, at_home + abroad)
        if t >= intervention.delay:
            arriving = now * dynamics.between[t] * (dynamics.shares @ lagged)
            averted += intervention.links_cut * (arriving + abroad * lagged)
            averted += intervention.local_cut * at_home * lagged
            averted += intervention.protection * now * path[memory + t]
    return averted


def rank_impact(forecaster: "Forecaster", panel: Panel, study: Study) -> pd.DataFrame:
    """Each locality's `sensitivity` to the cutting of its links, and that per head: `impact`."""
    values = sensitivity(forecaster.dynamics(horizon(study, panel)))
    people = np.maximum(panel.localities["population"].to_numpy(float), 1)
    return pd.DataFrame({"locality": panel.ids, "sensitivity": values, "impact": values / people})


def projection_settings(study: Study) -> ForecastSettings:
    """For the `impact` strategy each locality has its own rates.

    With common ones the links, which a measure acts on, carry almost no cases, and the likelihood
    is far lower.
    """
    return study.forecast.model_copy(update={"intercepts": "locality"})


def forecaster_for(panel: Panel, study: Study) -> "Forecaster | None":
    """The short-memory model of that strategy; None if the last weeks have too few cases."""
    from epiweave.forecast import fit_forecaster
    from epiweave.model.fit import TooLittleData

    try:
        return fit_forecaster(panel, projection_settings(study))
    except TooLittleData:
        return None


def horizon(study: Study, panel: Panel) -> int:
    """The time steps over which cases are projected: rounded up, as the forecast's are.

    The short-memory model knows no season, and is not run further than a short list looks.
    """
    return panel.calendar.steps_covering(min(study.forecast.days, MOST_SHORT_DAYS))
