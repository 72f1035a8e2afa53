"""What a column holds is told by its cells as well as by its heading."""

import io

import numpy as np
import pandas as pd
import pytest
import xlwt
import yaml
from inputs.studies import IDS, PLACES, days, epiweave, notes, total, wide, workbook

from epiweave import InputError
from epiweave.inputs.questions import Question

RNG = np.random.default_rng(2)
DATES = pd.date_range("2024-03-04", periods=30).strftime("%F").repeat(4)
SURNAMES = ["Okonkwa", "Vasquero", "Lindqvest", "Haddadi", "Napoli"]
PEOPLE = pd.DataFrame({"onset date": DATES, "town": RNG.choice(["Évora", "St. John"], len(DATES))})


def places(ids, **more):
    table = pd.DataFrame({"code": ids, "population": 10**5, "lat": 5, **more})
    return table.assign(lon=range(len(ids))).to_csv(index=False)


def text(table, **more):
    return table.assign(**more).to_csv(index=False)


def drawn(values):
    return np.random.default_rng(3).choice(values, len(DATES))


def by_locality(inputs):
    return dict(zip(inputs.panel.ids, np.nansum(inputs.panel.counts, axis=0), strict=True))


@pytest.mark.parametrize(
    ("ids", "outer", "inner"),
    [
        (["01011", "11001", "10011"], [1, 11, 10], [11, 1, 11]),
        (["33.01", "33.12", "35.01"], [33, 33, 35], [1, 12, 1]),
        (["NG008001", "NG008012", "NG036001"], ["NG008", "NG008", "NG036"], [1, 12, 1]),
    ],
)
def test_a_code_may_be_in_two_columns_under_any_headings(folder, ids, outer, inner):
    which = drawn(3)
    table = pd.DataFrame({"date": DATES, "mkoa": np.array(outer)[which]})
    inputs = folder.read(text(table, wilaya=np.array(inner)[which]), places(ids))
    assert list(by_locality(inputs).values()) == np.bincount(which).tolist()


def test_codes_that_begin_several_ids_are_not_taken_to_lack_a_check_digit(folder):
    cases = "date,code,cases\n2024-03-04,471020,3\n"
    assert total(folder.read(cases, places([4710208, 4710353])), "model_total") == 3
    with pytest.raises(InputError, match="'471020' is not in"):
        folder.read(cases, places([4710208, 4710353, 4710354]))


@pytest.mark.parametrize("outer", ["entidad", "mkoa"])
def test_numbers_within_a_state_are_not_taken_for_states(folder, outer):
    table = pd.DataFrame({"date": DATES, outer: drawn([6, 6, 6, 2, 8])})
    cases = text(table, municipio=RNG.integers(1, 9, len(DATES)))
    with pytest.raises(Question, match=f"locality: {outer}  # places 100% of the rows, in 3"):
        folder.read(cases, places(range(1, 9)))


def test_numbers_that_run_through_the_country_are_not_asked_about(folder):
    town = drawn(range(1, 9))
    cases = text(pd.DataFrame({"date": DATES, "state": 1 + town // 3}), municipality=town)
    counted = by_locality(folder.read(cases, places(range(1, 9))))
    assert list(counted.values()) == np.bincount(town)[1:].tolist()


def test_boundaries_may_be_headed_as_brazil_s_are(folder):
    localities = "CD_MUN,NM_MUN,CD_UF,pop,lon,lat\n11,Évora,1,900,1,5\n12,St. John,1,900,2,5\n"
    assert list(folder.read(text(PEOPLE), localities).panel.ids) == ["11", "12"]


@pytest.mark.parametrize("when", ["24.0,10.0", "2.4E+01,1.0E+01", ",202410.0"])
def test_a_spreadsheet_may_write_a_year_a_week_or_a_code_as_a_decimal(folder, when):
    cases = f"year,week,code,cases\n{when},4.71020E+05,3\n"
    inputs = folder.read((cases, {"weeks": "iso"}), places([471020, 471000]))
    assert (days(inputs)[-1], by_locality(inputs)["471020"]) == ("2024-03-04", 3)


def test_a_code_that_has_lost_digits_to_an_exponent_is_refused(folder):
    with pytest.raises(InputError, match=r"'4\.71E\+05' is not in"):
        folder.read("date,code,cases\n2024-03-04,4.71E+05,3\n", places([471020, 471000]))


def test_a_part_of_a_code_may_be_written_as_a_decimal(folder):
    cases = "date,state,municipality\n2024-03-04,3.0,1.0\n2024-03-04,4.0,12.0\n2024-03-04,3.0,1.0\n"
    assert list(by_locality(folder.read(cases, places(["03001", "04012"]))).values()) == [2, 1]


def test_the_cases_choose_among_the_codes_of_the_localities(folder):
    localities = places(["x1", "x2", "x3"], adm2_ref=["YO01", "YO02", "YO03"])
    inputs = folder.read(text(PEOPLE, town=drawn(["YO01", "YO03"])), localities)
    assert list(inputs.panel.ids) == ["YO01", "YO02", "YO03"]


@pytest.mark.parametrize("heading", ["Surname", "Nom du patient", "Name", "Jina"])
@pytest.mark.parametrize("flaw", ["none", "no town", "no date", "stray row", "negative"])
def test_no_patient_is_named_in_a_message_or_a_note(folder, heading, flaw):
    table = PEOPLE.assign(**{heading: drawn(SURNAMES)})[[heading, *PEOPLE]]
    dropped = {"no town": "town", "no date": "onset date"}.get(flaw, [])
    cases = text(
        table.drop(columns=dropped),
        **{"lab": drawn(["Negative", "Seen with Haddadi"])} if flaw == "negative" else {},
    )
    cases += "Okonkwa,,\n* Vasquero was moved to another ward\n" * (flaw == "stray row")
    files = folder.write("list.csv", cases), folder.write("map.csv", PLACES)
    said = epiweave("init", *files, "-o", folder.path / "a.yaml").output
    said += epiweave("check", "--all", folder.path / "a.yaml").output
    said += (folder.path / "a.yaml").read_text(encoding="utf-8")
    assert ("120  in the model" in said) == (flaw in ("none", "stray row"))
    assert not [name for name in SURNAMES[:-1] if name in said]


@pytest.mark.parametrize("heading", ["Head of household, surname", "Jina"])
def test_nobody_is_named_where_a_row_has_a_household_s_cases(folder, heading):
    names = [f"Okonkw{a}{b}" for a in "abcdefghijkl" for b in "abcdefghij"]
    with pytest.raises(Question, match="repeated: sum") as asked:
        folder.read(text(PEOPLE, **{heading: names}, cases=drawn([1, 2, 3])))
    assert "Okonkw" not in str(asked.value)


@pytest.mark.parametrize(
    "heading",
    [
        "Estatus_caso",
        "Case status",
        "CLASSI_FIN",
        "Resultado",
        "Type de cas",
        "Status Kasus",
        "Phân loại",
        "症例分類",
        "분류",
        "AJUSTE",
        "EpiCaseDef",
    ],
)
def test_a_status_in_numbers_is_asked_about(folder, heading):
    cases = text(PEOPLE, **{heading: (status := drawn([1, 2, 3]))})
    with pytest.raises(Question, match=f"where_not: {{{heading}: '3'}}"):
        folder.read(cases)
    inputs = folder.read((cases, {"where_not": {heading: "3"}}))
    assert total(inputs, "model_total") == (status != 3).sum()


@pytest.mark.parametrize(
    ("heading", "values"),
    [
        ("Marital status", [1, 2, 3]),
        ("Doenca_hematologica", [1, 2, 9]),
        ("Maladie du foie", ["oui", "non"]),
        ("Tipo de diagnostico", ["clinico", "laboratorio"]),
        ("Diagnosis method", ["culture", "RDT"]),
        ("Diagnóstico por", ["cultivo", "nexo"]),
        ("Enfermedad de base", ["asma", "diabetes"]),
        ("Comorbidités", ["paludisme", "tuberculose"]),
    ],
)
def test_an_attribute_of_the_patient_leaves_every_row_a_case(folder, heading, values):
    inputs = folder.read(text(PEOPLE, sex="F", folio=range(120), **{heading: drawn(values)}))
    assert total(inputs, "model_total") == len(PEOPLE)


@pytest.mark.parametrize(
    ("heading", "values"), [("Disease code", [1, 2]), ("Notifiable disease", ["Scabies", "Yaws"])]
)
def test_diseases_that_are_not_known_by_name_are_still_not_added_up(folder, heading, values):
    with pytest.raises(Question, match="several diseases"):
        folder.read(text(PEOPLE, **{heading: drawn(values)}))


@pytest.mark.parametrize(
    "more",
    [
        {"Tests done": 900},
        {"TDR réalisés": 900},
        {"検査数": 900},
        {"report date": 45400},
        {"Tarehe ya ripoti": 20240501},
    ],
)
def test_dates_and_tests_beside_the_localities_are_no_cases(folder, more):
    table = pd.DataFrame(RNG.poisson(5, (30, 3)), columns=IDS).assign(date=DATES.unique())
    inputs = folder.read((text(table, **more), {"unmatched": "drop", "date": "date"}))
    assert total(inputs, "file_total") == table[IDS].sum(axis=None)


@pytest.mark.parametrize("week", ["{day:%V}", "{day:%G-S%V}"])
def test_the_day_on_which_a_week_s_counts_were_sent_is_not_their_date(folder, week):
    mondays = pd.date_range("2024-03-04", periods=8, freq="7D")
    rows = [
        f"2024,{week.format(day=day)},{day + pd.Timedelta(days=7 + n):%F},{place},{n + 2}\n"
        for day in mondays
        for n, place in enumerate(IDS)
    ]
    inputs = folder.read("Année,Semaine,Date de saisie,District,Cas\n" + "".join(rows))
    assert days(inputs) == mondays.strftime("%F").tolist()


def test_an_error_in_place_of_the_last_week_s_heading_is_refused(folder):
    with pytest.raises(InputError, match=r"'#REF!' \(column 4\) stands with the dates"):
        folder.read("locality,2024-W01,2024-W02,#REF!\nc,1,2,3\nNA,4,5,6\n")


def test_a_list_without_a_header_is_not_quoted_though_its_first_date_is_unknown(folder):
    table = PEOPLE.assign(name=drawn(SURNAMES[:-1]))
    with pytest.raises(InputError, match="has no header"):
        folder.read("unknown,Évora,Okonkwa\n" + table.to_csv(index=False, header=False))


def old_workbook(data):
    book = xlwt.Workbook()
    sheet, codes = book.add_sheet("data"), {"#N/A": 0x2A, "#REF!": 0x17}
    for n, row in enumerate(data):
        for column, cell in enumerate(row):
            write = sheet.row(n).set_cell_error if cell in codes else sheet.row(n).write
            write(column, codes.get(cell, cell))
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


@pytest.mark.parametrize("saved", [workbook, old_workbook])
@pytest.mark.parametrize("error", ["#N/A", "#REF!"])
def test_an_error_in_a_workbook_is_no_zero(folder, error, saved):
    rows = [["date", *IDS], *([day, 1, 2, 3] for day in DATES.unique())]
    rows[5][2] = error
    with pytest.raises(Question, match=f"row 6, column 'NA': the count '{error}'"):
        folder.read(book := saved(data=rows))
    assert np.isnan(folder.read((book, {"missing": [error]})).panel.counts[4, 1])


@pytest.mark.parametrize("step", [0, 1, 7, 11])
def test_a_blank_is_zero_only_where_there_could_well_have_been_none(folder, step):
    counts = RNG.poisson([900, 2, 40], (12, 3)).clip(1).astype(object)
    counts[step, :2] = None
    inputs = folder.read(wide(counts, step="7D"))
    np.testing.assert_equal(inputs.panel.counts[step], [np.nan, 0, counts[step, 2]])
    assert notes(inputs, "not_reported", "locality") == [["01001"]]


def test_zeros_after_an_abrupt_end_are_left_out_unless_the_study_includes_them(folder):
    cases = wide([[9, 20, 4]] * 8 + [[0, 0, 0]] * 5, "2024-01-01", "7D")
    assert days(inputs := folder.read(cases))[-1] == "2024-02-19"
    assert notes(inputs, "ends_in_zeros", "date", "cells") == [["2024-02-26", 5]]
    assert len(days(folder.read(cases, end="2024-03-25"))) == 13


def test_zeros_after_an_outbreak_that_ebbed_are_kept_and_flagged(folder):
    inputs = folder.read(wide([[n, 1, 0] for n in (40, 20, 9, 3, 1)] + [[0] * 3] * 5, step="7D"))
    assert (len(days(inputs)), len(notes(inputs, "ends_in_zeros"))) == (10, 1)


def by_weeks(weeks):
    return "year,week,locality,cases\n" + "".join(f"{y},{week},c,{n}\n" for y, week, n in weeks)


@pytest.mark.parametrize(
    ("weeks", "first"),
    [
        ([(2021, 51, 2), (2021, 52, 3), (2022, 52, 4), (2022, 1, 5), (2022, 2, 6)], "2021-12-20"),
        ([(2024, 52, 2), (2024, 1, 3), (2025, 1, 4), (2025, 2, 5), (2025, 3, 6)], "2024-12-23"),
    ],
)
def test_a_week_under_two_calendar_years_is_one(folder, weeks, first):
    inputs = folder.read(by_weeks(weeks))
    assert (days(inputs)[0], inputs.panel.counts[:, 2].tolist()) == (first, [2, 7, 5, 6])


def test_days_at_new_year_that_share_a_number_with_a_week_a_year_later_are_refused(folder):
    weeks = [(2021, 52, 3), (2022, 52, 4), *((2022, week, 5) for week in range(1, 53))]
    with pytest.raises(InputError, match="calendar year"):
        folder.read(by_weeks(weeks))


@pytest.mark.parametrize(
    "heading",
    [
        "24-W{:02d}",
        "S{}/24",
        "24년 {}주",
        "令和6年第{}週",
        "2024年第{}週",
        "2024년 {}주",
        "2024년 제{}주",
        "2024년 {}주차",
    ],
)
def test_weeks_in_a_header(folder, heading):
    header = ",".join(heading.format(week) for week in (9, 10, 11))
    assert days(folder.read(f"locality,{header}\nc,3,1,2\n"))[0] == "2024-02-26"


def test_one_message_has_every_open_question_and_init_still_suits_a_long_series(folder):
    weeks = pd.date_range("2019-01-07", periods=170, freq="7D").strftime("%F")
    rows = [f"{day},{place},{RNG.poisson(20)}\n" for day in weeks for place in IDS]
    cases = "date,locality,cases\n" + "".join(rows[:-1]) + f"{weeks[-1]},c,<5\n{weeks[3]},Ship,2\n"
    files, study = (
        (folder.write("a.csv", cases), folder.write("b.csv", PLACES)),
        folder.path / "s.yaml",
    )
    said = epiweave("init", *files, "-o", study).output
    assert all(part in said for part in ("2 questions", "suppressed: middle", "unmatched: drop"))
    settings = yaml.safe_load(study.read_text(encoding="utf-8"))
    assert settings["windows"]["sliding"] == 157
    settings["cases"] |= {"suppressed": "middle", "unmatched": "drop"}
    study.write_text(yaml.safe_dump(settings))
    assert not epiweave("check", study).exit_code
