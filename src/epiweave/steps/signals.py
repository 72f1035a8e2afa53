"""What is unusual."""

from epiweave.signals.completeness import completeness
from epiweave.signals.detection import Detector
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
    return Detector(run.panel, run.study.signals, completeness(run.nowcaster))
