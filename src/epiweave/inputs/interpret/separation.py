"""Rows that share a date and a locality: find the columns that separate them, and act on each.

Nothing is added up without a reason. What a separating column is, `roles.roles_of` decides.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Ints
from epiweave.inputs.interpret.report_dates import Versions
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.interpret.roles import roles_of
from epiweave.inputs.interpret.splits import Facet, Split
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.groups import are_ages, are_sexes
from epiweave.inputs.text.numbers import is_number
from epiweave.inputs.text.table import Mask, TextTable, grouped
from epiweave.inputs.text.words import shorten
from epiweave.study.inputs import CasesOptions


def separate(
    reports: Reports, series: Ints, placed: Mask, options: CasesOptions
) -> tuple[Reports, Versions | None]:
    """The reports to count, each with the part of the whole that it is; and their versions.

    Only those that are `placed` in a locality are evidence.
    """
    day = pd.factorize(reports.day, use_na_sentinel=False)[0]
    cell = grouped((series - series.min()) * (day.max() + 1) + day)
    del day
    placed = placed & ~np.isnan(reports.day)
    shared = placed & (np.bincount(cell)[cell] > 1)
    kept = np.ones(len(reports), bool)
    if not shared.any():
        return reports, None
    of_any_version, versioned = placed.copy(), None
    facets = _separating(reports, cell, shared)
    part = reports.part.astype(np.int64)
    if (case_id := reports.shape.case_id) is not None:
        part = grouped(part, reports.table.codes[reports.row, case_id])
    for n, facet in enumerate(facets):
        rest = grouped(cell, part, *(other.which for other in facets[n + 1 :]))
        split = Split(facet, reports, options, series, cell, rest, kept & placed)
        if not split.separates:
            continue
        for role in roles_of(split):
            cases, rows = np.nansum(reports.count[kept & ~role.kept]), (kept & ~role.kept).sum()
            detail = f"cases: {split.name}: {role.reason}"
            split.origin.ledger.note(role.kind, detail, cases=cases, cells=rows)
            kept &= role.kept
            if role.rank is None or versioned:
                of_any_version &= role.kept
            else:
                versioned = facet, role.rank, role.whole_releases
            part = grouped(part, facet.which) if role.are_parts else part
    kept[placed & kept] = _settle_copies(
        reports.keep(placed & kept), grouped(cell, part)[placed & kept], options
    )
    reports = replace(reports, part=part.astype(np.int32))
    if not versioned:
        return reports.keep(kept), None
    facet, rank, whole = versioned
    names = [facet.values[n] for n in np.argsort(rank) if rank[n]]
    ranks = rank[facet.which]
    of_any_version &= ranks > 0
    return reports.keep(kept), Versions(
        reports.keep(of_any_version), ranks[of_any_version], names, whole
    )


def _separating(reports: Reports, cell: Ints, shared: Mask) -> list[Facet]:
    """The fewest columns that tell the rows apart as well as all do; and any that speak plainly."""
    cell = pd.factorize(cell[shared])[0]

    def variety(facets: list[Facet]) -> int:
        return int(grouped(cell, *(facet.which[shared] for facet in facets)).max())

    facets = [facet for facet in _facets(reports) if variety([facet]) > cell.max()]
    facets.sort(key=lambda facet: (_is_plain(facet), -len(facet.values)))
    most = variety(facets)
    for facet in list(facets):
        others = [other for other in facets if other is not facet]
        if not _speaks_plainly(facet) and variety(others) == most:
            facets = others
    # Measures and versions are chosen before parts are compared with their total.
    return sorted(facets, key=_is_plain)


def _facets(reports: Reports) -> Iterator[Facet]:
    table, shape = reports.table, reports.shape
    if len(set(shape.captions)) > 1:
        which, captions = pd.factorize(np.array(shape.captions, object))
        yield Facet(None, captions.tolist(), which.astype(np.int32)[reports.column])
    for column in shape.others[:100]:
        heading = table.header[column]
        texts, which = table.distinct(column)
        if len(texts) > 1 and not _explains_nothing(table, column, len(texts)):
            yield Facet(heading, texts, which.astype(np.int32)[reports.row])


def _explains_nothing(table: TextTable, column: int, variety: int) -> bool:
    """A row's own number, a person's name, or another measure beside the cases."""
    heading = table.header[column]
    if (words.STRATA | words.DELAY | words.VERSION).occur_in(heading):
        return False
    once_each = variety > max(4, len(table) / 2) and not table.holds(column, words.has_digit)
    if words.names_people(heading) or (once_each and not words.PLACE.occur_in(heading)):
        return True
    if variety == len(table) > 4 and table.holds(column, words.has_digit):
        return not are_ages(table.sample(column))
    measured = (words.NOT_CASES | words.COUNT | words.POPULATION).occur_in(heading)
    varied = variety > 30 and not words.CODE.occur_in(heading)
    return (measured or varied) and table.holds(column, is_number)


def _is_plain(facet: Facet) -> bool:
    values = facet.values[:200]
    return words.STRATA.occur_in(facet.heading or "") or are_ages(values) or are_sexes(values)


def _speaks_plainly(facet: Facet) -> bool:
    if facet.heading is None:
        return True
    values = [] if facet.heading in words.ASIDE else facet.values[:200]
    return any(words.is_total(value) or value in words.OTHER_MEASURES for value in values)


def _settle_copies(reports: Reports, key: Ints, options: CasesOptions) -> Mask:
    """Which to keep, of reports that no column tells apart."""
    origin, keys = reports.table.origin, pd.Index(key)
    busy = np.bincount(key, np.nan_to_num(reports.count, nan=1) != 0)[key] > 0
    again = keys.duplicated() & busy
    # Many rows of 1 each are a line list.
    listed = not options.repeated and again.sum() > 5 and (reports.count == 1).all()
    if not again.any() or listed or options.repeated == "sum":
        return np.ones(len(key), bool)
    if options.repeated:
        kept = ~keys.duplicated(keep=options.repeated)
        detail = f"cases: of rows for one date and locality, only the {options.repeated} is read"
        cases = np.nansum(reports.count[~kept])
        origin.ledger.note("rows_not_selected", detail, cases=cases, cells=(~kept).sum())
        return kept
    second = int(again.argmax())
    first = int((key == key[second]).argmax())
    pair = replace(
        reports, label=reports.label[[first, second]], count=reports.count[[first, second]]
    )
    kind = "copies" if np.ptp(pair.count) == 0 else "corrections, parts or running totals"
    totals = {
        "last": np.nansum(reports.count[~keys.duplicated(keep="last")]),
        "first": np.nansum(reports.count[~keys.duplicated()]),
        "sum": np.nansum(reports.count),
    }
    effects = {
        "last": "a later row replaces the earlier",
        "first": "the first row holds",
        "sum": "add them up",
    }
    choices = [origin.choice(f"{totals[way]:,.0f}: {effects[way]}", repeated=way) for way in totals]
    if reports.shape.form == "long" and again.mean() > 0.25:
        effect = f"each row is one case, and '{shorten(reports.shape.captions[0])}' is no count"
        choices.append(origin.choice(f"{len(reports):,}: {effect}", form="line_list"))
    raise Question(
        f"{reports.at(second)}: '{shorten(reports.labels[pair.label[1]])}' has several rows for "
        f"one date, with {pair.count[0]:g} "
        f"({reports.table.line_beside(reports.table.lines[reports.row[first]])}) and "
        f"{pair.count[1]:g} cases, and no column says why. They may be {kind}"
        f"{', spelt in two ways' if np.ptp(pair.label) else ''}. In all, {again.sum():,} repeat "
        "an earlier one.",
        choices,
    )
