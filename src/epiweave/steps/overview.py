"""The hand-outs that a study has once, for all its diseases. Those that are `lacking` are named."""

from collections.abc import Sequence

from epiweave.catalogue import speaking
from epiweave.report.story.overview import Overview
from epiweave.store.catalogue import language_of
from epiweave.store.files import write_bytes, write_text
from epiweave.store.layout import Layout
from epiweave.store.run import Run
from epiweave.study import Study


def write_index(study: Study, inputs: Layout, outputs: Layout, lacking: Sequence[str] = ()) -> None:
    """Write index.html, and what the terminal says of it."""
    from epiweave.report.web.index import build_index

    runs = _runs(study, inputs, lacking)
    with speaking(language_of(study.report)):
        write_text(build_index(Overview(study, runs)), outputs.index)
    # Anew, as an overview keeps its sentences, and the terminal speaks English.
    write_text("\n".join(Overview(study, runs).lines()), outputs.overview)


def write_bulletin(
    study: Study, inputs: Layout, outputs: Layout, lacking: Sequence[str] = ()
) -> None:
    """Write bulletin.docx."""
    from epiweave.report import bulletin
    from epiweave.report.for_readers import for_readers

    runs = {name: for_readers(run) for name, run in _runs(study, inputs, lacking).items()}
    with speaking(language_of(study.report)):
        write_bytes(bulletin.write_bulletin(Overview(study, runs)), outputs.bulletin)


def _runs(study: Study, inputs: Layout, lacking: Sequence[str]) -> dict[str, Run]:
    return {
        name: Run(each, Layout(each.folder, inputs.named))
        for name, each in study.each_disease.items()
        if name not in lacking
    }
