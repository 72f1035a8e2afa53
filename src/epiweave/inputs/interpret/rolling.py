"""Rolling sums: how to tell them, and how to turn them into new cases.

A sum over k steps changes by what enters less what leaves, so each change is undone k steps later.
In counts of new cases, a change is mostly undone at the very next step.
"""

import re

import numpy as np

from epiweave.core.arrays import Floats
from epiweave.core.calendars import DAILY, MONTHLY, WEEKLY, Calendar
from epiweave.inputs.check.repairs import even_shares
from epiweave.inputs.questions import Question
from epiweave.inputs.text import words
from epiweave.inputs.text.table import Origin

_WINDOWS = {DAILY: (7, 14, 28, 30, 21, 15, 10, 5, 3), WEEKLY: (2, 3, 4, 6, 8), MONTHLY: (3, 6, 12)}
_STATED = [
    (re.compile(rf"(?<!\d)(\d{{1,3}})[ _-]?{unit.pattern}"), calendar)
    for unit, calendar in ((words.DAYS, DAILY), (words.WEEKS, WEEKLY), (words.MONTH, MONTHLY))
]
_USUAL, _MOST_SERIES = (4, 7, 14), 500
# A first sum can be one step's cases up to so many times those of the next steps, plus a few.
_FIRST_TIMES, _FIRST_FEW = 3, 10


def window_of(sums: Floats, caption: str, calendar: Calendar, interval: int, origin: Origin) -> int:
    """The steps that each count sums, by date and series; 1 for new cases."""
    shown = window_shown(sums, calendar)
    window = shown or _window_stated(caption, calendar)
    if window <= 1:
        return 1
    is_exact = _start_from_nothing(sums, window) and _opens_with_one_step(sums[:interval], window)
    if is_exact and (shown or (np.diff(sums, axis=0) < 0).sum() >= 10):
        return window
    sign = f"each rise is undone {window} {calendar.unit}s later" if shown else "it is headed so"
    raise Question(
        f"{origin.source}: '{words.shorten(caption or 'each count')}' seems to be a rolling sum of "
        f"the last {window} {calendar.unit}s, as {sign}. Such sums overlap, so each case would "
        f"count {window} times.",
        [
            origin.choice(
                "undo the sums; how the first one is shared out is a guess", rolling=window
            ),
            origin.choice("they are new cases", rolling=1),
        ],
    )


def window_shown(sums: Floats, calendar: Calendar) -> int | None:
    """By the numbers alone."""
    sums = sums[:, np.argsort(-sums.sum(axis=0))[:_MOST_SERIES]]
    turns = _tamed(np.diff(sums, axis=0), sums[1:] + sums[:-1])
    windows = [window for window in _WINDOWS.get(calendar, ()) if 2 * window + 4 < len(sums)]
    if not windows or (turns < 0).sum() < 10 or _echo(turns, 1)[0] < -0.25:
        return None
    # Third differences have no trend.
    jolts = _tamed(np.diff(sums, 3, axis=0), sums[1:-2])
    likeliest = sorted(windows, key=lambda window: _echo(jolts, window)[0])[:2]
    return next((window for window in likeliest if _is_rolling(sums, jolts, window)), None)


def _is_rolling(sums: Floats, jolts: Floats, window: int) -> bool:
    echo, z = _echo(jolts, window)
    evidence = -z if window in _USUAL else -z - 1.5
    if _lacking(sums, window).any():
        # Revisions can do that to rolling sums. A wave has an echo too, but not at one lag only.
        return echo < -0.25 and evidence > 6 and _echo(jolts, window + 1)[0] > 0
    # Less is asked of sums that can be undone over this window, and over no like one.
    beside = (other for other in (window - 1, window + 1) if other > 1)
    failing = min(int(np.count_nonzero(_lacking(sums, other))) for other in beside)
    needed = (3.5 if _start_from_nothing(sums, window) else 4.5) - 0.7 * min(failing, 6)
    return echo < (-0.25 if failing < 2 else 0) and evidence > needed


def undo(sums: Floats, window: int, interval: int) -> Floats:
    """New cases from their rolling sums, with no later sum changing those of a closed window.

    A count is the one `window` steps before it plus the sum's change, so all rest on how the first
    sum is shared out. That is guessed from the first `interval` sums. Where a later count would be
    negative, the guess is put right from there on, and the counts before it stay as they are.
    """
    least = _least_opening(sums[:interval], window)
    opening = np.zeros(least.shape)
    if _opens_with_one_step(sums[:interval], window):
        opening[-1] = sums[0]
    else:
        opening = np.floor(least * np.minimum(1, sums[0] / least.sum(axis=0).clip(1)))
        opening += even_shares(sums[0] - opening.sum(axis=0), window)

    cases, gained = [opening[-1].copy()], np.zeros(least.shape)
    for step, change in enumerate(np.diff(sums, axis=0)):
        phase = step % window
        gained[phase] += change
        least[phase] = np.maximum(least[phase], -gained[phase])
        spare, lack = (opening - least).clip(0), (-gained[phase] - opening[phase]).clip(0)
        # A fall that no share-out explains is a correction, and stays negative.
        lack *= lack <= spare.sum(axis=0)
        taken = spare.cumsum(axis=0) * lack // spare.sum(axis=0).clip(1)
        opening -= np.diff(taken, axis=0, prepend=0)
        opening[phase] += lack
        cases.append(opening[phase] + gained[phase])
    return np.array(cases)


def _opens_with_one_step(sums: Floats, window: int) -> bool:
    """Whether the first sum holds no earlier step's cases. Growing sums never fall to show any."""
    unexplained = (sums[0] - _least_opening(sums, window)[-1]).sum()
    following = np.diff(sums[:window].sum(axis=1)).max(initial=0)
    is_small = unexplained <= _FIRST_TIMES * following + _FIRST_FEW
    return bool(is_small and _start_from_nothing(sums, window))


def _least_opening(sums: Floats, window: int) -> Floats:
    """The fewest cases on each step of the first sum, if no later count is to be negative."""
    changes = np.diff(sums, axis=0)
    lows = [changes[phase::window].cumsum(axis=0).min(axis=0, initial=0) for phase in range(window)]
    return -np.array(lows)


def _lacking(sums: Floats, window: int) -> Floats:
    """The cases that each series' first sum lacks, for its later falls to be possible."""
    return (_least_opening(sums, window).sum(axis=0) - sums[0]).clip(0)


def _start_from_nothing(sums: Floats, window: int) -> bool:
    least = _least_opening(sums, window)
    return bool(not least[:-1].any() and (least[-1] <= sums[0]).all())


def _tamed(changes: Floats, level: Floats) -> Floats:
    """Weighed so that no few cells decide."""
    return np.sign(changes) * np.sqrt(np.abs(changes) / np.sqrt(1 + np.abs(level)))


def _echo(values: Floats, lag: int) -> tuple[float, float]:
    """The correlation with the values so many steps later, and its z score over the dates."""
    products = values[lag:] * values[:-lag]
    size = np.sqrt((values[lag:] ** 2).sum() * (values[:-lag] ** 2).sum())
    # What all series share on a date, such as a holiday, is one piece of evidence.
    by_date = products.sum(axis=1)
    spread = max(
        (products**2).sum(), ((by_date - by_date.mean()) ** 2).sum() if len(by_date) else 0
    )
    return products.sum() / max(size, 1e-9), products.sum() / max(np.sqrt(spread), 1e-9)


def _window_stated(caption: str, calendar: Calendar) -> int:
    for pattern, unit in _STATED:
        if match := pattern.search(words.plain_letters(caption)):
            return calendar.steps_nearest(unit.days_in(int(match[1])))
    return _WINDOWS.get(calendar, (2,))[0] if words.ROLLING.occur_in(caption) else 1
