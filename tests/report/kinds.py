"""Whole runs of small studies, one of each kind that the hand-outs word otherwise."""

import delayed_reports
import numpy as np
import pandas as pd
from age_study import with_ages
from seasons import seasonal_panel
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


def campaign(study):
    """With every limit, and regions whose names are not plain."""
    panel, _ = seasonal_panel(years=3)
    study.counts = pd.DataFrame(panel.counts.astype(int), panel.dates, panel.ids)
    study.write_cases(150)
    names = {"South": "=South <b>#1"}
    panel.localities.replace({"region": names}).to_csv(study.folder / "places.csv", index=False)
    people = panel.localities.set_index("locality")["population"]
    done = pd.DataFrame({"date": "2012-06-01", "people": people[["004", "009"]] // [1, 3]})
    done.to_csv(study.folder / "done.csv")
    limits = {"07": {"min": 90_000}, "North": {"max": 150_000}, names["South"]: {"min": 50_000}}
    budget = {"doses": 900_001, "starts": "2013-03-01", "lasts_days": 120, "done": "done.csv"}
    budget |= {"site_cost": 4000, "least_lot": 20_000, "reserve": 0.1, "rounds": 2}
    budget |= {"regions": limits, "vaccination": {"wastage": 0.1}}
    study.configure(disease="cholera", budget=budget, windows={"steps": 10, "skip": 12})
    study.configure(forecast={"days": 300}, report={"hide_counts_below": 5})


def neutral(study):
    with_ages(study)
    study.configure(budget={"measure": "neutral", "neutral": {"label": "hand <i>washing</i>"}})


PLANS = {"campaign": campaign, "neutral": neutral}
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
    (KINDS | PLANS)[kind](study)
    study.run()
    study.said = (study.output / ".run/summary.txt").read_text(encoding="utf-8")
    return study
