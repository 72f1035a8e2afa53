"""Whole runs on counts with silences and backlogs, and with windows left out."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner
from pypdf import PdfReader
from small_study import SmallStudy

from epiweave.cli import main

pytestmark = pytest.mark.slow
RECORD = "control/track_record.csv"


def audit(study):
    result = CliRunner().invoke(main, ["audit", str(study.output)])
    return result.exit_code, result.output


def test_who_has_not_reported_comes_first_everywhere_and_the_audit_passes(tmp_path):
    study = SmallStudy(tmp_path, budget={"people": 40_000, "measure": "vaccination"})
    study.counts.iloc[45:60, 2] = study.counts.iloc[-3:, 5] = -1
    study.counts.iloc[-2, 7] = study.counts.iloc[-3, 8] = 900
    study.places.loc[[7, 8], "name"] = "กรุงเทพ", "بيروت الغربية"
    study.places.to_csv(tmp_path / "places.csv", index=False)
    rows = study.counts.stack().rename("cases")
    rows[rows >= 0].to_csv(tmp_path / "cases.csv")
    study.run(cores=2)

    told = "Not reported for the last date: Town 5."
    for name in "recommended", "priority", "forecast/forecast", "forecast/nowcast":
        record = json.loads((study.output / f"{name}.json").read_text())
        assert record["warnings"][0].startswith(told), name
    assert told in (study.output / ".run/summary.txt").read_text().splitlines()[1]
    assert told in (study.output / "report.html").read_text()
    assert told in PdfReader(study.output / "brief.pdf").pages[0].extract_text()
    code, said = audit(study)
    assert code == 0, said

    path = study.output / "control/adjusted_counts.csv"
    adjusted = pd.read_csv(path, dtype=str)
    assert adjusted["kind"].value_counts().to_dict() == {"unreported": 18, "backlog": 2}
    adjusted[1:].to_csv(path, index=False)
    assert "does not carry just the counts that are not reported" in audit(study)[1]


def test_the_track_record_does_not_depend_on_the_windows_that_are_fitted(tmp_path):
    whole = SmallStudy(tmp_path / "whole", days=80, windows={"days": 10})
    late = SmallStudy(tmp_path / "late", days=80, windows={"days": 10, "skip": 30})
    whole.run_to(RECORD, "recommended.csv")
    late.run(cores=2)
    records = [pd.read_csv(each.output / RECORD) for each in (whole, late)]
    unfitted = records[0][records[0]["strategy"].isin(records[1]["strategy"])]
    assert unfitted["date"].nunique() == 6 and "recommended" in set(unfitted["strategy"])
    pd.testing.assert_frame_equal(unfitted.reset_index(drop=True), records[1])
    lists = [(each.output / "recommended.csv").read_bytes() for each in (whole, late)]
    assert lists[0] == lists[1]
    code, said = audit(late)
    assert code == 0, said
