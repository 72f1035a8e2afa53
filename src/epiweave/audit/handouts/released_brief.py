"""The brief of release 779951a: two pages, one for each list, drawn column by column."""

import re

from epiweave.audit.findings import Check
from epiweave.audit.handouts.printed import (
    cells_of,
    check_names,
    check_notices,
    squashed,
    vaccinates,
)
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json

HEADINGS = {
    "People": "population",
    "New cases": "recent_cases",
    "Expected": "expected_cases",
    "Status": "status",
    "Chance": "chance",
    "95% interval": "interval",
    "Averted": "averted",
}


def check_released_brief(check: Check, output: Output, pages: list[str]) -> None:
    summaries = output.files.recommended_summary, output.files.priority_summary
    if not check.equal("the number of pages", len(pages), len(summaries)):
        return
    for page, summary in zip(pages, summaries, strict=True):
        check_notices(check, output, page, read_json(summary))
    flags = output.recommended["chosen"], output.priority["priority"]
    for page, chosen in zip(pages, flags, strict=True):
        size = f"{chosen.sum():,}of{len(chosen):,}localities"
        check.holds(size in squashed(page) or not chosen.any(), "has another size for a list")
    _check_list(check, output, pages[1])


def _check_list(check: Check, output: Output, page: str) -> None:
    """The page holds the numbers column by column, and then each rank with its name."""
    table = output.recommended
    rows = table[table["chosen"]] if table["chosen"].any() else table
    if more := re.search(r"([\d,]+) more are in priority", page):
        rows = rows[: -int(more[1].replace(",", ""))]
    known, words = (
        cells_of(output, rows, "") | {"status": rows["status"].tolist()},
        " ".join(page.split()),
    )
    cells = {title: known[key] for title, key in HEADINGS.items()}
    if not vaccinates(output):
        del cells["Averted"]
    for title, column in cells.items():
        is_there = f" {' '.join(filter(None, [title, *column]))} " in words
        check.holds(is_there or not any(column), f"the list's column '{title}' has other values")

    names, rest = (
        [],
        "\n" + page.rpartition("\nLocality\n" if "\nLocality\n" in page else " Locality\n")[2],
    )
    ranks = [f"\n{rank:,.0f} " for rank in rows["rank"]]
    ends = [*map(re.escape, ranks[1:]), r"\n(?:[\d,]+ more are in|† is on|The cascade\n)"]
    for rank, end in zip(ranks, ends, strict=True):
        if not (row := re.match(f"{rank}(?:†\\s*)?(.*?)(?={end})", rest, re.DOTALL)):
            check.holds(False, f"the list lacks the row of rank {rank.strip()}")
            return
        names.append(row[1])
        rest = rest[row.end() :]
    check_names(check, names, rows)
