# Needs: inputs/.
# Makes: each window's fit.

window_files = files.window("{window}")


rule fit_window:
    input:
        files.counts,
        files.localities,
        MODEL_INPUTS,
        ancient(KERNELS),
    output:
        window_files.fit,
        window_files.rates,
        window_files.components,
        window_files.coefficients,
        window_files.state,
    log:
        log_of("fit_window_{window}"),
    benchmark:
        benchmark_of("fit_window_{window}")
    resources:
        mem_mb=memory_mb(per_cell=200, per_pair=16),
        runtime=60,
    params:
        settings_of("model", "windows"),
    shell:
        step("fit", "--window {wildcards.window}")
