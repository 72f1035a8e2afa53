import re

import numpy as np
import pytest
from audit.folders import run

from epiweave.audit.trace import figure


def test_every_locality_is_traced_with_the_numbers_of_the_files(folder):
    ranking, edges = (folder.table(f"windows/03/{name}.csv") for name in ("ranking", "edges"))
    counts = folder.table("inputs/counts.csv")
    for row in folder.table("priority.csv").itertuples():
        text = folder.explain(row.locality)
        assert text.startswith("SIMULATED")
        assert f"It has rank {row.rank} of 20." in text
        assert ("It is in the priority set, which" in text) == (row.priority == "True")
        assert row.warnings in text
        assert f"rank interval is {row.rank_low} to {row.rank_high}." in text
        if row.ranked_by == "betweenness":
            assert f"went with a betweenness of {float(row.betweenness):g}," in text
        else:
            assert f"follows its strength, {float(row.strength):.4g}, alone" in text
        if (before := int(row.rank) - 1) > 0:
            assert re.search(
                rf"- {before}\. ((?! - ).)*\({ranking['locality'][before - 1]}\)", text
            )
        assert f"had {counts[row.locality].astype(int).sum():,} cases of the window's" in text

        products = re.findall(r": ([\d.e-]+) = phi ([\d.e-]+) x w ([\d.e-]+),", text)
        for weight, phi, share in products:
            assert float(weight) == pytest.approx(float(phi) * float(share), rel=2e-3)
        own = edges[(edges["source"] == row.locality) | (edges["target"] == row.locality)]
        if len(own):
            assert f"{own['weight'].astype(float).max():.4g}" in [weight for weight, *_ in products]


def test_it_names_its_files_and_the_notes_on_the_counts(folder):
    text = folder.explain("003")
    for name in ("ranking.csv", "edges.csv", "rates.csv", "fit.json", "coefficients.csv"):
        assert f"windows/03/{name}" in text
    assert "inputs/counts.csv" in text
    assert "negative_count, 2021-04-15" in text
    assert "negative_count" not in folder.explain("005")


@pytest.mark.parametrize(
    ("name", "locality"), [("Town 9", "009"), (" sao  TOME", "003"), ("=بيروت", "004")]
)
def test_a_name_stands_for_its_id(folder, name, locality):
    assert folder.explain(name) == folder.explain(locality)


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("twin", r"ids: 001 \(.*, 002 \("),
        ("Twon 12", "Did you mean 'Town 12'"),
        ("Tome", r"their names: 003 \(São Tomé"),
    ],
)
def test_a_name_that_is_shared_or_unknown_is_refused(finished, name, words):
    result = run("explain", finished, name)
    assert result.exit_code == 1
    assert re.search(words, result.stderr)


def test_files_that_have_changed_are_not_explained(folder):
    with (folder.root / "windows/03/rates.csv").open("a") as file:
        file.write("\n")
    result = run("explain", folder.root, "000")
    assert result.exit_code == 1
    assert "windows/03/rates.csv: has changed" in result.stderr


def test_it_leads_with_the_standing_on_the_list_and_the_gap_to_the_one_ahead(folder):
    table = folder.table("recommended.csv")
    each = (
        1e5
        * table["averted"].astype(float)
        / np.ceil(0.7 * table["population"].astype(float) - 1e-7)
    )
    for row in table.itertuples():
        lead = folder.explain(row.locality).partition("What that rests on")[0]
        assert f"It is {'on' if row.chosen == 'True' else 'not on'} the list of" in lead
        assert f"for each 100,000 doses, and it has {figure(each[row.Index])}." in lead
        assert (f"{int(row.doses):,} doses." in lead) == (row.chosen == "True")
        if row.Index:
            ahead, gap = table["locality"][row.Index - 1], each[row.Index - 1] / each[row.Index] - 1
            said = re.search(rf"Just ahead: .*?\({ahead}\), with \S+, (\S+) more", lead)[1]
            assert said == f"{gap:.1%}" or gap >= 1
