"""What the printed lists should say, cell by cell."""

import unicodedata
from datetime import date
from typing import Any

import pandas as pd

from epiweave.audit.findings import Check
from epiweave.audit.output import Output
from epiweave.core.calendars import Calendar

CUT_SHORT = "…"


def squashed(text: str) -> str:
    """A line may break anywhere, and a font may join letters."""
    return "".join(unicodedata.normalize("NFKC", text).split())


def cells_of(output: Output, rows: pd.DataFrame, unknown: str = "") -> dict[str, list[str]]:
    """By each column's heading, for rows of either list."""

    def whole(column: str, blank: str = "") -> list[str]:
        return [blank if pd.isna(cell) else f"{cell:,.0f}" for cell in rows[column]]

    def percent(column: str) -> list[str]:
        shares = rows[column].fillna(0)
        return ["<1%" if 0 < s < 0.01 else f"{int(100 * s + 1e-10)}%" for s in shares]

    hidden = rows.get("cases_hidden", pd.Series("", rows.index)) == "True"
    least = f"<{output.study.report.hide_counts_below:,}"
    cases = pd.Series(whole("recent_cases", unknown), rows.index, object).mask(hidden, least)
    cells = {"People": whole("population"), "New cases": cases.tolist()}
    if "chosen" not in rows:
        return cells | {"Cut": percent("connectivity_loss")}
    intervals = map("\N{EN DASH}".join, zip(whole("lower"), whole("upper"), strict=True))
    return cells | {
        "Expected": whole("expected_cases"),
        "Status": rows["status"].tolist(),
        "Chance": percent("chance"),
        "95% interval": list(intervals),
        "Averted": whole("averted"),
    }


def check_names(check: Check, printed: list[str], rows: pd.DataFrame) -> None:
    if check.equal("the number of names", len(printed), len(rows)):
        for text, row in zip(printed, rows.itertuples(), strict=True):
            fault = f"the list has '{text}' in the place of {row.name} ({row.locality})"
            check.holds(_names(squashed(text), squashed(row.name), squashed(row.locality)), fault)


def _names(text: str, name: str, locality: str) -> bool:
    """A shared name has its id after it, a long one is cut, and an unprintable one is its id."""
    start = text.removesuffix(squashed(CUT_SHORT))
    if any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in name):
        # A PDF holds such letters in the order of the eye, and and repeats one that has marks.
        found, own = (set(filter(str.isalpha, each)) for each in (start, name))
        if found == own or (start != text and found <= own):
            return True
    forms = (name, f"{name}({locality})", locality)
    return text in forms or (start != text and any(form.startswith(start) for form in forms))


def check_notices(check: Check, output: Output, text: str, summary: dict[str, Any]) -> None:
    """The fingerprint, the date and a summary's warnings, in all the text of one page.

    Names in another script may be printed as ids, or read back in another order.
    """
    text, dates = squashed(text), output.counts.index
    check.holds(f"Fingerprint{output.fingerprint}" in text, "lacks the run's fingerprint")
    day: date = Calendar.of(dates).bounds(dates[-1].date())[1]
    check.holds(f"Countsto{day.day}{day:%B%Y}" in text, f"does not say that it is for {day}")
    names = {n["text"]: n["values"].get("names", "") for n in summary.get("notices", ())}
    for warning in summary["warnings"]:
        named = names.get(warning, "")
        parts = [warning] if named.isascii() else warning.split(named)
        is_there = (
            all(squashed(part) in text for part in parts)
            or squashed(f"{CUT_SHORT} The rest are in") in text
        )
        check.holds(is_there, f"lacks the warning '{warning}'")
