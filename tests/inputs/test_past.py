"""The past does not see the future: under every option, a cut file reads as the whole file's start.

The files are cut at the end of each window, where fits and lists are scored, and `end` must do the
same. Between those dates the repairs may differ, so the backtest reads `counts_before`, which is
compared too. docs/reference/inputs.md lists what a later row is allowed to change.
"""

from dataclasses import dataclass, field, replace
from typing import get_args

import numpy as np
import pandas as pd
import pytest
from inputs.studies import reconciled

from epiweave.store.sources import inputs_of
from epiweave.study import Study, load_study
from epiweave.study.inputs import TableOptions

STEPS, INTERVAL = 40, 8
IDS = ["a", "b", "c", "d"]
PLACES = pd.DataFrame(
    {
        "locality": IDS,
        "name": ["Aa", "Bb", "Cc", "Dd"],
        "population": [90_000, 70_000, 50_000, 30_000],
        "lon": [35.5, 35.6, 35.8, 36.1],
        "lat": [33.9, 34.0, 34.3, 33.7],
    }
)


def counts(first="2021-03-01", every="D", seed=0):
    """A wave that ebbs, so that its last counts tell much about its first rolling sums."""
    wave = 60 * np.exp(-(((np.arange(STEPS) - 10) / 14) ** 2))
    drawn = np.random.default_rng(seed).poisson(np.outer(wave, [2, 1, 0.5, 0.2]))
    return pd.DataFrame(drawn, pd.date_range(first, periods=STEPS, freq=every), IDS)


def long(grid):
    """`when` is the date by which a table is cut. It is not written."""
    rows = grid.rename_axis(index="date", columns="locality").stack().rename("cases").reset_index()
    return rows.assign(when=rows["date"])


def with_cells(grid, *cells):
    grid = grid.astype(object)
    for step, place, value in cells:
        grid.iloc[step, place] = value
    return long(grid)


def dated(table, steps, **columns):
    """A table that changes at each of these steps."""
    days = NEW.index[steps]
    return pd.concat(
        table.assign(date=day, when=day, **{name: values[n] for name, values in columns.items()})
        for n, day in enumerate(days)
    )


NEW, WEEKLY = counts(), counts("2020-10-04", "7D")
ROWS = long(NEW)
FEW = long(NEW // 10)
LINES = FEW.loc[FEW.index.repeat(FEW["cases"])].drop(columns="cases").reset_index(drop=True)
LINES["record"] = [f"R{number}" for number in LINES.index]
POINTS = LINES.merge(PLACES).drop(columns=["locality", "name", "population"])
FLAWED = with_cells(
    NEW.mul(~np.isin(range(STEPS), [12, 15, 23]), axis=0), (21, 3, 900), (16, 0, -70)
)
PEOPLE = [[9e4, 7e4, 5e4, 3e4], [9e4, 1e4, 5e4, 9e4], [2e4, 1e4, 9e4, 9e4]]
CENSUS = dated(PLACES[["locality"]], [0, 13, 30], population=np.array(PEOPLE, int))
PAIRS = pd.DataFrame({"source": IDS, "target": IDS[1:] + IDS[:1]})
LINKS = dated(PAIRS, [0, 11, 27], weight=[[1, 2, 3, 4], [4, 3, 2, 1], [5, 5, 1, 1]])
AGES = pd.concat([ROWS.assign(age="0-14"), long(counts(seed=1)).assign(age="15+")])
CONTACTS = pd.DataFrame({"age": ["0-14", "15+"], "0-14": [5, 1], "15+": [2, 4]})
BY_AGE = pd.concat(CENSUS.assign(age=age) for age in ("0-14", "15+"))
NUMBERED = long(WEEKLY).assign(week=lambda rows: rows["date"] + pd.Timedelta(days=3))
NUMBERED = NUMBERED.assign(
    year=NUMBERED["week"].dt.isocalendar()["year"], week=NUMBERED["week"].dt.isocalendar()["week"]
).drop(columns="date")


@dataclass(frozen=True)
class Example:
    """Each section's table and keys, and the study's other settings."""

    sections: dict
    settings: dict = field(default_factory=dict)

    def keys(self):
        return {(name, key) for name, (_, keys) in self.sections.items() for key in ["path", *keys]}


def example(cases=ROWS, *, settings=None, others=None, **keys):
    sections = {"cases": (cases, keys), "localities": (PLACES, {}), **(others or {})}
    return Example(sections, settings or {})


def rolled(window, grid=NEW):
    return grid.rolling(window, min_periods=1).sum().astype(int)


def midway(window, grid=NEW):
    """The first sum holds cases from before the file."""
    return rolled(window, pd.concat([grid[:window][::-1], grid]))[window:]


def every_table(keys, change=lambda table: table):
    """All sections at once, for the keys that say how a table is written."""
    rain = ROWS.rename(columns={"cases": "rain"})
    census = {"date": "date", "group": "age", "locality": "locality", "population": "population"}
    sections = {
        "cases": (AGES, {"group": "age", "date": "date", "locality": "locality", "count": "cases"}),
        "localities": (
            PLACES,
            {"locality": "locality", "name": "name", "region": "name", "crs": "EPSG:4326"},
        ),
        "population": (BY_AGE, census),
        "mapping": (pd.DataFrame({"from": ["Elsewhere"], "to": ["a"]}), {}),
        "links": (LINKS, {"date": "date"}),
        "covariates": (rain, {"date": "date", "locality": "locality"}),
        "contacts": (CONTACTS, {}),
    }
    return Example(
        {name: (change(table), own | keys) for name, (table, own) in sections.items()},
        {"model": {"covariates": {"rain": ["within"]}}},
    )


def day_first(whole):
    def turned(table, keys):
        if "date" not in table:
            return table, keys
        written = table.assign(date=table["date"].dt.strftime("%d/%m/%Y"))
        return written, keys | {"date_order": "day_first"}

    return replace(whole, sections={name: turned(*each) for name, each in whole.sections.items()})


def with_rejects(table):
    return pd.concat(table.assign(source_file=text) for text in ("kept", "draft"))


def in_provinces(table):
    province = table["locality"].map({"a": "North", "b": "South", "c": "North", "d": "South"})
    return table.assign(
        province=province,
        locality=table["locality"].map({"a": "Ash", "b": "Ash", "c": "Elm", "d": "Elm"}),
    )


WITHIN = {"locality": "locality", "within": "province"}
EXAMPLES = {
    "plain": example(),
    "text": every_table({"encoding": "utf-8", "decimal": "."}),
    "workbooks": every_table({"sheet": "Sheet1"}),
    "where": every_table({"where": {"source_file": "kept"}}, with_rejects),
    "where not": every_table({"where_not": {"source_file": "draft"}}, with_rejects),
    "day first": day_first(every_table({})),
    "provinces": example(
        in_provinces(ROWS),
        others={
            "localities": (in_provinces(PLACES).drop(columns="name"), WITHIN),
            "population": (in_provinces(CENSUS), WITHIN | {"date": "date"}),
        },
        **WITHIN,
    ),
    "odd localities": example(
        others={
            "localities": (
                pd.concat([PLACES, PLACES[:1].assign(lat=33.8), PLACES[:1][["lon"]]]),
                {"lon": "lon", "lat": "lat", "population": "population"}
                | {"repeated": "merge", "incomplete": "drop"},
            )
        }
    ),
    "merged, with changing populations": example(
        others={
            "population": (CENSUS, {"date": "date"}),
            "mapping": (pd.DataFrame({"from": ["b"], "to": ["d"]}), {}),
        }
    ),
    "localities across": example(
        NEW.rename_axis("date").reset_index().assign(when=NEW.index), form="localities_across"
    ),
    "line list": example(
        pd.concat([LINES, LINES[:40].assign(date=NEW.index[30], when=NEW.index[30])]),
        form="line_list",
        case_id="record",
        repeated="first",
    ),
    "points": example(POINTS, lon="lon", lat="lat", crs="EPSG:4326", unmatched="nearest"),
    "strangers": example(pd.concat([ROWS, ROWS[60::8].assign(locality="z")]), unmatched="drop"),
    "report dates": example(
        pd.concat(ROWS.assign(told=ROWS["date"] + pd.Timedelta(days=late)) for late in (0, 2)),
        report_date="told",
        repeated="sum",
    ),
    "resubmitted": example(pd.concat([ROWS, ROWS[::7].assign(cases=3)]), repeated="last"),
    "cumulative": example(
        with_cells(NEW.cumsum(), (16, 0, 900), (23, 1, "NA"), (31, 2, 0)),
        cumulative=True,
        missing=["NA"],
    ),
    "year to date": example(
        long(WEEKLY.groupby((WEEKLY.index + pd.Timedelta(days=3)).year).cumsum()),
        cumulative=True,
        restarts=True,
    ),
    **{
        f"totals of a season that ends after {weeks} weeks": example(
            long(WEEKLY.groupby(np.arange(STEPS) >= weeks).cumsum()), cumulative=True, restarts=True
        )
        for weeks in (22, 23, 30)
    },
    "rolling from nothing": example(long(rolled(7)), rolling=7),
    "rolling midway": example(long(midway(7)), rolling=7),
    "rolling over more than a window": example(long(midway(14)), rolling=14),
    "rolling weeks": example(long(midway(4, WEEKLY)), rolling=4, step="week"),
    "rolling with a latecomer": example(
        long(rolled(7, NEW.assign(d=NEW["d"] * (np.arange(STEPS) > 17)))).query("cases > 0"),
        rolling=7,
        absent="missing",
    ),
    "rolling by age": example(
        pd.concat(
            long(midway(7, counts(seed=n))).assign(age=a) for n, a in enumerate(CONTACTS["age"])
        ),
        others={
            "population": (BY_AGE, {"date": "date", "group": "age"}),
            "contacts": (CONTACTS, {}),
        },
        rolling=7,
        group="age",
    ),
    "weeks by their last day": example(long(WEEKLY), step="week", dated_by="last_day"),
    "numbered weeks": example(NUMBERED, date="week", weeks="mmwr", year="year"),
    "months": example(long(counts(every="MS")), step="month"),
    "marks": example(with_cells(NEW, (7, 0, "?"), (15, 1, "nil")), missing=["?"], zero=["nil"]),
    "no rows": example(ROWS.drop([30, 31, 62, 100]).query("cases > 0"), absent="zero"),
    "no rows, unknown": example(ROWS.drop([30, 31, 62, 100]), absent="missing"),
    **{
        f"suppressed, {policy}": example(long(NEW.mask(NEW < 5, "<5")), suppressed=policy)
        for policy in ("missing", "middle")
    },
    **{
        f"backlogs {dumps}, silent days {silent}": example(FLAWED, dumps=dumps, silent_days=silent)
        for dumps, silent in [("keep", "keep"), ("spread", "missing"), ("spread", "spread")]
    },
    "a file a week": example(overlap="revision"),
    "set aside": example(set_aside=2),
    "the whole period": example(whole_period=True),
    "a later start": example(long(midway(7)), rolling=7, settings={"start": "2021-03-04"}),
}


def read(folder, example, until=pd.Timestamp.max, **settings):
    """With only those rows of every table that are dated up to a day."""
    sections = {}
    for name, (table, keys) in example.sections.items():
        if "when" in table:
            table = table[table["when"] <= until].sort_values("when", kind="stable")
        table = table.drop(columns="when", errors="ignore")
        path = folder.path / f"{name}.{'xlsx' if 'sheet' in keys else 'csv'}"
        (table.to_excel if "sheet" in keys else table.to_csv)(path, index=False)
        if "overlap" in keys:
            weeks = table.groupby(table["date"].dt.strftime("%G-W%V"))
            path = [folder.write(f"{week}.csv", rows.to_csv(index=False)) for week, rows in weeks]
        sections[name] = path, keys
    own = sections.pop("cases"), sections.pop("localities")
    settings |= example.settings | {"windows": {"steps": INTERVAL}}
    return reconciled(inputs_of(load_study(folder.study(*own, files=sections, **settings))))


def assert_same(cut, whole):
    assert cut.dates.tolist() == whole.dates.tolist()
    np.testing.assert_equal(cut.counts, whole.counts)
    np.testing.assert_equal(cut.covariates, whole.covariates)
    np.testing.assert_equal(*(each.groups and vars(each.groups) for each in (cut, whole)))
    for name in "localities", "links", "census":
        tables = (pd.DataFrame(getattr(each, name)) for each in (cut, whole))
        pd.testing.assert_frame_equal(*(table.reset_index(drop=True) for table in tables))


def test_every_input_option_has_an_example():
    options = {
        (name, key)
        for name, section in Study.model_fields.items()
        for kind in get_args(section.annotation)
        if isinstance(kind, type) and issubclass(kind, TableOptions)
        for key in kind.model_fields
    }
    assert {("cases", "rolling"), ("population", "date")} < options
    assert options == set().union(*(each.keys() for each in EXAMPLES.values()))


@pytest.mark.parametrize("name", EXAMPLES)
def test_reading_a_cut_file_equals_cutting_the_read_file(folder, name):
    example = EXAMPLES[name]
    whole, (rows, keys) = read(folder, example), example.sections["cases"]
    days = rows["when"].drop_duplicates().sort_values()
    days = days[days >= example.settings.get("start", "1900")].tolist()[keys.get("set_aside", 0) :]

    for steps in INTERVAL, 2 * INTERVAL, 3 * INTERVAL:
        cut = read(folder, example, days[steps - 1]).panel
        assert_same(cut, whole.panel.during(slice(steps)))
    ended = read(folder, example, end=days[2 * INTERVAL - 1].date()).panel
    assert_same(ended, whole.panel.during(slice(2 * INTERVAL)))
    for steps in 14, 22:
        cut = read(folder, example, days[steps - 1]).panel
        np.testing.assert_equal(cut.counts, whole.counts_before(steps))
