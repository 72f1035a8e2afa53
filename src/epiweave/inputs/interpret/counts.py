"""The text of each count -> a whole number of cases, or unknown."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.questions import Question, placed
from epiweave.inputs.text.numbers import number_parser, rough_number, suppressed_range
from epiweave.inputs.text.table import Mask, Origin
from epiweave.inputs.text.words import is_total, shorten
from epiweave.study.inputs import CasesOptions

_CODES_FOR_UNKNOWN = (-99, -999, -9999, -99999)
_MAX_COUNT = 10**10
_BLANKS = ("", "-", "\N{EN DASH}", "\N{EM DASH}")


def read_counts(reports: Reports, options: CasesOptions) -> Reports:
    """Suppressed counts follow the study's policy."""
    table, origin = reports.table, reports.table.origin
    marks = dict.fromkeys(map(str.casefold, options.zero), 0.0)
    marks |= dict.fromkeys(map(str.casefold, options.missing), math.nan)
    if (blank := are_blank(reports, options)).any():
        marks = dict.fromkeys(_BLANKS, 0.0) | marks
        detail = "the table writes no 0, so its empty cells and dashes are taken as no case"
        origin.note("blank_zeros", f"{detail}; if not, set `cases.missing`", cells=blank.sum())
    if "" not in marks or blank.any():
        reports = _without_dates_to_come(reports)
    which, codes = pd.factorize(reports.codes)
    texts = [table.texts[code] for code in codes]
    parse = number_parser(table, texts, "count", whole=True, small=False)

    def parse_count(text: str) -> float:
        if text.casefold() in marks:
            return marks[text.casefold()]
        number = parse(text)
        if number is not None and number.is_integer() and abs(number) <= _MAX_COUNT:
            return number
        if number is not None:
            raise ValueError(
                f"the count '{shorten(text)}' is not a whole number of cases. Correct it; or, if "
                "these are rates or averages, name the column of cases under `cases.count`."
            )
        if bounds := suppressed_range(text):
            return _impute(text, *bounds, options, origin)
        choices = [
            origin.choice("unknown", missing=[*options.missing, text]),
            origin.choice("no case", zero=[*options.zero, text]),
        ]
        raise Question(
            f"the count '{shorten(text)}' is not a whole number. Correct it, or say what it means.",
            choices if len(text) < 60 else [],
        )

    values = np.zeros(len(texts))
    for n, text in enumerate(texts):
        try:
            values[n] = parse_count(text)
        except ValueError as error:
            raise placed(error, reports.at((which == n).argmax())) from None
    counts = values[which]
    negative = counts[counts < 0]
    if len(negative) > 1 and negative[0] in _CODES_FOR_UNKNOWN and np.ptp(negative) == 0:
        raise Question(
            f"{table.at(reports.row[(counts < 0).argmax()])}: every negative count is "
            f"{negative[0]:.0f}, which is a code and not a correction.",
            [origin.choice("unknown", missing=[*options.missing, f"{negative[0]:.0f}"])],
        )
    return replace(reports, count=counts)


def are_suppressed(reports: Reports) -> Mask:
    which, codes = pd.factorize(reports.codes)
    return np.array([bool(suppressed_range(reports.table.texts[code])) for code in codes])[which]


def are_blank(reports: Reports, options: CasesOptions) -> Mask:
    """The empty cells and dashes of a table that writes no 0, unless the study explains them."""
    table, codes = reports.table, reports.codes
    blanks = set(_BLANKS) - {*options.zero, *options.missing}
    blank = np.isin(codes, [code for code in pd.unique(codes) if table.texts[code] in blanks])
    if blank.any() and 0 in map(rough_number, table.distinct(reports.shape.counts)[0]):
        blank[:] = False
    return blank


def _without_dates_to_come(reports: Reports) -> Reports:
    """A form for the whole year has empty cells for the weeks that have not been yet."""
    # A formula for the total gives 0 there.
    sums = np.array(list(map(is_total, reports.labels)))[reports.label] & (reports.count == 0)
    last = np.nanmax(reports.day[(reports.codes > 0) & ~sums], initial=-np.inf)
    if (later := reports.day > last).any() and np.isfinite(last):
        detail = f"the last {len(np.unique(reports.day[later]))} dates are empty, and are not read"
        reports.table.origin.note("column_skipped", detail, cells=later.sum())
        return reports.keep(~later)
    return reports


def _impute(text: str, low: int, high: int, options: CasesOptions, origin: Origin) -> float:
    policies = {
        "missing": math.nan,
        "zero": 0,
        "low": low,
        "middle": (low + high) // 2,
        "high": high,
    }
    if options.suppressed is None:
        raise Question(
            f"the count '{text}' is suppressed. Say what to take for it.",
            [
                origin.choice(str(value).replace("nan", "unknown"), suppressed=policy)
                for policy, value in policies.items()
            ],
        )
    return policies[options.suppressed]
