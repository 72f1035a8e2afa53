"""How each list was made."""

from epiweave.catalogue import tr, written
from epiweave.control.plan import caveat_of
from epiweave.core.notices import statements_in, tell
from epiweave.network.cascade.connectivity import PRIORITY_LOSS
from epiweave.report.story.columns import span_ahead
from epiweave.store.run import Run


def advice_method(run: Run) -> str:
    summary = run.recommendation.summary
    each = {"localities": tr("locality"), "people": tr("person"), "doses": tr("dose")}
    return tell(
        "direct_method" if summary.get("direct") else "advice_method",
        measure=summary["measure"],
        each=each[summary["unit"]],
        span=span_ahead(run, "days"),
        budget=written(summary["budget"], summary["unit"]),
        assumed=statements_in(summary, "assumptions")[0],
        caveat=caveat_of(
            summary["measure"], summary.get("direct", False), summary.get("claims_effect", True)
        ),
    )


def cascade_method(run: Run) -> str:
    listing, network, bounds = run.listing, run.study.network, run.panel.calendar.bounds
    fitted = {"first": bounds(listing.first_day)[0], "last": listing.counts_to}
    if not listing.fitted:
        return tell("cascade_without_model", **fitted)
    model = tell("cascade_model", **fitted)
    if network.edges_per_locality:
        rule = tell("backbone_by_number", n=network.edges_per_locality)
    else:
        rule = tr("Links of {weight:g} or more form the backbone.", weight=network.min_weight)
    if listing.chosen.empty:
        order = tell("cascade_without_links")
    else:
        order = tell(
            "cascade_order", links=listing.links, linked=listing.linked, loss=PRIORITY_LOSS
        )
    return f"{model} {rule} {order}"
