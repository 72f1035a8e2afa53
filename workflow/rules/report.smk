# Needs: the result files of all other stages.
# Makes: priority.png; figures/; and report.html with brief.pdf, priority.xlsx and priority.gpkg.

from epiweave.store.layout import FIGURES

FIGURE_FILES = [path for name in FIGURES for path in files.figure(name)]
FIGURE_FILES += [files.animation, files.animation_table]
REPORT_FILES = [files.report, files.brief, files.workbook, files.geopackage]

MAP_INPUTS = [files.shapes, files.priority_table, files.priority_summary]
MAP_INPUTS += [study.simulation.outline] if study.simulation else []
CHART_INPUTS = [
    files.counts,
    files.localities,
    *MODEL_INPUTS,
    *vars(latest).values(),
    files.topology,
    files.topology_last_fit,
    files.network_summary,
    files.loss_curves,
    *ancient(KERNELS),
]

MAP_DRAWN = files.bookkeeping / "map.drawn"


rule draw_map:
    input:
        MAP_INPUTS,
    output:
        update(files.priority_map),
        # The last good map outlives a failed job. This does not, and so has it run again.
        touch(MAP_DRAWN),
    log:
        log_of("draw_map"),
    benchmark:
        benchmark_of("draw_map")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=400 + memory_mb(per_cell=20),
        runtime=minutes(per_cell=10),
    params:
        settings_of("name", "simulated", "report"),
    shell:
        step("map")


rule draw_figures:
    input:
        MAP_INPUTS,
        CHART_INPUTS,
        of_earlier_windows("fit", "rates", "ranking"),
    output:
        FIGURE_FILES,
    log:
        log_of("draw_figures"),
    benchmark:
        benchmark_of("draw_figures")
    priority: BESIDE_THE_REPORT
    resources:
        mem_mb=400 + memory_mb(per_cell=200, per_pair=16),
        runtime=minutes(per_cell=50, per_pair=5),
    params:
        settings_of("name", "simulated", "report", "events"),
    shell:
        step("figures")


rule write_report:
    input:
        MAP_INPUTS,
        CHART_INPUTS,
        of_earlier_windows("fit", "edges", "ranking", "communities"),
        files.quality,
        files.changes,
        files.pit,
        files.families,
        files.forecast,
        files.national_forecast,
        files.locality_forecast,
        files.doubt_summary,
        files.strategies,
        files.averted,
        files.budget_table,
        files.budget_summary,
        NATIONAL_TARGETS,
    output:
        REPORT_FILES,
    log:
        log_of("write_report"),
    benchmark:
        benchmark_of("write_report")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=400 + memory_mb(per_cell=200, per_pair=24),
        runtime=minutes(per_cell=50, per_pair=5),
    params:
        settings_of("name", "simulated", "report", "events"),
    shell:
        step("report")
