import numpy as np
import pandas as pd
import pytest

from epiweave.store.csv_text import csv_text
from epiweave.store.files import read_table, replacing, write_table
from epiweave.store.panel import read_grid, write_grid


def test_tables_read_back_exactly(tmp_path):
    table = pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=5),
            "locality": ["001", "NA", "=1+1", 'a,"b"', "بيروت"],
            "value": [*np.random.default_rng(0).lognormal(0, 30, 4), np.nan],
            "converged": True,
        }
    )
    path = tmp_path / "table.csv.gz"
    write_table(table, path, simulated=True)
    expected = table.assign(date=table["date"].astype(str), data="SIMULATED")
    pd.testing.assert_frame_equal(read_table(path), expected, check_exact=True)
    assert pd.read_csv(path)["locality"][2] == "'=1+1"


def test_a_failed_write_leaves_the_old_file_alone(tmp_path):
    path = tmp_path / "list.csv"
    path.write_text("good")
    with pytest.raises(KeyboardInterrupt), replacing(path) as partial:
        partial.write_text("half")
        raise KeyboardInterrupt
    assert [file.read_text() for file in tmp_path.iterdir()] == ["good"]


def test_numbers_of_every_size_are_written_as_pandas_writes_them():
    rng = np.random.default_rng(0)
    sizes = 10.0 ** rng.integers(-12, 22, 60_000)
    table = pd.DataFrame({"round": sizes, "any": rng.normal(size=len(sizes)) * sizes})
    table["whole"] = table["any"].round()
    written = b"".join(csv_text(table)).decode()
    assert written.splitlines() == table.to_csv(index=False).splitlines()


def test_a_table_is_written_as_pandas_writes_it():
    rng = np.random.default_rng(0)
    numbers = [*rng.normal(size=6) * 10.0 ** rng.integers(-20, 20, 6), np.nan, -0.0, np.inf, 3]
    texts = ["a,b", 'say "no"', "two\nlines", None, "", " x", "NA", "é", "a", "a"]
    table = pd.DataFrame(
        {
            "float": numbers,
            "whole": range(10),
            "gappy": pd.array([None, *range(9)], "Int64"),
            "yes": [True, False] * 5,
            'odd, "name"': texts,
            "kind": pd.Categorical(texts),
            "date": pd.to_datetime([None, *["2020-03-01"] * 9]),
            "mixed": [1, 1.0, True, None, "1", 0.1, np.nan, [1, 2], np.float64(2), np.int64(4)],
        }
    )
    for part in table, table[:0], table[["gappy"]]:
        assert b"".join(csv_text(part)).decode() == part.to_csv(index=False, lineterminator="\n")


def test_a_grid_of_counts_reads_back(tmp_path):
    counts = np.array([[np.nan, np.nan, np.nan, 11], [1, 0, 101, np.nan]])
    ids, dates = pd.Index(["=a", "b,\nc", "-1", "NA"]), pd.date_range("2020-01-01", periods=2)
    write_grid(
        pd.DataFrame({"date": dates, "group": ["-1, x", "#"]}), ids, counts, tmp_path / "g.csv"
    )
    np.testing.assert_array_equal(read_grid(tmp_path / "g.csv", 2)[1], counts)
    table = read_table(tmp_path / "g.csv")
    assert list(table) == ["date", "group", *ids]
    np.testing.assert_array_equal(table[ids], counts)
