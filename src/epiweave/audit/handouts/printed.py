"""What the printed lists should say, cell by cell."""

import json
import re
import unicodedata
from collections.abc import Callable
from functools import wraps
from math import floor
from typing import Any

import numpy as np
import pandas as pd

from epiweave.audit.findings import Check, Findings
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json
from epiweave.catalogue import current_language, speaking, written
from epiweave.catalogue.formats import with_commas
from epiweave.core.calendars import Calendar
from epiweave.core.notices import Notice, notices_in
from epiweave.store.layout import Layout

CUT_SHORT = "…"
HandoutCheck = Callable[[Output, Findings], None]


def squashed(text: str) -> str:
    """A line may break anywhere, and a font may join letters."""
    return re.sub(r"[\s\u200e\u200f]", "", unicodedata.normalize("NFKC", text))


def says(text: str, sentence: str) -> bool:
    """Whether a printed text has a sentence.

    A PDF gives a right-to-left line back in pieces. Its words must then all be there, and its
    numbers in their order.
    """
    if (is_there := squashed(sentence) in squashed(text)) or current_language().direction == "ltr":
        return is_there
    numbers = [" ".join(["", *re.findall(r"\d+", each), ""]) for each in (sentence, text)]
    words = [word for word in re.split(r"[^\w\u064b-\u0652]|\d", sentence) if word.isalpha()]
    return numbers[0] in numbers[1] and all(map(squashed(text).__contains__, words))


def in_its_language(check_of: HandoutCheck) -> HandoutCheck:
    """A hand-out is held to its notices' codes and values, in the words of the run's catalogue."""

    @wraps(check_of)
    def checked(output: Output, findings: Findings) -> None:
        language = None
        with findings.about(output.files.manifest, only_hashes=True):
            language = output.language
        if language:
            with speaking(language):
                check_of(output, findings)

    return checked


def whole(output: Output, number: float) -> str:
    """A half goes up. Earlier releases took it to an even number."""
    rounded = floor(number + 0.5) if output.tells_doses else round(number)
    return f"{rounded:,}".replace(",", current_language().symbols[","])


def _percent(share: float, rounding: float) -> str:
    points = floor(100 * share + rounding + 1e-9)
    if share and not points:
        return "<1%"
    return ">99%" if share < 1 - 1e-9 < points / 100 else f"{points}%"


def cells_of(
    output: Output, rows: pd.DataFrame, unknown: str = "\N{EN DASH}"
) -> dict[str, list[str]]:
    """By column, for rows of either list."""
    if "chosen" not in rows:
        rows = _with_coverage(output, rows)
    counts = rows.filter(
        [
            "population",
            "people_covered",
            "doses",
            "recent_cases",
            "expected_cases",
            "lower",
            "upper",
            "averted",
            "averted_covered",
        ]
    )
    cells = {
        name: [unknown if pd.isna(cell) else whole(output, cell) for cell in column]
        for name, column in counts.items()
    }
    for row in np.flatnonzero(rows.get("cases_hidden", "") == "True"):
        cells["recent_cases"][row] = f"<{whole(output, output.study.report.hide_counts_below)}"
    for name, rounding in ("share_covered", 0.5), ("chance", 0), ("connectivity_loss", 0):
        cells[name] = [_percent(share, rounding) for share in rows.get(name, pd.Series()).fillna(0)]
    ends = zip(cells.get("lower", ()), cells.get("upper", ()), strict=True)
    cells["interval"] = [
        a if output.tells_doses and a == b else f"{a}\N{EN DASH}{b}" for a, b in ends
    ]
    return cells


def _with_coverage(output: Output, rows: pd.DataFrame) -> pd.DataFrame:
    """The cascade's set takes whole localities."""
    people = rows["population"]
    return rows.assign(share_covered=1.0, people_covered=people, doses=output.doses_for(people))


def totals_of(output: Output, listed: pd.DataFrame) -> dict[str, str]:
    """Of a whole list, for the columns that add up."""
    if listed.empty or not output.tells_doses:
        return {}
    rows = listed if "chosen" in listed else _with_coverage(output, listed)
    sums = np.floor(rows[["people_covered", "doses"]] + 0.5).sum()
    return {key: whole(output, total) for key, total in sums.items()}


def vaccinates(output: Output) -> bool:
    return read_json(output.files.recommended_summary)["measure"] == "vaccination"


def reasons_of(output: Output) -> pd.Series:
    """By locality, from control/reasons.csv."""
    table = output.table(Layout.reasons)
    parts = [
        str(Notice.read({"code": code, "values": json.loads(values)}))
        for code, values in table[["code", "values"]].to_numpy()
    ]
    return pd.Series(parts).groupby(table["locality"]).agg(" ".join)


def changes_of(output: Output) -> pd.Series:
    """For each row of recommended.csv, its change since the list that was last handed out."""
    table, files = output.recommended, output.files
    record = read_json(files.changes) if output.lists(files.changes) else {}
    if not (issued := record.get("issued", {}).get("recommended")):
        return table["status"]
    is_on, was_on = table["chosen"], table["locality"].isin(issued["chosen"])
    return pd.Series(np.select([is_on & was_on, is_on, was_on], ["stayed", "entered", "left"], ""))


def warnings_of(summary: dict[str, Any]) -> list[Notice]:
    return [notice for notice in notices_in(summary) if notice.severity == "warning"]


def check_warnings(check: Check, what: str, stated: list[str], summary: dict[str, Any]) -> None:
    """Earlier releases printed the remedy too."""
    due = warnings_of(summary)
    if check.equal(f"the number of {what}", len(stated), len(due)):
        for text, notice in zip(stated, due, strict=True):
            check.holds(
                text in (notice.sentence, notice.stored),
                f"{what} have '{text}' for '{notice.sentence}'",
            )


def check_names(check: Check, printed: list[str], rows: pd.DataFrame) -> None:
    if check.equal("the number of names", len(printed), len(rows)):
        for text, row in zip(printed, rows.itertuples(), strict=True):
            fault = f"the list has '{text}' in the place of {row.name} ({row.locality})"
            check.holds(is_name_of(text, row), fault)


def is_name_of(text: str, row: Any) -> bool:
    """A shared name has its id after it, a long one is cut, and an unprintable one is its id."""
    text, name, locality = map(squashed, (text, row.name, row.locality))
    start = text.removesuffix(squashed(CUT_SHORT))
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name):
        # A PDF holds such letters in the order of the eye, and repeats one that has marks.
        found, own = (set(filter(str.isalpha, each)) for each in (start, name))
        if found == own or (start != text and found <= own):
            return True
    forms = (name, f"{name}({locality})", locality)
    return text in forms or (start != text and any(form.startswith(start) for form in forms))


def check_notices(check: Check, output: Output, text: str, summary: dict[str, Any]) -> None:
    """The fingerprint, the date and a summary's warnings, in all the text of one page.

    Names in another script may be printed as ids, or read back in another order.
    """
    dates = output.counts.index
    check.holds(output.fingerprint in squashed(text), "lacks the run's fingerprint")
    day = Calendar.of(dates).bounds(dates[-1].date())[1]
    check.holds(
        says(text, str(Notice("counts_to", {"end": day}))), f"does not say that it is for {day}"
    )
    lists = Layout.recommended_table.path, Layout.priority_table.path
    if any(says(text, str(Notice("rest_in_file", {"file": file}))) for file in lists):
        return
    for notice in warnings_of(summary):
        named = written(notice.values.get("names", ""), "")
        sentence = notice.sentence.replace(with_commas(named), named) if named else notice.sentence
        parts = [sentence] if named.isascii() else sentence.split(named)
        is_there = all(says(text, part) for part in parts)
        check.holds(is_there, f"lacks the warning '{notice.sentence}'")
