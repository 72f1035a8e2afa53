import shutil
from functools import cache

import pytest
from report.kinds import run_of_kind
from report.studies import run_study

EVENTS = [
    {"date": "2020-04-05", "end": "2020-04-20", "label": "Lockdown </script> $x$"},
    {"date": "2020-05-10", "label": "Vaccination starts"},
    {"date": "2019-01-01", "label": "Long before"},
]


@pytest.fixture(scope="session")
def study(tmp_path_factory):
    """Four windows of polygons, the first too quiet to fit, with events and a budget."""
    return run_study(
        tmp_path_factory.mktemp("study"),
        steps=80,
        quiet=20,
        advised=True,
        simulated=True,
        events=EVENTS,
        budget={
            "people": 120_000,
            "measure": "restriction",
            "include": ["039"],
            "exclude": ["=1+1"],
        },
        national={"models": ["seir"]},
        report={"colours": "purple"},
    )


@pytest.fixture(scope="session")
def one_window(tmp_path_factory):
    """Weekly counts at points."""
    folder = tmp_path_factory.mktemp("one_window")
    return run_study(folder, steps=30, step_days=7, points=True, windows={"steps": 30})


@pytest.fixture(scope="session")
def unfitted(tmp_path_factory):
    return run_study(tmp_path_factory.mktemp("unfitted"), steps=30, quiet=30)


@pytest.fixture(scope="session")
def run_of(tmp_path_factory):
    """Runs each kind of study once."""
    return cache(lambda kind: run_of_kind(tmp_path_factory.mktemp(kind), kind))


@pytest.fixture(scope="session")
def browser():
    from playwright.sync_api import sync_playwright

    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=shutil.which("chromium"))


@pytest.fixture
def visit(browser):
    """Opens a study's page. The test fails if the page logs a fault or asks for anything."""
    contexts, faults = [], []

    def visit(layout, width=1366, height=768, tab="set", query="", **options):
        size, address = {"width": width, "height": height}, layout.report.as_uri()

        def is_own(request):
            return request.url.partition("?")[0].partition("#")[0] == address

        contexts.append(browser.new_context(viewport=size, offline=True, **options))
        page = contexts[-1].new_page()
        page.on("pageerror", faults.append)
        page.on("console", lambda message: faults.append(message.text))
        page.on("request", lambda request: is_own(request) or faults.append(request.url))
        page.goto(address + query)
        page.wait_for_selector("body[data-ready]")
        if tab:
            page.locator(f"#show-{tab}").dispatch_event("click")
            page.wait_for_selector("body[aria-busy=false]")
        return page

    yield visit
    for context in contexts:
        context.close()
    assert faults == []
