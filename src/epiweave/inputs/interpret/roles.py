"""What a column is that separates the rows of one date and locality. This alone decides it.

Each rule in turn looks at the values that are left, and may leave some out, or stop and ask.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import permutations
from typing import NamedTuple

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.inputs.interpret.screening import listing
from epiweave.inputs.interpret.splits import Split
from epiweave.inputs.quality import Ledger
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import day_parser, is_date
from epiweave.inputs.text.groups import age_range, are_ages, are_sexes
from epiweave.inputs.text.numbers import rough_number
from epiweave.inputs.text.table import Mask

_TELLING_CELLS = 5


class Role(NamedTuple):
    kind: str
    """That of its note in the quality table."""
    reason: str
    kept: Mask
    are_parts: bool = False
    """Whether the values that are kept are to be added up."""
    rank: Floats | None = None
    """That of each value, if they are versions of which the latest is kept."""
    whole_releases: bool = False


def roles_of(split: Split) -> list[Role]:
    if (rank := _order_of(split)) is not None:
        return [_versions_or_increments(split, rank)]
    roles = []
    for rule in _other_measures, _total, _parts:
        if split.separates and (role := rule(split)):
            roles.append(role)
            split = replace(split, evidence=split.evidence & role.kept)
            if role.are_parts:
                break
    return roles


def _order_of(split: Split) -> Floats | None:
    """Each value's rank, if they are dates, delays or numbered versions."""
    heading, texts = split.facet.heading or "", split.facet.values
    known = [text for text in texts if not words.is_unknown(text)]
    keys: dict[str, tuple] = {}
    if all(map(is_date, known)):
        quiet = replace(split.origin, ledger=Ledger())
        with suppress(ValueError):
            order = split.options.date_order or split.origin.detected("date_order")
            parse = day_parser(known, quiet, order)
            keys = {text: (parse(text), text) for text in known}
    elif split.is_report_date or (words.VERSION | words.DELAY).occur_in(heading):
        numbers = {text: rough_number(text.lstrip("vVrR")) for text in known}
        keys = {} if np.isnan([*numbers.values()]).any() else {t: (n,) for t, n in numbers.items()}
    if not keys or split.is_chosen:
        return None
    ranks = {text: rank for rank, text in enumerate(sorted(keys, key=keys.__getitem__), 1)}
    return np.array([ranks.get(text, 0) for text in texts], float)


def _versions_or_increments(split: Split, rank: Floats) -> Role:
    """A version states a count again. An increment is what came in on a day, and is often less."""
    found, repeated = split.restating(rank), split.options.repeated
    worded = words.VERSION.occur_in(split.facet.heading or "")
    whole_releases = found.carried >= 0.8
    if worded:
        versions = found.likeness >= 0.7 or found.falls < 0.25
    else:
        versions = (
            whole_releases and found.likeness >= 0.7 and found.falls < 0.25 and found.pairs >= 10
        )
    increments = found.falls >= 0.25 and found.likeness < 0.65 and found.pairs >= 10
    if repeated in ("first", "last") or (versions and (worded or not repeated)):
        order = pd.Series(rank[split.facet.which] * (-1 if repeated == "first" else 1))
        # A whole release also speaks for the localities that it leaves out.
        scope = split.reports.day if whole_releases else split.rest
        kept = (order == order.groupby(scope, dropna=False).transform("max")).to_numpy()
        which = "first" if repeated == "first" else "latest"
        role = Role("rows_not_selected", f"these are versions; only the {which} is read", kept)
        return (
            role if repeated == "first" else role._replace(rank=rank, whole_releases=whole_releases)
        )
    if repeated or split.is_report_date or (increments and not worded):
        reason = "each count is what was reported then, so they are added up"
        return Role("parts_added", reason, np.ones(len(split.reports), bool), are_parts=True)
    raise split.question(
        "They may be versions of one count, or what each report added to it.",
        split.origin.choice("the latest version replaces the earlier", repeated="last"),
        split.origin.choice("add them up", repeated="sum"),
    )


def _other_measures(split: Split) -> Role | None:
    """Deaths, rates and cumulative counts, beside what is plainly called cases."""
    if split.is_chosen:
        return None
    values, rates = list(split.totals), split.fractional()
    texts = dict(zip(values, split.texts(values), strict=True))
    summed = words.CUMULATIVE | words.ROLLING
    worded = {v for v in values[:200] if (words.OTHER_MEASURES | summed).occur_in(texts[v])}
    if not (others := rates | worded) or words.STRATA.occur_in(split.facet.heading or ""):
        return None
    kept = [value for value in values if value not in others]
    called_cases = any((words.CASES | words.NEW).occur_in(texts[value]) for value in kept)
    if not kept or not (called_cases or worded <= rates):
        if kept and split.options.repeated == "sum":
            return None
        raise split.question("They seem to be different measures, which are not added up.")
    reason = f"other measures are not read: {listing({texts[v]: split.totals[v] for v in others})}"
    return Role("rows_not_selected", reason, split.having(kept))


def _total(split: Split) -> Role | None:
    """A value that is the sum of the others: by its name, or in every cell."""
    found, values = split.against_the_rest(), split.facet.values
    exact = found["equals"] == found["cells"]
    totals = found.index[exact & (found["telling"] >= _TELLING_CELLS)].tolist()
    named = [value for value in split.totals if _is_whole(values[value])]
    if named and not totals:
        parts = [value for value in split.totals if value not in named]
        if not parts or not _agree(split, named):
            raise split.question(
                f"'{values[named[0]]}' looks like the total of the others, which would count "
                "twice, but it is not their sum.",
                *([split.choice(parts, "the parts")] if parts else []),
            )
        totals = named
    if not totals:
        close = (found["covers"] >= 0.9 * found["cells"]) & (found["share"] < 0.56)
        close |= found["equals"] >= 0.7 * found["cells"]
        # Among ages or sexes, an odd label that is never less than the rest is no part.
        if len(found) > 2 and (are_ages(values[:200]) or are_sexes(values[:200])):
            odd = [not words.is_unknown(values[value]) for value in found.index]
            close |= (found["covers"] == found["cells"]) & np.array(odd)
        for value in found.index[close & (found["cells"] >= 2 * _TELLING_CELLS)]:
            plain = age_range(values[value]) or words.SEXES.occur_in(values[value])
            if not (plain or split.is_chosen or split.options.repeated == "sum"):
                raise split.question(
                    f"'{values[value]}' is about the sum of the others. The rows may overlap, and "
                    "cases would count twice."
                )
        return None
    is_total = split.having(totals)
    # Where a part is suppressed or unknown, the total is all that is known.
    size = split.cell.max() + 1
    by_parts = np.bincount(split.cell[~is_total], split.reports.count[~is_total], size)
    by_total = np.bincount(split.cell[is_total], split.reports.count[is_total], size)
    only_total = (by_total > 0) & (by_parts != by_total)
    named_totals = listing({values[value]: split.totals[value] for value in totals})
    reason = f"{named_totals} is the sum of the others, which are added up in its place"
    return Role("total_skipped", reason, is_total == only_total[split.cell], are_parts=True)


def _parts(split: Split) -> Role:
    values = list(split.totals)
    texts, heading = split.texts(values)[:2000], split.facet.heading or ""
    vouched = split.is_chosen or split.is_group or split.options.repeated == "sum"
    if not vouched and (words.AGE.occur_in(heading) or are_ages(texts)):
        _refuse_nested_ages(split, values)
    classes = [text for text in texts if words.CLASSES.occur_in(text) or words.is_unknown(text)]
    if vouched:
        reason = "the study says so"
    elif words.STRATA.occur_in(heading) or are_ages(texts) or are_sexes(texts):
        _refuse_included(split)
        reason = "they are groups of people"
    elif split.are_nested():
        reason = "each lies within one locality"
    elif (
        heading
        and classes == texts[:6]
        and _are_classes(texts)
        and split.cannot_include_each_other(values)
    ):
        reason = "they are classes of cases, none of which includes another"
    elif split.options.repeated:
        return Role("rows_not_selected", "it is not heeded", np.ones(len(split.reports), bool))
    else:
        replacing = split.origin.choice("a later row replaces the earlier", repeated="last")
        raise split.question(
            "They may be parts of a whole; or they may overlap, or be other measures or other "
            "diseases, and must then not be added up.",
            *([replacing] if _are_few(split) else []),
        )
    totals = listing({split.facet.values[value]: cases for value, cases in split.totals.items()})
    kept = np.ones(len(split.reports), bool)
    return Role("parts_added", f"{totals} are added up, as {reason}", kept, are_parts=True)


def _is_whole(text: str) -> bool:
    return words.is_total(text) or age_range(text) == (0, np.inf)


def _agree(split: Split, totals: list[int]) -> bool:
    """Whether these values equal the sum of the others, wherever both are there and known."""
    sums = split.sums
    sides = sums.groupby(["cell", sums["value"].isin(totals)])["cases"].sum(skipna=False)
    both = sides.unstack().dropna()
    return bool((both[True] == both[False]).all())


def _are_classes(texts: list[str]) -> bool:
    """Each has a class of its own: not "confirmed" and "confirmed, with imported"."""
    said = [set(words.fold(text).split()) for text in texts if text]
    return not any(first <= second for first, second in permutations(said, 2))


def _are_few(split: Split) -> bool:
    """Whether most dates and localities have one row, as when some were sent again."""
    return bool(split.sums["cell"].duplicated(keep=False).mean() < 0.7)


def _refuse_included(split: Split) -> None:
    """As influenza A includes A(H3N2)."""
    values = split.facet.values
    if are_ages(values[:200]) or are_sexes(values[:200]):
        return
    if pair := next(iter(split.including()), None):
        wider, narrower = pair
        raise split.question(
            f"'{values[wider]}' is never less than '{values[narrower]}', and seems to include it. "
            "The rows may overlap, and cases would count twice.",
            split.choice([v for v in split.totals if v != wider], f"all but '{values[wider]}'"),
        )


def _refuse_nested_ages(split: Split, values: list[int]) -> None:
    spans = {
        value: span for value in values[:200] if (span := age_range(split.facet.values[value]))
    }
    cells = {value: own for value, own in split.sums.groupby("value")["cell"] if value in spans}
    # Groups that never share a date and locality were changed at some time, and do not overlap.
    wider = [
        x
        for (x, a), (y, b) in permutations(spans.items(), 2)
        if a != b and a[0] <= b[0] < a[1] and b[1] <= a[1] and cells[x].isin(cells[y]).any()
    ]
    if wider:
        finest = [value for value in values if value not in wider]
        raise split.question(
            f"The ages '{split.facet.values[wider[0]]}' overlap with others, so cases would "
            "count twice.",
            split.choice(finest, "the narrower groups"),
        )
