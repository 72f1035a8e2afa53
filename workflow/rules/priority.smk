# Needs: the inputs, and the latest window's fit.json, edges.csv and ranking.csv.
# Makes: priority.csv, priority.geojson and priority.png.


rule map_priorities:
    input:
        files.counts,
        files.localities,
        files.shapes,
        files.window(WINDOWS[-1]).fit,
        files.window(WINDOWS[-1]).edges,
        files.window(WINDOWS[-1]).ranking,
        study.simulation.outline if study.simulation else [],
    output:
        files.priority_table,
        files.priority_layer,
        files.priority_map,
    log:
        log_of("map_priorities"),
    benchmark:
        benchmark_of("map_priorities")
    resources:
        mem_mb=1000,
        runtime=5,
    params:
        study_name=lambda _: study.name,  # Snakemake would read braces in plain text as wildcards.
        simulated=study.is_simulated,
        windows=study.windows.model_dump(),
        min_weight=study.network.min_weight,
    shell:
        step("priority", f"--window {len(WINDOWS)}")
