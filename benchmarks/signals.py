"""Signals on real outbreaks and on simulated ones, beside the methods that units use, and R's.

    EPIWEAVE_DATA=... python benchmarks/signals.py [agreement] [outbreaks] [scenarios]
        [quiet] [speed] [refresh]

The form of `pooled` was settled on the scenarios and on every other state, which are starred.
Brackets hold paired 95% intervals from a bootstrap of the localities.
"""

import json
import subprocess
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
import pandas as pd
from forecast import Rows, data, read, run_tasks, table

import epiweave
from epiweave.core.arrays import Floats
from epiweave.core.panel import Panel
from epiweave.inputs.frames import panel_from_frames
from epiweave.pipeline.workers import EPIWEAVE
from epiweave.signals.clusters import find_clusters
from epiweave.signals.detection import Detector
from epiweave.signals.farrington import farrington
from epiweave.simulation.notifications import invent_notifications
from epiweave.study.signals import SignalsSettings

IN_R = {
    "farrington": "farrington_noufaily",
    "ears_c1": "ears_C1",
    "ears_c2": "ears_C2",
    "ears_c3": "ears_C3",
}
COMPARED = ("pooled", "farrington", "ears_c1", "ears_c2", "ears_c3", "channel")
WIDER = "pooled, dial at 3%"
WEEKS, JUDGED, SERIES = 624, 49, 50
R_LOCALITIES = 40
R_SCRIPT = """
library(surveillance)
counts <- as.matrix(read.csv(commandArgs(TRUE)[1]))
control <- list(range = nrow(counts) - 51:0, b = 5, w = 3, noPeriods = 10, weightsThreshold = 2.58,
  pastWeeksNotIncluded = 26, pThresholdTrend = 1, thresholdMethod = "nbPlugin", alpha = 0.01)
cat(system.time(farringtonFlexible(sts(counts), control))[["elapsed"]])
"""


def reference(name: str) -> Path:
    return data("") / ".." / "reference" / "signals" / name


def agreement() -> Rows:
    """Of the alarms that either raises, the share that both do."""
    inputs = {
        "us_shigellosis": (data("us_shigellosis/cases.csv.gz"), "us_shigellosis"),
        "colombia_dengue_30": (reference("colombia_dengue_30_input.csv.gz"), "colombia_dengue"),
    }
    for name, (path, folder) in inputs.items():
        cases = table(str(path), "date")[["date", "locality", "cases"]]
        places = table(f"{folder}/localities.csv")
        theirs = table(str(reference(f"{name}.csv.gz")), "date")
        row = {"panel": name}
        for method, in_r in IN_R.items():
            own = theirs[theirs["method"] == in_r]
            ours = epiweave.detect_signals(
                cases, places[places["locality"].isin(cases["locality"])], own["date"].min(), method
            )
            both = own.merge(ours, on=["date", "locality"]).assign(
                alarm=lambda rows: rows["alarm"] > 0
            )
            either = both[both["alarm"] | both["signal"]]
            row[method] = f"{(either['alarm'] == either['signal']).mean():.1%} of {len(either):,}"
        yield row


def outbreaks() -> Rows:
    """Each method as it stands; and its detection at as many false alarms as `pooled` has."""
    for name, since in ("us_shigellosis", "2010-01-01"), ("toronto_covid", "2020-03-09"):
        cases, places = table(f"{name}/cases.csv.gz", "date"), table(f"{name}/localities.csv")
        counts, reported = (
            cases[["date", "locality", "cases"]],
            table(f"{name}/outbreaks.csv", "start", "end"),
        )
        is_quiet = cases.pivot(index="date", columns="locality", values="label")[since:] == "quiet"
        methods = [each for each in COMPARED if name == "us_shigellosis" or each[0] in "pe"]
        tables = {each: epiweave.detect_signals(counts, places, since, each) for each in methods}
        tables[WIDER] = epiweave.detect_signals(counts, places, since, share=0.03)
        detector = Detector(panel_from_frames(counts, places).panel, SignalsSettings())
        states = is_quiet.columns
        parts = (
            {"": states}
            if name == "toronto_covid"
            else {", half*": states[::2], ", the rest": states[1::2], ", all": states}
        )
        for part, among in parts.items():
            quiet, own = is_quiet[among], reported[reported["locality"].isin(among)]
            for method, rows in tables.items():
                alarms = rows.pivot(index="date", columns="locality", values="signal").reindex_like(
                    quiet
                )
                hits, false_alarms = _hits(alarms, own), alarms.to_numpy()[quiet].mean()
                if method == "pooled":
                    ours, our_alarms = hits, false_alarms
                scores = pd.DataFrame(
                    detector.assess(method.split(",")[0], 0).scores,
                    detector.dates,
                    detector.panel.ids,
                )
                scores = scores.reindex_like(quiet).fillna(0)
                alike = _hits(scores > np.quantile(scores.to_numpy()[quiet], 1 - our_alarms), own)
                at_ours = {
                    "at our false alarms": f"{alike.mean():.0%}",
                    "our lead, points": _lead(ours - alike, own["locality"]),
                }
                yield {
                    "panel": name + part,
                    "method": method,
                    "outbreaks": len(own),
                    "detected": f"{hits.mean():.0%}",
                    "by chance": _by_chance(alarms, quiet, own),
                    "false alarms": f"{false_alarms:.1%}",
                    **(dict.fromkeys(at_ours, "") if method.startswith("pooled") else at_ours),
                }


def _hits(alarms: pd.DataFrame, reported: pd.DataFrame) -> Floats:
    return np.array(
        [alarms.loc[row.start : row.end, row.locality].any() for row in reported.itertuples()],
        float,
    )


def _by_chance(alarms: pd.DataFrame, quiet: pd.DataFrame, reported: pd.DataFrame) -> str:
    """Detected in the same weeks of the locality's other years, where those were all quiet."""
    shares = []
    for row in reported.itertuples():
        weeks = np.flatnonzero((alarms.index >= row.start) & (alarms.index <= row.end))
        moved = [weeks + 52 * years for years in range(-9, 10) if years]
        moved = [each for each in moved if 0 <= each[0] <= each[-1] < len(quiet)]
        hits = [
            alarms[row.locality].iloc[each].any()
            for each in moved
            if quiet[row.locality].iloc[each].all()
        ]
        shares += [np.mean(hits)] if hits else []
    return f"{np.mean(shares):.0%}" if shares else ""


def _lead(differences: Floats, localities: pd.Series) -> str:
    sums = pd.Series(differences).groupby(localities.to_numpy()).agg(["sum", "size"]).to_numpy()
    drawn = sums[np.random.default_rng(0).integers(len(sums), size=(2000, len(sums)))].sum(axis=1)
    low, high = np.quantile(100 * drawn[:, 0] / drawn[:, 1], [0.025, 0.975])
    return f"{100 * differences.mean():+.1f} ({low:+.1f} to {high:+.1f})"


def simulate(
    design: pd.Series, size: int, rng: np.random.Generator, *, outbreaks: bool
) -> tuple[Panel, np.ndarray]:
    """A scenario of Noufaily et al. (2013), and the weeks of each series' current outbreak."""
    weeks = np.arange(1, WEEKS + 1)
    angles = 2 * np.pi * np.outer(np.arange(1, design["m"] + 1), weeks) / 52
    season = np.sum(design["gamma1"] * np.cos(angles) + design["gamma2"] * np.sin(angles), axis=0)
    mean, phi = (
        np.exp(design["theta"] + design["beta"] * weeks + season)[:, None],
        max(design["phi"], 1 + 1e-6),
    )
    counts = rng.negative_binomial(mean / (phi - 1), 1 / phi, (WEEKS, size)).astype(float)
    current = np.zeros(counts.shape, bool)
    for series in range(size if outbreaks else 0):
        starts = [*rng.integers(312, WEEKS - JUDGED, 4), rng.integers(WEEKS - JUDGED, WEEKS)]
        for start, sds in zip(
            starts, [*rng.choice([2, 3, 5, 10], 4), rng.integers(1, 11)], strict=True
        ):
            delays = rng.lognormal(0, 0.5, rng.poisson(sds * np.sqrt(phi * mean[start, 0]))).astype(
                int
            )
            np.add.at(counts[:, series], (start + delays)[start + delays < WEEKS], 1)
        current[start : start + delays.max(initial=-1) + 1, series] = True
    ids = [f"s{number}" for number in range(size)]
    places = pd.DataFrame(
        {"locality": ids, "population": 10**6, "lon": rng.random(size), "lat": rng.random(size)}
    )
    return Panel(pd.date_range("2000-01-03", periods=WEEKS, freq="7D"), counts, places), current[
        -JUDGED:
    ]


def scenarios() -> Rows:
    """Other draws than those on which the form was settled. Each scenario is a panel."""
    rng, scores, current = np.random.default_rng(1), {"pooled": [], "farrington": []}, []  # type: ignore[var-annotated]
    for _, design in pd.read_csv(reference("noufaily2013_42_scenarios.csv")).iterrows():
        panel, weeks = simulate(design, SERIES, rng, outbreaks=True)
        current.append(weeks)
        for method, own in scores.items():
            detector = Detector(
                panel, SignalsSettings.model_validate({"method": method, "share": 0.01})
            )
            found = detector.assess(method, WEEKS - JUDGED).scores[-JUDGED:]
            dialled = panel.counts[-JUDGED:] > detector.judge(method, WEEKS - JUDGED)[1]
            own.append([found, dialled, found > np.quantile(found[~weeks], 0.99)])
    weeks, hits = np.hstack(current), {}
    for method, own in scores.items():
        _, dialled, exact = (np.hstack(each) for each in zip(*own, strict=True))
        hits[method] = (exact & weeks).any(axis=0)[weeks.any(axis=0)].astype(float)
        by_dial = (dialled & weeks).any(axis=0)[weeks.any(axis=0)]
        yield {
            "method": method,
            "detected at 1% in each scenario": f"{hits[method].mean():.1%}",
            "our lead, points": _lead(
                hits["pooled"] - hits[method], pd.Series(range(len(hits[method])))
            ),
            "detected with the dial at 1%": f"{by_dial.mean():.1%}",
            "its false alarms": f"{dialled[~weeks].mean():.2%}",
        }


def quiet() -> Rows:
    """The same scenarios without outbreaks."""
    rng, designs = np.random.default_rng(2), pd.read_csv(reference("noufaily2013_42_scenarios.csv"))
    panels = [simulate(design, SERIES, rng, outbreaks=False)[0] for _, design in designs.iterrows()]
    for share in 0.005, 0.02, 0.05:
        detectors = [Detector(panel, SignalsSettings(share=share)) for panel in panels]
        raised = [
            np.mean(each.panel.counts[-104:] > each.judge("pooled", WEEKS - 104)[1])
            for each in detectors
        ]
        yield {
            "dial": f"{share:.1%}",
            "signals": "{:.2%} ({:.2%} to {:.2%})".format(*np.quantile(raised, [0.5, 0.05, 0.95])),
        }
    cut = (panel.during(slice(stop)) for panel in panels for stop in range(100, 200, 20))
    firsts = [
        find_clusters(Detector(panel, SignalsSettings()), 0)["p_value"].head(1).sum() or 1
        for panel in cut
    ]
    for level in 0.05, 0.2, 0.5:
        yield {
            "dial": f"clusters with p up to {level}",
            "signals": f"{np.mean(np.array(firsts) <= level):.1%} of {len(firsts)}",
        }


def speed() -> Rows:
    """Farrington on Colombia's last 52 weeks. R gets some localities, and its time is scaled."""
    panel = read("colombia_dengue").panel
    series, began = Detector(panel, SignalsSettings()).series, time.perf_counter()
    found = farrington(series, len(panel.dates) - 52)
    found.threshold(np.array(found.usual), slice(-52, None))
    ours = time.perf_counter() - began
    with TemporaryDirectory() as folder:
        some = np.random.default_rng(0).choice(len(panel.ids), R_LOCALITIES, replace=False)
        pd.DataFrame(np.nan_to_num(panel.counts[:, some])).to_csv(
            path := Path(folder, "counts.csv"), index=False
        )
        said = subprocess.run(
            ["Rscript", "-e", R_SCRIPT, path], capture_output=True, text=True, check=True
        )
    theirs = float(said.stdout.split()[-1]) * len(panel.ids) / R_LOCALITIES
    yield {
        "seconds": round(ours, 1),
        "R's, scaled to all": round(theirs),
        "ratio": round(theirs / ours),
    }


def refresh() -> Rows:
    """`epiweave signals` on two cores, for a new week of ten diseases in 300 localities."""
    rng = np.random.default_rng(3)
    places = pd.DataFrame({"name": [f"Town {n}" for n in range(300)], "population": 100_000})
    places = places.assign(lon=rng.random(300), lat=rng.random(300), region=places.index // 20)
    rates = {f"Fever {letter}": 30 / 2**n for n, letter in enumerate("ABCDEFGHIJ")}
    export = invent_notifications(places, 5 * 52, 3, rates)
    last = export["week"] == export["week"].max()
    diseases = {name: {"cases": {"where": {"disease": name}}} for name in rates}
    study = {"name": "ten", "localities": {"path": "places.csv"}, "diseases": diseases}
    for form in "one export", "one export without zeros", "260 weekly files":
        with TemporaryDirectory() as scratch:
            (folder := Path(scratch, "cases")).mkdir()
            places.to_csv(Path(scratch, "places.csv"), index=False)
            Path(scratch, "study.yaml").write_text(json.dumps(study | {"cases": {"path": "cases"}}))
            for rows in export[~last], export:
                rows = rows[rows["cases"] > 0] if "zeros" in form else rows
                for name, own in rows.groupby("week") if "files" in form else [("all", rows)]:
                    own.to_csv(folder / f"{name}.csv", index=False)
                began, command = time.perf_counter(), [*EPIWEAVE, "signals", "study.yaml", "-c2"]
                subprocess.run(command, cwd=scratch, check=True, capture_output=True)
            yield {"five years in": form, "seconds": round(time.perf_counter() - began, 1)}


if __name__ == "__main__":
    run_tasks(agreement, outbreaks, scenarios, quiet, speed, refresh)
