"""The names, colours and plain explanations that the page, the figures and the brief share."""

from typing import NamedTuple

from epiweave.report.style import INK, PALETTE
from epiweave.strategies import STRATEGIES


class Key(NamedTuple):
    label: str
    colour: str
    shape: str = "box"
    """Or a kind of line: `line`, `dashed` or `dotted`."""


COMPONENT_KEYS = {
    "travel": Key("Travel", PALETTE["green"]),
    "within": Key("Within localities", PALETTE["orange"]),
    "between": Key("Between localities", "#9CCDEC"),
}
# Lines that are near in colour for some readers differ in their dashes.
_LINES = {
    "recommended": ("#8F2D04", "line"),
    "incidence": (PALETTE["green"], "dashed"),
    "cascade": (INK, "line"),
    "betweenness": (PALETTE["blue"], "line"),
    "degree": (PALETTE["sky"], "dashed"),
    "strength": (PALETTE["green"], "dotted"),
    "population": (PALETTE["orange"], "dashed"),
    "recent_cases": (PALETTE["vermilion"], "line"),
    "impact": (PALETTE["purple"], "line"),
    "random": ("#8A929A", "dotted"),
}
STRATEGY_KEYS = {
    name: Key(STRATEGIES[name].label, *_LINES.get(name, (INK, "dashed")))
    for name in _LINES | STRATEGIES
}
RECORD_KEYS = {
    **{name: STRATEGY_KEYS[name] for name in ("recommended", "incidence", "cascade", "random")},
    "hindsight": Key("Hindsight", PALETTE["blue"], "dotted"),
}
OWN_FIT, LATEST_FIT = PALETTE["blue"], PALETTE["vermilion"]
FORECAST_SHADES = ("#08519C", "#9CC7E4", "#DCEAF5")
CASES_SHADES = ("#0B4F8A", "#9CC7E4")
REST = "#EDEFF1"
LINK = "#16467A"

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
    "Chance": (
        "The share of predictive samples in which a locality belongs on the recommended list. It "
        "is firm at 80% or more, and likely at 50%."
    ),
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
