# The five national models, on the sum of the localities' counts.

from epiweave.study.national import FORECASTING

SERIES = {
    "national_series": "<results>/inputs/national.csv",
    "localities": "<results>/inputs/localities.csv",
    "counts": "<results>/inputs/counts.csv",
}
# Unless the study gives arrivals, the endemic component of each window stands for imported cases.
IMPORTED = []
if not has.own_arrivals:
    IMPORTED = each_window("<results>/windows/{window}/components.csv")
HELD_OUT_BY = ["national.population", "national.fit_until", "national.held_out_days"]
FORECASTERS = [model for model in has.national_models if model in FORECASTING]


rule fit_steir:
    """Fit STEIR, a compartmental model with imported cases."""
    input:
        **SERIES,
        imported=IMPORTED,
        settings=settings(
            "name",
            "seed",
            "windows",
            "national.steir",
            "national.preset",
            "national.arrivals",
            *HELD_OUT_BY,
        ),
        kernels=kernels("national"),
    output:
        table="<results>/national/steir.csv",
        summary="<results>/national/steir.json",
        figure="<results>/national/steir.png",
    log:
        "<results>/logs/fit_steir.log",
    priority: 4
    resources:
        **needs("fit_steir"),
    run:
        call("national.run_model", input, output, log, model="steir")


rule iterate_active_cases:
    """Forecast the active cases by repeated iterations."""
    input:
        **SERIES,
        settings=settings("name", "seed", "windows", "national.iterations", *HELD_OUT_BY),
    output:
        table="<results>/national/iterations.csv",
        summary="<results>/national/iterations.json",
        figure="<results>/national/iterations.png",
    log:
        "<results>/logs/iterate_active_cases.log",
    resources:
        **needs("iterate_active_cases"),
    run:
        call("national.run_model", input, output, log, model="iterations")


rule project_seirs:
    """Project SEIRS, in which immunity wanes."""
    input:
        **SERIES,
        settings=settings("name", "seed", "windows", "national.seirs", "national.population"),
    output:
        table="<results>/national/seirs.csv",
        summary="<results>/national/seirs.json",
        figure="<results>/national/seirs.png",
    log:
        "<results>/logs/project_seirs.log",
    resources:
        **needs("project_seirs"),
    run:
        call("national.run_model", input, output, log, model="seirs")


rule fit_seir:
    """Fit SEIR, for the basic reproduction number."""
    input:
        **SERIES,
        settings=settings("name", "seed", "windows", "national.seir", "national.population"),
    output:
        table="<results>/national/seir.csv",
        summary="<results>/national/seir.json",
        figure="<results>/national/seir.png",
    log:
        "<results>/logs/fit_seir.log",
    resources:
        **needs("fit_seir"),
    run:
        call("national.run_model", input, output, log, model="seir")


rule simulate_agents:
    """Simulate the agent-based model."""
    input:
        **SERIES,
        imported=IMPORTED,
        settings=settings(
            "name", "seed", "windows", "national.agents", "national.arrivals", *HELD_OUT_BY
        ),
        kernels=kernels("national"),
    output:
        table="<results>/national/agents.csv",
        summary="<results>/national/agents.json",
        figure="<results>/national/agents.png",
    log:
        "<results>/logs/simulate_agents.log",
    priority: 4
    resources:
        **needs("simulate_agents"),
    run:
        call("national.run_model", input, output, log, model="agents")


rule compare_forecasts:
    """Compare the models that forecast, on days that they did not see."""
    input:
        **SERIES,
        summaries=expand("<results>/national/{model}.json", model=FORECASTERS),
        settings=settings("name", "seed", "national.models"),
    output:
        table="<results>/national/forecasts.csv",
        summary="<results>/national/forecasts.json",
        figure="<results>/national/forecasts.png",
    log:
        "<results>/logs/compare_forecasts.log",
    resources:
        **needs("compare_forecasts"),
    run:
        call("national.compare_forecasts", input, output, log)


rule fit_countries:
    """For a study of `countries`: fit SEIR to JHU's series of 19 countries (Al-Raeei 2021)."""
    input:
        sources=sources,
        settings=settings("countries", "national.seir"),
    output:
        fits=multiext("<results>/national/seir_countries", ".csv", ".json", ".png"),
        prediction=multiext("<results>/national/seir_prediction", ".csv", ".json", ".png"),
        incidence=multiext("<results>/national/incidence", ".csv", ".json", ".png"),
    log:
        "<results>/logs/fit_countries.log",
    resources:
        **needs("fit_countries"),
    run:
        call("national.fit_countries", input, output, log)


# The results of the models that the study asks for.
NATIONAL = expand(
    "<results>/national/{name}.{ending}",
    name=[*has.national_models, "forecasts"] if FORECASTERS else has.national_models,
    ending=["csv", "json", "png"],
)
