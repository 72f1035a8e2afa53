"""What is said of signals and clusters, by code."""

SIGNALS = {
    "about": "about {count:whole}",
    "less_than_one": "less than one",
    "signal_jump": (
        "{cases:cases} in the {period:label}, against {expected} expected. More than {most:whole} "
        "is unusual."
    ),
    "signal_rise": (
        "{cases:cases} in the {period:label}, and {total:whole} in {span}, against {expected} "
        "expected in that time."
    ),
    "signal_fixed": "{cases:cases} in the {period:label}: the fixed limit is {limit:whole}.",
    "signal_hidden": "Under {least:cases} in the {period:label}, but more than is usual.",
    "signal_of": "{name}, {status:label}: {reason}",
    "status_silent": "No report, so it is not known to be quiet.",
    "status_unassessed": "There are too few earlier counts to judge it by.",
    "signals_none": "No signal in {step}.",
    "signals_none_judged": "No locality could be judged in {step}.",
    "signals_found": "Signals in {step}: {new:whole} new, and {continuing:whole} continuing.",
    "signals_more": "index.html has {more:whole} more.",
    "signals_unassessed": "Too few earlier counts to judge: {names}.",
    "signals_silent": "No report, so not known to be quiet: {names}.",
    "signals_wave": (
        "Together, the localities have {ratio:.1f} times their usual cases of late, with the "
        "greatest rises in {names}. A rise that many share raises few signals."
    ),
    "signals_unwatched": "In the files, but not watched: {names}.",
    "of_disease": "{name}: {sentence}",
    "cluster": (
        "{count:localities} around {name} are unusual together: {cases} in {span}, against "
        "{expected} expected (p = {p_value:.3f})."
    ),
    "signals_by_dial": (
        "Counts are judged by {method:label}, set so that {share:.2g}% of quiet reports raise a "
        "signal: up to {by_chance:.1f} a {period:label} here by chance alone."
    ),
    "signals_as_published": "Counts are judged by {method:label}, with its usual limit.",
    "signals_not_refreshed": (
        "{name} was not refreshed, and nothing is known of its signals. The run's messages and "
        "its logs say why."
    ),
    "signals_behind": "{name}: its counts end on {end:day}, before those of other diseases.",
}
METHOD_NAMES = {
    "pooled": "the pooled baseline",
    "farrington": "the improved Farrington method",
    "ears_c1": "EARS C1",
    "ears_c2": "EARS C2",
    "ears_c3": "EARS C3",
    "channel": "the endemic channel",
    "threshold": "a fixed threshold",
}
