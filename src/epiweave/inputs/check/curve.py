"""The national curve in plain letters, so that a doubled or a shifted series can be seen."""

from collections.abc import Iterator
from math import ceil

import numpy as np

from epiweave.core.panel import Panel

_WIDTH, _HEIGHT = 64, 8


def national_curve(panel: Panel) -> Iterator[str]:
    totals, unit = np.nansum(panel.counts, axis=1), panel.calendar.unit
    unknown = np.isnan(panel.counts).all(axis=1)
    steps = ceil(len(totals) / _WIDTH)
    # Whole weeks, so that the days of the week leave no pattern.
    steps += -steps % panel.calendar.steps_in_week if steps > 3 else 0
    starts = np.arange(0, len(totals), steps)
    known = np.add.reduceat(~unknown, starts, dtype=int)
    means = np.add.reduceat(totals, starts) / known.clip(1)
    top, repeat = max(means.max(), 1), max(1, min(4, _WIDTH // len(means)))
    first, peak, last = panel.calendar.labels(panel.dates[[0, totals.argmax(), -1]])

    bars = f"; a bar is the mean of {steps} {unit}s" if steps > 1 else ""
    yield f"Cases a {unit}, in all localities{bars}"
    for level in range(_HEIGHT, 0, -1):
        filled = means / top * _HEIGHT - level + 1
        marks = np.select(
            [known == 0, filled >= 0.75, filled > (0.25 if level > 1 else 0)], [*"?#."], " "
        )
        scale = f"{top * level / _HEIGHT:,.{int(top < 10)}f}" if level % 4 == 0 else ""
        yield f"  {scale:>10} |{''.join(marks.repeat(repeat))}".rstrip()
    width = repeat * len(means)
    yield f"  {0:>10} +{'-' * width}"
    yield f"  {'':>10}  {first} {last:>{max(0, width - len(first) - 1)}}"
    yield f"  The peak is {totals.max():,.0f}, in {peak}; the last {unit} has {totals[-1]:,.0f}."
