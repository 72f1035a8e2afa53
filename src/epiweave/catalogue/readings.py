"""How to read each chart, and what the hand-outs' terms mean."""

READINGS = {
    "reach": (
        "Each list was made from the counts up to its date alone. The higher a curve, the more of "
        "the next cases it held. Hindsight is the best that any list could have done."
    ),
    "calibration": (
        "Each dot gathers the localities that were given a similar chance. On the line, the "
        "chances came true as often as they said."
    ),
    "components": (
        "Dots are reported cases. The bands are what the model expects from the counts just "
        "before, by origin. The list acts on the blue band: spread between localities."
    ),
    "phi": (
        "φ says how strongly a locality catches cases from the others: where the line rises, it "
        "is becoming more exposed. Dots far from the line mean that later counts changed the "
        "estimate."
    ),
    "network": (
        "Each line is a link of the backbone, along which cases in one locality are followed by "
        "cases in another. Links are estimated from counts, and are no record of journeys."
    ),
    "modularity": (
        "Near 1, the network falls into communities that hardly touch, so regional measures can "
        "work. Near 0, it does not."
    ),
    "clustering": (
        "The chance that two localities linked to a third are also linked. Far above the "
        "rewired networks, spread is mostly local."
    ),
    "path_length": (
        "The mean number of links between two connected localities. The fewer, the faster "
        "cases cross the country."
    ),
    "alpha": (
        "The lower the exponent, the more a few localities dominate. Bars span two standard "
        "errors each way; trust priorities more once it has levelled off."
    ),
    "two_series": (
        "Each dot is the fit that could have been made on that day; the dashed line follows the "
        "latest fit back through time."
    ),
    "strengths": (
        "A locality's strength is the sum of all links into it. Where the dots follow the "
        "straight line, the strongest localities obey a power law."
    ),
    "loss": (
        "The sooner a curve rises, the fewer localities that strategy needs to break the "
        "network. The priority set ends where the cascade reaches 80%. A broken network is not "
        "the same as cases averted."
    ),
    "averted": (
        "The higher a curve, the more cases that strategy is projected to avert for the same "
        "budget. The recommendation comes from the model that scores it here, which flatters it."
    ),
    "forecast": (
        "The line is the middle outcome. If the model is right, half of the outcomes fall in the "
        "darker band and nine in ten in the lighter. It knows of no new variant or measure."
    ),
    "certainty": (
        "Firm ones belong on the list in 80% of the forecast's outcomes or more, and likely ones "
        "in 50%."
    ),
    "growth": (
        "“Growing” and “declining” have a probability of 90% or more, and “likely” one of 75%. A "
        "locality with few cases is drawn towards the nation's trend, and is “unsure” if its own "
        "counts do not show that trend."
    ),
    "pit": (
        "Bars level with the line mean that the model's spread is right. A U shape means that it "
        "is too sure, a hump that it is too vague."
    ),
    "doubt": (
        "“In draws” and “in backbones” say how often a locality stays on the list when it is made "
        "again with other likely parameters, or with more or fewer links."
    ),
    "priority_set": (
        "The shortest list, in the cascade's order, whose removal parts 80% of the connected "
        "pairs of localities. Darker means earlier."
    ),
    "top_fits": (
        "Dots are reported cases, and the bands are the model's expectation by origin. Where the "
        "dots stray from the top of the bands for long, that locality's rank deserves less trust."
    ),
}
NATIONAL_READINGS = {
    "forecasts": (
        "Each model saw the counts only up to a past day. The nearer its curve to what then "
        "happened, the better; one that loses to last week's mean has not earned trust."
    ),
    "steir": (
        "The fitted curve should follow the reported cases, which grow while R is above 1. The "
        "scenarios show what would follow if R or travel changed."
    ),
    "iterations": (
        "Each curve carries the active cases ahead at another rate of growth. The gaps between "
        "them show how much hangs on that rate."
    ),
    "seirs": (
        "A thought experiment, not a forecast: each peak after the first is an epidemic that "
        "would follow as immunity wanes."
    ),
    "seir": (
        "The steeper the early rise, the higher R0, the number of cases that each case causes. "
        "It depends on the incubation and infectious periods assumed."
    ),
    "agents": (
        "Each band holds many simulated epidemics under one scenario of measures and borders. "
        "Their order says more than their heights."
    ),
}
TERMS = {
    "Incidence": "Cases for each person. The strategy of that name takes the latest ones.",
    "Reach": "The share of the next cases that fell in a list's localities. It needs no model.",
    "Certainty": (
        "The share of predictive samples in which a locality belongs on the recommended list. It "
        "is firm at 80% or more, and likely at 50%."
    ),
    "Chance of a case": "How likely a locality that has lately had no case is to report one.",
    "Covered": "The share of a locality's people whom the budget reaches.",
    "Window": "The counts up to one decision date. Each window gets a fit and a list of its own.",
    "Backbone": "The strongest estimated links between localities. The others are set aside.",
    "Cascade": (
        "Remove the locality through which most routes of the backbone run, find the routes "
        "again, and repeat. The order of removal is the rank."
    ),
    "Connectivity lost, or cut": "The share of connected pairs of localities that are parted.",
    "Parameter draws": (
        "The list is made again with other values of the model's parameters that fit the counts "
        "about as well. “In draws” is the share of those lists that hold the locality, and "
        "“likely ranks” is the 90% interval of its ranks among them."
    ),
    "Backbone rules": (
        "The list is made again with more links and with fewer. “In backbones” is the share of "
        "those lists that hold the locality. Neither trial tests the model's form."
    ),
    "Community": "A group of localities linked more to each other than to the rest.",
    "Other strategies": (
        "“Betweenness, once” ranks by routes without finding them again; “most links” and "
        "“strength” by the number and the sum of links; “projected impact” by the cases that "
        "acting on a locality is projected to avert, per head."
    ),
}
# The title and the note of each sheet of the workbook.
SHEETS = {
    "Summary": ("Summary", "{study}. {counts_to}."),
    "Recommended": (
        "The recommended list",
        "Every locality, in order. {periods}. change: {since}. status and previous_rank are "
        "against the window before. The Summary has the method and the warnings.",
    ),
    "Recommended changes": ("Changes in the recommended list", "{since}."),
    "Age groups": ("Age groups", "Each locality's groups, in the order in which to reach them."),
    "Where next": ("Where next", "The chance of a case where there is none."),
    "Priorities": (
        "The cascade's order, which is not the recommended list",
        "Every locality, by the network alone. The Summary has the cascade's warnings.",
    ),
    "Changes": (
        "Changes in the cascade's set, which is not the recommended list",
        "The localities that entered or left it since the window before.",
    ),
    "Track record": ("Track record", "The share of the next cases that each list held."),
    "Budget": ("The list by the study's own strategy", "{budget}"),
    "Cases averted": (
        "Cases averted by each strategy",
        "Under the measure of the sheet Budget, whose assumptions are in the Summary.",
    ),
    "Forecast": ("Forecast", "Cases a {unit:label} in all localities; q05 is the 5% quantile."),
    "Network": ("Network", "The network's measures, a row a window."),
    "Data quality": ("Data quality", "Every repair, drop and flag in the input files."),
}
NATIONAL_TITLES = {
    "steir": "STEIR: transmission in phases, with travel",
    "iterations": "Repeated iterations: active cases ahead",
    "seirs": "Delayed SEIRS: does a second epidemic follow?",
    "seir": "SEIR: the reproduction number in two stages",
    "agents": "Agent-based model: measures and borders",
    "forecasts": "Forecasts beside what then happened",
    "countries": "SEIR: the reproduction number in 19 countries",
    "incidence": "Daily incidence in Lebanon and four other countries",
    "prediction": "SEIR: predictions for mid-2021, beside what was reported",
}
