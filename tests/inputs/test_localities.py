import json
import shutil

import geopandas as gpd
import numpy as np
import pytest
import shapely
from inputs.studies import CASES, COUNTS, IDS, PLACES, notes, total

from epiweave import InputError

POINTS = [[35.5, 33.9], [35.6, 34.0], [35.7, 34.1]]
NO_PEOPLE = (
    "locality,name,lon,lat\n01001,Évora,35.5,33.9\nNA,Napoli,35.6,34.0\nc,St. John,35.7,34.1\n"
)


def layer(shapes=None, crs=4326):
    shapes = shapes or [shapely.Point(point).buffer(0.01) for point in POINTS]
    columns = {"GEOID": IDS, "NAME": ["Évora", "Napoli", "بيروت"], "POP2020": [1200, 3400, 560]}
    return gpd.GeoDataFrame(columns, geometry=shapes, crs=crs)


def points(inputs):
    return inputs.panel.localities[["lon", "lat"]].to_numpy()


@pytest.mark.parametrize("crs", [4326, 32636, 3857])
@pytest.mark.parametrize("ending", ["geojson", "shp", "gpkg", "zip"])
def test_layers_are_read_in_any_stated_system(folder, ending, crs):
    path = folder.path / "layer" / f"places.{ending.replace('zip', 'shp')}"
    path.parent.mkdir()
    layer().to_crs(crs).to_file(path)
    if ending == "zip":
        path = folder.path / shutil.make_archive(folder.path / "places", "zip", path.parent)
    inputs = folder.read(CASES, path)
    assert (
        inputs.panel.localities.iloc[:, :3].to_numpy().tolist()
        == layer().to_numpy()[:, :3].tolist()
    )
    np.testing.assert_allclose(points(inputs), POINTS, atol=1e-7)
    assert inputs.panel.counts.tolist() == COUNTS
    assert (inputs.shapes.geom_type == "Polygon").all()


def test_projected_points_need_their_system(folder):
    # On its central meridian, 33 degrees east, UTM zone 36 has the easting 500,000.
    text = "id,pop,X,Y\n01001,5,500000,0\nNA,5,500000,3762155.98\nc,5,600000,3700000\n"
    with pytest.raises(InputError, match=r"line 2: .*not degrees.*localities\.crs"):
        folder.read(CASES, text)
    inputs = folder.read(CASES, (text, {"crs": "EPSG:32636"}))
    np.testing.assert_allclose(points(inputs)[:2], [[33, 0], [33, 34]], atol=1e-6)
    with pytest.raises(InputError, match="no known coordinate system"):
        folder.read(CASES, (text, {"crs": "UTM"}))


@pytest.mark.parametrize("crs", [4326, 3832])
def test_outlines_may_cross_the_180th_meridian(folder, crs):
    halves = shapely.MultiPolygon(
        [shapely.box(179, -17, 180, -16), shapely.box(-180, -17, -177, -16)]
    )
    ring = shapely.Polygon([(179, -19), (-177, -19), (-177, -18), (179, -18)])
    path = folder.path / "fiji.gpkg"
    layer([halves, ring, shapely.box(177, -18, 178, -17)]).to_crs(crs).to_file(path)
    inputs = folder.read(CASES, path)
    np.testing.assert_allclose(
        points(inputs), [[-179, -16.5], [-179, -18.5], [177.5, -17.5]], atol=0.01
    )
    np.testing.assert_allclose(
        shapely.area(inputs.shapes.geometry.to_numpy()), [4, 4, 1], atol=1e-6
    )


def test_geojson_ids_stay_text(folder):
    features = [
        {"type": "Feature", "id": id_, "properties": {"population": "1,200"}, "geometry": geometry}
        for id_, point in zip(IDS, POINTS, strict=True)
        for geometry in [{"type": "Point", "coordinates": point}]
    ]
    text = json.dumps({"type": "FeatureCollection", "features": features})
    localities = folder.read(CASES, folder.write("a.json", text.encode("utf-16"))).panel.localities
    assert localities.to_numpy().tolist() == [
        [i, i, 1200, *p] for i, p in zip(IDS, POINTS, strict=True)
    ]


def test_a_table_of_points_may_be_typed_the_european_way(folder):
    text = (
        "Gemeinden\n\nNr;Code;Name;Einwohner;Longitude;Latitude\n1;01001;Évora;1.200;35,500;33,9\n"
        "2;NA;Napoli;3.400;35,600;34\n3;c;St. John;560;35,700;34,1\n;Total;;5.160;;\nQuelle: Amt\n"
    )
    assert folder.read(CASES, text.encode("cp1252")).panel.localities.equals(
        folder.read().panel.localities
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (PLACES + "c,Other,5,1,1\n", "line 5: the locality 'c' is listed twice"),
        (PLACES.replace("560", "-5"), "line 4: the population -5"),
        (PLACES.replace("560", "many"), "line 4: the population 'many'"),
        (PLACES.replace("560", ""), "line 4: 'c' has no population"),
        (PLACES.replace("34.1", ""), "line 4: 'c' has no position"),
        (PLACES.replace("34.1", "134.1"), "line 4: the latitude 134.1"),
        (PLACES.replace("c,St", ",St"), "line 4: the locality has no id"),
        (NO_PEOPLE, "no column for the population.*population: {path"),
        ("".join(PLACES.splitlines(keepends=True)[:2]), "fewer than two"),
        (layer().to_json().replace('"Feature"', '"feature"', 1), "type is not 'Feature'"),
        ('{"type": "FeatureCollection", "features": [', "not a readable layer"),
    ],
)
def test_unusable_localities_are_refused(folder, text, message):
    with pytest.raises(InputError, match=f"localities.csv.*{message}"):
        folder.read(CASES, text)


def test_incomplete_localities_are_dropped_on_request_with_their_cases_counted(folder):
    text = PLACES + "s1,Ship,0,0,0\ns2,Unassigned,0,0,0\nd,Hamlet,,35,34\n"
    cases = CASES + "2020-03-13,s1,7\n2020-03-13,Hamlet,2\n"
    with pytest.raises(InputError, match=r"'s1' has no position, and 2 more.*incomplete"):
        folder.read(cases, text)
    inputs = folder.read(cases, (text, {"incomplete": "drop"}))
    assert inputs.panel.counts.tolist() == COUNTS
    assert (len(notes(inputs, "locality_dropped")), total(inputs, "unplaced")) == (3, 9)


def test_parts_of_a_locality_are_joined_on_request(folder):
    inputs = folder.read(CASES, (PLACES + "c,St. John,560,35.7,34.3\n", {"repeated": "merge"}))
    assert inputs.panel.localities["population"].tolist() == [1200, 3400, 560]
    np.testing.assert_allclose(points(inputs)[2], [35.7, 34.2], atol=1e-3)


def test_odd_localities_are_flagged(folder):
    inputs = folder.read(CASES, PLACES + "d,Twin,0,35.7,34.1\ne,Typo,5,-35.5,33.9\n")
    assert notes(inputs, "coincident_point", "locality") == [["c"], ["d"]]
    assert notes(inputs, "no_population", "locality") == [["d"]]
    assert notes(inputs, "far_point", "locality") == [["e"]]
    assert notes(inputs, "never_listed", "locality") == [["d"], ["e"]]


def test_populations_come_from_a_second_file(folder):
    text = "year,unit,pop\n2020,C,560\n2020,1001,1200\n2020,napoli,3400\n2020,far,9\n2021,c,1\n"
    with pytest.raises(InputError, match=r"line 6: 'c' is listed twice.*population\.where"):
        folder.read(CASES, NO_PEOPLE, files={"population": text})
    inputs = folder.read(CASES, NO_PEOPLE, files={"population": (text, {"where": {"year": 2020}})})
    assert inputs.panel.localities.equals(folder.read().panel.localities)
    with pytest.raises(InputError, match=r"'NA' has no population in .*population\.csv"):
        folder.read(CASES, NO_PEOPLE, files={"population": "id,pop\nc,5\n01001,6\n"})


def test_the_most_telling_columns_are_the_id_and_the_name(folder):
    text = (
        "ADM1_EN,ADM1_PCODE,ADM2_EN,ADM2_PCODE,pop,lon,lat\nNorth,N,Évora,01001,1200,35.5,33.9\n"
        "North,N,Napoli,NA,3400,35.6,34.0\nSouth,S,St. John,c,560,35.7,34.1\nTotal,,,,5160,10,10\n"
    )
    localities = folder.read(CASES, text).panel.localities
    assert localities.pop("region").tolist() == ["North", "North", "South"]
    assert localities.equals(folder.read().panel.localities)


def test_numbered_rows_are_not_taken_for_numeric_ids(folder):
    places = "id,name,pop,lon,lat\n1,A,5,1,1\n2,B,5,2,2\n3,C,5,3,3\n"
    rows = ",2020-03-01,2020-03-02\n1,C,7,0\n2,A,1,0\n3,B,0,4\n"
    assert folder.read("No,place" + rows, places).panel.counts.tolist() == [[1, 0, 7], [0, 4, 0]]
    with pytest.raises(InputError, match=r"'id', 'place'.*cases\.locality"):
        folder.read("id,place" + rows, places)


def test_a_misspelt_row_of_a_mapping_is_flagged(folder):
    inputs = folder.read(files={"mapping": "from,to\nNapli,c\n"})
    assert notes(inputs, "mapping_unused", "locality") == [["Napli"]]


def test_loose_matches_are_recorded(folder):
    inputs = folder.read(CASES.replace("01001,3", "1001.0,3").replace(",c,", ",ST JOHN,"))
    assert inputs.panel.counts.tolist() == COUNTS
    assert notes(inputs, "matched", "locality") == [["01001"], ["c"]]


@pytest.mark.parametrize(
    ("row", "label"), [("1001,Other", "1001.0"), ("d,Evora", "EVORA"), ("d,Napoli", "Napoli")]
)
def test_a_label_that_fits_two_localities_is_refused(folder, row, label):
    places, cases = f"{PLACES}{row},5,35,34\n", f"{CASES}2020-03-13,{label},4\n"
    with pytest.raises(InputError, match=f"line 6: the locality '{label}' may be .* or "):
        folder.read(cases, places)
    mapping = {"mapping": f"from,to\n{label},{row.split(',')[0]}\n"}
    assert folder.read(cases, places, files=mapping).panel.counts[:, 3].tolist() == [0, 4, 0]


def test_a_negative_code_is_not_its_positive(folder):
    with pytest.raises(InputError, match="'-1001' is not in"):
        folder.read(CASES.replace("01001,3", "-1001,3"))


def test_a_mapping_merges_people_shapes_and_cases(folder):
    path = folder.path / "places.gpkg"
    layer().to_file(path)
    inputs = folder.read(CASES, path, files={"mapping": "from,to,name\nc,x,\nNA,x,South\n"})
    localities = inputs.panel.localities
    assert localities.iloc[:, :3].to_numpy().tolist() == [
        ["01001", "Évora", 1200],
        ["x", "South", 3960],
    ]
    assert inputs.panel.counts.tolist() == [[3, 0], [0, 1200], [2, 5]]
    assert localities["lon"][1] == pytest.approx((35.6 * 3400 + 35.7 * 560) / 3960, abs=1e-3)
    assert inputs.shapes.geom_type.tolist() == ["Polygon", "MultiPolygon"]


def test_a_mapping_renames_follows_chains_and_leaves_out(folder):
    cases = CASES + "2020-03-13,Old town,4\n2020-03-13,Ship,9\n"
    inputs = folder.read(cases, files={"mapping": "from,to\nOld town,c\nc,d\nShip,\n"})
    assert inputs.panel.localities.iloc[2, :2].tolist() == ["d", "St. John"]
    assert inputs.panel.counts[:, 2].tolist() == [0, 4, 5]
    assert notes(inputs, "unplaced", "locality", "cases") == [["Ship", 9]]


@pytest.mark.parametrize(
    ("rows", "message"),
    [("c,NA\nNA,c", "circle"), ("x,NA\nx,c", "line 3: 'x' is sent to two"), ("x,Napli", "Napoli")],
)
def test_an_impossible_mapping_is_refused(folder, rows, message):
    with pytest.raises(InputError, match=f"mapping.csv.*{message}"):
        folder.read(files={"mapping": f"from,to\n{rows}\n"})
