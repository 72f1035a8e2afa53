# The negative-binomial endemic-epidemic model, window by window (Najem et al. 2022).

# With the panel, these restore the latest fit without a search.
LATEST_FIT = latest_window(
    "<results>/windows/{window}/fit.json",
    "<results>/windows/{window}/state.json",
)


rule fit_window:
    """Fit the model to one window's counts."""
    input:
        **ANCIENT_PANEL,
        span=span("<results>/inputs/windows/{window}.json"),
        settings=settings("model"),
        kernels=kernels("model"),
    output:
        fit="<results>/windows/{window}/fit.json",
        rates="<results>/windows/{window}/rates.csv",
        coefficients="<results>/windows/{window}/coefficients.csv",
        national_components="<results>/windows/{window}/components.csv",
        state="<results>/windows/{window}/state.json",
    log:
        "<results>/logs/fit_window_{window}.log",
    priority: 3
    resources:
        **needs("fit_window"),
    run:
        call("fits.fit_window", input, output, log, window=int(wildcards.window))


rule diagnose_fit:
    """How well the latest fit describes its counts."""
    input:
        **PANEL,
        fit=LATEST_FIT,
        settings=settings("windows"),
        kernels=kernels("model"),
    output:
        components="<results>/diagnostics/components.csv.gz",
        scores="<results>/diagnostics/scores.csv",
        pit="<results>/diagnostics/pit.csv",
        zeros="<results>/diagnostics/zeros.csv",
        families="<results>/diagnostics/families.csv",
    log:
        "<results>/logs/diagnose_fit.log",
    resources:
        **needs("diagnose_fit"),
    run:
        call("fits.diagnose_fit", input, output, log)


rule fit_baseline:
    """The latest fit beside models with fewer components."""
    input:
        **PANEL,
        fit=LATEST_FIT,
        settings=settings("windows", "seed"),
        kernels=kernels("model"),
    output:
        baseline="<results>/diagnostics/baseline.csv",
    log:
        "<results>/logs/fit_baseline.log",
    resources:
        **needs("fit_baseline"),
    run:
        call("fits.fit_baseline", input, output, log)
