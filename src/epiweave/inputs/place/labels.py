"""Which locality, if any, each label of a table of cases stands for."""

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.core.errors import InputError
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.place.points import OUTSIDE
from epiweave.inputs.questions import Choice, Question, placed
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import iso
from epiweave.inputs.text.table import Mask
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import CasesOptions

TOTAL = -2
_LISTED, _LEAST_TOTAL = 5, 50


def entries_of(reports: Reports, gazetteer: Gazetteer) -> Ints:
    """For each label its entry in the gazetteer, or NOWHERE, or TOTAL."""
    entries = np.full(len(reports.labels), NOWHERE)
    for label, text in enumerate(reports.labels):
        try:
            entry = gazetteer.entry_of(text, reports.table.origin)
        except ValueError as error:
            raise placed(error, reports.label_at(label)) from None
        is_total = words.is_total(text) or words.totalled(text)
        entries[label] = entry if entry is not None else TOTAL if is_total else NOWHERE
    for entry in sorted(set(range(len(gazetteer.entries))) - set(entries)):
        source, name, _ = gazetteer.entries[entry]
        if not name:
            detail = "the mapping names it, but neither the localities nor the cases do"
            reports.table.origin.ledger.note("mapping_unused", detail, source)
    return entries


def without_totals(
    reports: Reports, entries: Ints, options: CasesOptions, gazetteer: Gazetteer
) -> Mask:
    """Which reports are no total over the localities, whether by its name or by its numbers."""
    origin, labels = reports.table.origin, np.flatnonzero(entries == TOTAL).tolist()
    if (label := _sum_of_the_others(reports, entries)) is not None:
        if entries[label] == NOWHERE:
            labels.append(label)
        elif len(reports.labels) > 3 and options.repeated != "sum":
            locality = gazetteer.entries[entries[label]].label
            column = origin.ledger.detected.get("localities", {}).get("locality", "locality")
            raise Question(
                f"{reports.label_at(label)}: '{shorten(reports.labels[label])}' is one of the "
                "localities, but on each date it is the sum of the others. Its cases would count "
                "twice.",
                [
                    Choice("localities", {"where_not": {column: locality}}, "it is their total"),
                    origin.choice("it is a locality like the others", repeated="sum"),
                ],
            )
    is_total = np.isin(reports.label, labels)
    for label in labels:
        origin.ledger.note(
            "total_skipped", f"'{shorten(reports.labels[label])}' is not counted again"
        )
    if is_total.any():
        _compare(reports, is_total)
    return ~is_total


def refuse_unmatched(
    reports: Reports, entries: Ints, options: CasesOptions, gazetteer: Gazetteer
) -> None:
    origin, present = reports.table.origin, pd.unique(reports.label).tolist()
    strange = [
        n for n in present if entries[n] == NOWHERE and not words.is_unknown(reports.labels[n])
    ]
    drop = origin.choice("leave their cases out", unmatched="drop")
    if strange and (options.unmatched != "drop" or (entries < 0).all()):
        first, *others = (reports.labels[label] for label in strange)
        place = reports.label_at(strange[0])
        if first == OUTSIDE:
            raise Question(
                f"{place}: its point lies in no outline of {gazetteer.source}, like those of "
                f"{np.nansum(reports.count[reports.label == strange[0]]):,.0f} cases in all. "
                "Are the coordinates swapped, or in another system than `cases.crs` says?",
                [drop, origin.choice("give them to the nearest locality", unmatched="nearest")],
            )
        lines = [f"{place}: {gazetteer.unknown(first)}"]
        lines += [f"  Also, {gazetteer.unknown(text)}" for text in others[: _LISTED - 1]]
        lines += [f"  So it is with {len(strange)} in all."] if len(strange) > _LISTED else []
        lines.append(
            "Correct the id, or send it to a locality in a `mapping` file. To match other "
            "columns, set `cases.locality` or `localities.locality`."
        )
        raise Question("\n".join(lines), [] if (entries < 0).all() else [drop])
    if (entries < 0).all():
        raise InputError(
            f"{reports.table.source} names no locality of {gazetteer.source}. "
            "Name the column of localities under `cases.locality`."
        )
    # A date or place that is written once above many rows would leave most cases behind.
    unnamed = (np.array(reports.labels, object) == "")[reports.label]
    rows = reports.count if reports.shape.form == "line_list" else None
    for what, blank in ("date", np.isnan(reports.day)), ("locality", unnamed):
        if (share := np.average(blank, weights=rows)) > 0.45 and options.unmatched != "drop":
            raise Question(
                f"{reports.table.at(reports.row[blank.argmax()])}: this row has no {what}, like "
                f"{share:.0%} of all. Fill in every row.",
                [drop],
            )


def _sum_of_the_others(reports: Reports, entries: Ints) -> int | None:
    """The label that has half of each date's cases, if one has."""
    cases = np.where(entries[reports.label] == TOTAL, 0, np.nan_to_num(reports.count))
    totals = np.bincount(reports.label, cases)
    if (totals > 0).sum() < 3:
        return None
    day = pd.factorize(reports.day, use_na_sentinel=False)[0]
    own = np.bincount(day, cases * (reports.label == totals.argmax()))
    others = np.bincount(day, cases) - own
    busy = (own > 0) | (others > 0)
    gaps = np.abs(own - others)[busy]
    if own.sum() < _LEAST_TOTAL or busy.sum() < 5 or gaps.sum() > 0.03 * own.sum():
        return None
    # A capital may have half of the cases, but not to within less than chance on each date.
    closer_than_chance = (gaps**2).sum() < 0.1 * (own + others).sum()
    return int(totals.argmax()) if closer_than_chance or gaps.sum() < 0.005 * own.sum() else None


def _compare(reports: Reports, is_total: Mask) -> None:
    counts, day = pd.Series(reports.count), reports.day
    each = counts[is_total].groupby([day[is_total], reports.label[is_total]]).sum(min_count=1)
    # The totals of provinces add up, and the country's stands beside them.
    of_part = np.array([bool(words.totalled(text)) for text in reports.labels])
    of_parts = each[of_part[each.index.get_level_values(1)]].groupby(level=0).sum()
    totals = each.groupby(level=0).max()
    are_several = each.index.get_level_values(1).nunique() > 1
    totals = np.fmax(totals, of_parts.reindex(totals.index).where(lambda n: n != 2 * totals))
    sums = counts[~is_total].groupby(day[~is_total]).sum().reindex(totals.index, fill_value=0)
    gaps = (totals - sums).dropna()
    if len(gaps := gaps[gaps > 0 if are_several else gaps != 0]):
        worst = gaps.abs().idxmax()
        detail = (
            f"the file's own total differs from the sum of its parts on {len(gaps)} dates; "
            f"most here: {totals[worst]:.0f} against {sums[worst]:.0f}"
        )
        reports.table.origin.ledger.note(
            "total_differs", detail, "", iso(worst), cases=abs(gaps[worst]), cells=len(gaps)
        )
