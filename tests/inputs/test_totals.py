"""A row such as `Total North` counts only where no other row has its cases."""

import numpy as np
import pandas as pd
import pytest
from inputs.studies import IDS, days, notes, total

from epiweave import InputError


def by_locality(inputs):
    return dict(zip(inputs.panel.ids, np.nansum(inputs.panel.counts, axis=0), strict=True))


def with_totals(*rows_of_a_week):
    weeks = pd.date_range("2024-01-01", periods=len(rows_of_a_week), freq="7D").strftime("%F")
    rows = [f"{day},{row}\n" for day, own in zip(weeks, rows_of_a_week, strict=True) for row in own]
    return "date,locality,cases\n" + "".join(rows)


def test_a_total_counts_only_where_it_is_the_only_row(folder):
    both = ["Évora,4", "Évora total,4", "Napoli,7", "Total de Napoli,7", "Total,11"]
    inputs = folder.read(
        with_totals(*[both] * 5, ["Évora,4", "Évora total,4", "Total de Napoli,9"])
    )
    assert by_locality(inputs) == {"01001": 24, "NA": 44, "c": 0}
    assert notes(inputs, "total_counted", "locality", "cases") == [["NA", 9]]


def test_the_total_of_a_province_is_not_given_to_its_namesake(folder):
    weeks = [["Napoli,7", "St. John,2", "Total Napoli,9"]] * 5 + [["St. John,3", "Total Napoli,3"]]
    assert by_locality(folder.read(with_totals(*weeks))) == {"01001": 0, "NA": 35, "c": 13}


def test_totals_of_provinces_without_their_rows_are_doubtful(folder):
    weeks = [["Napoli,7", "Évora,2", "Total North,7", "Total South,2"]] * 5
    inputs = folder.read(with_totals(*weeks, ["Évora,2", "Total North,50", "Total South,2"]))
    assert total(inputs, "total_differs") == 50


def test_a_total_among_the_parts_of_a_locality_may_be_its_only_row(folder):
    early = [f"2024-01-0{day},{place},Total,5\n" for day in (1, 2, 3) for place in IDS]
    parts = ("East,1", "West,3", "Total,4")
    late = [f"2024-01-0{day},{p},{part}\n" for day in (4, 5, 6) for p in IDS for part in parts]
    inputs = folder.read("date,locality,zone,cases\n" + "".join(early + late))
    assert inputs.panel.counts[:, 0].tolist() == [5, 5, 5, 4, 4, 4]


@pytest.mark.parametrize("step", [1, -1], ids=["below its rows", "above them"])
def test_nor_is_it_where_another_province_has_only_its_total(folder, step):
    north = ["Napoli,7", "St. John,2", "Total Napoli,9"]
    weeks = [[*north, "Total Évora,5"]] * 4 + [["St. John,3", "Total Napoli,3", "Total Évora,5"]]
    counted = by_locality(folder.read(with_totals(*(week[::step] for week in weeks))))
    assert counted == {"01001": 25, "NA": 28, "c": 11}


@pytest.mark.parametrize(
    "label", ["Total région de Napoli", "Jumlah Napoli", "Napoli 計", "<b>Total Napoli</b>"]
)
def test_a_total_may_be_worded_in_other_ways(folder, label):
    weeks = [["Évora,4", "Napoli,7", f"{label},7"]] * 3 + [["Évora,4", f"{label},9"]]
    assert by_locality(folder.read(with_totals(*weeks)))["NA"] == 30


def test_a_total_stands_for_a_locality_s_empty_cells(folder):
    cases = "locality,2024-W01,2024-W02,2024-W03\nÉvora,0,1,2\nNapoli,7,,\nTotal Napoli,7,8,9\n"
    assert folder.read(cases).panel.counts[:, 1].tolist() == [7, 8, 9]


@pytest.mark.parametrize("name", ["Napolli", "Napoli (new)"])
def test_a_misspelt_total_that_is_the_only_row_is_refused(folder, name):
    weeks = [["Évora,4", "Napoli,7", "Total Napoli,7"]] * 3 + [["Évora,4", f"Total {name},9"]]
    with pytest.raises(InputError, match="Did you mean 'NA'"):
        folder.read(with_totals(*weeks))


def test_a_total_s_zeros_do_not_make_empty_weeks_reported(folder):
    header = ",".join(f"2024-W{week:02d}" for week in range(1, 6))
    cases = f"locality,{header}\nÉvora,0,1,2,,\nNapoli,7,3,4,,\nTotal,7,4,6,0,0\n"
    assert days(folder.read(cases))[-1] == "2024-01-15"
