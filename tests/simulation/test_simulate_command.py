import pandas as pd
import pytest
import yaml
from click.testing import CliRunner

from epiweave.cli import main
from epiweave.store.files import read_table
from epiweave.store.layout import Layout


@pytest.fixture
def simulate(default_study, tmp_path):
    def run(folder, seed=default_study.seed, **changes):
        settings = default_study.model_dump(mode="json", exclude_none=True)
        settings |= {"output": str(tmp_path / folder), "seed": seed}
        settings["simulation"] |= {"localities": 20, **changes}
        path = tmp_path / f"{folder}.yaml"
        path.write_text(yaml.safe_dump(settings))
        return CliRunner().invoke(main, ["simulate", str(path)]), Layout(tmp_path / folder)

    return run


def test_every_file_is_labelled_and_depends_on_the_seed_alone(simulate):
    runs = [simulate("first")[1], simulate("again")[1], simulate("other", seed=1)[1]]
    for name in ("simulated_cases", "simulated_localities", "true_network"):
        first, again, other = (getattr(layout, name) for layout in runs)
        assert set(read_table(first)["data"]) == {"SIMULATED"}
        assert first.read_bytes() == again.read_bytes() != other.read_bytes()


def test_running_past_the_end_changes_no_earlier_day(simulate):
    usual = read_table(simulate("usual")[1].simulated_cases)
    longer = read_table(simulate("longer", extra_days=20)[1].simulated_cases)
    assert (usual["date"].max(), longer["date"].max()) == ("2022-01-20", "2022-02-09")
    pd.testing.assert_frame_equal(longer[longer["date"] <= "2022-01-20"], usual)


@pytest.mark.parametrize(
    ("key", "content", "complaint"),
    [
        ("outline", "not json", "is not GeoJSON"),
        ("outline", '{"type": "Point", "coordinates": [1, 2]}', "holds no polygon"),
        ("outline", '{"type": "FeatureCollection", "features": []}', "holds no polygon"),
        ("outline", '{"type":"Polygon","coordinates":[[[0,0],[900,0],[0,900],[0,0]]]}', "4326"),
        ("schedule", "", "is not a CSV"),
        ("schedule", "date,r\n2020-01-01,1\n", "needs the columns"),
        ("schedule", "date,reproduction\nsoon,1\n", "row 2: date is 'soon'"),
        ("schedule", "date,reproduction\n2020-02-01,1\n2020-01-01,1\n", "row 3: date"),
        ("schedule", "date,reproduction\n2020-01-01,-1\n", "row 2: reproduction is '-1'"),
        ("schedule", "date,reproduction\n2020-01-01,\n", "row 2: reproduction is ''"),
    ],
)
def test_a_bad_file_is_named(simulate, tmp_path, key, content, complaint):
    (tmp_path / "bad").write_text(content)
    result, layout = simulate("out", **{key: str(tmp_path / "bad")})
    assert result.exit_code == 1
    assert str(tmp_path / "bad") in result.output
    assert complaint in result.output
    assert not layout.root.exists()
