"""What the hand-outs say of a run as a whole, by code."""

STORY = {
    "all_invented": "SIMULATED localities and cases: this describes no real epidemic.",
    "cases_invented": "SIMULATED cases: this describes no real epidemic.",
    "count_against_last": (
        "Reported in {period}: {cases}, against {before} the {unit:label} before."
    ),
    "forecast": (
        "For {period}, the middle forecast is {q50:cases}, with a 90% interval of {q05:whole} to "
        "{q95:whole}."
    ),
    "none_silent": "No locality's report is known to be missing for {step}.",
    "no_growth": "There are too few cases or dates to tell the growth.",
    "rt": "The reproduction number is {rt:.2f} (95% interval {rt_lower:.2f} to {rt_upper:.2f}).",
    "trends_of_localities": (
        "Cases are growing in {growing:whole} of {total:localities}, and declining in "
        "{declining:whole}."
    ),
    "rt_method": (
        "The reproduction number is the cases that each case causes, with a generation time of "
        "{mean:g} days (standard deviation {sd:g}; {source}). It trails infections by the time to "
        "a report."
    ),
    "no_clear_change": "In {period}, cases in all localities together show no clear change.",
    "falls_but_incomplete": "In {period}, cases seem to fall, but their counts look incomplete.",
    "trend_of_nation": "In {period}, cases in all localities together are {trend:label}.",
    "order_only": (
        "The order in recommended.csv shows only where a case is likeliest for each person."
    ),
    "cases_only": "Its map shows only where cases were reported in the last {span}.",
    "exposure_only": (
        "The counts support no priority set. Its map shows only which localities are most exposed "
        "to cases elsewhere."
    ),
    "headline_cascade": "The cascade picks {chosen:whole} of {total:localities}",
    "cascade_cuts": (
        "{covers} Without it, the estimated transmission network loses {loss:percent_down} of its "
        "connectivity. Its size follows from the network, and not from the budget."
    ),
    "no_uncertainty": "With no list, there is no uncertainty to measure.",
    "no_reruns": "The study turns the reruns off, so this is not known.",
    "firm_in_cascade": (
        "Firm ones stay on the list in at least {firm:percent} of {trials:and} tried; likely ones "
        "in {likely:percent}."
    ),
    "on_both_lists": (
        "{mark} marks what is on both lists: {both:whole} of the recommendation's {ours:whole} and "
        "the cascade's {theirs:whole}."
    ),
    "other_budget": (
        "The list by the study's own strategy, “{strategy:lower}”, is for a budget of "
        "{amount}. {effect}"
    ),
    "cascade_against_best": (
        "With {count:localities} each, the cascade averts {share:percent} as much as the best "
        "strategy, “{best:lower}”."
    ),
    "before_not_fitted": "The window before was not fitted, so there is no earlier list.",
    "before_at_other_maximum": ("The earlier list is of another maximum: see the warning."),
    "first_list": "This is the first list, so there is no earlier list to compare with.",
    "reading_of_list": (
        "What is covered adds up to the list's totals. Reported and expected cases are those of "
        "the whole locality, also where only part of it is covered. Certainty is the share of "
        "predictive samples in which the locality belongs on the list."
    ),
    "reading_of_averted": (
        "Cases averted are for the part that is covered. They may exceed those expected, as they "
        "are counted for longer and in other localities too, and they do not add up to the list's, "
        "which is worked out as a whole: neighbours avert some of the same."
    ),
    "reading_of_sheet": (
        "Target people are those to be reached. Any doses include those that will be wasted. "
        "Expected cases are those of the whole locality, if nothing is done."
    ),
    "reading_of_direct": "Cases averted are among the people who are covered, and add up.",
    "no_campaign_record": (
        "There is no track record yet: it takes an earlier plan whose period is over, {span} later."
    ),
    "campaign_record": (
        "Had you made this plan on {dates:dates}, a tenth of the {unit:label} would have held "
        "{recommended:percent} of the cases in its {span}, against {simple:percent} for the best "
        "simple rule, “{rule:lower}”{lead}, and {best:percent} for hindsight. Those dates overlap: "
        "the record rests on {periods:.1f} independent periods, in {years:.1f} years."
    ),
    "no_track_record": (
        "There is no track record yet: it takes an earlier list and {span} of cases."
    ),
    "track_record": (
        "Had you followed this list on {dates:dates}, a tenth of the {unit:label} would have held "
        "{recommended:percent} of the cases of the next {span}, against {incidence:percent} for "
        "the latest incidence{lead} and {best:percent} for hindsight."
    ),
    "usual_method": (
        "Without a forecast, a ministry would rank by mean yearly incidence and by persistence, "
        "the share of reports with a case, over {span}. Here the two ranks are added, and the "
        "same budget is spent along that order, within the same limits. It agrees on "
        "{both:whole} of the plan's {ours:localities}."
    ),
    "cascade_record": (
        "On the {dates:dates} that it ranked, the cascade's list held {cascade:percent}, and the "
        "recommended one {recommended:percent}{lead}."
    ),
    "lead": "(a lead of {low:+.1f} to {high:+.1f} points)",
    "none_free": "No locality is known to have been free of cases for {free}.",
    "arrivals": (
        "Of the {count:localities} free of cases for {free}, about {expected:whole} should report "
        "one within {span}."
    ),
    "arrivals_record": (
        "On {dates:dates}, a locality that then had a case had been given a greater chance than "
        "one that had none {auc:percent} of the time. Population and distance alone reach "
        "{gravity_auc:percent}, and a coin 50%."
    ),
    "advice_method": (
        "Localities are ranked by the cases that {measure:label} is expected to avert for each "
        "{each}, there and onward, within {span}. The budget is {budget}. {assumed} Expected cases "
        "are those that follow if nothing is done. {caveat}"
    ),
    "direct_method": (
        "Localities are ranked by the cases expected in {span}, for each {each} that they take. "
        "The budget is {budget}. {assumed} Expected cases are those that follow if nothing is "
        "done. {caveat}"
    ),
    "cascade_without_model": (
        "Priorities come from a model of the counts, which could not be fitted to those of "
        "{first:day} to {last:day}. Localities are listed by recent cases, which is no ranking."
    ),
    "cascade_model": (
        "A model fitted to the counts of {first:day} to {last:day} estimates how many cases one "
        "case in a locality brings about in each other locality."
    ),
    "backbone_by_number": "The strongest {n:links} into each form the backbone.",
    "cascade_without_links": (
        "There are none, so localities are listed by strength, the sum of all links into one."
    ),
    "cascade_order": (
        "It has {links:links} among {linked:localities}. The locality on the most shortest paths "
        "is removed, the paths are found again, and so on (Najem et al., 2022); once none lies on "
        "a path, the rest follow by strength, the sum of all links into a locality. Priority goes "
        "to the shortest list that parts {loss:percent} of the connected pairs of localities; “Cut "
        "so far” is the share parted down to a rank. The list changes with the rule for links, "
        "which is our choice, and it does not estimate cases averted. On real outbreaks the list "
        "in recommended.png held more of the next cases."
    ),
    "strategy_method": (
        "Localities are taken by the strategy “{strategy:lower}” until {budget} are spent. Cases "
        "are those of the whole locality. The report has each strategy's track record."
    ),
    "counts_hidden": (
        "Counts under {least:whole} are hidden, but for zeros. No rank is changed by that."
    ),
    "reach_rounded": (
        "In the track record, the cases that a list held are rounded to a multiple of that."
    ),
}
