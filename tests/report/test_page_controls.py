"""Whatever the controls are set to, the page shows one list: the one that Python would give."""

import re
from random import Random

import numpy as np
import pytest
from report.pages import column, listed, painted, saved, settled
from report.studies import IDS

from epiweave.control.budget import allocate
from epiweave.report.vocabulary import IN_PART
from epiweave.store.files import read_json, read_table
from epiweave.store.layout import Layout
from epiweave.study import load_study
from epiweave.study.report import SCHEMES

pytestmark = pytest.mark.needs_browser
SHOWS = """values => ["window", "strategy"].every((id, at) =>
    document.getElementById(id).value === values[at])"""
AMOUNTS = {"localities": (1, 20), "people": (20_000, 150_000), "doses": (20_000, 250_000)}


def allocation_for(study, view):
    """The ids on the list, with the share and the doses of each."""
    files, settings = Layout(study.output), load_study(study.path).budget
    places = read_table(files.localities)
    budget = settings.model_copy(update={"doses": None, view["unit"]: view["amount"]})
    doses = 2 * np.ceil((0.85 * places["population"]).round(6))
    if view["strategy"] == "recommended":
        source = files.recommended_table if view["window"] == 3 else files.replay(view["window"])
        averted = read_table(source).set_index("locality")["averted"][places["locality"]]
        costs = {"localities": 1, "people": places["population"], "doses": doses}[view["unit"]]
        order = np.lexsort((-places["population"], -averted.to_numpy() / costs))
    else:
        ranks = read_table(files.strategies).query(f"window == {view['window']}")
        order = np.argsort(
            ranks.set_index("locality")[view["strategy"]][places["locality"]].to_numpy()
        )
    allocation = allocate(order, places, budget)
    table = places.assign(share=allocation.treated, doses=(allocation.treated * doses).round())
    return table.iloc[allocation.chosen]


def on_show(page):
    return (
        settled(page).inner_text(".answers"),
        page.inner_text("#list-table tfoot"),
        page.inner_text("#map-legend"),
        page.inner_text("#locality-facts") if page.is_visible("#locality") else None,
        [page.input_value(f"#{name}") for name in ("window", "strategy", "unit")],
        page.input_value("#budget").replace(",", ""),
        page.is_checked("#backbone"),
    )


@pytest.mark.slow
@pytest.mark.xdist_group("kinds")
@pytest.mark.parametrize("seed", range(2))
def test_random_controls_give_the_list_that_python_gives(visit, run_of, seed):
    study, random = run_of("daily"), Random(seed)
    page = visit(Layout(study.output), tab=None)
    assert not read_json(Layout(study.output).recommended_summary)["followed"]
    view = {"window": 3, "strategy": "recommended", "unit": "doses", "amount": 61_001}
    for _ in range(20):
        control = random.choice(["window", "strategy", "tab", "unit", "amount", "slider"])
        if control == "window":
            view["window"] = random.randint(1, 3)
            page.fill("#window", str(view["window"]))
        elif control == "strategy":
            view["strategy"] = random.choice(["recommended", "incidence", "degree", "population"])
            page.select_option("#strategy", view["strategy"])
        elif control == "tab":
            view["strategy"] = random.choice(["recommended", "cascade"])
            page.click(f"#show-{view['strategy']}")
        elif control == "slider":
            page.fill("#budget-slider", str(10 * random.randint(35, 90)))
            view["amount"] = int(settled(page).input_value("#budget").replace(",", ""))
        else:
            if control == "unit":
                view["unit"] = random.choice(list(AMOUNTS))
                page.select_option("#unit", view["unit"])
            view["amount"] = random.randint(*AMOUNTS[view["unit"]])
            settled(page).fill("#budget", f"{view['amount']:,}".replace(",", random.choice(".,  ")))
            page.locator("#budget").blur()

        due = allocation_for(study, view)
        assert painted(page, SCHEMES["orange"]) == set(due["locality"][due["share"] == 1]), view
        assert painted(page, [IN_PART]) == set(due["locality"][due["share"] < 1])
        assert f" {len(due)} of 20 localities" in page.inner_text("h1:visible")
        assert f"It takes {due['doses'].sum():,.0f} doses" in page.inner_text(".answers")
        first = page.locator(".first:visible .place").all_text_contents()
        assert first == due["name"].head(10).tolist()
        doses = dict(zip(due["locality"], due["doses"], strict=True))
        assert dict(zip(listed(page), column(page, "doses"), strict=True)) == {
            locality: f"{count:,.0f}" for locality, count in doses.items()
        }
        copy = saved(page)
        assert dict(zip(copy["locality"], copy["doses"], strict=True)) == doses
        assert {*zip(copy["budget"], copy["budget_unit"], strict=True)} == {
            (view["amount"], view["unit"])
        }

        last = due.iloc[-1]
        page.get_by_label(random.choice(["New cases", "Priority"]), exact=True).check()
        page.set_checked("#backbone", random.random() < 0.5)
        settled(page).locator(f"#list-table .place[value='{last.name}']").click()
        assert settled(page).text_content("#locality-facts .doses dd") == f"{last['doses']:,.0f}"
        assert ("The budget covers" in page.text_content("#locality-reason")) == (last["share"] < 1)
        before = on_show(page)
        page.reload()
        page.wait_for_selector("body[data-ready]")
        assert on_show(page) == before
        page.click("#close")
        settled(page).get_by_label("Priority", exact=True).check()


@pytest.mark.slow
@pytest.mark.xdist_group("kinds")
def test_the_same_doses_avert_the_same_and_the_cascade_gets_no_more(visit, run_of):
    page = visit(Layout(run_of("daily").output), tab=None)

    def averted():
        return re.search(r"to avert ([\d,]+)", settled(page).inner_text(".answers"))[1]

    published = averted()
    page.fill("#budget", "61000")  # The odd dose was left over.
    assert "not the list that was handed out" in settled(page).inner_text(".answers")
    assert averted() == published
    page.click("#show-cascade")
    assert "It takes 61,000 doses." in settled(page).inner_text(".answers")
    assert f"the recommended list averts {published}." in page.inner_text(".answers")
    assert int(averted().replace(",", "")) <= int(published.replace(",", ""))


def test_back_undoes_one_choice_and_a_drag_is_one(visit, study):
    page = visit(study, tab=None)
    views = [on_show(page)]
    page.select_option("#strategy", "degree")
    views.append(on_show(page))
    for _ in range(2):
        settled(page).press("#window", "ArrowLeft")
    assert on_show(page) not in views
    for view in reversed(views):
        page.go_back()
        page.wait_for_function(SHOWS, arg=view[4])
        assert on_show(page) == view


def test_an_address_that_the_page_does_not_know_gives_the_main_list(visit, study):
    query = "?strategy=<b>&date=1999-01-01&unit=doses&budget=-3&colour=constructor&locality=zz"
    assert on_show(visit(study, tab=None, query=query)) == on_show(visit(study, tab=None))


@pytest.mark.parametrize("typed", ["100.000", "100,000", "100 000", "1,00,000", "100000"])
def test_a_budget_may_be_typed_with_any_mark_between_its_thousands(visit, study, typed):
    page = visit(study, tab=None)
    page.locator("#budget").clear()
    page.locator("#budget").press_sequentially(typed)
    assert set(saved(page)["budget"]) == {100_000}
    page.fill("#budget", "1.5")
    assert page.get_attribute("#budget", "aria-invalid") == "true"
    assert set(saved(page)["budget"]) == {100_000}


def test_an_empty_table_is_saved_with_its_header(visit, study):
    page = visit(study, tab=None)
    full = saved(page)
    page.fill("#window", "2")
    page.select_option("#strategy", "population")
    page.check("#filters [value=left]")
    assert saved(page).empty
    assert list(saved(page)) == list(full)


def test_the_saved_table_has_each_id_in_a_form_that_no_spreadsheet_takes_for_a_number(visit, study):
    table = saved(visit(study, tab=None))
    assert table["locality_text"].tolist() == [f"id {each}" for each in table["locality"]]


def test_closing_a_locality_comes_back_to_its_row(visit, study):
    page = visit(study)
    page.get_by_label("All 40").check()
    name = page.locator(f"#list-table .place[value='{IDS.index(listed(page)[-3])}']")
    name.scroll_into_view_if_needed()
    top = name.bounding_box()["y"]
    name.click()
    settled(page).click("#close")
    assert settled(page).is_hidden("#locality")
    assert name.bounding_box()["y"] == pytest.approx(top, abs=1)
    assert name.evaluate("button => button === document.activeElement")


def test_search_takes_words_in_any_order_and_counts_what_it_leaves_out(visit, study):
    page, names = visit(study), read_table(study.localities)["name"]
    town = names[names.str.startswith("Town")].iloc[-1]
    page.fill("#search", f"{town[-3:]}, t.o.w")
    assert page.locator("#matches bdi").all_text_contents() == [town]
    page.fill("#search", "town")
    assert f"{names.str.startswith('Town').sum() - 8} more" in page.inner_text("#matches")
