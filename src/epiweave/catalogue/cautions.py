"""Why a result may mislead, by code, and what the analyst can do about it."""

from epiweave.catalogue.national import CHECK

_NOT_BEATEN = (
    "not beaten repeating the latest counts on this study: the error was {relative_wis:.2f} times "
    "as large, over {origins} past dates."
)
_TOO_SURE = (
    "90% intervals held only {coverage_90:percent} of past outcomes, so read them as too narrow."
)
WARNINGS = {
    # The last counts
    "signals_doubt": "Check the counts before you rely on the signals: {what:lower}.",
    "not_reported": (
        "Not reported for the last date: {names}. The forecast carries each on from its own past."
    ),
    "suspected_backlog": (
        "A recent count looks like a backlog, and only a tenth of its excess counts: {names}. If "
        "those cases are new, the locality's forecast and rank are too low."
    ),
    "more_cases_than_people": (
        "More cases than people in the last weeks: {names}. The forecast and the rank there are "
        "wrong until the population or the count is corrected."
    ),
    "rank_on_backlog": "On the list, the rank rests partly on such a backlog: {names}.",
    # A window's fit
    "ran_off": (
        "The fit did not converge: {parameters} parameters ran off or are left open by the data."
    ),
    "stopped_short": "The fit did not converge: it stopped short of a maximum.",
    "no_geography": (
        "The network shows no geography: the distance decay is {decay:.2f} (standard error "
        "{se:.2f}), so near localities are not clearly more linked."
    ),
    "close_maximum": (
        "The counts do not decide between two maxima of the likelihood, whose networks share only "
        "{overlap:.0%} of their weight. The other is the better with a probability of "
        "{chance:.0%}."
    ),
    # The cascade's list
    "switched_maximum": (
        "In window {window} another maximum of the likelihood became the best. The network and the "
        "priority set jump for that reason, which is no change in the epidemic."
    ),
    "not_fitted": "There is no ranking, as this window was not fitted. {reason}",
    "not_converged": "The fit did not converge, so the ranks may be wrong.",
    "empty_backbone": (
        "The backbone is empty, so there is no priority set, and ranks follow strength alone."
    ),
    "sparse_backbone": (
        "The backbone is nearly empty: it links {linked:,} of {localities:,} localities, and the "
        "list rests on those alone."
    ),
    "no_betweenness": "No locality lies between two others, so ranks follow strength alone.",
    "betweenness_ends": (
        "From rank {rank:,} on, no locality lies between two others, so the rest of the priority "
        "set follows strength alone."
    ),
    "sampled_cascade": (
        "The cascade was sampled: its first {ranks:,} ranks rest on the paths from a sample of the "
        "localities, and another sample would pick others."
    ),
    "large_set": "No small set breaks this network: over half of the localities are needed.",
    "fragile_in_draws": (
        "The counts leave the list open: on average a priority locality stays one in "
        "{share:percent_down} of the parameter draws."
    ),
    "fragile_in_backbones": (
        "The list hangs on the backbone: on average a priority locality stays one in "
        "{share:percent_down} of the rules tried."
    ),
    "steady_state_untested": "The steady state was not tested.",
    "too_few_windows": "There is no steady state yet: it takes {windows} windows to show one.",
    "drifting": (
        "There is no steady state yet: {measures:and} did not settle over the last "
        "{windows} windows."
    ),
    "impact_not_converged": (
        "The forecast model did not converge, so the impact ranks may be wrong."
    ),
    # Any list
    "poor_aim": (
        "This list holds {cases:percent} of the recent cases and {people:percent} of the people, "
        "so it is aimed no better than one drawn by lot."
    ),
    # The recommendation
    "measure_assumed": (
        "The advice is to restrict, not to vaccinate, only because the budget is in {unit:label} "
        "and names no measure."
    ),
    "no_recent_cases": (
        "No case has been reported since {since:day}, so no locality is recommended."
    ),
    "short_past": (
        "There are too few counts yet to learn from, so the list falls back on a simple rule: "
        "cases go on where they are, and spread to places nearby."
    ),
    # Forecasts and budgets
    "floors_unmet": "This budget does not meet the floor of {names}.",
    "far_total_unsure": (
        "To judge by this study's past, the total of all cases so far ahead can be {times:.0f} "
        "times as high as expected, or as low. Go by the intervals and the shares."
    ),
    "beyond_past": (
        "A forecast {ahead} ahead is beyond what {past} of counts can support. Its range is wide, "
        "and its middle little more than a guess."
    ),
    "forecast_fell_back": (
        "The past is too short to learn from, so the forecast is a simple rule: the latest cases, "
        "with a trend that fades."
    ),
    "forecast_not_converged": "The forecast model did not converge, so the list may be wrong.",
    "forecast_untested": "The study is too short to show how far its forecasts can be trusted.",
    "locality_forecast_beaten": f"The localities' forecasts have {_NOT_BEATEN}",
    "national_forecast_beaten": f"The national forecast has {_NOT_BEATEN}",
    "locality_forecast_too_sure": f"The localities' {_TOO_SURE}",
    "national_forecast_too_sure": f"The nation's {_TOO_SURE}",
    "no_ranking": ("The strategy '{strategy:label}' has no ranking, as its model was not fitted."),
    "projection_not_converged": (
        "The forecast model did not converge, so the cases averted may be wrong."
    ),
    "nobody_affordable": ("Each locality is excluded, or too large for the budget."),
    # Counts that are still arriving
    "no_delay": "Too few counts were ever revised to show a delay, so all are taken as final.",
    "incomplete_end": (
        "The last counts look incomplete: they are {share:.0%} of what those before suggest. "
        "If reports are still arriving, the forecast and the growth are too low."
    ),
    # The national models
    "unknown_counts": (
        "{percent:.2g}% of the localities' counts are unknown. The national series sums the known "
        "ones, so it is too low on their dates."
    ),
    "national_not_converged": "{subject:label} did not converge.",
    "r0_not_converged": "{subject:label} did not converge to an R0 between {low:g} and {high:g}.",
    "poor_stage": "{subject:label} fits poorly: its weeks are off by a factor of {factor:.1f}.",
    "poor_weeks": "a poor fit. Its weekly errors add up to {share:.0%} of the cases.",
    "poor_total": "a poor fit. Its RMSE is over {share:.0%} of all cases.",
    "beyond_population": "some forecasts exceed the population, which this model ignores.",
    "far_off": f"far off. {CHECK} Do not read the scenarios as forecasts.",
}

# These follow a notice of the same code in result files and on a terminal. Hand-outs keep them for
# the page's chapter on the data.
REMEDIES = {
    "ran_off": "`model.shrinkage: auto` keeps them finite.",
    "empty_backbone": "A lower `network.min_weight` keeps more links.",
    "sampled_cascade": "`network.cascade_sources: all` is exact, and can take hours.",
    "steady_state_untested": "`epiweave topology` has not run.",
    "measure_assumed": "Set `budget.measure` to `vaccination`, `restriction` or `neutral`.",
    "no_ranking": "`recent_cases` and `population` need none.",
    "nobody_affordable": "Raise it, or exclude fewer.",
    "signals_doubt": "`epiweave check` says more.",
    "incomplete_end": (
        "Name the column of report dates under `cases.report_date`, or set "
        "`cases.set_aside: {steps}`."
    ),
    "no_generation_time": "Name the disease under `rt.generation_time`.",
    "no_severity": "To weigh the groups by how ill they get, give `budget.severity`.",
    "no_overdispersion": "`model.family: poisson` would do as well.",
    "not_rewired": "`network.rewirings` is 0.",
    "leiden_instead": "`communities_by` in topology.csv says where.",
    "draws_made": "`doubt.draws` sets how many.",
    "draws_too_costly": "`doubt.draws` asks for draws all the same.",
    "rules_too_costly": "`doubt.backbones: all` runs them.",
    "no_population": "Give `population` (--population).",
    "scenarios_misplaced": "Change `agents.measures_from` and `agents.borders_close`.",
    "hardly_grows": "Give `seirs.growth_rate` to assume a faster start.",
}
