# What a run has once, however many diseases it has: downloads, two hand-outs and the targets.

from epiweave.pipeline import costs
from epiweave.pipeline.calls import call, publish
from epiweave.pipeline.failures import despite_failures
from epiweave.store.layout import Layout

WORDING = list({each.report.catalogue for each in (study, *studies.values())} - {None})
OVERVIEW = {"wording": WORDING, "settings": [path.as_posix() for path in stamps.of_overview()]}
OVERVIEW_NEEDS = {
    "mem_mb": lambda wildcards, attempt: attempt * 2 * costs.START_UP_MEGABYTES,
    "runtime": 10 + len(studies),
}
IN_BULLETIN = [
    "read_inputs",
    "detect_signals",
    "assess_present",
    "forecast_cases",
    "draw_recommendation",
    "keep_track_record",
]


rule download:
    """Fetch those of the study's `downloads` that are not there."""
    input:
        code=stamps.code.as_posix(),
    output:
        files=[download.path.as_posix() for download in study.pending_downloads],
    log:
        "<output>/logs/download.log",
    localrule: True
    run:
        call("sources.download", input, output, log)


rule stage_index:
    """Write the page of every disease's signals."""
    input:
        **OVERVIEW,
        results_of_all=of_every_disease("detect_signals") + of_every_disease("compare_detectors"),
        places_of_all=of_every_disease("read_inputs", "output", "localities", "shapes", "quality"),
    output:
        staged=temp(directory("<output>/.run/staged/index")),
    log:
        "<output>/logs/stage_index.log",
    priority: 9
    resources:
        **OVERVIEW_NEEDS,
    run:
        call("overview.write_index", input, output, log)


rule write_index:
    """Publish index.html."""
    input:
        rules.stage_index.input,
        staged=rules.stage_index.output.staged,
    output:
        page="<output>/index.html",
        summary="<output>/.run/signals.txt",
    log:
        "<output>/logs/write_index.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)


rule stage_bulletin:
    """Write the bulletin of every disease."""
    input:
        wording=WORDING,
        # It has each disease's fingerprint and events, as the brief does.
        settings=OVERVIEW["settings"] + of_every_disease("stage_report", "input", "settings"),
        results_of_all=[file for name in IN_BULLETIN for file in of_every_disease(name)],
    output:
        staged=temp(directory("<output>/.run/staged/bulletin")),
    log:
        "<output>/logs/stage_bulletin.log",
    resources:
        **OVERVIEW_NEEDS,
    run:
        call("overview.write_bulletin", input, output, log)


rule write_bulletin:
    """Publish bulletin.docx."""
    input:
        rules.stage_bulletin.input,
        staged=rules.stage_bulletin.output.staged,
    output:
        bulletin="<output>/bulletin.docx",
    log:
        "<output>/logs/write_bulletin.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)


onerror:
    index = rules.stage_index.input, Layout.index, Layout.overview
    despite_failures(workflow, study, "write_index", *index)
    despite_failures(
        workflow, study, "write_bulletin", rules.stage_bulletin.input, Layout.bulletin
    )


rule list_signals:
    """A target: the signals and their page."""
    input:
        rules.stage_index.input.results_of_all,
        rules.write_index.output,


rule recommend_localities:
    """A target: the recommended list."""
    input:
        of_every_disease("draw_recommendation"),


rule list_priorities:
    """A target: the cascade's list."""
    input:
        of_every_disease("draw_map"),
