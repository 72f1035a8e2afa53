"""brief.pdf, by its text."""

import re
from pathlib import Path

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts.printed import cells_of, check_names, check_notices, squashed
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json, unreadable


def check_brief(output: Output, findings: Findings) -> None:
    files = output.files
    summaries = files.recommended_summary, files.priority_summary
    sources = *summaries, files.recommended_table, files.priority_table, files.fingerprint
    with findings.about(files.brief, *sources) as check:
        pages = _read_pages(files.brief)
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
    cells, words = cells_of(output, rows), " ".join(page.split())
    if read_json(output.files.recommended_summary)["measure"] != "vaccination":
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


def _read_pages(path: Path) -> list[str]:
    from pypdf import PdfReader
    from pypdf.errors import PyPdfError

    try:
        return [page.extract_text() for page in PdfReader(path, strict=True).pages]
    except OSError as error:
        raise unreadable(path, error) from None
    except (AttributeError, PyPdfError):
        raise Unusable(path, "is not a readable PDF") from None
