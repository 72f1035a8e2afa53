# The figures and the report.

from epiweave.store.layout import FIGURES

# What both the figures and the report show.
CHARTED = {
    **FINGERPRINT,
    **CATALOGUE,
    "outline": OUTLINE,
    "priority_table": "<results>/priority.csv",
    "priority_summary": "<results>/priority.json",
    "topology": "<results>/topology.csv",
    "topology_last_fit": "<results>/topology_last_fit.csv",
    "network_summary": "<results>/network/summary.json",
    "loss_curves": "<results>/control/loss_curves.csv",
    "rankings": RANKINGS,
    "fit": LATEST_FIT,
    "latest": latest_window(
        "<results>/windows/{window}/rates.csv",
        "<results>/windows/{window}/components.csv",
        "<results>/windows/{window}/coefficients.csv",
        "<results>/windows/{window}/edges.csv",
        "<results>/windows/{window}/communities.csv",
        "<results>/windows/{window}/topology.json",
    ),
    "kernels": kernels("model"),
}


rule draw_growth:
    """Map where cases are growing."""
    input:
        **(FINGERPRINT | CATALOGUE),
        outline=OUTLINE,
        rt="<results>/forecast/rt.csv",
        national_rt="<results>/forecast/rt_national.csv",
        nowcast_summary="<results>/forecast/nowcast.json",
        settings=settings(*FINGERPRINTED, "report.language", "report.catalogue"),
    output:
        growth_map=shown("<results>/forecast/growth.png", "growth_map", "Forecast"),
    log:
        "<results>/logs/draw_growth.log",
    resources:
        **needs("draw_growth"),
    run:
        call("forecast.draw_growth", input, output, log)


rule keep_priorities:
    """Say what has changed since the lists that were handed out before."""
    input:
        **(FINGERPRINT | DRAFT_RECOMMENDATION),
        rankings=RANKINGS,
        recommended_map="<results>/recommended.png",
        priority_map="<results>/priority.png",
        priority_table="<results>/priority.csv",
        earlier_lists=HISTORY,
        settings=settings(*FINGERPRINTED),
    output:
        changes="<results>/history/changes.json",
    log:
        "<results>/logs/keep_priorities.log",
    priority: 4
    resources:
        **needs("keep_priorities"),
    run:
        call("provenance.keep_priorities", input, output, log)


rule stage_figures:
    """Draw the figures of Najem et al. (2022), and the animated cascade."""
    input:
        **CHARTED,
        rates=each_window("<results>/windows/{window}/rates.csv"),
        settings=settings(*FINGERPRINTED, "report", "events"),
    output:
        staged=temp(directory("<results>/.run/staged/figures")),
    log:
        "<results>/logs/stage_figures.log",
    # Nothing waits for it, so it runs last, beside the report.
    priority: -1
    resources:
        **needs("stage_figures"),
    run:
        call("handouts.draw_figures", input, output, log)


rule draw_figures:
    """Publish the figures, each with its data."""
    input:
        rules.stage_figures.input,
        staged=rules.stage_figures.output.staged,
    output:
        data=expand("<results>/figures/{name}.csv", name=FIGURES),
        images=expand("<results>/figures/{name}.{ending}", name=FIGURES, ending=["png", "pdf"]),
        animation=multiext("<results>/figures/cascade", ".gif", ".csv"),
    log:
        "<results>/logs/draw_figures.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)


rule stage_report:
    """Write the page, the brief, the workbook and the GeoPackage."""
    input:
        **(CHARTED | DRAFT_RECOMMENDATION | DRAFT_GROUPS | SIGNALS),
        detectors="<results>/signals/methods.csv",
        networks=each_window(
            "<results>/windows/{window}/edges.csv",
            "<results>/windows/{window}/communities.csv",
        ),
        hindcasts=HINDCASTS,
        quality="<results>/inputs/quality.csv",
        changes="<results>/history/changes.json",
        tails="<results>/network/tails.json",
        diagnostics=expand(
            "<results>/diagnostics/{name}.csv", name=["pit", "zeros", "families", "baseline"]
        ),
        present=rules.assess_present.output,
        growth_map="<results>/forecast/growth.png",
        forecasts=rules.forecast_cases.output,
        budget=rules.spend_budget.output,
        doubt_summary="<results>/control/doubt.json",
        strategies="<results>/control/strategies.csv",
        track_record="<results>/control/track_record.csv",
        arrivals="<results>/control/arrivals.csv",
        arrivals_record="<results>/control/arrivals.json",
        reasons="<results>/control/reasons.csv",
        regions="<results>/regions.csv",
        national=NATIONAL,
        national_series="<results>/inputs/national.csv",
        settings=settings(*FINGERPRINTED, "report", "events", "cases"),
    output:
        staged=temp(directory("<results>/.run/staged/report")),
    log:
        "<results>/logs/stage_report.log",
    resources:
        **needs("stage_report"),
    run:
        call("handouts.write_report", input, output, log)


rule write_report:
    """Publish the page, the brief, the workbook and the GeoPackage together."""
    input:
        rules.stage_report.input,
        staged=rules.stage_report.output.staged,
    output:
        page="<results>/report.html",
        brief=shown("<results>/brief.pdf", "brief", "Recommendation"),
        workbook="<results>/priority.xlsx",
        geopackage="<results>/priority.gpkg",
    log:
        "<results>/logs/write_report.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)
