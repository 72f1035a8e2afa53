"""One small panel, saved and typed in the ways that people do."""

import gzip
import io
import zipfile
from datetime import datetime

import pandas as pd
import pytest
from inputs.studies import CASES, COUNTS, DAYS, PLACES, days, notes, total, workbook

from epiweave import InputError

ACROSS = "name,2020-03-12,2020-03-13,2020-03-14\nÉvora,3,0,2\nNapoli,0,1200,0\nSt. John,0,0,5\n"
DOWN = "date,01001,NA,c\n2020-03-12,3,0,0\n2020-03-13,0,1200,0\n2020-03-14,2,0,5\n"
ROWS = CASES.splitlines(keepends=True)


def dated(text, style):
    for day in DAYS:
        text = text.replace(day, style(datetime.fromisoformat(day)))
    return text


def zipped(**members):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


SHEET = [
    ["Cases by county"],
    [],
    [None, "County", *map(datetime.fromisoformat, DAYS), "Total"],
    [None, 1001, 3, 0, 2, 5],
    [None, "NA", 0, "1,200", 0, 1200],
    [None, "c", 0, 0, 5.0, 5],
    [None, "Total", 3, 1200, 7, 1210],
    [],
    [None, "Counties reporting", 1, 1, 2],
    [None, "Provisional figures"],
]
TYPED = pd.read_csv(io.StringIO(CASES), dtype={1: str}, keep_default_na=False, parse_dates=[0])

ORDINARY = {
    "clean": CASES,
    "dates across": ACROSS,
    "localities across": DOWN,
    "no corner heading": DOWN.removeprefix("date"),
    "numbered rows": ",date,locality,cases\n" + "".join(f"{n},{r}" for n, r in enumerate(ROWS[1:])),
    "line list": "date,locality\n"
    + "2020-03-12,01001\n" * 3
    + "2020-03-13,NA\n" * 1200
    + "2020-03-14,1001\n" * 2
    + "2020-03-14,c\n" * 5,
    "gzip": gzip.compress(CASES.encode()),
    "zip": zipped(cases=CASES),
    "excel": workbook(notes=[["Read me"]], data=SHEET),
    "parquet": TYPED.to_parquet(),
    "parquet with an index": TYPED.set_index(["date", "locality"]).to_parquet(),
    **{
        encoding: ACROSS.encode(encoding)
        for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-32", "cp1252", "mac_roman")
    },
    **{f"separator {mark!r}": CASES.replace(",", mark) for mark in (";", "\t", "|", " ", ", ")},
    "stated separator": "sep=;\n" + CASES.replace(",", ";"),
    "old line ends": CASES.replace("\n", "\r"),
    "trailing separators": CASES.replace("\n", ",,\r\n") + ",,,,\n",
    "titles": f'Daily cases, by place\n"Exported:",2020-04-01\n\n{CASES}',
    "group row": f"when,where,what\n{CASES}",
    "units row": ROWS[0] + "(day),(code),(people)\n" + "".join(ROWS[1:]),
    "footnotes": f"{CASES}\n* provisional\nSource: Ministry of Health, 2020\nEnd\n",
    "comments": f"# made by a script, version 2\n{CASES}",
    "two files joined": "".join([*ROWS[:3], "\n", ROWS[0], *ROWS[3:]]),
    "total row": f"{CASES}Total,,1210\n",
    "daily totals": f"{CASES}2020-03-14,All districts,7\n",
    "total row and column": "date,01001,NA,c,TOTAL\n2020-03-12,3,0,0,3\n2020-03-13,0,1200,0,1200\n"
    "2020-03-14,2,0,5,7\nGrand total,5,1200,5,1210\n",
    "running totals beside new cases": "date,locality,cases,new_cases\n"
    + "".join(",99,".join(row.rsplit(",", 1)) for row in ROWS[1:]),
    "an unused column in a code page": CASES.replace("\n", ",ملاحظة\n").encode("cp1256"),
    "a column of sources": "origin," + "Source: lab,".join(ROWS),
    "counts headed total": CASES.replace("cases", "Total"),
    "upper case": CASES.upper(),
    "rows reversed": ROWS[0] + "".join(ROWS[:0:-1]),
    "other headings": CASES.replace(ROWS[0], "Fecha de reporte,Clave,Casos nuevos\n"),
    "arabic": dated(CASES, lambda d: f"{d.day} آذار {d.year}")
    .replace(ROWS[0], "التاريخ,البلدة,الحالات\n")
    .translate(str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")),
    "marks that cannot be seen": CASES.replace("NA", "\u200fNA\xa0").replace("01001", '="01001"'),
    **{
        f"number {text}": CASES.replace("1200", text)
        for text in ('"1,200"', "1.200", "1 200", "1'200", "1200.0", "1.2e3", "१२००", "1200²")
    },
    **{
        f"{name} dates {style}": dated(text, lambda day, style=style: day.strftime(style))
        for name, text in (("long", CASES), ("header", ACROSS))
        for style in (
            *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y%m%d", "%d-%b-%y", '"%A, %B %d, %Y"'),
            *("%Y-%m-%dT23:30:00-05:00", "%m/%d/%Y 12:00:00 AM", "%Y年%m月%d日"),
        )
    },
    "captioned dates": dated(ACROSS, lambda day: day.strftime("Cases %m-%d-%Y")),
    "dates as R names them": dated(ACROSS, lambda day: day.strftime("X%m.%d.%y")),
    "serial dates": dated(CASES, lambda day: str(43890 + day.day + 0.5)),
    "serial header": dated(ACROSS, lambda day: str(43890 + day.day)),
}


@pytest.mark.parametrize("name", ORDINARY)
def test_an_ordinary_file_gives_the_clean_panel(folder, name):
    inputs = folder.read(ORDINARY[name])
    assert inputs.panel.counts.tolist() == COUNTS
    assert days(inputs) == DAYS
    assert total(inputs, "file_total") == 1210


def stratified(kind):
    return "date,locality,group,cases\n" + "".join(
        f"{day},{place},confirmed,{count}\n{day},{place},{kind},{count}\n"
        for day, place, count in (row.strip().split(",") for row in ROWS[1:])
    )


DEATHS = "".join(
    f"{row},{more}\n"
    for row, more in zip(
        dated(ACROSS, lambda day: f"Cases {day:%F}").splitlines(),
        ["Deaths 2020-03-13,Deaths 2020-03-14", "1,1", "0,0", "0,1"],
        strict=True,
    )
)
HOSPITALS = ["c", "c", "NA", "NA"]
# A file, what the message must say, and the setting that it names.
AMBIGUOUS = [
    (ACROSS.replace(",0,", ",,"), "cases.zero", {"zero": [""]}),
    (CASES + "2020-03-13,c,<5\n", "line 6.*cases.suppressed", {"suppressed": "zero"}),
    (CASES.replace(",cases", ",x"), "cases.count", {"count": "x"}),
    (CASES + "2020-03-13,Ship,9\n", "line 6.*'Ship'(.|\n)*cases.unmatched", {"unmatched": "drop"}),
    (stratified("imported"), "'imported'.*cases.where", {"where": {"group": "confirmed"}}),
    (DEATHS.replace("Deaths", "New"), "'cases' .*'new' .*cases.count", {"count": "Cases"}),
    (workbook(a=SHEET, b=SHEET), "'b' has .*'a' has .*cases.sheet", {"sheet": "b"}),
    (
        "onset,report,locality,cases\n" + "".join(f"2020-03-01,{row}" for row in ROWS[1:]),
        "'onset', 'report'.*cases.date",
        {"date": "report"},
    ),
    (
        "date,home,cases,hospital\n"
        + "".join(f"{row.strip()},{to}\n" for row, to in zip(ROWS[1:], HOSPITALS, strict=True)),
        "'home', 'hospital'.*cases.locality",
        {"locality": "home"},
    ),
]


@pytest.mark.parametrize(("content", "message", "setting"), AMBIGUOUS, ids=range(len(AMBIGUOUS)))
def test_an_ambiguous_file_names_the_setting_that_settles_it(folder, content, message, setting):
    with pytest.raises(InputError, match=message):
        folder.read(content)
    assert folder.read((content, setting)).panel.counts.tolist() == COUNTS


WRONG = [
    ("", "is empty"),
    (ROWS[0], "no rows"),
    ("".join(ROWS[1:]), "no header"),
    (CASES.replace("1200", "many"), "line 3: the count 'many' is not a whole number"),
    (CASES.replace("1200", "12.5"), "line 3: the count '12.5'"),
    (CASES.replace("1200", "inf"), "line 3: the count 'inf'"),
    (CASES.replace("1200", "1,200"), "line 3: there are more cells"),
    (CASES.replace("\n", ",\n").replace("1200", "1,200"), "line 3: there are more cells"),
    (CASES.replace("NA", '"NA'), "line 3: a quote"),
    (CASES.replace("01001,3", '"01001\n",3').replace(",5", ",x"), "line 6: the count 'x'"),
    (CASES.replace("NA", "Napli"), r"line 3: the locality 'Napli'.*Did you mean 'NA' \(Napoli\)"),
    (CASES.replace("2020-03-13", "2020-02-30"), "line 3: the date '2020-02-30'"),
    (CASES.replace("2020-03-13", "2002-03-13"), "2002-03-13 lies .* Check its year"),
    (CASES + ROWS[1], "line 6: .* copies"),
    (CASES + "2020-03-12,Evora,4\n", "spelt in two ways"),
    (CASES.replace("2020-03-14", ""), "line 4: this row has no date"),
    ("date,locality\n2020-03-12,c\n2020-03-13,c\n", "cases.form: line_list"),
    ("date,locality,sex,case\n2020-03-12,c,f,4\n2020-03-12,c,m,3\n", "no column of cases"),
    (CASES + "2020-03-13,All Saints,4\n", "'All Saints' is not in"),
    ("date,locality,result\n" + "2020-03-12,c,negative\n" * 2, "'negative'.*cases.where"),
    (ACROSS.replace("2020-03-13", "2020-03-1x"), "header"),
    (ACROSS.replace("2020-03-14", "3/14"), "header: '3/14'"),
    (ACROSS.replace("2020-03-14", "2020-03-13"), "2020-03-13 has two columns"),
    (ACROSS.replace("1200", "n/a"), "line 3, column '2020-03-13': the count 'n/a'"),
    (DOWN.replace("NA", "Nowhere"), "header: the locality 'Nowhere'"),
    (workbook(a=[["date", "locality", "cases"], [DAYS[0], "c", 1.234]]), "row 2: the count '1.234"),
    (gzip.compress(CASES.encode())[:-9], "damaged"),
    (zipped(a=CASES, b=CASES), "nor a zip of one table"),
    ("<!DOCTYPE html><html>Not found</html>", "web page"),
    (ACROSS.encode().replace(b"John", b"J\xf6hn"), "line 4: this is not utf-8"),
]


@pytest.mark.parametrize(("content", "message"), WRONG, ids=[message for _, message in WRONG])
def test_a_wrong_file_is_refused_with_its_place(folder, content, message):
    with pytest.raises(InputError, match=f"cases.csv.*{message}"):
        folder.read(content)


def test_day_and_month_are_not_guessed(folder):
    text = "date,locality,cases\n01/03/2020,c,1\n02/03/2020,c,2\n"
    with pytest.raises(InputError, match=r"2020-03-01 .* or 2020-01-03 .*cases\.date_order"):
        folder.read(text)
    assert days(folder.read((text, {"date_order": "day_first"}))) == ["2020-03-01", "2020-03-02"]
    assert days(folder.read((text, {"date_order": "month_first"})))[-1] == "2020-02-03"
    with pytest.raises(InputError, match=r"line 5: '03/14/2020' is no date when read day first"):
        folder.read(text + "13/03/2020,c,1\n03/14/2020,c,1\n")


def test_short_years_that_may_come_first_are_not_guessed(folder):
    text = dated(CASES, lambda day: f"{day:%y-%m-%d}")
    with pytest.raises(InputError, match="year_first"):
        folder.read(text)
    assert days(folder.read((text, {"date_order": "year_first"}))) == DAYS


def test_dates_that_a_spreadsheet_half_swapped_are_refused(folder):
    rows = [[datetime(2020, 12, 3), "c", 1], ["13/03/2020", "c", 1], ["14/03/2020", "c", 1]]
    with pytest.raises(InputError, match="day and month swapped"):
        folder.read(workbook(a=[["date", "locality", "cases"], *rows]))


def test_a_point_before_three_digits_is_not_guessed(folder):
    text = "date,locality,cases\n2020-03-12,c,2.000\n2020-03-13,c,1.000\n"
    with pytest.raises(InputError, match=r"'2\.000' may have thousands.*cases\.decimal"):
        folder.read(text)
    assert folder.read((text, {"decimal": "."})).panel.counts.sum() == 3
    assert folder.read((text, {"decimal": ","})).panel.counts.sum() == 3000


@pytest.mark.parametrize(
    ("name", "encoding"),
    [("بيروت", "cp1256"), ("Москва", "cp1251"), ("Kočevje", "cp1250"), ("北京", "gbk")],
)
def test_the_localities_names_settle_a_code_page(folder, name, encoding):
    cases = ACROSS.replace("Évora", name).encode(encoding)
    inputs = folder.read(cases, PLACES.replace("Évora", name))
    assert inputs.panel.counts.tolist() == COUNTS
    assert name in notes(inputs, "encoding")["detail"].item()


def test_a_code_page_with_nothing_to_go_by_is_asked_for(folder):
    places = PLACES.replace("Évora", "بيروت").encode("cp1256")
    with pytest.raises(InputError, match=r"cp1256 reads 'بيروت'.*localities\.encoding"):
        folder.read(CASES, places)
    inputs = folder.read(CASES, (places, {"encoding": "cp1256"}))
    assert inputs.panel.localities["name"][0] == "بيروت"


def test_a_long_list_of_names_shows_its_code_page(folder):
    words = [
        "المدينة القديمة",
        "البلدة الجديدة",
        "مزرعة الشمال",
        "عين الجبل",
        "برج البحر",
        "وادي النخيل",
    ]
    names = [f"{first} {second}" for first in words for second in words]
    places = PLACES.replace("É", "E")
    places += "".join(f"x{n},{name},5,35,{n}\n" for n, name in enumerate(names))
    assert (
        folder.read(CASES, places.encode("cp1256")).panel.localities["name"][3:].tolist() == names
    )


def test_what_is_skipped_is_recorded(folder):
    inputs = folder.read(workbook(data=SHEET))
    skipped = " ".join(notes(inputs, "row_skipped")["detail"])
    assert all(text in skipped for text in ("Cases by county", "Counties reporting", "Provisional"))
    assert len(notes(inputs, "total_skipped")) == len(notes(inputs, "column_skipped")) == 1
    assert notes(inputs, "total_differs").empty
    wrong = folder.read(ACROSS + "Total,3,1209,7\n")
    assert notes(wrong, "total_differs", "date", "cases") == [["2020-03-13", 9]]
