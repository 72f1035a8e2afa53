# Needs: an outline and a transmission schedule, if the study has a `simulation` section.
# Makes: simulation/cases.csv.gz, localities.csv and true_network.csv.gz.

if study.simulation:

    rule simulate_epidemic:
        input:
            study.simulation.outline,
            study.simulation.schedule,
        output:
            files.simulated_cases,
            files.simulated_localities,
            files.true_network,
        log:
            log_of("simulate_epidemic"),
        benchmark:
            benchmark_of("simulate_epidemic")
        resources:
            mem_mb=1000,
            runtime=10,
        params:
            simulation=study.simulation.model_dump(mode="json", exclude={"outline", "schedule"}),
            start=str(study.start),
            end=str(study.end),
            seed=study.seed,
        shell:
            step("simulate")
