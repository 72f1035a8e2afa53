import shutil
from pathlib import Path

import click

from epiweave.core.errors import InputError
from epiweave.pipeline.launch import workflow_folder
from epiweave.store.files import write_table, write_text

WEEKS, SEED = 160, 1


@click.command("example")
@click.argument("folder", type=click.Path(file_okay=False, path_type=Path))
@click.option(
    "--weekly", is_flag=True, help="Weekly files of four diseases, for the Monday routine."
)
def command(folder: Path, weekly: bool = False) -> None:
    """Copy the tutorial's simulated files to FOLDER."""
    if weekly:
        return _write_weekly(folder)
    sources = sorted((workflow_folder() / "data" / "tutorial").iterdir())
    for source in sources:
        if (folder / source.name).exists():
            raise InputError(f"{folder / source.name} exists. Remove it, or name another folder.")
    folder.mkdir(parents=True, exist_ok=True)
    for source in sources:
        shutil.copyfile(source, folder / source.name)
    return click.echo(f"Wrote {' and '.join(source.name for source in sources)} to {folder}.")


def _write_weekly(folder: Path) -> None:
    import geopandas as gpd

    from epiweave.simulation.notifications import invent_notifications

    if folder.exists() and any(folder.iterdir()):
        raise InputError(f"{folder} is not empty. Name another folder.")
    districts = gpd.read_file(workflow_folder() / "data" / "tutorial" / "districts.geojson")
    points = districts.representative_point()
    is_north, is_east = points.y > points.y.median(), points.x > points.x.median()
    sides = (
        is_north.map({True: "North", False: "South"}),
        is_east.map({True: "east", False: "west"}),
    )
    table = invent_notifications(districts.assign(lon=points.x, lat=points.y), WEEKS, SEED)
    (folder / "weeks").mkdir(parents=True)
    districts["region"] = sides[0] + "-" + sides[1]
    write_text(districts.to_json(drop_id=True), folder / "districts.geojson")
    for week, rows in table.groupby("week"):
        place = folder if week == table["week"].max() else folder / "weeks"
        write_table(rows, place / f"{week}.csv", simulated=True)
    click.echo(f"Wrote districts.geojson, weeks/ and the new week's {week}.csv to {folder}.")
