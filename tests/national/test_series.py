import pandas as pd
import pytest

from epiweave.core.errors import InputError
from epiweave.national.series import Series
from epiweave.store.national_series import read_series


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        ("day,cases\n2020-01-01,1\n", "no column 'date'"),
        ("date,cases\n2020-01-01,1\n\n2020-01-02,many\n", "line 4: 'many' is not a count"),
        ("date,cases\n2020-01-01,nan\n", "line 2: 'nan' is not a count"),
        ("date,cases\n01/02/2020,1\n", "line 2: the date '01/02/2020'"),
        ("date,cases\n2020-01-01,1\n2020-01-01,2\n", "line 3: 2020-01-01 is on line 2 too"),
        ("date,cases\n2020-01-01,1\n2020-01-04,2\n", "line 3: 2020-01-04 follows 2020-01-01"),
        ("date,cases\n2020-01-01,1,200\n", "line 2"),
        ("date,cases\n2020-01-01,1.000\n", "line 2: '1.000' is not a count"),
        ("date,cases\n2020-01-01,1\n2020-01-02,-5\n", "line 3: 'cases' totals less than zero"),
        ("date,cases,deaths\n2020-01-01,3,2\n2020-01-02,0,2\n", "line 3: recoveries and deaths"),
    ],
)
def test_a_bad_series_file_names_its_line(tmp_path, text, message):
    (tmp_path / "series.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        read_series(tmp_path / "series.csv")


def test_new_counts_and_running_totals_read_alike(tmp_path):
    (tmp_path / "new.csv").write_text("\ufeffDate;Cases;Deaths\n2020-01-02;4;\n2020-01-01;3;1\n")
    (tmp_path / "all.csv").write_text("date,cumulative,deaths\n2020-01-01,3,1\n2020-01-02,7,\n")
    for name in ("new.csv", "all.csv"):
        series = read_series(tmp_path / name)
        assert (series.cumulative.tolist(), series.deaths.tolist()) == ([3, 7], [1, 1])


def test_a_blank_column_is_not_a_column_of_zeros(tmp_path):
    (tmp_path / "series.csv").write_text("date,cases,deaths\n2020-01-01,3,\n2020-01-02,4,\n")
    assert read_series(tmp_path / "series.csv").deaths is None


def test_files_in_jhu_s_layout(tmp_path):
    (tmp_path / "time_series_covid19_confirmed_global.csv").write_text(
        "Province/State,Country/Region,Lat,Long,3/1/20,3/2/20\n"
        'East,"Utopia, North",0,0,1,4\nWest,"Utopia, North",0,0,2,5\n,Erewhon,0,0,9,9\n'
    )
    (tmp_path / "UID_ISO_FIPS_LookUp_Table.csv").write_text(
        'Combined_Key,Population\n"East, Utopia, North",40\n"Utopia, North",100\n'
    )
    series = read_series(tmp_path, "utopia, north")
    assert (series.cumulative.tolist(), series.population) == ([3, 9], 100)
    with pytest.raises(InputError, match="Did you mean 'Erewhon'"):
        read_series(tmp_path, "Erehwon")


@pytest.mark.parametrize("step", [1, 7])
def test_a_series_from_pandas(step):
    cases = pd.Series([1, 0, 4], pd.date_range("2020-03-01", periods=3, freq=f"{step}D"))
    series = Series.from_cases(cases[::-1], population=100)
    assert (series.cumulative.tolist(), series.step) == ([1, 1, 5], step)
    assert series.dates.tolist() == cases.index.tolist()
    with pytest.raises(InputError, match="every day, or for every week"):
        Series.from_cases(cases[::2])
    with pytest.raises(InputError, match="dates as the index"):
        Series.from_cases(cases.reset_index(drop=True))
