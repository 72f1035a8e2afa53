"""Whole runs of small studies, one of each kind that the hand-outs word otherwise."""

import delayed_reports
import numpy as np
import pandas as pd
from age_study import with_ages
from small_study import SmallStudy

VACCINATION = {"measure": "vaccination", "vaccination": {"uptake": 0.85, "doses_per_person": 2}}


def daily(study):
    study.write_cases(60)
    study.configure(budget={"doses": 61_001, "include": ["007"], "exclude": ["003"], **VACCINATION})


def stepped(study, freq):
    counts = (7 * study.counts[:30]).set_axis(pd.date_range("2021-03-01", periods=30, freq=freq))
    counts.rename_axis("date").stack().rename("cases").to_csv(study.folder / "cases.csv")


def weekly(study):
    stepped(study, "7D")
    study.configure(windows={"steps": 10}, budget={"people": 50_000, "measure": "restriction"})


def monthly(study):
    stepped(study, "MS")
    study.configure(windows={"steps": 10}, budget={"localities": 17, **VACCINATION})


def nowcast(study):
    reports = delayed_reports.all_reports(np.random.default_rng(2), range(20, 100, 4), steps=60)
    delayed_reports.known(reports).to_csv(study.folder / "cases.csv", index=False)
    places = delayed_reports.places(20)
    places.assign(name="Town " + places.index.astype(str)).to_csv(
        study.folder / "places.csv", index=False
    )
    study.configure(cases={"path": "cases.csv", "report_date": "report_date"})


def hidden(study):
    study.counts.iloc[:, ::2] //= 9
    study.write_cases(60)
    study.configure(report={"hide_counts_below": 30}, budget={"localities": 14, **VACCINATION})


KINDS = {
    "daily": daily,
    "weekly": weekly,
    "monthly": monthly,
    "nowcast": nowcast,
    "ages": with_ages,
    "hidden": hidden,
}


def run_of_kind(folder, kind):
    """The study, with what its run said as `said`."""
    study = SmallStudy(folder, doubt={"draws": 10})
    KINDS[kind](study)
    study.run()
    study.said = (study.output / ".run/summary.txt").read_text(encoding="utf-8")
    return study
