"""brief.pdf, by its text."""

from pathlib import Path

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts import printed
from epiweave.audit.handouts.printed import squashed
from epiweave.audit.handouts.released_brief import check_released_brief
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json, unreadable
from epiweave.catalogue import label
from epiweave.core.notices import Notice

FIRST_PAGE_ROWS, MOST_ROWS = 12, 15
LONGEST_NAME = 100  # In letters, with an id after it.


@printed.in_its_language
def check_brief(output: Output, findings: Findings) -> None:
    files = output.files
    summaries = files.recommended_summary, files.priority_summary
    sources = *summaries, files.recommended_table, files.priority_table, files.fingerprint
    with findings.about(files.brief, *sources) as check:
        pages = read_pages(files.brief)
        if not output.tells_doses:
            check_released_brief(check, output, pages)
            return
        for summary in summaries:
            printed.check_notices(check, output, " ".join(pages), read_json(summary))
        chosen, advice = output.recommended["chosen"], read_json(summaries[0])
        measure = "labelled" if advice.get("label") else advice["measure"]
        sizes = {"chosen": chosen.sum(), "total": len(chosen), "label": advice.get("label")}
        headline = Notice(f"headline_{measure if chosen.any() else 'nobody'}", sizes)
        check.holds(printed.says(pages[0], str(headline)), "does not open with the list's size")

        given = ["share_covered", "people_covered"]
        cases = ["recent_cases", "expected_cases", "interval"]
        if printed.vaccinates(output):
            given.append("doses")
        if advice["measure"] != "restriction" and advice.get("claims_effect", True):
            cases.append("averted_covered")
        rest = _check_rows(check, output, squashed(" ".join(pages)), FIRST_PAGE_ROWS, given)
        _check_rows(
            check, output, rest, MOST_ROWS, ["change", given[0], given[-1], *cases, "chance"]
        )


def _check_rows(check: Check, output: Output, text: str, most: int, keys: list[str]) -> str:
    """The text holds a table row by row, and then its totals. Gives what follows them."""
    listed = output.recommended.query("chosen")
    rows = listed.head(most)
    cells = printed.cells_of(output, rows)
    cells["change"] = [label(change) for change in printed.changes_of(output)[rows.index]]
    for place, row in enumerate(rows.itertuples()):
        figures, rank = (
            squashed("".join(cells[key][place] for key in keys)),
            printed.whole(output, row.rank),
        )
        before, found, text = text.partition(figures)
        if not check.holds(found, f"the list has other figures for {row.name} ({row.locality})"):
            return ""
        before = before[-LONGEST_NAME:]
        names = (
            before[at + len(rank) :] for at in range(len(before)) if before.startswith(rank, at)
        )
        is_named = any(printed.is_name_of(name, row) for name in names)
        check.holds(is_named, f"the list does not give rank {rank} to {row.name} ({row.locality})")
    if len(listed) > 1:
        totals = [total for key, total in printed.totals_of(output, listed).items() if key in keys]
        _, found, text = text.partition(squashed("".join(totals)))
        check.holds(found, "the list has other totals")
    return text


def read_pages(path: Path) -> list[str]:
    from pypdf import PdfReader
    from pypdf.errors import PyPdfError

    try:
        return [page.extract_text() for page in PdfReader(path, strict=True).pages]
    except OSError as error:
        raise unreadable(path, error) from None
    except (AttributeError, PyPdfError):
        raise Unusable(path, "is not a readable PDF") from None
