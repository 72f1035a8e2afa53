"""Edits to the baselines, the tail's laws and the trends are found."""

import pytest


def lower_first(column):
    def change(table):
        table.loc[0, column] = str(float(table.loc[0, column]) - 0.5)

    return change


@pytest.mark.parametrize("column", ["loglik", "travel.intercept", "parameters", "aic_gain"])
def test_an_edited_baseline_is_found(folder, column):
    folder.edit("diagnostics/baseline.csv", lower_first(column))
    assert "diagnostics/baseline.csv: " in folder.faults()


def test_an_edited_law_is_found(folder):
    folder.edit("network/tails.json", lambda record: record["laws"][3].update(ratio=9))
    assert "ratio of the exponential is 9" in folder.faults()


def test_an_invented_trend_is_found(folder):
    folder.edit("network/summary.json", lambda record: record["trends"].append({"measure": "x"}))
    assert "network/summary.json: " in folder.faults()
