# From the counts to the recommendation. None of this waits for a window's fit.
#
# Snakemake removes a job's outputs before it starts. So a hand-out is drawn in .run/staged/, and a
# last rule only moves the set into place. That rule has the drawing's inputs too: without them, the
# old map would count as fresh after a drawing that failed. In each such pair, `stage_` does the work,
# and the other rule bears the name to ask for as a target.

ADVISED_BY = ["budget", "disease", "forecast", "rt.generation_time", "windows", "seed"]
HINDCASTS = earlier_windows("<results>/control/replays/{window}_forecast.csv")
SKIPPED_HINDCASTS = ["<results>/control/replays/skipped.csv"] if has.skipped_windows else []
DRAFT_RECOMMENDATION = {
    "recommended_table": "<results>/.run/drafts/recommended.csv",
    "recommended_summary": "<results>/.run/drafts/recommended.json",
}
DRAFT_REGIONS = {"regions": "<results>/.run/drafts/regions.csv"}
# A fixed first day comes nearer with each refresh, and the hindcasts look as far ahead as the plan.
LAST_DATE = ["<results>/inputs/national.csv"] if has.fixed_start else []
DRAFT_GROUPS, PUBLISHED_GROUPS = {}, {}
if has.groups:
    DRAFT_GROUPS["recommended_groups"] = "<results>/.run/drafts/recommended_groups.csv"
    PUBLISHED_GROUPS["recommended_groups"] = "<results>/recommended_groups.csv"
# A ministry's own wording. A copy of any wording but our English goes with the results.
CATALOGUE, KEPT_CATALOGUE = {}, {}
if has.catalogue:
    CATALOGUE["wording"] = has.catalogue
if has.other_wording:
    KEPT_CATALOGUE["catalogue"] = "<results>/catalogue.po"
# Only a simulation's maps show an outline, which is among its sources.
OUTLINE = sources if has.simulation else []


rule replay_forecast:
    """Hindcast: what the forecaster would have advised at a window's end."""
    input:
        **ANCIENT_PANEL,
        span=span("<results>/inputs/windows/{window}_history.json"),
        last_date=LAST_DATE,
        settings=settings(*ADVISED_BY),
    output:
        hindcast="<results>/control/replays/{window}_forecast.csv",
    log:
        "<results>/logs/replay_forecast_{window}.log",
    priority: 8
    resources:
        **needs("replay_forecast"),
    run:
        call("advice.replay_forecast", input, output, log, window=int(wildcards.window))


rule replay_skipped:
    """The same hindcasts for the windows that `windows.skip` leaves out. They need no fit."""
    input:
        **ANCIENT_PANEL,
        span=span("<results>/inputs/windows/01_history.json"),
        last_date=LAST_DATE,
        settings=settings(*ADVISED_BY),
    output:
        skipped_hindcasts="<results>/control/replays/skipped.csv",
    log:
        "<results>/logs/replay_skipped.log",
    priority: 8
    resources:
        **needs("replay_skipped"),
    run:
        call("advice.replay_skipped", input, output, log)


rule draft_recommendation:
    """Spend the budget where it averts most. Later rules read the draft, which no colour changes."""
    input:
        **PANEL,
        hindcasts=HINDCASTS,
        skipped_hindcasts=SKIPPED_HINDCASTS,
        settings=settings(*ADVISED_BY, "report.hide_counts_below"),
    output:
        **DRAFT_RECOMMENDATION,
        **DRAFT_GROUPS,
        **DRAFT_REGIONS,
        adjusted_counts="<results>/control/adjusted_counts.csv",
        reasons="<results>/control/reasons.csv",
        spread="<results>/control/spread.csv",
        arrivals="<results>/control/arrivals.csv",
        arrivals_record="<results>/control/arrivals.json",
    log:
        "<results>/logs/draft_recommendation.log",
    priority: 8
    resources:
        **needs("draft_recommendation"),
    run:
        call("advice.recommend_localities", input, output, log)


rule stage_recommendation:
    """Draw the recommended list's map and the sheet to sign, and add the list to history/."""
    input:
        **(FINGERPRINT | DRAFT_RECOMMENDATION | DRAFT_GROUPS | DRAFT_REGIONS | CATALOGUE),
        **SIGNALS,
        reasons="<results>/control/reasons.csv",
        outline=OUTLINE,
        earlier_lists=HISTORY,
        settings=settings(*FINGERPRINTED, "report"),
    output:
        staged=temp(directory("<results>/.run/staged/recommendation")),
    log:
        "<results>/logs/stage_recommendation.log",
    priority: 8
    resources:
        **needs("stage_recommendation"),
    run:
        call("handouts.draw_recommendation", input, output, log)


rule draw_recommendation:
    """Publish the recommended list together with its map."""
    input:
        rules.stage_recommendation.input,
        staged=rules.stage_recommendation.output.staged,
    output:
        **(PUBLISHED_GROUPS | KEPT_CATALOGUE),
        recommended_map=shown("<results>/recommended.png", "recommended_map", "Recommendation"),
        recommended_layer="<results>/recommended.geojson",
        regions="<results>/regions.csv",
        campaign_table="<results>/campaign.csv",
        campaign_sheet="<results>/campaign.pdf",
        fingerprint="<results>/fingerprint.json",
        recommended_summary="<results>/recommended.json",
        recommended_table=shown("<results>/recommended.csv", "recommended", "Recommendation"),
    log:
        "<results>/logs/draw_recommendation.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)


rule summarise_recommendation:
    """For `epiweave recommend`: its summary, and the record of the strategies that need no fit."""
    input:
        **PANEL,
        **DRAFT_RECOMMENDATION,
        **SIGNALS,
        recommended_map="<results>/recommended.png",
        hindcasts=HINDCASTS,
        skipped_hindcasts=SKIPPED_HINDCASTS,
        settings=settings(*ADVISED_BY, "name", "output", "report.hide_counts_below"),
    output:
        track_record="<results>/.run/drafts/record.csv",
        summary="<results>/.run/drafts/summary.txt",
    log:
        "<results>/logs/summarise_recommendation.log",
    resources:
        **needs("summarise_recommendation"),
    run:
        call("advice.summarise_recommendation", input, output, log)
