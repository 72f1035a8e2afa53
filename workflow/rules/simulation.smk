# Needs: an outline and a transmission schedule, if the study has a `simulation` section.
# Makes: simulation/cases.csv.gz, localities.csv and true_network.csv.gz.

if study.simulation:
    stamps.expect("simulate_epidemic", plan.window_digests[-1], study.simulation.extra_days)

    rule simulate_epidemic:
        input:
            study.simulation.outline,
            study.simulation.schedule,
        output:
            files.simulated_cases,
            files.simulated_localities,
            files.true_network,
            stamp=stamps.path("simulate_epidemic"),
        log:
            log_of("simulate_epidemic"),
        benchmark:
            benchmark_of("simulate_epidemic")
        resources:
            mem_mb=memory_mb(per_cell=200, per_pair=8),
            runtime=minutes(per_cell=50),
        params:
            digest=digest_of("simulate_epidemic"),
        shell:
            step("simulate", stamped=True)
