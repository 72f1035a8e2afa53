# Needs: the result files of all other stages.
# Makes: priority.png.


rule draw_map:
    input:
        files.shapes,
        files.priority_table,
        files.priority_summary,
        study.simulation.outline if study.simulation else [],
    output:
        files.priority_map,
    log:
        log_of("draw_map"),
    benchmark:
        benchmark_of("draw_map")
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        settings_of("name", "simulated", "report"),
    shell:
        step("map")
