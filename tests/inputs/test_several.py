"""Several files or sheets of cases are one series."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import IDS, PLACES, days, epiweave, notes, total, workbook

from epiweave import InputError
from epiweave.study import load_study

MONDAYS = pd.date_range("2023-12-04", periods=10, freq="7D")
TRUE = pd.DataFrame(np.random.default_rng(1).poisson(30, (10, 3)), MONDAYS, IDS)


def long(grid):
    return grid.rename_axis(index="date", columns="locality").stack().rename("cases").reset_index()


def text(table):
    return table.to_csv(index=False)


def rows(table):
    return [list(table.columns), *table.astype(str).to_numpy().tolist()]


def sent(folder, tables):
    for name, table in tables.items():
        folder.write(f"sent/{name}", table if isinstance(table, str | bytes) else text(table))
    return folder.path / "sent"


def assert_true(inputs, grid=TRUE):
    assert days(inputs) == grid.index.strftime("%F").tolist()
    assert inputs.panel.counts.tolist() == grid.to_numpy().tolist()


def listed(grid, first_id=0):
    table = long(grid)
    table = table.loc[table.index.repeat(table["cases"])].drop(columns="cases")
    return table.assign(**{"case id": [f"K{first_id + n}" for n in range(len(table))]})


HALVES = {"a.csv": long(TRUE[:5]), "b.csv": long(TRUE[5:])[["cases", "locality", "date"]]}


@pytest.mark.parametrize("way", ["folder", "pattern", "list"])
def test_a_path_may_stand_for_several_files(folder, way):
    place = sent(folder, HALVES | {"~$a.xlsx": b"lock", "letter.pdf": b"%PDF", "README.txt": "Hi"})
    paths = {"folder": place, "pattern": place / "?.csv", "list": [place / n for n in HALVES]}
    inputs = folder.read(paths[way])
    assert_true(inputs)
    assert len(notes(inputs, "file_skipped")) == (way == "folder")


@pytest.mark.parametrize(
    "name",
    [
        "{:%G-W%V}",
        "cholera_{:%G_S%V}",
        "{:%d.%m.%Y}",
        "{:%Y%m%d}",
        "{0:%G}年第{0:%V}週",
        "{:%G/semana %V}",
    ],
)
def test_the_period_may_be_in_the_name_of_a_file(folder, name):
    tables = {
        f"{name.format(day)}.csv": long(TRUE[day:day]).drop(columns="date") for day in MONDAYS
    }
    assert_true(folder.read((sent(folder, tables) / "**" / "*.csv", {"weeks": "iso"})))


@pytest.mark.parametrize("across", [False, True])
def test_the_year_may_be_in_the_name_of_a_sheet(folder, across):
    sheets = {"Notes": [["Sent by", "Phone"], ["A", 123], ["B", 456]]}
    for year, own in reversed(list(TRUE.groupby(MONDAYS.year))):
        own = own.set_axis([f"Week {week}" for week in own.index.isocalendar().week])
        table = own.T.rename_axis("locality").reset_index() if across else long(own)
        sheets[str(year)] = rows(table.rename(columns={"date": "week"}))
    inputs = folder.read(workbook(**sheets))
    assert_true(inputs)
    assert "'Notes'" in notes(inputs, "file_skipped")["detail"].item()


def test_the_period_may_be_in_the_name_of_a_workbook_s_only_sheet(folder):
    tables = (rows(long(TRUE[day:day]).drop(columns="date")) for day in MONDAYS)
    books = (workbook(**{f"{day:%G-W%V}": own}) for day, own in zip(MONDAYS, tables, strict=True))
    assert_true(folder.read(sent(folder, {f"report ({n}).xlsx": b for n, b in enumerate(books)})))


def test_each_table_may_have_figures_below_its_totals(folder):
    def form(grid):
        table = grid.T.rename_axis("locality").rename(columns=lambda day: f"{day:%F}")
        table.loc["Total"] = table.sum()
        return table.to_csv() + "\nDistricts reporting,3,3,3,3,3\n"

    assert_true(folder.read(sent(folder, {"a.csv": form(TRUE[:5]), "b.csv": form(TRUE[5:])})))


def test_one_year_in_a_name_cannot_stand_for_a_season(folder):
    season = long(TRUE.set_axis(MONDAYS.isocalendar().week)).rename(columns={"date": "week"})
    with pytest.raises(InputError, match=r"2023-2024\.csv runs over New Year"):
        folder.read(sent(folder, {"2023-2024.csv": season}))


def test_a_later_file_revises_the_periods_that_it_repeats(folder):
    early = TRUE[:6].copy()
    early.iloc[-2:] -= 4
    inputs = folder.read(sent(folder, {"week9.csv": long(early), "week10.csv": long(TRUE[4:])}))
    assert_true(inputs)
    [[cases, detail]] = notes(inputs, "revised", "cases", "detail")
    assert cases == early[-2:].sum(axis=None)
    assert detail.index("week10.csv") < detail.index("week9.csv")


def test_dates_in_names_give_the_order_whichever_way_they_are_written(folder):
    tables = {"31-01-2024.csv": long(TRUE[:9] - 1), "07-02-2024.csv": long(TRUE)}
    assert_true(folder.read(sent(folder, tables)))


def test_a_correction_replaces_only_the_localities_that_it_names(folder):
    wrong = TRUE.copy()
    wrong.iloc[3, 0] = 99
    tables = {"2024.csv": long(wrong), "corrections.csv": long(TRUE.iloc[3:4, :1])}
    assert_true(folder.read(sent(folder, tables)))


def test_files_of_other_localities_or_sexes_revise_nothing(folder):
    by_place = {f"{place}.csv": long(TRUE[[place]]) for place in IDS}
    assert_true(folder.read(sent(folder, by_place)))
    by_sex = {"men.csv": long(TRUE // 2).assign(sex="M")}
    by_sex["women.csv"] = long(TRUE - TRUE // 2).assign(sex="F")
    assert_true(folder.read([sent(folder, by_sex) / name for name in by_sex]))


@pytest.mark.parametrize("other", [TRUE // 10, TRUE + 2, TRUE[:7] - 1], ids=["few", "like", "old"])
def test_a_file_that_may_be_no_revision_is_asked_about(folder, other):
    place = sent(folder, {"kolera.csv": long(TRUE), "surua.csv": long(other)})
    with pytest.raises(InputError, match=r"surua\.csv has .*kolera\.csv has .*cases\.overlap"):
        folder.read(place)
    assert_true(folder.read((place, {"overlap": "addition"})), TRUE.add(other, fill_value=0))


def test_a_form_that_leaves_earlier_weeks_empty_does_not_wipe_them_out(folder):
    forms = (
        TRUE.mask(np.c_[[hide] * 3].T).astype("Int64")
        for hide in (MONDAYS.year == y for y in (2024, 2023))
    )
    tables = {f"{n}.csv": form.T.rename_axis("locality").to_csv() for n, form in enumerate(forms)}
    assert_true(folder.read(sent(folder, tables)))


def test_line_lists_that_each_hold_all_cases_so_far_count_them_once(folder):
    inputs = folder.read(sent(folder, {"1.csv": listed(TRUE[:5]), "2.csv": listed(TRUE)}))
    assert_true(inputs)
    assert total(inputs, "repeated_period") == TRUE[:5].sum(axis=None)


def test_line_lists_may_each_number_their_cases_from_the_start(folder):
    assert_true(folder.read(sent(folder, {"1.csv": listed(TRUE[:5]), "2.csv": listed(TRUE[5:])})))


def test_late_cases_in_the_next_line_list_do_not_replace_a_week(folder):
    whole = listed(TRUE)
    first = whole[whole["date"] < MONDAYS[5]][:-3]
    place = sent(folder, {"1.csv": first, "2.csv": whole[len(first) - 1 :]})
    with pytest.raises(InputError, match="overlap: addition"):
        folder.read(place)
    assert_true(folder.read((place, {"overlap": "addition"})))


def test_tables_that_differ_in_layout_are_both_named(folder):
    tables = HALVES | {"c.csv": long(TRUE).rename(columns={"cases": "deaths"})}
    with pytest.raises(InputError, match=r"a\.csv and .*c\.csv differ .*'cases'.*'deaths'"):
        folder.read(sent(folder, tables))


def test_a_fault_is_placed_in_its_own_file(folder):
    tables = HALVES | {"c.csv": "date,locality,cases\n\n2024-02-12,c,many\n"}
    with pytest.raises(InputError, match=r"c\.csv, line 3: the count 'many'"):
        folder.read(sent(folder, tables))


def test_a_week_without_a_case_may_send_only_its_header(folder):
    assert_true(folder.read(sent(folder, HALVES | {"c.csv": "date,locality,cases\n"})))


def test_a_folder_without_a_table_is_refused(folder):
    with pytest.raises(InputError, match=r"cases\.path.*holds no table"):
        folder.read(sent(folder, {"letter.pdf": b"%PDF"}))


def test_a_study_from_init_reads_the_files_that_come_later(folder):
    tables = {f"{day:%G-W%V}.csv": long(TRUE[day:day]).drop(columns="date") for day in MONDAYS}
    place, study = sent(folder, dict(list(tables.items())[:6])), folder.path / "study.yaml"
    assert not epiweave("init", place, folder.write("map.csv", PLACES), "-o", study).exit_code
    sent(folder, tables)
    assert len(load_study(study).input_files) == len(tables) + 1
    assert f"{TRUE.sum(axis=None):,}  in the model" in epiweave("check", study).output


def undated(day):
    return long(TRUE[day:day]).drop(columns="date")


@pytest.mark.parametrize(
    "name",
    [
        "S{day:%V_%G}_envoyé_{sent:%F}",
        "{sent:%F} week {day:%V}",
        "SE{day:%V_%y}",
        "rapport_{day:%d%m%Y}",
    ],
)
def test_the_week_in_a_name_counts_and_not_the_day_on_which_it_was_sent(folder, name):
    names = (name.format(day=day, sent=day + pd.Timedelta(days=9)) for day in MONDAYS)
    tables = {f"{name}.csv": undated(day) for name, day in zip(names, MONDAYS, strict=True)}
    assert_true(folder.read((sent(folder, tables), {"weeks": "iso"})))


@pytest.mark.parametrize("name", ["{}", "M{}"])
def test_sheets_that_are_only_numbered_may_be_weeks_or_months(folder, name):
    sheets = {name.format(day.week): rows(undated(day)) for day in MONDAYS[4:]}
    book = folder.write("kolera 2024.xlsx", workbook(**sheets))
    with pytest.raises(InputError, match="step: week"):
        folder.read(book)
    assert_true(folder.read((book, {"step": "week"})), TRUE[4:])


@pytest.mark.parametrize("in_sheets", [False, True])
def test_names_that_run_over_new_year_are_not_put_in_one_year(folder, in_sheets):
    tables = {f"S{day.week}": undated(day) for day in MONDAYS}
    if in_sheets:
        place = folder.write("2024.xlsx", workbook(**{n: rows(t) for n, t in tables.items()}))
    else:
        place = sent(folder, {f"2024/{name}.csv": t for name, t in tables.items()}) / "2024"
    with pytest.raises(InputError, match="first one's year"):
        folder.read(place)
    assert_true(folder.read((place, {"year": 2023, "weeks": "iso"})))


def test_a_financial_year_of_sheets_begins_with_its_first(folder):
    months = pd.date_range("2023-04-01", periods=12, freq="MS")
    sheets = {
        f"{m.month}月": [["locality", "cases"], ["c", 13 - m.month], ["NA", 2]] for m in months
    }
    book = folder.write("2023年度.xlsx", workbook(**sheets))
    with pytest.raises(InputError, match="year: 2023"):
        folder.read(book)
    assert days(folder.read((book, {"year": 2023}))) == months.strftime("%F").tolist()


def test_the_first_week_of_a_year_is_later_than_the_last(folder):
    tables = {"semaine 52.csv": long(TRUE[1:4] - 1), "semaine 1.csv": long(TRUE[1:])}
    assert_true(folder.read(sent(folder, tables)), TRUE[1:])


def test_the_alphabet_does_not_say_which_of_two_versions_holds(folder):
    tables = {"S49 provisoire.csv": long(TRUE[:1] - 1), "S49 final.csv": long(TRUE[:1])}
    place = sent(folder, tables | {"S50.csv": long(TRUE[1:])})
    with pytest.raises(InputError, match="is the older"):
        folder.read(place)
    assert_true(folder.read([place / name for name in (*tables, "S50.csv")]))


@pytest.mark.parametrize("more", [" corrigé", " (2)", "_v2"])
def test_a_name_that_only_adds_to_another_is_the_later(folder, more):
    tables = {"S49.csv": long(TRUE[:1] - 1), f"S49{more}.csv": long(TRUE[:1])}
    assert_true(folder.read(sent(folder, tables | {"S50.csv": long(TRUE[1:])})))


@pytest.mark.parametrize("name", ["Cumul S1-S6", "Récap", "Total 2024", "Feuil1"])
def test_a_sheet_that_sums_up_the_weeks_is_none_of_them(folder, name):
    sheets = {name: rows(TRUE[4:].sum().rename_axis("locality").reset_index(name="cases"))}
    sheets |= {f"S{day.week}": rows(undated(day)) for day in MONDAYS[4:]}
    book = folder.write("2024.xlsx", workbook(**sheets))
    if name == "Feuil1":
        with pytest.raises(InputError, match="'Feuil1' does not give its year and week"):
            folder.read(book)
    else:
        assert_true(inputs := folder.read(book), TRUE[4:])
        assert name in notes(inputs, "file_skipped")["detail"].item()


@pytest.mark.parametrize("name", ["0.csv", "c.csv"])
def test_the_first_row_of_another_kind_of_table_is_not_quoted(folder, name):
    tables = HALVES | {name: "Okonkwa,M,34\nVasquero,F,51\nHaddadi,F,7\n"}
    with pytest.raises(InputError, match="differ in layout") as refusal:
        folder.read(sent(folder, tables))
    assert "okonkwa" not in str(refusal.value).lower()


def test_init_on_the_first_few_weeks_does_not_fix_the_step_as_a_day(folder):
    tables = {f"{day:%F}.csv": undated(day) for day in MONDAYS}
    place, study = sent(folder, dict(list(tables.items())[:3])), folder.path / "study.yaml"
    assert not epiweave("init", place, folder.write("map.csv", PLACES), "-o", study).exit_code
    sent(folder, tables)
    assert "10 weeks from" in epiweave("check", study).output
