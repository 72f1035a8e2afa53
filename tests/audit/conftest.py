import shutil

import pytest
from audit.folders import Folder
from small_study import SmallStudy


@pytest.fixture(scope="session")
def finished(tmp_path_factory):
    """The whole workflow's output, moved away from its sources, which are gone.

    Its first window has too few cases for a fit.
    """
    home = tmp_path_factory.mktemp("audit")
    study = SmallStudy(home / "study", simulated=True, doubt={"draws": 5})
    study.counts.iloc[:20] = 0
    study.counts.iloc[0, 0] = 1
    study.counts.iloc[45, 3] = -2
    study.places.loc[1:4, "name"] = ["Twin", "Twin", "São Tomé", "=بيروت"]
    study.places.to_csv(study.folder / "places.csv", index=False)
    study.write_cases(60)
    study.run()
    study.output.rename(home / "it's moved")
    shutil.rmtree(study.folder)
    return home / "it's moved"


@pytest.fixture
def folder(finished, tmp_path):
    """A copy to edit."""
    return Folder(shutil.copytree(finished, tmp_path / "copy"))
