"""What is said of a fit, its network and the cascade's uncertainty, by code."""

FITS = {
    "too_few_cases": "The window has {cases} cases; a fit needs at least {least}.",
    "too_few_dates": "The window has {dates} dates; with a lag of {lag} a fit needs more.",
    "nothing_to_explain": "No case in the window has known earlier counts to be explained by.",
    "without_cases": "Localities without a case: {count}. The counts only bound their rates.",
    "islands": "Islands, which no link reaches: {count}. Their phi has no effect.",
    "coincident": "Localities on coincident points: {count}. They were set apart.",
    "far_pairs": "Far pairs of localities were taken in aggregate, so the fit is approximate.",
    "unobserved": "Counts left out, as they or their causes are missing: {count}.",
    "no_overdispersion": "The counts show no overdispersion.",
}

NETWORK = {
    "latest_not_converged": "The latest fit did not converge, so nothing here can be relied on.",
    "latest_not_fitted": "The latest window was not fitted, so nothing here can be relied on.",
    "measure": "{name:label}",
    "steady": (
        "The network has been steady since window {window}: alpha, modularity, clustering and path "
        "length have each drifted by {percent:g}% at most."
    ),
    "switch": (
        "In window {windows} another maximum of the likelihood became the best. The network jumps "
        "there for that reason, which is no change in the epidemic, and counts as no trend."
    ),
    "switches": (
        "In windows {windows:and} another maximum of the likelihood became the best. The network "
        "jumps there for that reason, which is no change in the epidemic, and counts as no trend."
    ),
    "rose": "{name:label} rose by {change:.2g}",
    "fell": "{name:label} fell by {change:.2g}",
    "trend": "A test finds a trend over the last {windows} windows: {trends:and}.",
    "no_trend": (
        "A test finds no trend over the last {windows} windows, though it could miss one in so few "
        "(least p = {p:.2f}, of {measures} measures)."
    ),
    "leiden_instead": (
        "Some windows' communities are Leiden's: walktrap would need too much memory on so large "
        "and close-knit a network."
    ),
    "no_structure": "The backbone has too few edges to show a structure.",
    "not_rewired": "The backbone was not compared with rewirings.",
    "structure": (
        "{verdict}: its clustering is {clustering:.2f} against {clustering_null:.2f} when rewired, "
        "and its path length {path_length:.2f} against {path_length_null:.2f}."
    ),
    "random-like": "The backbone is like a random network with the same degrees",
    "small-world": "The backbone is a small world, clustered yet with short paths",
    "lattice-like": "The backbone is like a lattice, clustered and with long paths",
    "fragmented": "The backbone is in pieces, so it is neither a small world nor a lattice",
    "chain-like": "The backbone is like a chain, with long paths and little clustering",
    "no_power_law": "The strengths are too few, or too alike, to fit a power law.",
    "scale_free": (
        "The tests support a scale-free network: a power law with alpha {alpha:.2f} fits the "
        "{tail_size:whole} greatest strengths (p = {fit_p:.2f}), and better than an exponential "
        "law. They cannot rule out a log-normal law."
    ),
    "power_law_rejected": (
        "The network is not scale-free: a power law with alpha {alpha:.2f} does not fit the "
        "strengths (p {sign} {p:.3f})."
    ),
    "lognormal_better": (
        "The network is not scale-free: a log-normal law fits the strengths better than a power "
        "law with alpha {alpha:.2f}."
    ),
    "exponential_better": (
        "The network is not scale-free: an exponential law fits the strengths better than a power "
        "law with alpha {alpha:.2f}."
    ),
    "not_shown_scale_free": (
        "The tests do not show that the network is scale-free: a power law with alpha {alpha:.2f} "
        "fits, but {reason}."
    ),
    "short_tail": "only the {tail_size:whole} greatest strengths",
    "narrow_tail": "only strengths within a factor of {tail_span:.1f}",
    "as_exponential": "no better than an exponential law",
    "no_laws": "The strengths are too few, too alike or too far apart to compare other laws.",
    "laws": "Beside a power law, on the {size:whole} greatest strengths {verdicts:and}.",
    "law_better": "the {law:label} fits better",
    "law_worse": "the {law:label} fits worse",
    "law_alike": "the {law:label} fits about as well",
    "law_unsettled": "{verdict} (that fit did not settle inside its range)",
}

UNCERTAINTY = {
    "draws_made": (
        "The share of draws and the {level:percent} rank interval come from {draws} draws of the "
        "parameters."
    ),
    "draws_too_costly": "No parameters were drawn, as that is too costly on this network.",
    "under_rules": (
        "Under {rules} backbone rules the priority set has {smallest:whole} to {largest:whole} "
        "localities, and removing a fifth of all localities loses {least:percent_down} to "
        "{most:percent_down} of the connectivity."
    ),
    "rules_too_costly": "Backbone rules left out as too costly: {skipped} of {rules}.",
    "at_close_maximum": (
        "At a close maximum of the likelihood the backbone has {edges:links} and the priority set "
        "{priority_set:localities}, with {kept:whole} of this list's. Draws from it: {draws:whole}."
    ),
}
