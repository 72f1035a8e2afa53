"""`Total North` is North itself, on the dates on which no other row has its cases."""

from dataclasses import replace

import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats, Ints
from epiweave.inputs.interpret.reports import Reports
from epiweave.inputs.place.gazetteer import NOWHERE, Gazetteer
from epiweave.inputs.text import words
from epiweave.inputs.text.table import Mask, grouped

_MOSTLY = 0.8


def with_lone_totals(reports: Reports, gazetteer: Gazetteer) -> Reports:
    """Such totals get their locality's label. A misspelt one loses its `Total`, to be refused."""
    own = np.array([gazetteer.place_of(text) for text in reports.labels])
    totalled = [words.totalled(text) for text in reports.labels]
    is_total = np.array(list(map(bool, totalled))) & (own == NOWHERE)
    if not is_total.any() or reports.shape.form == "line_list":
        return reports
    day, counts = pd.factorize(reports.day, use_na_sentinel=False)[0], np.nan_to_num(reports.count)
    places, written = own[reports.label], reports.codes > 0
    totals, parts = (np.bincount(day, counts * of[reports.label]) for of in (is_total, own >= 0))
    # The totals may be those of provinces, one of which bears the name of a locality in it.
    are_sums = (totals == parts)[parts > 0].sum() > _MOSTLY * (totals * parts > 0).sum()
    beside = _sums_beside(reports, day, is_total[reports.label], places)
    label, labels, kept = reports.label.copy(), list(reports.labels), np.ones(len(reports), bool)
    for n in np.flatnonzero(is_total).tolist():
        name = totalled[n] if gazetteer.knows(totalled[n]) else _bare(totalled[n], gazetteer)
        place, rows = gazetteer.nearest_place(name), reports.label == n
        if place < 0 or gazetteer.is_region(name):
            continue
        busy, alone = rows & (counts > 0), np.bincount(day, counts * (places == place))[day]
        fits = ((sums == counts)[busy] for sums in beside)
        if any(f.sum() > _MOSTLY * len(f) and (counts > alone)[busy][f].any() for f in fits):
            continue  # It adds up the rows of other localities too.
        lone = rows & written & ~np.isin(day, day[(places == place) & written])
        lone &= (totals > parts)[day] | (not are_sums)
        if lone.any():
            locality, cases = gazetteer.ids[place], np.nansum(reports.count[lone])
            detail = f"'{words.shorten(labels[n])}' counts on the dates on which it is the only row"
            reports.table.origin.ledger.note("total_counted", detail, locality, cases=cases)
            label[lone] = len(labels)
            labels.append(locality if gazetteer.knows(name) else name)
            kept &= (places != place) | ~np.isin(day, day[lone])
    return replace(reports, label=label, labels=labels).keep(kept)


def _bare(name: str, gazetteer: Gazetteer) -> str:
    """`region of North` is North."""
    bare = words.rest_of(name, words.PLACE)
    return bare if gazetteer.knows(bare) else name


def _sums_beside(reports: Reports, day: Ints, is_total: Mask, places: Ints) -> list[Floats]:
    """For each total, the localities' cases up to the total above it; and down to the one below."""
    order = np.lexsort((reports.row, reports.column, day))
    cases, before = np.nan_to_num(reports.count) * (places >= 0), np.zeros(len(reports), int)
    before[order] = is_total[order].cumsum()
    blocks = (grouped(day, reports.column, block) for block in (before - is_total, before))
    return [np.bincount(block, cases)[block].astype(float) for block in blocks]
