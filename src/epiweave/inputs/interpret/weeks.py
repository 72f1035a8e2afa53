"""Which calendar a file's week numbers follow. They differ in which years have a week 53."""

from collections.abc import Sequence

from epiweave.core.calendars import ISO, MMWR, WEEKDAYS, Weeks
from epiweave.core.errors import InputError
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.dates import full_year
from epiweave.inputs.text.periods import Period
from epiweave.inputs.text.table import Origin
from epiweave.study.inputs import CasesOptions

_ALL = (ISO, MMWR, Weeks.named("saturday"))
_NEAR_WEEKS = 6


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


def in_own_years(periods: Sequence[Period], origin: Origin) -> dict[Period, Period]:
    """The weeks that span New Year and carry the calendar's year, each with its own year.

    1 January 2021 is in week 53 of 2020. A file that takes the year from the date says 2021.
    """
    written = [(full_year(period.year), period.number) for period in periods]
    held, moved = set(written), {}
    for n, (year, week) in enumerate(written):
        if week not in (1, 52, 53):
            continue
        side = 1 if week == 1 else -1
        far = [abs(number - week) for own, number in held if own == year and number != week]
        beyond = any((own - year) * side < 0 for own, _ in held)
        # No other week of its year is near it, and its year has the weeks at the other end.
        alone = not beyond and min(far, default=0) > _NEAR_WEEKS and max(far) >= 50
        long_years = {own for own, number in held if number == 53 and abs(own - year) < 3}
        twice = week == 53 and long_years == {year - 1, year} and MMWR.in_year(year - 1) == 53
        early = week > 1 and written[n + 1 : n + 4] == [(year, 1), (year, 2), (year, 3)]
        if alone or twice or (early and (ISO.in_year(year) < week or (year, 51) not in held)):
            moved[periods[n]] = periods[n]._replace(year=str(year + side))
            detail = f"week {week} under {year} spans New Year, and is read as of {year + side}"
            origin.note("week_at_new_year", detail)
        elif early:
            raise InputError(
                f"{origin.source}: week {week} of {year} stands before its week 1. That is the "
                "calendar year of days at New Year, which would be counted a year late. Give "
                f"those rows the year {year - 1}."
            )
    return moved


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
