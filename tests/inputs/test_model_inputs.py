"""Links and covariates, from files and from frames."""

import io

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
from inputs.studies import CASES, COUNTS, DAYS, IDS, PLACES, notes, reconciled

from epiweave import InputError
from epiweave.inputs.frames import panel_from_frames

FLOWS = [["01001", "NA", 2.5], ["NA", "01001", 1.0], ["c", "NA", 1200.0]]
LISTED = "source,target,weight\nc,NA,1200\n01001,NA,2.5\nNA,01001,1\nc,c,9\nNA,c,0\n"
BY_DATE = "date,rain\n2020-03-14,3\n2020-03-12,1.5\n2020-03-13,-2\n2020-03-15,\n"


def links(folder, text, **files):
    inputs = folder.read(files={"links": text, **files}, model={"coupling": "links"})
    return inputs.panel.links.to_numpy().tolist()


def rain(folder, text):
    inputs = folder.read(files={"covariates": text}, model={"covariates": {"rain": ["within"]}})
    return inputs.panel.covariates["rain"].tolist()


@pytest.mark.parametrize(
    "text",
    [
        LISTED,
        "Trips\n\nFrom;To;Flow\nSt John;Napoli;1.200\n1001;NA;2,5\nNA;evora;1\nTotal;;1203,5\n",
        ",01001,NA,c\n01001,0,2.5,0\nNA,1,0,0\nc,0,1200,9\n",
        "from/to,c,NA,01001,Total\nc,,1200,,1200\nNA,,,1,1\n01001,,2.5,,2.5\nTotal,,1202.5,1,\n",
    ],
)
def test_links_are_read_from_a_list_or_a_matrix(folder, text):
    assert links(folder, text) == FLOWS


def test_a_list_without_weights_links_both_ways(folder):
    assert links(folder, "source,target\nc,NA\nNA,c\n") == [["NA", "c", 1], ["c", "NA", 1]]


def test_links_follow_a_merge(folder):
    merged = links(folder, LISTED, mapping="from,to\nc,01001\n")
    assert merged == [["01001", "NA", 1202.5], ["NA", "01001", 1]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LISTED + "c,NA,1\n", "line 7: this link is listed twice"),
        (LISTED.replace("2.5", "-1"), "line 3: the weight -1"),
        (LISTED.replace("c,NA", "c,Napli"), "line 2.*Did you mean 'NA'"),
        (LISTED.replace("weight", "km"), "no column 'weight'"),
        ('source,target,weight\nc,NA,"1,200"\n', r"links\.decimal"),
        ("source,target,weight\nc,c,1\n", "links no two"),
        (",NA,c\nNA,NaN,1\nc,n/a,0\n", "line 3, column 'NA': the weight is unknown"),
        (",01001,x,c\nNA,1,0,0\n", "header: the locality 'x'"),
    ],
)
def test_wrong_links_are_refused(folder, text, message):
    with pytest.raises(InputError, match=f"links.csv.*{message}"):
        links(folder, text)


def test_covariates_go_by_date_by_locality_or_by_both(folder):
    assert rain(folder, BY_DATE) == [[1.5], [-2], [3]]
    assert rain(folder, "Locality;Rain\nc;3\n1001;0,5\nNapoli;2\n") == [[0.5, 2, 3]]
    rows = [f"{n + m * 3},{day},{id_}" for n, id_ in enumerate(IDS) for m, day in enumerate(DAYS)]
    assert (
        rain(folder, "\n".join(["rain,date,locality", *rows]))
        == np.arange(9).reshape(3, 3).tolist()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BY_DATE.replace("03-13", "03-11"), "no row for 2020-03-13"),
        ("locality,rain\nc,1\nNA,1\n", "no row for the locality '01001'"),
        (BY_DATE + "2020-03-12,1\n", "line 6: an earlier row"),
        (BY_DATE.replace("-2\n", "\n"), "line 4: the rain '' is not a number"),
        (BY_DATE.replace("rain", "rains"), "Did you mean 'rains'"),
        ("wind,rain\n1,2\n", "no column 'date' or 'locality'"),
    ],
)
def test_wrong_covariates_are_refused(folder, text, message):
    with pytest.raises(InputError, match=f"covariates.csv.*{message}"):
        rain(folder, text)


def frame(text):
    return pd.read_csv(io.StringIO(text), keep_default_na=False, na_values=[""])


def test_frames_give_what_files_give(folder):
    cases = CASES + "2020-03-13,01001,-1\n"
    from_files = folder.read(cases)
    inputs = panel_from_frames(
        frame(cases),
        frame(PLACES),
        links=frame(LISTED),
        covariates=frame(BY_DATE),
        covariate_names=["rain"],
    )
    assert inputs.panel.counts.tolist() == from_files.panel.counts.tolist()
    assert inputs.panel.localities.equals(from_files.panel.localities)
    assert inputs.quality.equals(from_files.quality)
    assert inputs.panel.links.to_numpy().tolist() == FLOWS
    assert inputs.panel.covariates["rain"].tolist() == [[1.5], [-2], [3]]


def test_a_wide_frame_may_have_gaps_and_a_layer_for_localities():
    counts = pd.DataFrame(COUNTS, pd.to_datetime(DAYS).tz_localize("Asia/Beirut"), IDS, float)
    counts.iloc[2, 1] = np.nan
    places = frame(PLACES).set_index("locality")
    places = gpd.GeoDataFrame(
        places[["population"]], geometry=gpd.points_from_xy(places.lon, places.lat)
    )
    inputs = reconciled(panel_from_frames(counts, places))
    np.testing.assert_equal(inputs.panel.counts, counts.to_numpy())
    assert notes(inputs, "missing_counts", "locality") == [["NA"]]
    assert inputs.panel.dates.strftime("%F").tolist() == DAYS
    running = panel_from_frames(counts.cumsum(), places, options={"cumulative": True})
    np.testing.assert_equal(running.panel.counts, counts.to_numpy())
    with pytest.raises(InputError, match=r"cases, row 1, column '01001': the count '0\.75'"):
        panel_from_frames(counts / 4, places)
