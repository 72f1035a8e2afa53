# The nowcast, the growth of cases and the forecast. None of this waits for a window's fit.


rule assess_present:
    """Nowcast the recent counts, and estimate their growth and reproduction number."""
    input:
        **PANEL,
        settings=settings("rt", "forecast.draws", "seed"),
    output:
        nowcast="<results>/forecast/nowcast.csv",
        national_nowcast="<results>/forecast/nowcast_national.csv",
        nowcast_summary="<results>/forecast/nowcast.json",
        rt="<results>/forecast/rt.csv",
        national_rt="<results>/forecast/rt_national.csv",
    log:
        "<results>/logs/assess_present.log",
    resources:
        **needs("assess_present"),
    run:
        call("forecast.assess_present", input, output, log)


rule forecast_cases:
    """Forecast each locality and the nation, and score the forecasts from earlier origins."""
    input:
        **PANEL,
        settings=settings("forecast", "hub", "windows", "seed"),
        kernels=kernels("model"),
    output:
        **({"group_forecast": "<results>/forecast/groups.csv"} if has.groups else {}),
        forecast="<results>/forecast/forecast.json",
        national_forecast=shown("<results>/forecast/national.csv", "forecast", "Forecast"),
        locality_forecast="<results>/forecast/localities.csv",
        region_forecast="<results>/forecast/regions.csv",
        hub_forecast="<results>/forecast/hub.csv",
        forecast_record="<results>/forecast/record.csv",
    log:
        "<results>/logs/forecast_cases.log",
    priority: 1
    resources:
        **needs("forecast_cases"),
    run:
        call("forecast.forecast_cases", input, output, log)


rule fit_short_memory:
    """Fit the locality model to the last weeks, for the `impact` strategy."""
    input:
        **PANEL,
        settings=settings("forecast", "windows"),
        kernels=kernels("model"),
    output:
        forecaster="<results>/forecast/state.json",
    log:
        "<results>/logs/fit_short_memory.log",
    priority: 2
    resources:
        **needs("fit_short_memory"),
    run:
        call("forecast.fit_short_memory", input, output, log)
