# Everything that a whole run makes, and the record of it.

from epiweave.store.layout import WindowLayout, files_of

WINDOW_FILES = [
    f"<results>/windows/{{window}}/{file.path}" for file in files_of(WindowLayout).values()
]
if has.countries:
    RESULTS, RESULTS_BY_WINDOW = rules.fit_countries.output, []
else:
    RESULTS = [
        *rules.read_inputs.output,
        # Every study has a first window, so a dry run can show its jobs before the counts are read.
        *expand(WINDOW_FILES, window="01"),
        *rules.diagnose_fit.output,
        *rules.fit_baseline.output,
        *rules.gather_topology.output,
        *rules.compare_tails.output,
        *rules.follow_last_fit.output,
        *rules.export_graph.output,
        *rules.detect_signals.output,
        *rules.compare_detectors.output,
        *rules.assess_present.output,
        *rules.forecast_cases.output,
        *rules.fit_short_memory.output,
        *SKIPPED_HINDCASTS,
        *rules.draft_recommendation.output,
        *rules.draw_recommendation.output,
        *rules.assess_doubt.output,
        *rules.compare_strategies.output,
        *rules.spend_budget.output,
        *rules.keep_track_record.output,
        *rules.draw_map.output,
        *NATIONAL,
        *rules.draw_growth.output,
        *rules.keep_priorities.output,
        *rules.draw_figures.output,
        *rules.write_report.output,
    ]
    RESULTS_BY_WINDOW = each_window(
        *WINDOW_FILES,
        "<results>/control/replays/{window}_forecast.csv",
        "<results>/control/replays/{window}_impact.csv",
    )
    if "" in studies:  # Several diseases have these once, beside their folders.
        RESULTS += ["<results>/index.html", "<results>/bulletin.docx"]
if has.simulation:
    RESULTS += rules.simulate_epidemic.output


rule write_manifest:
    """The study, the packages' versions, and each result's hash, rule and inputs."""
    input:
        results=RESULTS,
        results_by_window=RESULTS_BY_WINDOW,
        study="<results>/.run/study.yaml",
    output:
        manifest="<results>/manifest.json",
        # What the run says at its end.
        summary="<results>/.run/summary.txt",
        # By this, a later run can tell whether --touch has stood in for a run.
        asked="<results>/.run/whole_run.txt",
    log:
        "<results>/logs/write_manifest.log",
    resources:
        **needs("write_manifest"),
    run:
        call("provenance.write_manifest", input, output, log)
        Path(output.asked).write_bytes(stamps_of[disease_of(wildcards)].asked())
