"""A population of 0 is right only where there is no case."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import CASES, PLACES
from small_study import make_counts, make_places

import epiweave
from epiweave import InputError

EMPTIED = PLACES.replace("3400", "0")


def test_cases_among_no_people_are_refused(folder):
    message = r"localities\.csv, line 3: 'NA' has a population of 0, but 1,200 cases.*Correct"
    with pytest.raises(InputError, match=message):
        folder.read(CASES, EMPTIED)


def test_the_refusal_names_the_table_of_populations_and_the_date(folder):
    rows = [("01001", 9000, 9000), ("NA", 9000, 9000), ("c", 560, 0)]
    census = "date,locality,population\n" + "".join(
        f"2020-03-01,{place},{first}\n2020-03-14,{place},{then}\n" for place, first, then in rows
    )
    files = {"population": (census, {"date": "date"})}
    with pytest.raises(InputError, match=r"population\.csv: 'c' .* of 0, but 5 cases.*2020-03-14"):
        folder.read(files=files)
    left_before = folder.read(CASES.replace("14,c", "13,c"), files=files)
    assert left_before.panel.population.tolist() == [9000, 9000, 0]


def test_a_placeholder_is_named_on_the_list():
    rng = np.random.default_rng(1)
    places = make_places(6, rng)
    counts = make_counts(places, 40, rng)
    places.loc[2, "population"] = 1
    warnings = epiweave.recommend(counts, places).attrs["summary"]["warnings"]
    assert warnings[0].startswith("More cases than people in the last weeks: Town 2.")


@pytest.mark.parametrize(
    ("places", "files", "total"),
    [
        (EMPTIED, {"mapping": "from,to\nNA,c\n"}, 1210),
        ((PLACES.replace("3400", ""), {"incomplete": "drop"}), {}, 10),
    ],
    ids=["merged", "left out"],
)
def test_the_mends_that_it_names_work(folder, places, files, total):
    inputs = folder.read(CASES, places, files=files)
    assert inputs.panel.counts.sum() == total


@pytest.mark.parametrize("linked", [False, True])
def test_an_uninhabited_place_is_read_and_ranked_last(linked):
    rng = np.random.default_rng(1)
    places = make_places(12, rng)
    counts = make_counts(places, 70, rng).assign(**{"003": 0})
    places.loc[3, "population"] = 0
    pairs = pd.MultiIndex.from_product([places["locality"]] * 2, names=["source", "target"])
    links = pairs.to_frame(index=False) if linked else None
    last = epiweave.recommend(counts, places, links=links).iloc[-1]
    assert (last["locality"], last["chosen"]) == ("003", False)


def test_in_python_only_what_rests_on_the_people_refuses_cases_among_none():
    rng = np.random.default_rng(1)
    places = make_places(6, rng).assign(population=1000)
    counts = make_counts(places, 40, rng)
    places.loc[2, "population"] = 0
    assert len(epiweave.reproduction_number(counts, places).national)
    for function in epiweave.recommend, epiweave.forecast_cases:
        with pytest.raises(InputError, match="has a population of 0"):
            function(counts, places)
