"""A study's files -> its panel: decode, find the layout, interpret, place, check."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAILY
from epiweave.core.panel import Groups, Panel
from epiweave.inputs import ages
from epiweave.inputs.check import flags, silences
from epiweave.inputs.check.empty_places import refuse_cases_without_people
from epiweave.inputs.check.outlying_dates import StudyPeriod
from epiweave.inputs.check.repairs import Cases, absorb_negatives
from epiweave.inputs.interpret.cases import cases_of
from epiweave.inputs.layout.several import open_cases
from epiweave.inputs.layout.tables import Stream, open_table
from epiweave.inputs.place.campaigns import people_reached
from epiweave.inputs.place.census import add_populations, census_of, with_census
from epiweave.inputs.place.covariates import covariates_of, refuse_impossible_offsets
from epiweave.inputs.place.gazetteer import Gazetteer
from epiweave.inputs.place.layers import Located, read_located
from epiweave.inputs.place.links import links_of
from epiweave.inputs.place.localities import Places, complete, places_of, shapes_of
from epiweave.inputs.place.mapping import apply_mapping
from epiweave.inputs.place.other_names import better_column
from epiweave.inputs.quality import Ledger
from epiweave.inputs.reporting import Reporting, cut_to_study
from epiweave.inputs.text.table import Origin, TextTable
from epiweave.inputs.text.words import shorten
from epiweave.inputs.whole_period import over_whole_period
from epiweave.study import Study
from epiweave.study.control import BudgetSettings
from epiweave.study.inputs import (
    CasesOptions,
    CasesSettings,
    LocalitiesOptions,
    LocalitiesSettings,
    TableOptions,
)
from epiweave.study.model import ModelSettings

SECTIONS = ("population", "mapping", "links", "covariates", "contacts")
DONE = "budget.done"


@dataclass(frozen=True)
class Inputs:
    panel: Panel
    shapes: gpd.GeoDataFrame
    quality: pd.DataFrame
    reporting: Reporting
    counts_before: Callable[[int], Floats]
    """The first so many steps' counts, cleaned with no sight of the later ones."""


Opener = Callable[[str, TableOptions, Ledger, Gazetteer], Stream]
"""Opens a section's table, be it a file or a frame."""


def read_inputs(
    study: Study, cases: CasesSettings, localities: LocalitiesSettings, ledger: Ledger
) -> Inputs:
    sections = {name: given for name in SECTIONS if (given := getattr(study, name))}
    sections["cases"] = cases
    if study.budget.done:
        sections[DONE] = study.budget.done

    def open_file(section: str, options: TableOptions, ledger: Ledger, known: Gazetteer) -> Stream:
        if section == "cases":
            source = str(cases.paths[0]) + (" and the others" if cases.paths[1:] else "")
            return open_cases(cases, Origin(source, section, options, ledger), known.knows)
        path = sections[section].path
        return open_table(path, Origin(str(path), section, options, ledger), known.knows)

    origin = Origin(str(localities.path), "localities", localities, ledger)
    located = read_located(localities.path, origin, localities)
    period, interval_of = (study.start, study.end), study.windows.interval
    budget = study.budget if study.budget.done else None
    arguments = localities, sections, open_file, study.model, period, interval_of
    return assemble(located, *arguments, budget=budget)


def assemble(
    located: Located,
    localities: LocalitiesOptions,
    sections: Mapping[str, Any],
    opener: Opener,
    model: ModelSettings,
    period: StudyPeriod,
    interval_of: Callable[[int], int],
    *,
    needs_people: bool = True,
    is_frame: bool = False,
    budget: BudgetSettings | None = None,
) -> Inputs:
    """`sections` has the options of each table that is given.

    `interval_of` gives the steps between the ends of windows, from the days in a step.
    `needs_people` says whether cases among no people would spoil the results.
    `is_frame` keeps the zeros at the end, since a caller in Python may never see the quality table.
    `budget` is the plan for which earlier campaigns are counted.
    """
    ledger, options = located[0].origin.ledger, sections["cases"]
    notes_so_far = len(ledger.notes)
    places = places_of(located, localities, with_population="population" not in sections)

    def table_of(section: str) -> TextTable:
        return opener(section, sections[section], ledger, places.gazetteer()).whole()

    census, counted_in = pd.DataFrame(), ""
    if "population" in sections:
        table = table_of("population")
        census, counted_in = census_of(table, places.gazetteer()), table.source
        places = add_populations(places, census, period[1])
    if "mapping" in sections:
        places = apply_mapping(places, table_of("mapping"))
    places = complete(places, localities, counted_in)
    gazetteer = places.gazetteer()

    stream = opener("cases", options, ledger, gazetteer)
    if better := better_column(places, stream.head, localities):
        ledger.forget_from(notes_so_far)
        localities = localities.model_copy(update=better)
        table = replace(located[0], origin=replace(located[0].origin, options=localities))
        table.origin.note("matched", f"the cases use the column '{shorten(min(better.values()))}'")
        arguments = localities, sections, opener, model, period, interval_of
        return assemble(
            (table, located[1]),
            *arguments,
            needs_people=needs_people,
            is_frame=is_frame,
            budget=budget,
        )
    origin, labels = stream.head.origin, tuple(census["group"].unique() if options.group else ())
    if labels:
        spellings = ages.Spellings(labels, options.group, counted_in)
        stream = stream.map(spellings.watch)
    opened = [stream]

    def read(options: CasesOptions, ledger: Ledger, period: StudyPeriod) -> Cases:
        own = opened.pop() if opened else opener("cases", options, ledger, gazetteer)
        return cases_of(own, options, gazetteer, period, interval_of)

    if options.whole_period:
        cases, period = over_whole_period(read, options, ledger, period)
    else:
        cases = read(options, ledger, period)
    cases, reporting = cut_to_study(cases, period, options, origin, is_frame=is_frame)
    by_group = None
    if labels:
        reopen = partial(_reopened, opener, gazetteer)
        by_group = ages.counts_by_group(cases, spellings, reopen, origin, gazetteer, interval_of)
    panel, counts_before = _cleaned(cases, by_group, labels, options, places, interval_of, ledger)
    if options.absent is None:
        panel = silences.with_suspicions(panel, cases, ledger)

    if panel.groups and "contacts" in sections:
        contacts = ages.contact_matrix(table_of("contacts"), labels, counted_in)
        panel = replace(panel, groups=replace(panel.groups, contacts=contacts))
    if "links" in sections:
        panel = replace(panel, links=links_of(table_of("links"), gazetteer)).during(slice(None))
    if labels or "date" in census:
        panel = with_census(panel, census, gazetteer, counted_in)
    if needs_people:
        refuse_cases_without_people(panel, places, counted_in)
    if "covariates" in sections:
        table, order = table_of("covariates"), sections["covariates"].date_order
        grids = covariates_of(table, model.columns, panel.dates, gazetteer, order)
        panel = replace(panel, covariates=grids)
        refuse_impossible_offsets(panel, model, table.source)
    if budget and DONE in sections:
        last_day = panel.calendar.bounds(panel.dates[-1])[1]
        people, done = panel.localities["population"].to_numpy(float), table_of(DONE)
        reached = people_reached(done, gazetteer, people, sections[DONE], budget, last_day)
        panel = replace(panel, localities=panel.localities.assign(reached=reached.astype(np.int64)))
    return Inputs(panel, shapes_of(places), ledger.table(), reporting, counts_before)


def _reopened(opener: Opener, known: Gazetteer, options: TableOptions, ledger: Ledger) -> Stream:
    return opener("cases", options, ledger, known)


def _cleaned(
    cases: Cases,
    by_group: Floats | None,
    labels: tuple[str, ...],
    options: CasesOptions,
    places: Places,
    interval_of: Callable[[int], int],
    ledger: Ledger,
) -> tuple[Panel, Callable[[int], Floats]]:
    """The panel, with `Inputs.counts_before`."""
    localities = places.frame.filter(["locality", "name", "population", "lon", "lat", "region"])
    localities = localities.astype(
        dict.fromkeys(localities.filter(["locality", "name", "region"]), str)
    )
    dates, counts = cases.counts.index, cases.counts.to_numpy(float)
    days, ids = dates.strftime("%Y-%m-%d").tolist(), localities["locality"].tolist()
    interval = interval_of(cases.calendar.step_days)
    flags.note_breaks(counts, cases.listed.to_numpy(), days, localities, ledger)
    flags.note_excesses(counts, localities, ledger)
    if cases.calendar == DAILY:
        flags.note_weekly_reports(counts, days, ids, ledger)
    not_held = np.isin(days, [note.date for note in ledger.notes if note.kind == "missing_week"])

    def cleaned(counts: Floats, ids: list[str], ledger: Ledger) -> Floats:
        counts = counts.copy()
        silent = flags.silent_steps(reported[: len(counts)], not_held[: len(counts)])
        absorb_negatives(counts, days, ids, interval, ledger)
        flags.treat_silent_steps(counts, silent, days, interval, options.silent_days, ledger)
        flags.treat_backlogs(counts, days, ids, interval, options.dumps, ledger)
        return counts

    reported, groups = counts, None
    counts = cleaned(reported, ids, ledger)
    if by_group is not None:
        units, repairs = np.repeat(ids, len(labels)).tolist(), Ledger()
        by_unit = cleaned(by_group.reshape(len(dates), -1), units, repairs)
        groups = Groups(labels, by_unit.reshape(by_group.shape))
        if not np.array_equal(groups.counts, by_group, equal_nan=True):
            ages.note_repairs(repairs, ledger)
    for place, steps in enumerate(np.isnan(counts[~not_held]).sum(axis=0)):
        if steps:
            detail = f"{steps} counts are unknown; not taken as zeros"
            ledger.note("missing_counts", detail, ids[place], cells=steps)
    ledger.note("model_total", "the file's total plus every change", cases=np.nansum(counts))
    panel = Panel(dates, counts, localities, groups=groups)
    return panel, lambda steps: cleaned(reported[:steps], ids, Ledger())
