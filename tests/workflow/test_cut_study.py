"""A study that is cut short says of its past what the whole study says."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import epiweave
from small_study import SmallStudy, make_counts, make_places

from epiweave.control.projection import Projection
from epiweave.evaluate.track_record import score_lists
from epiweave.forecast import fit_ensemble
from epiweave.inputs.frames import panel_from_frames
from epiweave.study import Study


def census(places, days):
    """On each later day, the people move to other localities."""
    people = places["population"].to_numpy()
    return pd.concat(
        places[["locality"]].assign(date=day, population=np.roll(people, 3 * number))
        for number, day in enumerate(days)
    )


def test_later_populations_change_no_hindcast_and_no_track_record():
    rng = np.random.default_rng(3)
    places = make_places(12, rng)
    counts, study = make_counts(places, 100, rng), Study.model_construct(name="moving")
    people = census(places, counts.index[[0, 30, 90]])

    def past(days):
        panel = panel_from_frames(counts[:days], places, population=people).panel
        forecaster = fit_ensemble(panel, study.forecast)
        hindcasts = [Projection(forecaster, study, origin).hindcast for origin in (20, 40, 60)]
        return [vars(each) for each in hindcasts], score_lists(panel, hindcasts, study)

    (cut, cut_record), (whole, whole_record) = past(80), past(100)
    np.testing.assert_equal(cut, whole)
    assert cut_record["date"].nunique() == 3
    pd.testing.assert_frame_equal(cut_record, whole_record)


@pytest.mark.slow
def test_a_refresh_with_rolling_sums_and_a_new_census_leaves_the_past_and_is_audited(tmp_path):
    sections = {
        "cases": {"path": "cases.csv", "rolling": 7},
        "population": {"path": "census.csv", "date": "date"},
    }
    study = SmallStudy(tmp_path, doubt={"draws": 5}, **sections)
    study.counts = study.counts.rolling(7).sum()[6:].astype(int)
    people = census(study.places, study.counts.index[[0, 30, 50]])
    people.to_csv(tmp_path / "census.csv", index=False)
    study.write_cases(40)
    study.run()
    before, written = study.tables(), study.written_at()
    study.write_cases(60)
    study.run()

    assert study.windows_rewritten_since(written) == {"03"}
    (record,) = (name for name in before if name.endswith("track_record.csv"))
    assert len(before[record].splitlines()) > 1
    assert study.tables()[record].startswith(before[record])
    audit = epiweave("audit", study.output)
    assert audit.exit_code == 0, audit.output
