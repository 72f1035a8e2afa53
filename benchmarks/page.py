"""How large a study's report.html is, and how soon it answers in Chromium.

python benchmarks/page.py results/lebanon-simulated [--visits 5] [--slowdown 4]
"""

import shutil
from pathlib import Path

import click
import pandas as pd
from playwright.sync_api import Browser, sync_playwright

from epiweave.store.files import require
from epiweave.store.layout import Layout

MOST_MB, MOST_SECONDS = 15, 3
MARKS = "performance.getEntriesByType('mark').map(mark => [mark.name, mark.startTime / 1000])"
# The seconds from an action until its result has been painted.
TIMED = """async () => {
    const start = performance.now();
    ACTION;
    do await new Promise(requestAnimationFrame); while (document.body.ariaBusy === "true");
    await new Promise((painted) => setTimeout(painted));
    return (performance.now() - start) / 1000;
}"""
ACTIONS = {
    "move the slider": """const slider = document.getElementById("window");
        slider.stepDown();
        slider.dispatchEvent(new Event("input"))""",
    "show the backbone": 'document.getElementById("backbone").click()',
    "open a first locality": 'document.querySelector("#list-table .place").click()',
}


def visit(browser: Browser, report: Path, slowdown: float) -> dict[str, float]:
    """Seconds, in a new profile with no network."""
    with browser.new_context(viewport={"width": 1366, "height": 768}, offline=True) as context:
        page = context.new_page()
        tools = context.new_cdp_session(page)
        tools.send("Emulation.setCPUThrottlingRate", {"rate": slowdown})
        page.goto(report.resolve().as_uri())
        page.wait_for_selector("body[data-ready]")
        seconds = dict(page.evaluate(MARKS))
        for name, action in ACTIONS.items():
            seconds[name] = page.evaluate(TIMED.replace("ACTION", action))
        return seconds


@click.command()
@click.argument("output", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option("--visits", type=click.IntRange(min=1), default=5, show_default=True)
@click.option("--slowdown", type=click.FloatRange(min=1), default=1, help="As on a slower device.")
def main(output: Path, visits: int, slowdown: float) -> None:
    report = require(Layout(output).report)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        times = pd.DataFrame(visit(browser, report, slowdown) for _ in range(visits))
    megabytes = report.stat().st_size / 1e6
    click.echo(f"{megabytes:.1f} MB. Seconds over {visits} visits:")
    click.echo(times.agg(["median", "max"]).T.round(2))
    if megabytes >= MOST_MB or times["usable"].median() > MOST_SECONDS:
        raise click.ClickException(
            f"The page must be under {MOST_MB} MB and usable in {MOST_SECONDS} s."
        )


if __name__ == "__main__":
    main()
