"""Score nowcasts on real data, from what was known on each day, beside the rivals.

EPIWEAVE_DATA=... python benchmarks/nowcast.py [germany] [flusight] [alarms] [--every 1]
"""

import argparse
import os
from pathlib import Path

import numpy as np
import pandas as pd

import epiweave
from epiweave.forecast.nowcast.nowcaster import fit_nowcaster, incomplete_end
from epiweave.inputs.frames import panel_from_frames

DATA = Path(os.environ["EPIWEAVE_DATA"], "data")
GERMANY, FLUSIGHT = DATA / "germany_hospital_nowcasts", DATA / "us_states_flusight"
LEVELS = [0.025, 0.1, 0.25, 0.5, 0.75, 0.9, 0.975]
TARGET = ["forecast_date", "target_end_date", "locality"]
LAST_CHOSEN_ON = "2021-12-31"
COMPARATORS = {"KIT-simple_nowcast": "KIT", "NowcastHub-MeanEnsemble": "Hub ensemble"}
FINAL_PANELS = (
    "italy_provinces",
    "slovenia_municipalities",
    "mexico_municipalities",
    "us_counties",
    "west_africa_ebola",
    "south_germany_influenza",
    "colombia_dengue",
    "us_states_flusight",
)


def read(path: Path, *dates: str) -> pd.DataFrame:
    return pd.read_csv(path, parse_dates=list(dates), dtype={"locality": str})


def german_reports() -> pd.DataFrame:
    triangle = read(GERMANY / "triangle.csv.gz", "date").rename(columns={"count": "cases"})
    reported = triangle["date"] + pd.to_timedelta(triangle.pop("delay"), unit="D")
    return triangle.assign(report_date=reported)


def ours(reports: pd.DataFrame, localities: pd.DataFrame, day: pd.Timestamp) -> pd.DataFrame:
    """The nowcast and the uncorrected count, in the hub's columns."""
    nowcast = epiweave.nowcast_cases(reports, localities)
    names = {"location": "locality", "output_type_id": "quantile", "date": "target_end_date"}
    hub = nowcast.to_hubverse().rename(columns=names).query("quantile in @LEVELS")
    plain = nowcast.localities.rename(columns=names | {"reported": "value"})
    both = [hub.assign(model="epiweave"), plain.assign(model="No correction", quantile=0.5)]
    return pd.concat(both).assign(forecast_date=day)[["model", *TARGET, "quantile", "value"]]


def scores(nowcasts: pd.DataFrame, truth: pd.DataFrame) -> pd.DataFrame:
    """Each model's WIS, on the targets that all cover; and whether our 95% interval holds."""
    rows = nowcasts.merge(truth).astype({"value": float})
    below, miss = rows["final"] < rows["value"], rows["value"] - rows["final"]
    rows["wis"] = 2 * (below - rows["quantile"]) * miss
    table = rows.pivot_table("wis", TARGET, "model").dropna()
    misses = (
        rows.assign(miss=miss).query("model == 'epiweave'").pivot_table("miss", TARGET, "quantile")
    )
    return table.assign(covered=(misses[0.025] <= 0) & (misses[0.975] >= 0)).reset_index()


def row(label: str, table: pd.DataFrame, models: list[str], block: int) -> str:
    """With a 95% interval of our score over the last model's, from blocks of origins."""
    sums = table.groupby("forecast_date")[["epiweave", models[-1]]].sum().to_numpy()
    starts = np.random.default_rng(0).integers(len(sums), size=(2000, -(-len(sums) // block), 1))
    drawn = sums[(starts + np.arange(block)) % len(sums)].sum(axis=(1, 2))
    low, high = np.quantile(drawn[:, 0] / drawn[:, 1], [0.025, 0.975])
    cells = [label, len(sums), *(f"{table[model].mean():.1f}" for model in ["epiweave", *models])]
    cells += [f"{np.divide(*sums.sum(axis=0)):.2f} ({low:.2f} to {high:.2f})"]
    return "| " + " | ".join(map(str, [*cells, f"{table['covered'].mean():.2f}"])) + " |"


def germany(every: int) -> None:
    reports, localities = german_reports(), read(GERMANY / "localities.csv")
    rivals = read(GERMANY / "nowcasts.csv.gz", "forecast_date", "target_end_date")
    days = rivals["forecast_date"].drop_duplicates().sort_values()[::every]
    made = [ours(reports[reports["report_date"] <= day], localities, day) for day in days]
    truth = read(GERMANY / "truth.csv.gz", "target_end_date").rename(columns={"value": "final"})
    table = scores(pd.concat([*made, rivals.drop(columns="horizon").replace(COMPARATORS)]), truth)
    back = (table["forecast_date"] - table["target_end_date"]).dt.days
    chosen = table["forecast_date"] <= LAST_CHOSEN_ON
    models = ["No correction", *COMPARATORS.values()]
    print(f"| Germany | Origins | epiweave | {' | '.join(models)} | Over the ensemble | Coverage |")
    print("|---|" + "--:|" * 7)
    for days_back in 7, 28:
        for part, rows in ("all", True), ("2021, settings chosen", chosen), ("2022", ~chosen):
            own = table[(back <= days_back) & rows]
            print(row(f"0-{days_back} days back, {part}", own, models, max(14 // every, 1)))


def flusight(every: int) -> None:
    vintages = read(FLUSIGHT / "vintages.csv.gz", "as_of", "date")
    localities = read(FLUSIGHT / "localities.csv")
    days = vintages["as_of"].drop_duplicates().sort_values()[3::every]
    made = [ours(vintages[vintages["as_of"] <= day], localities, day) for day in days]
    truth = read(FLUSIGHT / "cases.csv.gz", "date")
    table = scores(
        pd.concat(made), truth.set_axis(["target_end_date", "locality", "final"], axis=1)
    )
    table = table[table["target_end_date"] == table["forecast_date"] - pd.Timedelta(weeks=1)]
    print("| FluSight | Origins | epiweave | No correction | Over no correction | Coverage |")
    print("|---|" + "--:|" * 5)
    for season, own in table.groupby((table["forecast_date"] - pd.DateOffset(months=7)).dt.year):
        print(row(f"The last week, {season}-{season % 100 + 1}", own, ["No correction"], 4))


def alarms(every: int) -> None:
    """How often the last steps are called incomplete, with and without a known delay."""
    print("| Counts | Origins | Warned |\n|---|--:|--:|")
    reports, localities = german_reports(), read(GERMANY / "localities.csv")
    warned, despite_delay = [], []
    options = {"report_date": "report_date", "repeated": "sum", "cumulative": False, "rolling": 1}
    for day in pd.date_range("2021-11-22", "2022-04-29")[::every]:
        known = reports[reports["report_date"] <= day].groupby(["date", "locality"])["cases"].sum()
        warned.append(
            bool(incomplete_end(panel_from_frames(known.reset_index(), localities).panel))
        )
        inputs = panel_from_frames(
            reports.query("report_date <= @day"), localities, options=options
        )
        (notice,) = fit_nowcaster(inputs.panel, inputs.reporting.revisions).notices
        despite_delay.append(notice.severity == "warning")
    print(f"| Germany, as known on the day | {len(warned)} | {np.mean(warned):.1%} |")
    print(f"| Germany, with its delay learnt | {len(warned)} | {np.mean(despite_delay):.1%} |")
    for name in FINAL_PANELS:
        cases = read(DATA / name / "cases.csv.gz", "date")
        # Only the nation's series is looked at.
        national = cases.groupby("date")["cases"].sum().reset_index().assign(locality="DE-BB")
        panel = panel_from_frames(national, localities, options={"cumulative": False}).panel
        ends = range(8 * panel.calendar.steps_in_week, len(panel.dates), every)
        warned = [bool(incomplete_end(panel.during(slice(end)))) for end in ends]
        print(f"| {name}, final | {len(warned)} | {np.mean(warned):.1%} |")


if __name__ == "__main__":
    tasks = {task.__name__: task for task in (germany, flusight, alarms)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tasks", nargs="*", default=list(tasks))
    parser.add_argument("--every", type=int, default=1, help="Use every nth origin.")
    arguments = parser.parse_args()
    for name in arguments.tasks:
        tasks[name](arguments.every)
        print()
