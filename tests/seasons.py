"""Invented years of weekly counts, whose truth is known."""

import numpy as np
import pandas as pd
from small_study import make_places

from epiweave.core.panel import Panel


def seasonal_panel(years=7, size=20, seed=0, alternating=0.0, rain=0.0):
    """A panel and its means. Each locality has its own risk, and all peak in mid-year.

    With `alternating`, half are high in even years and half in odd ones. With `rain`, a locality's
    cases follow its rain of the quarter before.
    """
    rng = np.random.default_rng(seed)
    places, weeks = make_places(size, rng), np.arange(round(52.18 * years))
    places = places.assign(population=20 * places["population"])
    places["region"] = np.resize(["North", "South", "07"], size)
    risk = places["population"].to_numpy() * rng.lognormal(-9.5, 0.6, size)
    mean = np.outer(np.exp(-1.2 * np.cos(2 * np.pi * weeks / 52.18)), risk)
    sides = (-1) ** ((weeks[:, None] / 52.18).astype(int) + np.arange(size))
    wet = rng.standard_normal((len(weeks) // 13 + 2, size)).repeat(13, axis=0)
    mean *= np.exp(alternating * sides + rain * wet[: len(weeks)])
    dates = pd.date_range("2010-01-04", periods=len(weeks), freq="7D", name="date")
    covariates = {"rain": wet[13 : 13 + len(weeks)]} if rain else {}
    return Panel(dates, rng.poisson(mean).astype(float), places, covariates), mean


def frames_of(panel):
    cases = pd.DataFrame(panel.counts, panel.dates, panel.ids).stack().astype(int)
    return cases.rename("cases").reset_index(), panel.localities
