"""The names and colours that the page, the figures and the brief share."""

from typing import NamedTuple

from epiweave.catalogue import N_
from epiweave.report.style import INK, PALETTE
from epiweave.strategies import LONG_RUN, STRATEGIES


class Key(NamedTuple):
    label: str
    colour: str
    shape: str = "box"
    """Or a kind of line: `line`, `dashed` or `dotted`."""


COMPONENT_KEYS = {
    "travel": Key(N_("Travel"), PALETTE["green"]),
    "within": Key(N_("Within localities"), PALETTE["orange"]),
    "between": Key(N_("Between localities"), "#9CCDEC"),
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
    "five_years": Key(LONG_RUN["five_years"].label, PALETTE["orange"], "dashed"),
    "hindsight": Key(N_("Hindsight"), PALETTE["blue"], "dotted"),
}
SCORED = {
    **{name: key.label for name, key in STRATEGY_KEYS.items()},
    **{name: rule.label for name, rule in LONG_RUN.items()},
    "hindsight": RECORD_KEYS["hindsight"].label,
}
OWN_FIT, LATEST_FIT = PALETTE["blue"], PALETTE["vermilion"]
FORECAST_SHADES = ("#08519C", "#9CC7E4", "#DCEAF5")
CASES_SHADES = ("#0B4F8A", "#9CC7E4")
REST = "#EDEFF1"
IN_PART = "#E9D66B"
LINK = "#16467A"
