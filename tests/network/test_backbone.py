import pandas as pd
import pytest

from epiweave.network import backbone, strengths

IDS = ["01", "02", "03"]
TRANSMISSION = pd.DataFrame([[0, 0.025, 0], [0.5, 0, 0.02], [1e-23, 3, 0]], IDS, IDS)


def test_an_edge_runs_from_its_column_to_its_row():
    edges = backbone(TRANSMISSION, 0.025)
    assert list(edges.columns) == ["source", "target", "weight"]
    assert edges.to_numpy().tolist() == [["01", "02", 0.5], ["02", "01", 0.025], ["02", "03", 3]]


def test_no_threshold_still_drops_weights_of_zero():
    assert sorted(backbone(TRANSMISSION, 0).weight) == [1e-23, 0.02, 0.025, 0.5, 3]


def test_strength_sums_the_whole_row():
    assert strengths(TRANSMISSION).to_dict() == pytest.approx({"01": 0.025, "02": 0.52, "03": 3})
