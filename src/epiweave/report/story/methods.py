"""How each list was made."""

from epiweave.catalogue import tr, written
from epiweave.core.notices import Notice, statements_in
from epiweave.network.cascade.connectivity import PRIORITY_LOSS
from epiweave.report.story.columns import span_ahead
from epiweave.store.run import Run


def advice_method(run: Run) -> str:
    summary = run.recommendation.summary
    each = {"localities": tr("locality"), "people": tr("person"), "doses": tr("dose")}
    return tr(
        "Localities are ranked by the cases that {measure:label} is expected to avert for each "
        "{each}, there and onward, within {span}. The budget is {budget}. {assumed} Expected cases "
        "are those that follow if nothing is done. {caveat}",
        measure=summary["measure"],
        each=each[summary["unit"]],
        span=span_ahead(run, "days"),
        budget=written(summary["budget"], summary["unit"]),
        assumed=statements_in(summary, "assumptions")[0],
        caveat=Notice(f"caveat_{summary['measure']}"),
    )


def cascade_method(run: Run) -> str:
    listing, network, bounds = run.listing, run.study.network, run.panel.calendar.bounds
    fitted = {"first": bounds(listing.first_day)[0], "last": listing.counts_to}
    if not listing.fitted:
        return tr(
            "Priorities come from a model of the counts, which could not be fitted to those of "
            "{first:day} to {last:day}. Localities are listed by recent cases, which is no "
            "ranking.",
            **fitted,
        )
    model = tr(
        "A model fitted to the counts of {first:day} to {last:day} estimates how many cases one "
        "case in a locality brings about in each other locality.",
        **fitted,
    )
    if network.edges_per_locality:
        rule = tr(
            "The strongest {n:links} into each form the backbone.", n=network.edges_per_locality
        )
    else:
        rule = tr("Links of {weight:g} or more form the backbone.", weight=network.min_weight)
    if listing.chosen.empty:
        order = tr(
            "There are none, so localities are listed by strength, the sum of all links into one."
        )
    else:
        order = tr(
            "It has {links:links} among {linked:localities}. The locality on the most shortest "
            "paths is removed, the paths are found again, and so on (Najem et al., 2022); once "
            "none lies on a path, the rest follow by strength, the sum of all links into a "
            "locality. Priority goes to the shortest list that parts {loss:percent} of the "
            "connected pairs of localities; “Cut so far” is the share parted down to a rank. The "
            "list changes with the rule for links, which is our choice, and it does not estimate "
            "cases averted. On real outbreaks the list in recommended.png held more of the next "
            "cases.",
            links=listing.links,
            linked=listing.linked,
            loss=PRIORITY_LOSS,
        )
    return f"{model} {rule} {order}"
