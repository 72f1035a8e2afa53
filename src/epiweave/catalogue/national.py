"""What is said of the national models, by code."""

CHECK = (
    "Check on unseen days, {first_day} to {last_day}: {forecast:whole} new cases forecast, "
    "{observed:whole} reported{off}."
)

NATIONAL = {
    # Why a model was not run
    "no_case_before": "The series has no case on or before {day}. Choose a later date.",
    "all_zeros": "The series is all zeros: there is no epidemic to model.",
    "needs_daily": (
        "This model does not suit the step: it needs daily counts, and these are {step:label}."
    ),
    "needs_weekly": (
        "This model does not suit the step: it needs daily or weekly counts, and these are "
        "{step:label}."
    ),
    "series_too_short": (
        "The series is too short: this model needs {needed} days from the first case, and has "
        "{days} (to {end})."
    ),
    "no_population": "This model needs the population.",
    "population_too_small": (
        "The population ({population:whole}) must exceed the cases ({cases:whole}): this model "
        "infects nobody twice."
    ),
    # What all share
    "check": CHECK,
    "check_not_converged": "That fit did not converge.",
    "unchecked": "No forecast could be checked. {reason}",
    "nothing_to_check": "No model made a forecast that can be checked.",
    "joined": "{parts:sentences}",
    "flagged": "WARNING: {notice}",
    "of_model": "{model:label}: {notice}",
    "comparison": (
        "No model saw a day after {origin}. STEIR shows its last phase continued, the agents "
        "scenario II, and the iterations the geometric rate. Percentages are errors in the sum of "
        "new cases over a forecast's own days, or in the active cases of its last day. One date is "
        "one trial."
    ),
    "arrivals_given": (
        "Arrivals, as given: {per_day:,g} a day from {start}, {infected:.2%} of them infected."
    ),
    "no_arrivals": "No arrivals are given and no locality fit estimates them: travel is left out.",
    "arrivals_estimated": (
        "No arrivals are given, so infected arrivals are estimated by the locality model's travel "
        "term, fitted to {day}: {share:.1%} of cases. That term holds every case that recent cases "
        "do not explain, not travellers alone."
    ),
    # STEIR
    "first_day_too_large": "The first day's cases and exposed people outnumber the population.",
    "too_many_arrivals": "Daily arrivals exceed a tenth of the population. Check both.",
    "steir_method": (
        "Phases: {phases} ({rule}). Least squares on {target} to {end}; the total's RMSE is "
        "{rmse:whole} cases. R assumes {incubation:g} days of incubation, {infectious:g} "
        "infectious days, and that every infection is reported."
    ),
    "breakpoints_given": "breakpoints as given",
    "breakpoints_dropped": "breakpoints as given, less {dropped} outside the fit",
    "phases_given": "the number as given, breakpoints fitted",
    "phases_by_bic": "the number with the least BIC, each of {days} days or more",
    "fit_to_weekly": "the square roots of 7-day sums",
    "fit_to_total": "the total",
    # Repeated iterations
    "iterations_method": (
        "Growth is taken over the {days} days to {day}. The rolling and frozen forms remove "
        "recoveries and deaths from counts that are already net of them; the other two do not."
    ),
    "reaches_zero": "Some forecasts reach zero, where the recursion ends; they are held there.",
    "check_of_active": (
        "Check on unseen days, from {first_day}: the rolling geometric forecast for {last_day} was "
        "{forecast:whole} active cases, against {observed:whole}."
    ),
    "active_reported": "Active cases are reported cases less recoveries and deaths.",
    "active_derived": (
        "Active cases are DERIVED, because {why}: {fatality:.1%} of cases are taken to die after "
        "{death_days} days, and the rest to recover after {recovery_days}."
    ),
    "no_recoveries": "no recoveries are reported",
    "no_deaths": "no deaths are reported",
    "recoveries_stop": "reports of recoveries stop on {day}",
    "none_active": "reported recoveries and deaths leave no active case",
    "day_without_active": (
        "Growth rates need active cases on each of the {days} days to {day}, and some day has none."
    ),
    # SEIR
    "seir_method": (
        "Assumed: {incubation:g} days of incubation and {infectious:g} infectious days, which "
        "cases cannot identify. R0 is a stage's average: a stage with a decline can give less than "
        "1. The 95% intervals cover the scatter of weekly cases, not the assumed periods."
    ),
    "stage": "Stage {stage}",
    "stage_with_periods": "Stage {stage}, with {periods} days,",
    "stage_not_fitted": "Stage {stage} is not fitted. {reason}",
    "stage_too_short": (
        "The series is too short: a stage needs {needed} whole weeks, and the one from {first} to "
        "{last} has {weeks}."
    ),
    "stage_without_cases": "The stage to {last} has cases in fewer than two weeks.",
    # Delayed SEIRS
    "growth_given": "as given, not from the data",
    "growth_from_weeks": "weekly cases from {first} to {last}",
    "hardly_grows": (
        "Cases hardly grow at first ({growth:+.3f} a day, {source}), so there is no first epidemic "
        "to project."
    ),
    "grows_too_fast": "This growth needs {infections:.0f} infections a day from each case.",
    "no_early_growth": (
        "The early growth needs {weeks} weeks, of which the first has {cases} cases or more. The "
        "series is too short or too sparse for that."
    ),
    "immunity_threshold": (
        "No second epidemic follows if immunity lasts over {years:.2f} years: the first trough is "
        "then under half a person."
    ),
    "no_immunity_threshold": "No threshold lies between {days} days and {years} years.",
    "seirs_from_data": (
        "From the data: a population of {population:whole}, and growth of {growth:.3f} a day "
        "({source}), which gives R0 = {r0:.2f}."
    ),
    "seirs_assumed": (
        "Assumed: {incubation_days:g} days of incubation, {infectious_days:g} infectious days, "
        "fatality of {fatality:.2%}, {birth_rate:g} births and {death_rate:g} other deaths per "
        "head a day; one first case; no measures, vaccines, variants or imports. This is a thought "
        "experiment, not a forecast: one imported case restarts the epidemic."
    ),
    # Agents
    "too_few_to_calibrate": (
        "Calibration needs {needed} cases, and {first} to {last} has {cases:whole}."
    ),
    "scenarios_misplaced": (
        "The scenarios must begin after the calibration ends on {origin}, and within two years of "
        "it."
    ),
    "calibrated": (
        "Calibrated on {first} to {last} ({simulated:whole} cases simulated, {reported:whole} "
        "reported): new contacts a day, by phase, {contacts:.1f}. All else is assumed. Strict "
        "measures multiply contacts by {strict:g} from {measures_from}; borders close on "
        "{borders_close}."
    ),
    "agent_runs": (
        "Mean and SD of {runs} runs. The SD shows chance alone, not doubt about the values."
    ),
    "agent_weight": "An agent stands for up to {people:people}, which widens it.",
    "borders_idle": "Without infected arrivals, closing the borders changes nothing.",
    "relaxation": (
        "From {start}, contacts are assumed to be multiplied by {contacts_factor:g} and arrivals "
        "by {arrivals_factor:g}."
    ),
    "without_relaxation": (
        "The check rests on that assumption: without it, {forecast:whole} new cases are forecast."
    ),
    "with_hindsight": "That factor was chosen with hindsight, on Lebanon's course in 2020.",
}
