"""A refresh and a failed drawing through Snakemake itself. These are part of `make test`."""

import pandas as pd
import pytest
from small_study import SmallStudy

HANDOUTS = ("recommended.png", "recommended.csv", "recommended.json", "fingerprint.json")
TARGETS = ("recommended.png", "topology.csv")


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    study = SmallStudy(tmp_path_factory.mktemp("weekly"), days=45)
    study.run_to(*TARGETS)
    return study


def test_one_more_day_refits_one_window(study):
    before = study.written_at()
    study.write_cases(46)
    study.run_to(*TARGETS)
    assert study.windows_rewritten_since(before) == {"03"}
    assert pd.read_csv(study.output / "recommended.csv")["date"][0] == "2021-04-15"


def test_a_failed_drawing_keeps_the_last_set_and_a_rerun_replaces_it(study):
    def handouts():
        return [(study.output / name).read_bytes() for name in HANDOUTS]

    old = handouts()
    study.configure(budget={"localities": 3})
    out_of_ink = study.on_opening("recommended.png", "raise OSError('Out of ink')")
    failed = study.attempt("--", study.output / "recommended.png", env=out_of_ink)
    assert failed.returncode == 1
    assert "Out of ink" in failed.stderr
    assert handouts() == old

    study.run_to("recommended.png")
    assert all(now != before for now, before in zip(handouts(), old, strict=True))
    assert pd.read_csv(study.output / "recommended.csv")["chosen"].sum() == 3
