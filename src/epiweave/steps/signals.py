"""What is unusual, and the page that says so for every disease."""

from collections.abc import Sequence

from epiweave.catalogue import speaking
from epiweave.signals.completeness import completeness
from epiweave.signals.detection import Detector
from epiweave.store.catalogue import read_catalogue
from epiweave.store.files import write_text
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.store.signals import write_signals
from epiweave.study import Study


def detect_signals(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Write the last year's signals and today's clusters, and keep today's in history/."""
    run = Run(study, inputs)
    write_signals(run, _detector(run), outputs)


def compare_detectors(study: Study, inputs: Layout, outputs: Layout) -> None:
    """Count what each method would have raised in the last year."""
    run = Run(study, inputs)
    run.write(outputs.detectors, _detector(run).by_method())


def _detector(run: Run) -> Detector:
    is_revised = not run.table("revisions").empty
    return Detector(
        run.panel, run.study.signals, completeness(run.nowcaster) if is_revised else None
    )


def write_index(study: Study, inputs: Layout, outputs: Layout, lacking: Sequence[str] = ()) -> None:
    """Write index.html and its summary, without the diseases that are `lacking`."""
    from epiweave.report.story.overview import Overview
    from epiweave.report.web.index import build_index

    runs = {
        name: Run(each, Layout(each.folder, inputs.named))
        for name, each in study.each_disease.items()
        if name not in lacking
    }
    with speaking(read_catalogue(study.report.catalogue)):
        write_text(build_index(Overview(study, runs)), outputs.index)
    lines = [*Overview(study, runs).lines(), f"The page of signals is {Layout(study.folder).index}"]
    write_text("\n".join(lines), outputs.overview)
