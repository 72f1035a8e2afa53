# Needs: each window's fit.json and rates.csv, and inputs/localities.csv.
# Makes: each window's edges.csv, ranking.csv, communities.csv and topology.json;
#        topology.csv, topology_last_fit.csv, and network/.

NETWORK_TARGETS = [files.network_summary, files.topology_last_fit, files.graphml]

BACKBONE_KEYS = {"min_weight", "edges_per_locality"}
STEADY_STATE_KEYS = {"steady_windows", "steady_tolerance"}

for window in WINDOWS:
    fit = stamps.digests[f"fit_window_{window}"]
    settings = study.network.model_dump(include={*BACKBONE_KEYS, "communities", "rewirings"})
    stamps.expect(f"analyse_network_{window}", fit, settings, study.seed, code_digest("network"))


rule analyse_network:
    input:
        files.window("{window}").fit,
        files.window("{window}").rates,
        stamps.path("fit_window_{window}"),
        ancient([files.localities, *KERNELS]),
    output:
        files.window("{window}").edges,
        files.window("{window}").ranking,
        files.window("{window}").communities,
        files.window("{window}").topology,
        stamp=stamps.path("analyse_network_{window}"),
    log:
        log_of("analyse_network_{window}"),
    benchmark:
        benchmark_of("analyse_network_{window}")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_pair=32),
        runtime=minutes(per_pair=50),
    params:
        digest=digest_of("analyse_network_{window}"),
    shell:
        step("network", "--window {wildcards.window}", stamped=True)


rule gather_topology:
    input:
        [files.window(window).topology for window in WINDOWS],
        # With these two, whatever needs this table also brings every window up to date.
        [stamps.path(f"analyse_network_{window}") for window in WINDOWS],
        files.counts,
    output:
        files.topology,
        files.network_summary,
    log:
        log_of("gather_topology"),
    benchmark:
        benchmark_of("gather_topology")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(),
    params:
        windows=len(WINDOWS),
        steady_state=study.network.model_dump(include=STEADY_STATE_KEYS),
    shell:
        step("topology", "--windows {params.windows}")


rule follow_last_fit:
    input:
        LATEST_FIT,
        ancient(KERNELS),
    output:
        files.topology_last_fit,
    log:
        log_of("follow_last_fit"),
    benchmark:
        benchmark_of("follow_last_fit")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(per_cell=200, per_pair=24),
        runtime=minutes(per_pair=50),
    params:
        settings_of("network", "windows", "seed"),
    shell:
        step("last-fit", ON_LATEST)


rule export_graph:
    input:
        files.localities,
        latest.fit,
        latest.edges,
        latest.ranking,
        latest.communities,
    output:
        files.graphml,
    log:
        log_of("export_graph"),
    benchmark:
        benchmark_of("export_graph")
    resources:
        mem_mb=memory_mb(per_pair=2),
        runtime=minutes(per_pair=1),
    params:
        settings_of("simulated"),
    shell:
        step("graphml", ON_LATEST)
