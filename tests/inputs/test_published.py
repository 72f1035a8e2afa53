"""Files exactly as agencies published them."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import days, notes, total

pytestmark = pytest.mark.real_data


@pytest.fixture
def data(real_data):
    return real_data / "data"


def invented_points(ids):
    """Localities for a file that comes without any."""
    table = pd.DataFrame({"locality": ids, "population": 1000, "lat": 0})
    return table.assign(lon=np.linspace(1, 2, len(table))).to_csv(index=False)


def placed(inputs):
    """The model's total, less the corrections that it could not subtract."""
    return total(inputs, "model_total") - total(inputs, "negative_remainder")


def test_italy(folder, data):
    cases = (data / "raw/italy_provinces_long_cumulative.csv", {"unmatched": "drop"})
    inputs = folder.read(cases, data / "italy_provinces/localities.geojson")
    assert (len(inputs.panel.ids), days(inputs)[-1]) == (107, "2020-04-15")
    assert (placed(inputs), total(inputs, "file_total")) == (162_640, 165_155)


def test_mexico(folder, data):
    cases = data / "raw/mexico_municipalities_wide.csv"
    inputs = folder.read(
        cases, data / "mexico_municipalities/localities.geojson", start="2020-01-12"
    )
    assert (len(inputs.panel.ids), inputs.panel.counts.sum()) == (2457, 216_794)
    assert notes(inputs, "beyond_file").empty
    # Column by column, the file's days are consecutive from 12 January.
    assert inputs.panel.counts.sum(axis=1).tolist() == pd.read_csv(cases).iloc[:, 3:].sum().tolist()


def test_us_counties(folder, data):
    cases = (data / "raw/jhu_us_counties_wide_cumulative.csv", {"unmatched": "drop"})
    inputs = folder.read(cases, data / "us_counties/localities.geojson")
    assert days(inputs)[-1] == "2020-03-30"
    assert placed(inputs) + total(inputs, "unplaced") == total(inputs, "file_total") == 161_807


def test_texas(folder, data):
    places = pd.read_csv(data / "jhu/UID_ISO_FIPS_LookUp_Table.csv", dtype=str)
    counties = places[places["FIPS"].str.fullmatch(r"48\d{3}", na=False)].to_csv(index=False)
    columns = {"locality": "FIPS", "name": "Admin2"}
    inputs = folder.read(data / "raw/texas_counties_wide_cumulative.xlsx", (counties, columns))
    assert (len(inputs.panel.ids), days(inputs)[-1]) == (254, "2021-01-20")
    assert placed(inputs) == total(inputs, "file_total") == 1_898_549
    assert notes(inputs, "never_listed").empty
    assert len(notes(inputs, "total_skipped")) == 1


def test_belgium(folder, data):
    path = data / "raw/belgium_municipalities_suppressed.csv"
    codes = pd.read_csv(path, encoding="cp1252", dtype=str)["NIS5"].dropna().unique()
    inputs = folder.read((path, {"suppressed": "middle"}), invented_points(codes))
    assert (total(inputs, "suppressed", "cells"), total(inputs, "file_total")) == (4622, 5138)
    assert total(inputs, "suppressed", "change") == 2 * 4622
    assert total(inputs, "undated", "cells") == 2


def test_new_south_wales(folder, data):
    path = data / "raw/nsw_line_list.csv"
    postcodes = set(pd.read_csv(path, dtype=str)["postcode"].dropna()) - {"Masked"}
    inputs = folder.read(path, invented_points(sorted(postcodes)))
    assert total(inputs, "file_total") == 12_903
    assert sorted(notes(inputs, "unplaced", "locality", "cases")) == [["", 821], ["Masked", 8]]


def test_lebanon_s_gazetteer(folder, data):
    known = pd.read_json(data / "lebanon/localities.geojson")["features"]
    names = {f["properties"]["locality"]: f["properties"]["name_ar"] for f in known}
    points = {f["properties"]["locality"]: f["geometry"]["coordinates"] for f in known}
    keys = {"name": "C_ref_Ar", "crs": "EPSG:32636", "repeated": "merge"}
    inputs = folder.read(
        f"date,locality,cases\n2020-03-01,{next(iter(names))},1\n",
        (data / "raw/lebanon_cadasters_arabic_names.xlsx", keys),
        files={"population": invented_points(list(names))},
    )
    localities = inputs.panel.localities
    assert (len(localities), len(notes(inputs, "parts_joined"))) == (1544, 16)
    assert localities["name"].tolist() == [" ".join(names[id_].split()) for id_ in inputs.panel.ids]
    expected = [points[id_] for id_ in inputs.panel.ids]
    np.testing.assert_allclose(localities[["lon", "lat"]], expected, atol=2e-5)


def test_lebanon_s_recoveries_end(folder, data):
    cases = (data / "jhu/time_series_covid19_recovered_global.csv", {"unmatched": "drop"})
    inputs = folder.read(cases, invented_points(["Lebanon", "Jordan"]))
    recoveries = pd.Series(inputs.panel.counts[:, 0], days(inputs))
    assert recoveries.last_valid_index() == "2021-08-04"
    assert ["Lebanon", "2021-08-04"] in notes(inputs, "total_vanishes", "locality", "date")
