"""bulletin.docx as it lies in the output folder. A copy is meant to be edited."""

import re
from pathlib import Path
from zipfile import BadZipFile

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.handouts import printed
from epiweave.audit.output import Output
from epiweave.audit.signals import last_signals

MOST_ROWS = 30


def check_bulletin(path: Path, outputs: list[Output], findings: Findings) -> None:
    """It has each disease's fingerprint, its signals' cases, and what its plan gives out."""
    with findings.about(path) as check:
        text, rows = _read(path)
        for output in outputs:
            check.holds(output.fingerprint in text, f"lacks the fingerprint of {output.study.name}")
            _check_rows(check, output, rows)


def _check_rows(check: Check, output: Output, rows: list[list[str]]) -> None:
    def has(name: str, *figures: str) -> bool:
        name, cells = _bare(name), f"|{'|'.join(map(_bare, figures))}|"
        return any(name in "".join(row) and cells in f"|{'|'.join(row)}|" for row in rows)

    names = output.localities["name"].map(lambda name: name if name.isprintable() else "")
    listed = output.recommended.query("chosen")
    keys = ["share_covered", "people_covered", *(["doses"] if printed.vaccinates(output) else [])]
    cells = printed.cells_of(output, listed.head(MOST_ROWS))
    for place, locality in enumerate(listed["locality"].head(MOST_ROWS)):
        figures = (cells[key][place] for key in (*keys, "expected_cases"))
        check.holds(has(names[locality], *figures), f"the plan has other figures for {locality}")
    if len(listed) > 1:
        totals = printed.totals_of(output, listed)
        check.holds(has("", *(totals[key] for key in keys[1:])), "the plan has other totals")
    raised, least = last_signals(output).query("signal"), output.study.report.hide_counts_below
    shown = sum(
        has(
            names[one],
            f"<{printed.whole(output, least)}" if output.is_hidden(n) else printed.whole(output, n),
        )
        for one, n in raised["cases"].items()
    )
    check.holds(shown >= min(len(raised), MOST_ROWS), "lacks a signal, or has other cases for it")


def _bare(text: str) -> str:
    """Without the marks between thousands, so that it is the same in any language."""
    return re.sub("[.,'\u2019]", "", printed.squashed(text))


def _read(path: Path) -> tuple[str, list[list[str]]]:
    """The text outside the tables, and the tables' rows."""
    import docx
    from docx.opc.exceptions import OpcError

    try:
        document = docx.Document(str(path))
    except (BadZipFile, KeyError, OpcError, OSError, SyntaxError):
        raise Unusable(path, "is missing, or is no Word document") from None
    rows = (row.cells for table in document.tables for row in table.rows)
    text = " ".join(each.text for each in document.paragraphs)
    return text, [[_bare(cell.text) for cell in row] for row in rows]
