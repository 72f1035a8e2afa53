# Needs: the inputs, and the latest window's fit.json, edges.csv and ranking.csv.
# Makes: priority.csv, priority.geojson and priority.json.


rule list_priorities:
    input:
        files.counts,
        files.localities,
        files.shapes,
        files.window(WINDOWS[-1]).fit,
        files.window(WINDOWS[-1]).edges,
        files.window(WINDOWS[-1]).ranking,
    output:
        files.priority_table,
        files.priority_layer,
        files.priority_summary,
    log:
        log_of("list_priorities"),
    benchmark:
        benchmark_of("list_priorities")
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        simulated=study.is_simulated,
        windows=study.windows.model_dump(),
    shell:
        step("priority", f"--window {len(WINDOWS)}")
