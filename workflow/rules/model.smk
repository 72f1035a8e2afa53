# Needs: inputs/.
# Makes: each window's fit, the latest one's diagnostics/, and forecast/.

window_files = files.window("{window}")
latest = files.window(WINDOWS[-1])
ON_LATEST = f"--window {len(WINDOWS)}"
# What restores the latest window's fit.
LATEST_FIT = [files.counts, files.localities, MODEL_INPUTS, latest.fit, latest.state]

for window, data in zip(WINDOWS, plan.window_digests):
    settings = study.model.model_dump(), study.is_simulated
    stamps.expect(f"fit_window_{window}", data, settings, code_digest("fit"))


rule fit_window:
    input:
        ancient([files.counts, files.localities, *MODEL_INPUTS, MODEL_KERNELS]),
    output:
        window_files.fit,
        window_files.rates,
        window_files.components,
        window_files.coefficients,
        window_files.state,
        stamp=stamps.path("fit_window_{window}"),
    log:
        log_of("fit_window_{window}"),
    benchmark:
        benchmark_of("fit_window_{window}")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=200, per_pair=16),
        runtime=minutes(per_cell=100, per_pair=5),
    params:
        digest=digest_of("fit_window_{window}"),
    shell:
        step("fit", "--window {wildcards.window}", stamped=True)


rule diagnose_fit:
    input:
        LATEST_FIT,
    output:
        files.components,
        files.scores,
        files.pit,
        files.families,
    log:
        log_of("diagnose_fit"),
    benchmark:
        benchmark_of("diagnose_fit")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(per_cell=400, per_pair=16),
        runtime=minutes(per_cell=100, per_pair=5),
    shell:
        step("diagnose", ON_LATEST)


rule forecast_cases:
    input:
        files.counts,
        files.localities,
        MODEL_INPUTS,
        ancient(KERNELS),
    output:
        files.forecast,
        files.national_forecast,
        files.locality_forecast,
    log:
        log_of("forecast_cases"),
    benchmark:
        benchmark_of("forecast_cases")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(per_cell=100, per_pair=24),
        runtime=minutes(per_pair=5),
    params:
        settings_of("forecast", "seed"),
    shell:
        step("forecast")
