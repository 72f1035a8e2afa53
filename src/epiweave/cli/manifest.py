import click

from epiweave.cli import study_argument
from epiweave.store.manifest import write_manifest
from epiweave.study import Study


@click.command("manifest")
@study_argument
def command(study: Study) -> None:
    """Write manifest.json: the study, the versions, and each file's hash, rule and inputs."""
    write_manifest(study)
