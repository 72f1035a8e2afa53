"""The pipeline's jobs start here."""

from epiweave.cli import main
from epiweave.pipeline.overhead import collect_garbage_rarely

collect_garbage_rarely()
main(prog_name="epiweave")
