import pandas as pd
import pytest

from epiweave.audit import reading
from epiweave.audit.findings import Unusable

KINDS = {"name": str, "cases": int, "rate": float}


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setattr(reading, "ROWS_AT_ONCE", 2)

    def read(rows):
        (path := tmp_path / "table.csv").write_text("\n".join(["name,cases,rate", *rows, ""]))
        return reading.read_table(path, KINDS)

    return read


@pytest.mark.parametrize("rows", [0, 1, 4, 5])
def test_blocks_join_up_to_the_whole_table(read, rows):
    table = read([f"'={n % 2},{n},{n / 4 or ''}" for n in range(rows)])
    assert list(table) == list(KINDS)
    assert table["name"].tolist() == [f"={n % 2}" for n in range(rows)]
    assert table["cases"].tolist() == list(range(rows))
    expected = pd.Series([n / 4 or None for n in range(rows)], dtype=float, name="rate")
    pd.testing.assert_series_equal(table["rate"], expected)


@pytest.mark.parametrize(
    ("row", "fault"), [("a,1", "row 4 has 2 cells"), ("a,1,x", "'rate' in row 4 is 'x'")]
)
def test_a_fault_in_a_later_block_names_its_row_in_the_file(read, row, fault):
    with pytest.raises(Unusable, match=fault):
        read([*["a,1,1"] * 3, row])
