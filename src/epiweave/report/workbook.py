"""The tables of priority.xlsx, and the layers of priority.gpkg."""

import numpy as np
import pandas as pd
import shapely

from epiweave.core.arrays import TEXT
from epiweave.report import advice_text
from epiweave.report import priority_text as words
from epiweave.report.answers import (
    CERTAINTIES,
    Answers,
    advice_of,
    answers_of,
    certainty_of,
    on_both_lists,
)
from epiweave.report.for_readers import about_hiding
from epiweave.report.groups import groups_sheet
from epiweave.report.vocabulary import TERMS
from epiweave.store.geojson import within_180
from epiweave.store.handouts import Worksheet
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
BY_AGE = "Each locality's age groups, in the order in which to reach them."
ROUNDED_REACH = "In the track record, the cases that a list held are rounded to a multiple of that."
WHOLE_COLUMNS = r"^(rank_.*|previous_rank|community)$"
# Each is a sheet's name, its note, and its table's name in `Layout`.
COPIED = (
    ("Track record", "The share of the next cases that each list held.", "track_record"),
    ("Budget", "The list for the study's budget.", "budget_table"),
    ("Cases averted", "Projected for each strategy; see the Summary's assumptions.", "averted"),
    ("Forecast", "Cases in all localities; q05 is the 5% quantile.", "national_forecast"),
    ("Network", "The network's measures, a row a window.", "topology"),
    ("Data quality", "Every repair, drop and flag in the input files.", "quality"),
)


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
        certainty=certainty.map(dict(enumerate(map(str.lower, CERTAINTIES)))).astype(TEXT),
        community=table["locality"].map(dict(run.latest.communities.iloc[:, :2].to_numpy())),
    )
    table["on_both_lists"] = table["locality"].isin(on_both_lists(run))
    whole = table.filter(regex=WHOLE_COLUMNS).columns
    texts = {"status": TEXT, "warnings": TEXT}
    table = table.astype(dict.fromkeys(whole, "Int64") | texts)
    return table[[*LEADING_COLUMNS, *table.columns.difference(LEADING_COLUMNS, sort=False)]]


def sheets_of(run: Run) -> list[Worksheet]:
    listing = run.listing
    table = priority_table(run).drop(columns="warnings")
    about = f"{run.study.name}, counts to {words.spell(listing.counts_to)}."
    caution = " See the warnings in the Summary." if listing.warnings else ""
    changed = table[table["status"].isin(["entered", "left"])]
    return [
        Worksheet("Summary", about, _summary(run), is_prose=True),
        Worksheet(
            "Recommended",
            "Every locality, in the recommended order. The Summary has the method and warnings.",
            recommended_table(run).drop(columns="warnings"),
        ),
        *([Worksheet("Age groups", BY_AGE, groups_sheet(run))] if run.study.has_groups else []),
        Worksheet("Where next", "The chance of a case where there is none.", arrivals_table(run)),
        Worksheet("Priorities", f"Every locality, in the cascade's order.{caution}", table),
        Worksheet(
            "Changes",
            f"The localities that entered or left the cascade's set.{caution}",
            changed.sort_values("status", kind="stable").filter([*LEADING_COLUMNS, "cases_hidden"]),
        ),
        *(Worksheet(name, note, run.table(source)) for name, note, source in COPIED),
    ]


def _summary(run: Run) -> pd.DataFrame:
    answers, budget = answers_of(run), run.record("budget_summary")
    rows = [
        *_rows_of("Where first", advice_of(run)),
        ("How the list was made", advice_text.method(run.recommendation)),
        *_rows_of("The cascade", answers),
        ("Budget", " ".join([budget["finding"], *budget["warnings"]])),
        ("The projection assumes", " ".join(budget["assumptions"])),
        ("How the cascade works", words.method(run.listing, run.study.network)),
        ("How uncertainty was measured", " ".join(run.record("doubt_summary")["sentences"])),
        ("Small counts", about_hiding(run) and f"{about_hiding(run)} {ROUNDED_REACH}"),
        *TERMS.items(),
    ]
    return pd.DataFrame([row for row in rows if row[1]], columns=["Topic", "In short"])


def _rows_of(topic: str, answers: Answers) -> list[tuple[str, str]]:
    return [
        (topic, f"{answers.headline}. {answers.finding}"),
        (answers.change_title, " ".join([answers.change_tally, *answers.change_sentences]).strip()),
        ("How sure we are", f"{answers.certainty_tally} {answers.certainty_sentence}".strip()),
        *(("Warning", warning) for warning in answers.warnings),
    ]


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
