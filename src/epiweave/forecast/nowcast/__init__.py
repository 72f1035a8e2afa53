"""Counts that are still arriving -> what they will come to, and how surely.

1. A chain ladder gives the share of a final count that is known at each age, up to 26 weeks.
   Recent versions weigh most, and may lie any number of days apart. One overhaul of old counts is
   toned down.
2. Weekdays and localities scale the odds of a late report, each shrunk towards no effect.
3. The cases to come are the unknown share of a level that lies between the count over its share
   and what the dates before and the other localities suggest (Benktander, 1976).
4. Ten earlier nowcasts of the same data size the errors: the nation's, a locality's and a single
   count's. Each future of the forecast is scaled by a draw of the last week's completed cases.
"""

from epiweave.forecast.nowcast.nowcaster import Nowcaster, fit_nowcaster

__all__ = ["Nowcaster", "fit_nowcaster"]
