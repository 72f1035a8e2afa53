import numpy as np
import pytest
import yaml
from matplotlib.colors import to_rgb
from report.studies import study_file
from small_study import SmallStudy

from epiweave.core.errors import InputError
from epiweave.report.vocabulary import COMPONENT_KEYS, FORECAST_SHADES, REST
from epiweave.report.web.blocks import CHANGE_COLOURS
from epiweave.study.loading import validate_study
from epiweave.study.report import SCHEMES

# Full protanopia, deuteranopia and tritanopia, on linear RGB (Machado et al., 2009).
COLOUR_BLINDNESS = [
    [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
]


def check(study, **changes):
    path = study_file(study)
    return validate_study(yaml.safe_load(path.read_text()) | changes, path)


@pytest.mark.parametrize(
    ("changes", "mend"),
    [
        ({"report": {"colours": "purpel"}}, "Did you mean 'purple'"),
        ({"report": {"colours": ["#000000", "red;}", "#ffffff"]}}, "three colours in quotes"),
        ({"report": {"colours": None}}, "Name one of orange"),
        ({"report": {"colors": "blue"}}, "Did you mean 'colours'"),
        ({"events": [{"date": "2020-05-01", "end": "2020-04-01", "label": "A"}]}, "Swap them"),
        ({"events": [{"date": "2020-05-01"}]}, "events.0.label"),
    ],
)
def test_bad_settings_name_their_mend(unfitted, changes, mend):
    with pytest.raises(InputError, match=mend):
        check(unfitted, **changes)


def test_own_colours(unfitted):
    shades = ("#000000", "#777777", "#cccccc")
    assert check(unfitted, report={"colours": list(shades)}).report.shades == shades


def least_difference(colours):
    """Between any two, in CIELAB, for the worst of the three kinds of colour blindness."""
    rgb = np.array([to_rgb(colour) for colour in colours])
    linear = np.where(rgb > 0.04045, ((rgb + 0.055) / 1.055) ** 2.4, rgb / 12.92)
    to_xyz = np.array([[0.434, 0.376, 0.190], [0.213, 0.715, 0.072], [0.018, 0.109, 0.873]])
    differences = []
    for matrix in np.array(COLOUR_BLINDNESS):
        xyz = np.clip(linear @ matrix.T, 0, 1) @ to_xyz.T
        x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116).T
        lab = np.column_stack([116 * y, 500 * (x - y), 200 * (y - z)])
        differences.append(np.linalg.norm(lab[:, None] - lab, axis=2)[np.triu_indices(len(lab), 1)])
    return np.min(differences)


def test_colours_that_carry_meaning_stay_apart_for_colour_blind_readers():
    assert least_difference(["#C04A3A", "#6E7A2E"]) < 12  # A red and a green would not.
    for colours in (
        *([*shades, REST] for shades in SCHEMES.values()),
        [*CHANGE_COLOURS.values(), REST],
        [key.colour for key in COMPONENT_KEYS.values()],
        FORECAST_SHADES,
    ):
        assert least_difference(colours) > 12, colours


def test_new_colours_only_redraw(tmp_path):
    study = SmallStudy(tmp_path, 20)
    study.run_to("recommended.png")
    before = study.written_at()
    study.configure(report={"colours": "green"})
    study.run_to("recommended.png")
    results = study.rewritten_since(before)
    assert "recommended.png" in results
    assert not [name for name in results if name.startswith(("control", ".run/drafts"))]
    assert len(list(study.output.glob("history/2*"))) == 1
