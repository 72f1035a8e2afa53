"""What is said of a list, by code. The page's scripts say the same of any list that they make."""

TIMES = {
    "count": "{count:{of}}",
    "step_day": "{end:day}",
    "step_week": "the week to {end:day}",
    "step_fortnight": "the fortnight to {end:day}",
    "step_month": "{end:month}",
    "steps": "the {span} to {end:day}",
    "counts_to": "Counts to {end:day}",
    "cases_a": "Cases a {unit:label}",
}

LISTS = {
    "headline_vaccination": "Vaccinate first in {chosen:whole} of {total:localities}",
    "headline_restriction": "Restrict first {chosen:whole} of {total:localities}",
    "headline_neutral": "Act first in {chosen:whole} of {total:localities}",
    "headline_labelled": "Start {label:label} in {chosen:whole} of {total:localities}",
    "headline_nobody": "No locality is recommended",
    "headline_other": "“{strategy:label}” picks {chosen:whole} of {total:localities}",
    "covers": "The list covers {people:percent} of the people.",
    "covers_cases": (
        "The list covers {people:percent} of the people, and {cases:percent} of the cases of the "
        "last {span}."
    ),
    "should_hold": "It should hold {share:percent} of the cases of the next {span}.",
    "should_hold_then": "It should hold {share:percent} of the cases of {span}.",
    "nobody_listed": "No locality is on the list.",
    "effect_vaccination": (
        "A campaign among {people:people} in {localities:localities} is projected to avert "
        "{averted:whole} of the {projected:cases} expected in {span} ({level:percent} interval "
        "{lower:whole} to {upper:whole})."
    ),
    "effect_restriction": (
        "Restricting {localities:localities} with {people:people} may avert {lower:whole} to "
        "{upper:whole} of the {projected:cases} expected in {span}."
    ),
    "effect_neutral": (
        "Reaching {people:people} in {localities:localities} is projected to avert {averted:whole} "
        "of the {projected:cases} expected in {span} ({level:percent} interval {lower:whole} to "
        "{upper:whole})."
    ),
    "effect_unknown": (
        "It reaches {people:people} in {localities:localities}. No effect is given for the "
        "measure, so no cases are claimed as averted."
    ),
    "region_totals": (
        "{region}. Cases in the last {recent_span}: {recent}. Expected in {span}: "
        "{expected_cases:whole} ({level:percent} interval {lower:whole} to {upper:whole})."
    ),
    "takes_doses": "It takes {doses:doses}.",
    "in_part": "The budget reaches only {share:percent} of {name}.",
    "several_in_part": "It covers {count:localities} only in part.",
    "rest_in_file": "… The rest are in {file}.",
    "since_issued": "What changed since the list of {end:day}",
    "since_window": "What changed since {end:day}",
    "not_issued": "No list was handed out for that date, so it is the one that would have been.",
    "other_settings": (
        "The budget or its measure was changed too, so not every move is the epidemic's."
    ),
    "forced_in": "The study puts {names} first, whatever the counts.",
    "forced_out": "The study leaves out {names}, whatever the counts.",
    "rest_of_list": "{count:whole} more",
    "whole_list": "All {count:whole} on the list",
    "given": "{amount}, {share:percent}",
    "part_covered": "{share:percent} covered",
    "parts_covered": "Covered in part",
    "priority_ranks": "Priority {ranks}",
    "strongest_links": "The strongest {drawn:whole} of {links:links} are drawn.",
}

PLANS = {
    "some_of": "{named} and {more:whole} more",
    "vaccination_assumed": (
        "{uptake:g}% of the people in a chosen locality get {doses:doses} at once, whatever their "
        "past infections, which lowers their risk of infection by {efficacy:g}%."
    ),
    "vaccination_in_rounds": (
        "{uptake:g}% of the people in a chosen locality get {doses:doses}, whatever their past "
        "infections, which lowers their risk of infection by {efficacy:g}%."
    ),
    "neutral_assumed": "The measure averts {effect:g}% of the cases among those whom it covers.",
    "no_effect_assumed": "Localities are ranked by the cases that the measure can reach.",
    "period_assumed": (
        "It starts on {starts:day}, and the cases from {works_from:day} to {ends:day} are counted."
    ),
    "interval_of_forecast": (
        "The interval covers the uncertainty of the forecast. It takes these assumptions as true."
    ),
    "caveat_direct": (
        "Only the cases among those who are reached are counted, and none that they would pass on."
    ),
    "caveat_unknown": "Whether the measure works there is not judged.",
    "preset": (
        "What the study does not set comes from the preset for {disease:label} ({source:label}; "
        "not checked against that source)."
    ),
    "rounds": "Teams visit {count:times}, {days:days} apart.",
    "wastage": "The doses allow for {share:g}% being wasted.",
    "reserve": "Of the {budget}, {held} are held back.",
    "site_costs": "Opening a locality costs as much as {each}: {total} in all.",
    "least_lot": "A locality gets at least {least}, or all that it needs.",
    "region_floor": "{region} gets at least {amount}.",
    "region_ceiling": "{region} gets at most {amount}.",
    "left_out_as_done": "Left out, as earlier campaigns have reached them: {names}.",
    "restriction_assumed": (
        "A restriction stops {links:g}% of the transmission into and out of a chosen locality, and "
        "{local:g}% of that within it. The contacts that it stops are not made elsewhere, and "
        "cases from abroad still arrive."
    ),
    "delay_assumed": "The effect shows in reported cases after {days:days}, and then lasts.",
    "horizon_assumed": (
        "Cases follow the forecast for {span}. What is averted later is not counted."
    ),
    "interval_covers": (
        "The interval covers the uncertainty of the forecast, of the links between localities and "
        "of the generation time. It takes these assumptions as true."
    ),
    "caveat_vaccination": "The projection has been checked in simulated epidemics only.",
    "caveat_restriction": (
        "Counts cannot tell far travel from a wave that localities share, so a restriction's "
        "effect is given as a range. It has been checked in simulated epidemics only."
    ),
    "passed_over": "Passed over, with more people than the budget had left: {names}.",
    "follows_rule": (
        "The list follows a simple rule, “{rule:lower}”, which has held clearly more of the next "
        "cases than the forecast's own order on this study's earlier dates."
    ),
    "completed": (
        "Reports are still arriving: the last {period:label}'s {reported:cases} should come to "
        "about {expected:whole}. The forecast, the growth and the recommendation start from there."
    ),
    "no_generation_time": "No generation time is given, so there is no reproduction number.",
    "no_severity": "Every case counts alike.",
}

REASONS = {
    "last_cases": "{cases} in the last {period:label}.",
    "last_cases_with_gap": "{cases} in the last {period:label}, with no report for {gap}.",
    "last_cases_exposed": "No case in the last {period:label}, but exposed to {source}.",
    "last_unreported": "No report for the last {period:label}, so its own past is carried forward.",
    "no_case": "No case",
    "under_least": "Under {least:cases}",
    "under_least_cases": "under {least:cases}",
    "under_one": "Less than one case",
    "expected_rate": "{cases} expected in {span}: {ratio:,} times the national rate.",
    "expected_low_rate": "{cases} expected in {span}: under a tenth of the national rate.",
    "rests_on_backlog": "Its rank rests on a suspected backlog of {step}.",
    "reached_in_part": "Earlier campaigns have reached {share:percent} of it.",
    "reach_group": "Reach {first}.",
    "reach_groups": "Reach {first} first, then {second}.",
}
# The parts of a reason that hold only under the study's own budget.
VERDICTS = {
    "too_large": "Too large for the budget left.",
    "for_floor": "It gets this much to meet its region's floor.",
    "at_ceiling": "Its region has reached its ceiling.",
    "reached_before": "An earlier campaign has reached it.",
    "excluded": "The study excludes it.",
    "included": "The study includes it, whatever its rank.",
    "ranked_by": "Ranked by {rule:lower}.",
    "covered_in_part": "The budget covers {share:percent} of it.",
}

REVISIONS = {
    "dates_added": "Dates added since the previous run: {count:whole}.",
    "dates_dropped": "Dates dropped since the previous run: {count:whole}.",
    "localities_added": "Localities added since the previous run: {count:whole}.",
    "localities_dropped": "Localities dropped since the previous run: {count:whole}.",
    "not_revised": "No earlier count was revised.",
    "revised": (
        "Earlier counts revised, in the file or by a later negative count: {cells:whole}, in "
        "{localities:whole} of the localities, from {first} to {last}, by {net:+,} cases in all."
    ),
    "revised_by": (
        "Counts were revised in {localities:localities}, from {first} to {last}, by {net:+,} cases."
    ),
    "revised_a_little": "Counts were revised in {localities:localities}, from {first} to {last}.",
    "refitted": "Windows that hold them, and were fitted anew: {windows}.",
    "against_recommendation": "Against the recommendation that was made for {day}, this one",
    "against_priorities": "Against the list that the previous run gave for {day}, this one",
    "recomputed": "Recomputed, the priority set of {day}",
    "gains": "{subject} gains {count:whole}: {names}.",
    "loses": "{subject} loses {count:whole}: {names}.",
    "same_members": "{subject} has the same members.",
    "between_maxima": (
        "These moves may come from another maximum of the likelihood, and not from a change in the "
        "epidemic."
    ),
    "range": "{low} to {high}",
}
