"""Age groups, and populations and links that change, from a study's files."""

import numpy as np
import pandas as pd
import pytest
from age_study import CONTACTS, with_ages
from small_study import SmallStudy

from epiweave.core.errors import InputError
from epiweave.store.layout import Layout
from epiweave.store.panel import read_panel, write_panel
from epiweave.store.sources import inputs_of
from epiweave.study.loading import load_study


class Ages:
    def __init__(self, folder):
        self.study = SmallStudy(folder)
        self.frames = with_ages(self.study)
        self.cases = self.frames["cases"]
        self.truth = self.cases["cases"].to_numpy().reshape(40, 20, 4)

    def read(self, **frames):
        for name, frame in frames.items():
            frame.to_csv(self.study.folder / f"ages_{name}.csv", index=False)
        return inputs_of(load_study(self.study.path))


@pytest.fixture
def ages(tmp_path):
    return Ages(tmp_path)


@pytest.mark.parametrize(
    "spelt",
    [
        ["00-04", "05-14", "15-64", "65+"],
        ["<5", "5 to 14 years", "15\N{EN DASH}64", "65 and over"],
        ["[0,5)", "[5,15)", "[15,65)", ">=65"],
        ["A00-A04", "A05-A14", "A15-A64", "A65+"],
        ["0 a 4 años", "5 a 14 años", "15 a 64 años", ">64"],
    ],
)
def test_labels_match_however_they_are_spelt(ages, spelt):
    names = dict(zip(["0-4", "5-14", "15-64", "65+"], spelt, strict=True))
    cases = ages.cases.replace({"group": names}).query("cases > 0").sample(frac=1, random_state=0)
    contacts = (
        ages.frames["contacts"].replace(names).rename(columns=names).iloc[::-1, [0, 3, 1, 4, 2]]
    )
    panel = ages.read(cases=cases, contacts=contacts).panel
    np.testing.assert_array_equal(panel.groups.counts, ages.truth)
    np.testing.assert_array_equal(panel.counts, ages.truth.sum(axis=2))
    np.testing.assert_array_equal(panel.groups.contacts, CONTACTS)


def test_a_contact_matrix_may_have_totals_and_remarks_or_no_row_labels(ages):
    plain = ages.frames["contacts"]
    totals = pd.concat([plain, plain[:1].assign(group="Total")]).assign(Total=9.5, Remarks="survey")
    for contacts in totals.iloc[:, ::-1], plain.drop(columns="group"):
        np.testing.assert_array_equal(ages.read(contacts=contacts).panel.groups.contacts, CONTACTS)


def test_a_line_list_and_running_totals_give_the_same_groups(ages):
    listed = ages.cases.loc[ages.cases.index.repeat(ages.cases["cases"])].drop(columns="cases")
    np.testing.assert_array_equal(ages.read(cases=listed).panel.groups.counts, ages.truth)
    totals = ages.cases.assign(cases=ages.truth.cumsum(axis=0).ravel())
    np.testing.assert_array_equal(ages.read(cases=totals).panel.groups.counts, ages.truth)


def test_totals_are_left_out_and_unknown_ages_are_recorded(ages):
    unknown = ages.cases[:1].assign(group="unknown", cases=7)
    parts = pd.concat([ages.cases, unknown])
    totals = parts.groupby(["date", "locality"], as_index=False)["cases"].sum().assign(group="All")
    inputs = ages.read(cases=pd.concat([parts, totals]))
    np.testing.assert_array_equal(inputs.panel.groups.counts, ages.truth)
    assert inputs.panel.counts.sum() == ages.truth.sum() + 7
    note = inputs.quality.query("kind == 'no_age_group'")
    assert note[["locality", "cases"]].to_numpy().tolist() == [["000", 7]]


def test_a_rare_group_takes_the_whole_tables_calendar(ages):
    is_rare = (ages.cases["group"] == "0-4") & ~ages.cases.index.isin([560, 1120])
    counts = ages.read(cases=ages.cases[~is_rare]).panel.groups.counts
    np.testing.assert_array_equal(counts.ravel(), ages.cases["cases"] * ~is_rare)


@pytest.mark.parametrize(
    ("name", "change", "said"),
    [
        ("cases", lambda t: t.replace("5-14", "5-9"), r"line 3.*'5-9' is not among.*'5-14'"),
        ("contacts", lambda t: t.rename(columns={"65+": "70+"}), r"header: it has .*'70\+'"),
        ("contacts", lambda t: t.replace(0.3, -1), "ages_contacts.csv, line 2"),
        (
            "population",
            lambda t: t.drop(5),
            "no population for the locality '001', the group '5-14'",
        ),
        ("population", lambda t: pd.concat([t, t[:1]]), "listed twice"),
    ],
)
def test_a_mismatch_is_a_clear_error(ages, name, change, said):
    with pytest.raises(InputError, match=said):
        ages.read(**{name: change(ages.frames[name])})


def test_merged_localities_add_up_their_groups(ages):
    (ages.study.folder / "map.csv").write_text("from,to\n001,000\n")
    ages.study.configure(mapping={"path": "map.csv"})
    panel, people = ages.read().panel, ages.frames["population"]["population"].to_numpy()
    np.testing.assert_array_equal(panel.people()[0, 0], people[:4] + people[4:8])
    np.testing.assert_array_equal(panel.groups.counts[:, 0], ages.truth[:, :2].sum(axis=1))


def test_what_changes_is_stored_whole_and_cut_to_its_window(ages, tmp_path):
    people = ages.frames["population"]
    days = ["2020-01-01", "2021-03-11", "2022-01-01"]
    census = [
        people.assign(day=d, population=people["population"] * k) for k, d in enumerate(days, 1)
    ]
    links = "source,target,weight,day\n000,001,2,2021-03-01\n001,002,3,2021-03-21\n"
    (tmp_path / "links.csv").write_text(links)
    ages.study.configure(
        population={"path": "ages_population.csv", "group": "group", "date": "day"},
        links={"path": "links.csv", "date": "day"},
    )
    write_panel(ages.read(population=pd.concat(census)).panel, Layout(tmp_path), simulated=True)
    panel = read_panel(Layout(tmp_path))
    np.testing.assert_array_equal(panel.groups.counts, ages.truth)
    growth = panel.people().sum(axis=(1, 2)) / people["population"].sum()
    assert growth.tolist() == [1] * 10 + [2] * 30
    assert panel.population.sum() == 2 * people["population"].sum()
    assert [panel.links_at(step)["weight"].item() for step in (19, 20)] == [2, 3]
    assert len(panel.during(slice(20)).links) == 1


def test_a_logged_offset_is_refused(ages):
    effort = pd.DataFrame({"date": ages.cases["date"].unique(), "tests": np.linspace(-1, 1, 40)})
    effort.to_csv(ages.study.folder / "tests.csv", index=False)
    ages.study.configure(covariates={"path": "tests.csv"}, model={"offsets": {"tests": True}})
    with pytest.raises(InputError, match=r"tests.csv: the offset 'tests' is -1 .* not as a log"):
        ages.read()
