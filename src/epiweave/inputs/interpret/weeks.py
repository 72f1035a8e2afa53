"""Which calendar a file's week numbers follow. They differ in which years have a week 53."""

from collections.abc import Sequence

from epiweave.core.calendars import ISO, MMWR, WEEKDAYS, Weeks
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import full_year
from epiweave.inputs.text.periods import Period
from epiweave.inputs.text.table import Origin
from epiweave.study.inputs import CasesOptions

_ALL = (ISO, MMWR, Weeks.named("saturday"))


def numbering_of(
    periods: Sequence[Period], about: str, origin: Origin, options: CasesOptions
) -> Weeks:
    """`about` is what the file says of its weeks: their heading, and its titles."""
    if options.weeks:
        return Weeks.named(options.weeks)
    weeks, reason = _weigh(periods, about, origin)
    origin.detect("weeks", weeks.name)
    origin.note("calendar", f"read as {weeks}, as {reason}; if not, set {origin.key('weeks')}")
    return weeks


def _weigh(periods: Sequence[Period], about: str, origin: Origin) -> tuple[Weeks, str]:
    if weekday := next((period.weekday for period in periods if period.weekday), ""):
        return Weeks([day[:3] for day in WEEKDAYS].index(weekday)), "each says"
    held = {(full_year(period.year), period.number) for period in periods}
    long_years = sorted(year for year, number in held if number == 53)
    possible = [weeks for weeks in _ALL if all(weeks.in_year(year) == 53 for year in long_years)]
    for weeks, vocabulary in (ISO, words.ISO), (MMWR, words.MMWR):
        if vocabulary.occur_in(about) and (weeks in possible or not possible):
            return weeks, "the file's words say"
    likely = MMWR if words.EPIDEMIOLOGICAL.occur_in(about) else ISO
    if possible and likely not in possible:
        return possible[0], f"the file has a week 53 in {long_years[0]}"

    # A week 53 that the file passes over tells too, unless it has other gaps.
    turns = [y for y, n in held if n == 51 and {(y, 52), (y + 1, 1), (y + 1, 2)} <= held]
    short_years = sorted(set(turns) - set(long_years))
    gapless = [w for w in possible if w in (ISO, MMWR) and {*map(w.in_year, short_years)} <= {52}]
    if gapless and likely not in gapless:
        year = next(year for year in short_years if likely.in_year(year) == 53)
        if likely == ISO and all(period.kind == "numbered" for period in periods):
            return gapless[0], f"the file has no week 53 in {year}"
        raise Question(
            f"{origin.source} has no week 53 in {year}, as {likely}, have. Either that week is "
            "missing, or these are other epidemiological weeks.",
            [
                origin.choice("no week is missing", weeks=gapless[0].name),
                origin.choice("week 53 is unknown", weeks=likely.name),
            ],
        )
    return likely, "they are called epidemiological" if likely == MMWR else "nothing says otherwise"
