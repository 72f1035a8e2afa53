"""Read the page in a browser."""

import pytest
from report.studies import IDS

from epiweave.store.files import read_table
from epiweave.study.report import SCHEMES


def settled(page):
    page.wait_for_selector("body[aria-busy=false]")
    return page


def painted(page, colours=SCHEMES["purple"]):
    """The localities that the map fills with one of the colours."""
    marks = settled(page).locator("#map [data-locality]")
    fills = marks.evaluate_all("all => all.map(e => [e.dataset.locality, e.getAttribute('fill')])")
    return {locality for locality, fill in fills if fill in colours}


def column(page, key):
    if settled(page).get_by_role("button", name="Show all").is_visible():
        page.click("#more")
    return page.locator(f"#list-table td.{key}").all_text_contents()


def listed(page):
    """The ids in the table. A name's button holds its row in inputs/localities.csv."""
    column(page, "name")
    rows = page.locator("#list-table .place").evaluate_all("all => all.map(e => e.value)")
    return [IDS[int(row)] for row in rows]


def priority_set(layout, window):
    ranking = read_table(layout.window(window).ranking)
    return ranking["locality"][: (ranking["connectivity_loss"] < 0.8).sum() + 1].tolist()


def order_of(layout, strategy, window=4):
    ranks = read_table(layout.strategies).query("window == @window")
    return ranks.sort_values(strategy)["locality"].tolist()


def saved(page):
    """The table that "Save as CSV" gives."""
    with settled(page).expect_download() as download:
        page.click("#save")
    return read_table(download.value.path())


def search(page, text):
    page.fill("#search", text)
    page.press("#search", "Enter")
    return settled(page).text_content("#locality-name")


def drawn(page, chart, **tolerance):
    """The values behind a chart's dots, read back from where Plot put them."""
    script = """svg => [...svg.querySelectorAll('[aria-label=dot]:not([aria-description]) circle')]
        .map(dot => svg.scale('y').invert(dot.cy.baseVal.value))"""
    return pytest.approx(page.locator(f"#{chart} > svg").evaluate(script), **tolerance)


def overprinted(page):
    """The pairs of words that lie on each other, outside the maps and charts."""
    return page.evaluate("""() => {
      const walker = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
      const lines = [], range = document.createRange();
      for (let node; (node = walker.nextNode()); ) {
        const parent = node.parentElement;
        if (parent.closest("svg, #map") || !parent.checkVisibility() || !node.data.trim()) continue;
        if (parent.getBoundingClientRect().width <= 1 && parent.clientWidth) continue;
        range.selectNodeContents(node);
        for (const box of range.getClientRects()) lines.push({node, box});
      }
      const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
      return lines.flatMap((a, row) => lines.slice(0, row)
        .filter((b) => a.node !== b.node && shared(a.box, b.box, "left", "right") > 4
          && shared(a.box, b.box, "top", "bottom") > Math.min(a.box.height, b.box.height) / 2)
        .map((b) => [a.node.data.trim().slice(0, 40), b.node.data.trim().slice(0, 40)]));
    }""")
