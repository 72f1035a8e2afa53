"""An untouched folder passes: in an outbreak's first month, and whatever the length of a name."""

import pytest
from audit.folders import Folder
from small_study import SmallStudy


@pytest.mark.slow
def test_an_empty_track_record_and_very_long_names_pass(tmp_path):
    study = SmallStudy(tmp_path, 30, doubt={"draws": 5}, report={"hide_counts_below": 3})
    study.places["name"] += " upon the river" * 200
    # Longer than a cell of Excel's, and than one of Python's CSV reader.
    study.places.loc[19, "name"] += "x" * 140_000
    study.places.to_csv(tmp_path / "places.csv", index=False)
    study.run()
    folder = Folder(study.output)
    assert folder.table("control/track_record.csv").empty
    result = folder.audit()
    assert result.exit_code == 0, result.stdout[-2000:]
    assert "It has rank" in folder.explain("019")
