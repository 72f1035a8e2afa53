# The national models.
# Needs: inputs/national.csv, inputs/localities.csv and, where the study gives no arrivals, the
#        travel term in windows/NN/components.csv.
# Makes: national/<model>.csv, .json and .png for each of `national.models`.

national = study.national.model_dump(mode="json")
SERIES = [files.national_series, files.localities]
TRAVEL = [] if national["arrivals"] else [files.window(window).components for window in WINDOWS]


def national_files(name):
    return [files.national / f"{name}.{ending}" for ending in ("csv", "json", "png")]


def national_settings(*keys):
    return {key: national[key] for key in keys} | {"name": study.name, "label": study.is_simulated}


NATIONAL_TARGETS = [path for model in national["models"] for path in national_files(model)]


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
    resources:
        mem_mb=600,
        runtime=5,
    params:
        national_settings("steir", "preset", "population", "fit_until", "held_out_days", "arrivals"),
    shell:
        step("national", "--model steir")
