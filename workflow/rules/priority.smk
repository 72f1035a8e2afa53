# Needs: the inputs, topology.csv, each window's ranking, and the latest window's fit.
# Makes: control/, priority.csv, priority.geojson and priority.json.

LATEST_RANKING = [files.counts, files.localities, latest.fit, latest.ranking]
CONTROL_TARGETS = [files.strategies, files.budget_summary]


rule assess_doubt:
    input:
        LATEST_FIT,
        latest.ranking,
        ancient(KERNELS),
    output:
        files.doubt,
        files.backbones,
        files.doubt_summary,
    log:
        log_of("assess_doubt"),
    benchmark:
        benchmark_of("assess_doubt")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=200, per_pair=24),
        runtime=minutes(per_pair=50),
    params:
        settings_of("windows", "seed"),
        study.network.model_dump(include=BACKBONE_KEYS),
        study.doubt.model_dump(include={"draws", "backbones"}),
    shell:
        step("doubt", ON_LATEST)


rule compare_strategies:
    input:
        LATEST_RANKING,
        MODEL_INPUTS,
        [files.window(window).fit for window in WINDOWS],
        [files.window(window).ranking for window in WINDOWS],
        latest.edges,
        ancient(KERNELS),
    output:
        files.impact,
        files.strategies,
        files.loss_curves,
    log:
        log_of("compare_strategies"),
    benchmark:
        benchmark_of("compare_strategies")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=30, per_pair=24),
        runtime=minutes(per_pair=20),
    params:
        settings_of("forecast", "windows", "seed"),
        study.doubt.impact,
    shell:
        step("strategies", ON_LATEST)


rule spend_budget:
    input:
        LATEST_RANKING,
        MODEL_INPUTS,
        ancient(KERNELS),
    output:
        files.averted,
        files.budget_table,
        files.budget_summary,
    log:
        log_of("spend_budget"),
    benchmark:
        benchmark_of("spend_budget")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(per_cell=60, per_pair=24),
        runtime=minutes(per_pair=20),
    params:
        settings_of("budget", "forecast", "windows", "seed"),
    shell:
        step("budget", ON_LATEST)


rule list_priorities:
    input:
        LATEST_RANKING,
        files.shapes,
        latest.edges,
        [files.window(window).ranking for window in WINDOWS[-2:-1]],
        files.topology,
        files.doubt,
        files.impact,
    output:
        update(files.priority_table),
        update(files.priority_layer),
        files.priority_summary,
    log:
        log_of("list_priorities"),
    benchmark:
        benchmark_of("list_priorities")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=60),
        runtime=minutes(per_cell=10),
    params:
        settings_of("simulated", "windows", "seed"),
        study.network.model_dump(include=STEADY_STATE_KEYS),
    shell:
        step("priority", ON_LATEST)
