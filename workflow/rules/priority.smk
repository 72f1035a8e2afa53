# From the latest network to the cascade's list (Najem et al. 2022), and what stands beside it.

RANKINGS = each_window(
    "<results>/windows/{window}/fit.json",
    "<results>/windows/{window}/ranking.csv",
)
DRAFT_PRIORITIES = {
    "priority_table": "<results>/.run/drafts/priority.csv",
    "priority_summary": "<results>/.run/drafts/priority.json",
    "priority_layer": "<results>/.run/drafts/priority.geojson",
}


rule assess_doubt:
    """The cascade's uncertainty: run it again on parameter draws, and on other backbones."""
    input:
        **PANEL,
        fit=LATEST_FIT,
        ranking=latest_window("<results>/windows/{window}/ranking.csv"),
        settings=settings("windows", "seed", "network", "doubt.draws", "doubt.backbones"),
        kernels=kernels("model", "control"),
    output:
        doubt="<results>/control/doubt.csv",
        backbones="<results>/control/backbones.csv",
        doubt_summary="<results>/control/doubt.json",
    log:
        "<results>/logs/assess_doubt.log",
    priority: 4
    resources:
        **needs("assess_doubt"),
    run:
        call("priorities.assess_doubt", input, output, log)


rule compare_strategies:
    """Rank the localities by every strategy, and give the connectivity that each removes."""
    input:
        **PANEL,
        **DRAFT_RECOMMENDATION,
        rankings=RANKINGS,
        edges=latest_window("<results>/windows/{window}/edges.csv"),
        hindcasts=HINDCASTS,
        forecaster="<results>/forecast/state.json",
        settings=settings("budget", "forecast", "windows", "seed", "doubt.impact"),
        kernels=kernels("model", "control"),
    output:
        impact="<results>/control/impact.csv",
        strategies="<results>/control/strategies.csv",
        loss_curves="<results>/control/loss_curves.csv",
    log:
        "<results>/logs/compare_strategies.log",
    priority: 4
    resources:
        **needs("compare_strategies"),
    run:
        call("priorities.compare_strategies", input, output, log)


rule spend_budget:
    """Spend the budget along the study's strategy, and project the cases that each one averts."""
    input:
        **PANEL,
        **DRAFT_RECOMMENDATION,
        ranking=latest_window(
            "<results>/windows/{window}/fit.json",
            "<results>/windows/{window}/ranking.csv",
        ),
        forecaster="<results>/forecast/state.json",
        settings=settings(*ADVISED_BY),
        kernels=kernels("model"),
    output:
        averted="<results>/control/averted.csv",
        budget_table="<results>/control/budget.csv",
        budget_summary="<results>/control/budget.json",
    log:
        "<results>/logs/spend_budget.log",
    resources:
        **needs("spend_budget"),
    run:
        call("budget.spend_budget", input, output, log)


rule replay_impact:
    """Hindcast: what the `impact` strategy would have advised at a window's end."""
    input:
        **ANCIENT_PANEL,
        span=span("<results>/inputs/windows/{window}_history.json"),
        settings=settings("forecast", "windows"),
        kernels=kernels("model"),
    output:
        hindcast="<results>/control/replays/{window}_impact.csv",
    log:
        "<results>/logs/replay_impact_{window}.log",
    priority: 3
    resources:
        **needs("replay_impact"),
    run:
        call("advice.replay_impact", input, output, log, window=int(wildcards.window))


rule keep_track_record:
    """Score each strategy's earlier lists by the cases that came next."""
    input:
        **PANEL,
        rankings=RANKINGS,
        hindcasts=HINDCASTS,
        skipped_hindcasts=SKIPPED_HINDCASTS,
        impact_hindcasts=earlier_windows("<results>/control/replays/{window}_impact.csv"),
        partial=partial_record,
        settings=settings(*ADVISED_BY),
    output:
        track_record=shown("<results>/control/track_record.csv", "track_record", "Recommendation"),
    log:
        "<results>/logs/keep_track_record.log",
    priority: 4
    resources:
        **needs("keep_track_record"),
    run:
        call("advice.keep_track_record", input, output, log)


rule draft_priorities:
    """The cascade's list: the latest ranking, with its uncertainty and its moves."""
    input:
        **(FINGERPRINT | DRAFT_RECOMMENDATION),
        edges=latest_window("<results>/windows/{window}/edges.csv"),
        last_two_rankings=each_window(
            "<results>/windows/{window}/fit.json",
            "<results>/windows/{window}/ranking.csv",
            among=slice(-2, None),
        ),
        topology="<results>/topology.csv",
        doubt="<results>/control/doubt.csv",
        impact="<results>/control/impact.csv",
        settings=settings(*FINGERPRINTED, "report.hide_counts_below"),
    output:
        **DRAFT_PRIORITIES,
    log:
        "<results>/logs/draft_priorities.log",
    priority: 4
    resources:
        **needs("draft_priorities"),
    run:
        call("priorities.list_priorities", input, output, log)


rule stage_map:
    """Draw the cascade's map, and add it to history/ after the recommendation's."""
    input:
        **(FINGERPRINT | DRAFT_PRIORITIES | CATALOGUE),
        outline=OUTLINE,
        recommended_map="<results>/recommended.png",
        earlier_lists=HISTORY,
        settings=settings(*FINGERPRINTED, "report"),
    output:
        staged=temp(directory("<results>/.run/staged/map")),
    log:
        "<results>/logs/stage_map.log",
    priority: 4
    resources:
        **needs("stage_map"),
    run:
        call("handouts.draw_map", input, output, log)


rule draw_map:
    """Publish the cascade's list together with its map."""
    input:
        rules.stage_map.input,
        staged=rules.stage_map.output.staged,
    output:
        priority_map=shown("<results>/priority.png", "priority_map", "Cascade"),
        priority_layer="<results>/priority.geojson",
        priority_summary="<results>/priority.json",
        priority_table=shown("<results>/priority.csv", "priority", "Cascade"),
    log:
        "<results>/logs/draw_map.log",
    priority: 9
    localrule: True
    run:
        publish(input.staged, output, log)
