"""However a file says when its counts became known, the same revisions are read."""

import numpy as np
import pandas as pd
import pytest
from delayed_reports import all_reports, counts_on, known, places, versions

import epiweave
from epiweave.core.errors import InputError
from epiweave.inputs.frames import panel_from_frames

NAMED = {"report_date": "report_date"}


def read(table, **options):
    return panel_from_frames(table, places(3), options=options)


def reports_of(freq="D"):
    return known(all_reports(np.random.default_rng(0), [30, 10, 2], 30, freq=freq))


def as_line_list(reports):
    rows = reports.loc[reports.index.repeat(reports["cases"])].drop(columns="cases")
    return rows.assign(case_id=[f"c{n}" for n in range(len(rows))]), NAMED


def as_local_line_list(reports):
    rows = as_line_list(reports)[0].set_axis(["onset", "notified", "district", "id"], axis=1)
    rows["onset"] = rows["onset"].dt.strftime("%d/%m/%Y")
    rows["notified"] = rows["notified"].dt.strftime("%d/%m/%Y 09:30")
    return rows, {"report_date": "notified", "date_order": "day_first"}


def as_serial_numbers(reports):
    serials = (reports["report_date"] - pd.Timestamp("1899-12-30")).dt.days
    return reports.assign(report_date=serials), NAMED


def as_versions(reports):
    return versions(reports, reports["report_date"].unique()), {}


def as_numbered_versions(reports):
    table = as_versions(reports)[0]
    return table.assign(version=table.pop("as_of").rank(method="dense").astype(int)), {}


def as_changed_rows(reports):
    totals = reports.groupby(["date", "locality"])["cases"].cumsum()
    return reports.assign(cases=totals), NAMED | {"repeated": "last"}


def as_versions_by_sex(reports):
    table = as_versions(reports)[0]
    men = table["cases"] // 3
    parts = (
        table.assign(sex="male", cases=men),
        table.assign(sex="female", cases=table["cases"] - men),
    )
    return pd.concat(parts), {}


def as_versions_of_running_totals(reports):
    def totals(day):
        wide = counts_on(reports, day).pivot_table("cases", "date", "locality", fill_value=0)
        return wide.cumsum().melt(value_name="cases", ignore_index=False).assign(as_of=day)

    table = pd.concat(map(totals, reports["report_date"].unique())).reset_index()
    return table, {"cumulative": True}


FORMS = [
    as_serial_numbers,
    *(lambda reports: (reports, NAMED), as_line_list, as_local_line_list, as_versions),
    *(as_numbered_versions, as_changed_rows, as_versions_by_sex, as_versions_of_running_totals),
]


@pytest.mark.parametrize("freq", ["D", "7D", "MS"])
@pytest.mark.parametrize("form", FORMS)
def test_each_form_gives_the_late_reports(form, freq):
    reports = reports_of(freq)
    table, options = form(reports)
    inputs = read(table, **options)
    panel, revisions = inputs.panel, inputs.reporting.revisions
    found = zip(
        panel.dates[revisions.step],
        panel.dates[revisions.version],
        panel.ids[revisions.place],
        revisions.change,
        strict=True,
    )
    assert set(found) == set(reports.query("report_date > date").itertuples(index=False, name=None))
    assert panel.counts.sum() == reports["cases"].sum()


def test_a_weekly_release_may_come_a_day_early_or_late():
    reports = reports_of("7D")
    table = as_versions(reports)[0]
    late = table["as_of"] + pd.to_timedelta(9 + table["as_of"].dt.day % 3, unit="D")
    plain, moved = (read(t).reporting.revisions for t in (table, table.assign(as_of=late)))
    assert np.array_equal(plain.version, moved.version) and np.array_equal(plain.step, moved.step)


def test_cases_without_a_report_date_count_and_are_noted():
    rows = as_line_list(reports_of())[0].reset_index(drop=True)
    rows.loc[:6, "report_date"] = pd.NaT
    inputs = read(rows, **NAMED)
    assert inputs.panel.counts.sum() == len(rows)
    assert inputs.quality.query("kind == 'report_date'")["cases"].tolist() == [7]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda t: t.rename(columns={"report_date": "seen"}), "Correct `cases.report_date`"),
        (lambda t: t.assign(date=t["report_date"], report_date=t["date"]), "Swap"),
        (lambda t: t.assign(report_date=["2042-01-05", *t["report_date"][1:]]), "2042-01-05"),
        (lambda t: t.assign(report_date=["soon", *t["report_date"][1:]]), "row 1: the date 'soon'"),
        (lambda t: t.assign(report_date=""), "no row has a date"),
    ],
)
def test_bad_report_dates_are_refused(spoil, message):
    with pytest.raises(InputError, match=message):
        epiweave.nowcast_cases(spoil(reports_of().astype(str)), places(3))


def test_the_last_steps_are_set_aside_with_an_account():
    reports = reports_of()
    inputs = read(counts_on(reports, None), set_aside=3)
    aside = reports["cases"][reports["date"] > inputs.panel.dates[-1]].sum()
    assert len(inputs.panel.dates) == 27
    assert inputs.quality.query("kind == 'set_aside'")["change"].sum() == -aside
    with pytest.raises(InputError, match="Lower it"):
        read(counts_on(reports, None), set_aside=29)
