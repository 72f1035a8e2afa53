# Needs: the study's `downloads`, and JHU's global files for a study of `countries`.
# Makes: the downloads that are not there yet; national/seir_countries.csv, .json and .png.

# Only missing files are outputs: Snakemake deletes an output before it reruns a rule.
DOWNLOADS = [download.path for download in study.pending_downloads]
COUNTRIES = [files.national / f"seir_countries.{ending}" for ending in ("csv", "json", "png")]

# The windows are not known until the files are there. A run fetches them, and then starts anew.
OTHER_RESULTS = COUNTRIES if study.countries else DOWNLOADS


rule download:
    output:
        DOWNLOADS,
    log:
        log_of("download"),
    benchmark:
        benchmark_of("download")
    localrule: True
    resources:
        mem_mb=400,
        runtime=60,
    shell:
        step("download")


if study.countries:

    rule fit_countries:
        input:
            study.input_files,
        output:
            COUNTRIES,
        log:
            log_of("fit_countries"),
        benchmark:
            benchmark_of("fit_countries")
        resources:
            mem_mb=memory_mb(),
            runtime=minutes(),
        params:
            lambda _: study.national.seir.model_dump_json(),
        shell:
            step("countries")
