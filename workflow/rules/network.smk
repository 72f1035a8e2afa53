# Needs: each window's fit.json and rates.csv, and inputs/localities.csv.
# Makes: each window's edges.csv, ranking.csv and topology.json, and topology.csv.


rule analyse_network:
    input:
        files.window("{window}").fit,
        files.window("{window}").rates,
        files.localities,
        ancient(KERNELS),
    output:
        files.window("{window}").edges,
        files.window("{window}").ranking,
        files.window("{window}").topology,
    log:
        log_of("analyse_network_{window}"),
    benchmark:
        benchmark_of("analyse_network_{window}")
    resources:
        mem_mb=memory_mb(per_pair=32),
        runtime=30,
    params:
        settings_of("network", "seed"),
    shell:
        step("network", "--window {wildcards.window}")


rule gather_topology:
    input:
        [files.window(window).topology for window in WINDOWS],
    output:
        files.topology,
    log:
        log_of("gather_topology"),
    benchmark:
        benchmark_of("gather_topology")
    resources:
        mem_mb=300,
        runtime=5,
    params:
        windows=len(WINDOWS),
    shell:
        step("topology", "--windows {params.windows}")
