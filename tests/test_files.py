import numpy as np
import pandas as pd
import pytest

from epiweave.store.files import read_table, replacing, write_long_table, write_table


@pytest.mark.parametrize("write", [write_table, write_long_table])
def test_tables_read_back_exactly(tmp_path, write):
    table = pd.DataFrame(
        {
            "date": pd.date_range("2020-01-01", periods=5),
            "locality": ["001", "NA", "=1+1", 'a,"b"', "بيروت"],
            "value": [*np.random.default_rng(0).lognormal(0, 30, 4), np.nan],
            "converged": True,
        }
    )
    path = tmp_path / "table.csv.gz"
    write(table, path, simulated=True)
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
