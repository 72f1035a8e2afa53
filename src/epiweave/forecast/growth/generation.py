"""A gamma generation time, on the data's time steps."""

import numpy as np
from scipy.special import gammaincc, gammainccinv

from epiweave.core.arrays import Floats
from epiweave.core.calendars import Calendar
from epiweave.study.growth import GenerationTime

LEAST_STEPS = 2


def lag_weights(generation: GenerationTime, calendar: Calendar) -> Floats | None:
    """The share of infections 1, 2, ... steps after their cause, as Cori et al. (2013) take it.

    It is one step plus a gamma time, shared between the two nearest whole steps. None if the steps
    are too long for that: a step would then hold cases together with their causes.
    """
    mean, sd = generation.mean / calendar.mean_days, generation.sd / calendar.mean_days
    if mean < LEAST_STEPS:
        return None
    shape, scale = ((mean - 1) / sd) ** 2, sd**2 / (mean - 1)
    points = np.arange(-1, min(np.ceil(scale * gammainccinv(shape, 1e-9)), 50 * mean) + 2)
    scaled = points.clip(0) / scale
    excess = shape * scale * gammaincc(shape + 1, scaled) - points * gammaincc(shape, scaled)
    weights = np.diff(excess, 2).clip(0)
    return weights / weights.sum()


def reproduction_number(rate: Floats, generation: GenerationTime) -> Floats:
    """That of steady growth at a daily rate (Wallinga and Lipsitch, 2007)."""
    shape = (generation.mean / generation.sd) ** 2
    return (1 + rate * generation.mean / shape).clip(0) ** shape
