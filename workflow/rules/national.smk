# The national models.
# Needs: inputs/national.csv, inputs/localities.csv and, where the study gives no arrivals, the
#        travel term in windows/NN/components.csv.
# Makes: national/<model>.csv, .json and .png for each of `national.models`, and the same
#        three for national/forecasts if any of them forecasts.

national = study.national.model_dump(mode="json")
FORECAST_KEYS = ("population", "fit_until", "held_out_days")
SERIES = [files.national_series, files.localities]
TRAVEL = [] if national["arrivals"] else [files.window(window).components for window in WINDOWS]

FORECASTING = [model for model in national["models"] if model in ("steir", "iterations", "agents")]
NATIONAL_TARGETS = [path for model in national["models"] for path in national_files(model)]
if FORECASTING:
    NATIONAL_TARGETS += national_files("forecasts")


rule fit_steir:
    input:
        SERIES,
        TRAVEL,
        ancient(KERNELS),
    output:
        national_files("steir"),
    log:
        log_of("fit_steir"),
    benchmark:
        benchmark_of("fit_steir")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings("steir", "preset", "arrivals", *FORECAST_KEYS),
    shell:
        step("national", "--model steir")


rule iterate_active_cases:
    input:
        SERIES,
    output:
        national_files("iterations"),
    log:
        log_of("iterate_active_cases"),
    benchmark:
        benchmark_of("iterate_active_cases")
    priority: BESIDE_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings("iterations", *FORECAST_KEYS),
    shell:
        step("national", "--model iterations")


rule project_seirs:
    input:
        SERIES,
    output:
        national_files("seirs"),
    log:
        log_of("project_seirs"),
    benchmark:
        benchmark_of("project_seirs")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings("seirs", "population"),
    shell:
        step("national", "--model seirs")


rule fit_seir:
    input:
        SERIES,
    output:
        national_files("seir"),
    log:
        log_of("fit_seir"),
    benchmark:
        benchmark_of("fit_seir")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings("seir", "population"),
    shell:
        step("national", "--model seir")


rule simulate_agents:
    input:
        SERIES,
        TRAVEL,
        ancient(KERNELS),
    output:
        national_files("agents"),
    log:
        log_of("simulate_agents"),
    benchmark:
        benchmark_of("simulate_agents")
    priority: TOWARDS_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings("agents", "arrivals", *FORECAST_KEYS),
        seed=study.seed,
    shell:
        step("national", "--model agents")


rule compare_forecasts:
    input:
        SERIES,
        [files.national / f"{model}.json" for model in FORECASTING],
    output:
        national_files("forecasts"),
    log:
        log_of("compare_forecasts"),
    benchmark:
        benchmark_of("compare_forecasts")
    priority: BESIDE_THE_REPORT
    resources:
        mem_mb=memory_mb(),
        runtime=minutes(per_cell=10),
    params:
        national_settings(),
        models=FORECASTING,
    shell:
        step("national", "--compare")
