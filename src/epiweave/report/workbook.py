"""The tables of priority.xlsx, and the layers of priority.gpkg."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from epiweave.catalogue import tr
from epiweave.catalogue.readings import SHEETS, TERMS
from epiweave.core.arrays import TEXT
from epiweave.core.notices import notices_in, sentences_of, statements_in, tell
from epiweave.report.for_readers import about_hiding
from epiweave.report.groups import groups_sheet
from epiweave.report.story import answers, methods, situation
from epiweave.report.story.answers import CERTAINTIES, certainty_of, on_both_lists, tally
from epiweave.report.story.changes import ListChanges, changes_in_advice, changes_in_cascade
from epiweave.report.story.columns import heading_of, reading_of_list
from epiweave.report.story.quality import quality_table
from epiweave.report.story.record import cascade_record
from epiweave.store.geojson import within_180
from epiweave.store.handouts import Worksheet
from epiweave.store.priority import reasons_in
from epiweave.store.run import Run

LEADING_COLUMNS = [
    "rank",
    "name",
    "locality",
    "priority",
    "status",
    "previous_rank",
    "certainty",
    "rank_low",
    "rank_high",
    "draws_share",
    "backbones_share",
    "population",
    "recent_cases",
]
WHOLE_COLUMNS = r"^(rank_.*|previous_rank|community)$"
CHANGE_COLUMNS = ["rank", "name", "locality", "change", "share_covered", "people_covered", "doses"]


def recommended_table(run: Run) -> pd.DataFrame:
    """recommended.csv, with what the cascade says of each locality."""
    table = run.recommendation.table.astype({"warnings": TEXT})
    cascade = run.listing.table.set_index("locality")["rank"]
    table.insert(5, "on_both_lists", table["locality"].isin(on_both_lists(run)))
    return table.assign(rank_cascade=table["locality"].map(cascade).astype("Int64"))


def arrivals_table(run: Run) -> pd.DataFrame:
    table, names = run.table("arrivals"), run.panel.localities.set_index("locality")["name"]
    named = {"name": table["locality"].map(names), "source_name": table["likely_source"].map(names)}
    return table.assign(**named)[
        ["name", "locality", "probability", "source_name", "likely_source"]
    ]


def priority_table(run: Run) -> pd.DataFrame:
    """priority.csv with each locality's certainty and community, and what matters most first."""
    table = run.listing.table.drop(columns="data", errors="ignore")
    certainty = certainty_of(table).where(table["priority"])
    table = table.assign(
        certainty=certainty.map(dict(enumerate(CERTAINTIES))).astype(TEXT),
        community=table["locality"].map(dict(run.latest.communities.iloc[:, :2].to_numpy())),
    )
    table["on_both_lists"] = table["locality"].isin(on_both_lists(run))
    whole = table.filter(regex=WHOLE_COLUMNS).columns
    texts = {"status": TEXT, "warnings": TEXT}
    table = table.astype(dict.fromkeys(whole, "Int64") | texts)
    return table[[*LEADING_COLUMNS, *table.columns.difference(LEADING_COLUMNS, sort=False)]]


def sheets_of(run: Run) -> list[Worksheet]:
    """Programs find a sheet by its name, so that is never translated."""
    changes, cascade = changes_in_advice(run), priority_table(run).drop(columns="warnings")
    advice = recommended_table(run).drop(columns="warnings")
    reasons = reasons_in(run.table("reasons"))
    advice["reason"] = [" ".join(map(str, reasons[locality])) for locality in advice["locality"]]
    advice.insert(5, "change", changes.status.astype(TEXT))
    moved = cascade[cascade["status"].isin(["entered", "left"])].sort_values(
        "status", kind="stable"
    )
    tables = {
        "Summary": _summary(run, changes),
        "Recommended": advice,
        "Recommended changes": advice.query("change in ('entered', 'left')").sort_values(
            "change", kind="stable"
        )[CHANGE_COLUMNS],
        **({"Age groups": groups_sheet(run)} if run.study.has_groups else {}),
        "Where next": arrivals_table(run),
        "Priorities": cascade,
        "Changes": moved.filter([*LEADING_COLUMNS, "cases_hidden"]),
        "Track record": run.table("track_record"),
        "Budget": run.table("budget_table"),
        "Cases averted": run.table("averted"),
        "Forecast": run.table("national_forecast"),
        "Network": run.table("topology"),
        "Data quality": quality_table(run),
    }
    periods = [
        f"{key}: {heading_of(run, key)}"
        for key in ("recent_cases", "expected_cases", "averted_covered")
    ]
    values = {
        "study": run.study.name,
        "counts_to": situation.counts_to(run),
        "periods": "; ".join(periods),
        "since": changes.title,
        "budget": answers.other_budget(run),
        "unit": run.panel.calendar.unit,
    }
    sheets = []
    for name, table in tables.items():
        title, note = (tr(text, **values) for text in SHEETS[name])
        sheets.append(Worksheet(name, title, note, table, is_prose=name == "Summary"))
    return sheets


def _summary(run: Run, changes: ListChanges) -> pd.DataFrame:
    advice, cascade, moves = (
        answers.advice_of(run),
        answers.cascade_of(run),
        changes_in_cascade(run),
    )
    budget, assumed = run.record("budget_summary"), run.recommendation.summary
    rounded = tell("reach_rounded")
    warnings = [*advice.warnings, *situation.forecast_warnings(run)]
    rows: list[tuple[str, list[Any]]] = [
        (tr("What is happening"), situation.happening(run)),
        (tr("Where first"), [f"{advice.headline}.", advice.finding]),
        (changes.title, [tally(changes.tally), *changes.sentences]),
        (tr("How sure we are"), [tally(advice.certainties), answers.how_sure(run)]),
        (tr("Who has not reported"), [situation.silent(run)]),
        *((tr("Warning"), [each.sentence]) for each in warnings if each.code != "not_reported"),
        (tr("How the list was made"), [methods.advice_method(run), reading_of_list(run)]),
        (tr("The projection assumes"), statements_in(assumed, "assumptions")),
        (tr("The cascade"), [f"{cascade.headline}.", cascade.finding, cascade_record(run)]),
        (tr("The cascade's changes"), [f"{moves.title}:", tally(moves.tally), *moves.sentences]),
        (
            tr("The cascade's certainty"),
            [tally(cascade.certainties), answers.how_sure_of_cascade(run)],
        ),
        *((tr("Warning on the cascade"), [each.sentence]) for each in cascade.warnings),
        (tr("How the cascade works"), [methods.cascade_method(run)]),
        (
            tr("How its uncertainty was measured"),
            sentences_of(statements_in(run.record("doubt_summary"))),
        ),
        (
            tr("The sheet Budget"),
            [
                answers.other_budget(run),
                *sentences_of([*notices_in(budget), *statements_in(budget, "assumptions")]),
            ],
        ),
        (tr("Small counts"), [about_hiding(run), rounded] if about_hiding(run) else []),
        *((tr(term), [tr(meaning)]) for term, meaning in TERMS.items()),
    ]
    said = [(topic, " ".join(filter(None, map(str, parts)))) for topic, parts in rows]
    return pd.DataFrame([row for row in said if row[1]], columns=[tr("Topic"), tr("In short")])


def layers_of(run: Run) -> dict[str, pd.DataFrame]:
    """Every locality in each list, and the latest backbone as lines from source to target."""
    table, edges = priority_table(run), run.latest.edges
    points = run.panel.localities.set_index("locality")[["lon", "lat"]]
    ends = np.stack([points.loc[edges[end]].to_numpy() for end in ("source", "target")], axis=1)
    # A link takes the short way, even across the 180th meridian.
    ends[:, 1, 0] -= 360 * np.round((ends[:, 1, 0] - ends[:, 0, 0]) / 360)
    lines = within_180(shapely.linestrings(ends)) if len(edges) else np.empty(0, object)
    advice, arrivals = recommended_table(run), run.table("arrivals").set_index("locality")
    advice["arrival_probability"] = advice["locality"].map(arrivals["probability"]).astype(float)
    return {
        "recommended": advice.assign(geometry=run.shapes[advice["locality"]].to_numpy()),
        "priorities": table.assign(geometry=run.shapes[table["locality"]].to_numpy()),
        "backbone": edges.drop(columns="data", errors="ignore").assign(geometry=lines),
    }
