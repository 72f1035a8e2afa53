# Needs: the study's cases and localities, or the simulation's.
# Makes: inputs/, which is exactly what the models see, with a note of every repair.

MODEL_INPUTS = [getattr(files, name) for name in ("links", "covariates") if getattr(study, name)]

stamps.expect("read_inputs", plan.window_digests, study.is_simulated)


rule read_inputs:
    input:
        study.input_files,
        [files.simulated_cases, files.simulated_localities] if study.simulation else [],
    output:
        # Kept if the job fails: were they ever missing, every window would be fitted again.
        update(files.counts),
        update(files.localities),
        files.shapes,
        files.quality,
        files.national_series,
        [update(path) for path in MODEL_INPUTS],
        stamp=stamps.path("read_inputs"),
    log:
        log_of("read_inputs"),
    benchmark:
        benchmark_of("read_inputs")
    priority: TOWARDS_THE_LIST
    resources:
        mem_mb=memory_mb(per_cell=200),
        runtime=minutes(per_cell=30),
    params:
        settings_of("cases", "localities", "population", "mapping", "links", "covariates"),
        settings_of("start", "end", "windows", "simulated"),
        covariates=lambda _: list(study.model.covariates),
        digest=digest_of("read_inputs"),
    shell:
        step("read", stamped=True)
