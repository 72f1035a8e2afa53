"""Make the README's two images from a finished run of the default study. Needs Chromium.

python scripts/draw_readme_images.py results/lebanon-simulated
"""

import shutil
from io import BytesIO
from pathlib import Path

import click
from PIL import Image
from playwright.sync_api import sync_playwright

from epiweave.store.files import require
from epiweave.store.layout import Layout

IMAGES = Path(__file__).parents[1] / "docs" / "images"


def save_small(source: Path | BytesIO, name: str, width: int) -> None:
    with Image.open(source) as image:
        size = (width, round(image.height * width / image.width))
        small = image.convert("RGB").resize(size, Image.Resampling.LANCZOS)
    small.quantize(256, Image.Quantize.MAXCOVERAGE, kmeans=2).save(IMAGES / name, optimize=True)


@click.command()
@click.argument("output", type=click.Path(exists=True, file_okay=False, path_type=Path))
def main(output: Path) -> None:
    layout = Layout(output.resolve())
    IMAGES.mkdir(exist_ok=True)
    save_small(require(layout.priority_map), "map.png", 1000)
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 1366, "height": 800}, device_scale_factor=2)
        page.goto(require(layout.report).as_uri())
        page.wait_for_selector("body[data-ready]")
        save_small(BytesIO(page.screenshot()), "report.png", 1800)


if __name__ == "__main__":
    main()
