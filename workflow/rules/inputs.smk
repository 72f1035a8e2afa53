# From the study's files to exactly what the models see.

SIMULATED_INPUTS = {
    "simulated_cases": "<results>/simulation/cases.csv.gz",
    "simulated_localities": "<results>/simulation/localities.csv",
}


rule compile_kernels:
    """numba compiles once for an installation. Parallel jobs would each do it."""
    input:
        code=settings(),
    output:
        done=touch("<results>/.run/kernels/{package}"),
    log:
        "<results>/logs/compile_kernels_{package}.log",
    priority: 5
    resources:
        **needs("compile_kernels"),
    run:
        run_epiweave("compile", wildcards.package, log=log)


rule simulate_epidemic:
    """Invent localities inside an outline, and an epidemic among them."""
    input:
        outline_and_schedule=sources,
        settings=settings("simulation", "start", "end", "seed"),
    output:
        **SIMULATED_INPUTS,
        true_network="<results>/simulation/true_network.csv.gz",
    log:
        "<results>/logs/simulate_epidemic.log",
    priority: 9
    resources:
        **needs("simulate_epidemic"),
    run:
        call("sources.simulate_epidemic", input, output, log)


rule stage_inputs:
    """Read and check the cases and localities. If they are refused, inputs/ stays as it was."""
    input:
        **(SIMULATED_INPUTS if has.simulation else {}),
        sources=sources,
        earlier_counts=HISTORY,
        settings=settings(
            "cases",
            "localities",
            "population",
            "mapping",
            "links",
            "covariates",
            "contacts",
            "start",
            "end",
            "windows",
            "model",
            # Whether an earlier campaign still counts hangs on the new one.
            "budget" if has.earlier_campaigns else "budget.done",
        ),
    output:
        staged=temp(directory("<results>/.run/staged/inputs")),
    log:
        "<results>/logs/stage_inputs.log",
    priority: 9
    resources:
        **needs("stage_inputs"),
    run:
        call("sources.read_inputs", input, output, log)


checkpoint read_inputs:
    """Publish inputs/. Snakemake then judges each window by its span: its days, and their hash."""
    input:
        rules.stage_inputs.input,
        staged=rules.stage_inputs.output.staged,
    output:
        **PANEL,
        shapes="<results>/inputs/localities.geojson",
        national_series="<results>/inputs/national.csv",
        quality=shown("<results>/inputs/quality.csv", "quality", "Counts"),
        spans=directory("<results>/inputs/windows"),
    log:
        "<results>/logs/read_inputs.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)
        clear_leftovers(output, log)
