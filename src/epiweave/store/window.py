"""One window of a run: its counts, its fit and its network, each read when first asked for."""

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.control.budget import ranking_costs, with_default_amount
from epiweave.control.impact import forecaster_for, projection_settings
from epiweave.control.priority import warnings_about_fit
from epiweave.control.projection import Hindcast, ranked_by
from epiweave.control.recommendation import following, recommended_order, unit_of
from epiweave.control.strategies import rank_strategies
from epiweave.core.arrays import Floats, Ints
from epiweave.core.digests import digest, panel_digest
from epiweave.core.errors import InputError
from epiweave.core.notices import Notice
from epiweave.core.panel import Panel
from epiweave.network.switches import switch_between
from epiweave.store.files import read_json, read_table
from epiweave.store.layout import WindowLayout
from epiweave.store.windows import read_fit, read_transmission
from epiweave.strategies import LONG_RUN, STRATEGIES, Strategy

if TYPE_CHECKING:
    import networkx

    from epiweave.api import Results
    from epiweave.forecast import Ensemble, Forecaster
    from epiweave.model.fit import Fit
    from epiweave.store.run import Run


@dataclass(frozen=True)
class Window:
    run: "Run"
    number: int

    @property
    def files(self) -> WindowLayout:
        return self.run.layout.window(self.number)

    @cached_property
    def known(self) -> Panel:
        """All counts up to the window's last day."""
        panel = self.run.panel
        windows = panel.windows(self.run.study.windows)
        if not 0 < self.number <= len(windows):
            raise InputError(f"There is no window {self.number}. The latest is {len(windows)}.")
        return panel.during(slice(windows[self.number - 1].stop))

    @property
    def recent(self) -> Panel:
        return self.known.last_interval(self.run.study.windows)

    @cached_property
    def fit(self) -> dict[str, Any]:
        """The content of fit.json."""
        return read_json(self.files.fit)

    @cached_property
    def switch(self) -> Notice | None:
        """Says so if the best maximum of the likelihood is not that of the window before."""
        before = self.run.layout.window(self.number - 1).fit
        return switch_between(read_json(before), self.fit) if before.is_file() else None

    @property
    def is_between_maxima(self) -> bool:
        """Whether its list may differ from an earlier run's by the choice of a maximum alone."""
        return bool(self.switch) or any(each["close"] for each in self.fit.get("other_maxima", ()))

    def restore(self) -> "Fit | None":
        return read_fit(self.run.layout, self.run.study, self.number, self.run.panel)

    def results(self) -> "Results | None":
        """The fit as `EndemicEpidemic.fit` would give it; None if the window was not fitted."""
        from epiweave.api import Results

        return Results(fit) if (fit := self.restore()) else None

    def transmission(self) -> pd.DataFrame | None:
        """A, with a row for each target and a column for each source."""
        return read_transmission(self.run.layout, self.number)

    def graph(self) -> "networkx.DiGraph":
        from epiweave.store.windows import read_graph

        return read_graph(self.run.layout, self.number)

    @cached_property
    def ranking(self) -> pd.DataFrame:
        ids, ranking = self.known.ids, read_table(self.files.ranking)
        same_localities = set(ranking["locality"].tolist()) == set(ids.tolist())
        if self.fit["fitted"] and (not same_localities or "degree" not in ranking):
            raise InputError(
                f"{self.files.ranking} is out of date, or does not rank the localities of "
                f"{self.run.layout.localities}. Run `epiweave network` for window {self.number}, "
                "or `epiweave run`."
            )
        return ranking

    @cached_property
    def edges(self) -> pd.DataFrame:
        return read_table(self.files.edges)

    @cached_property
    def components(self) -> pd.DataFrame:
        return read_table(self.files.components).drop(columns="data", errors="ignore")

    @cached_property
    def communities(self) -> pd.DataFrame:
        return read_table(self.files.communities)

    @property
    def forecaster_key(self) -> str:
        return digest(panel_digest(self.known), projection_settings(self.run.study).model_dump())

    def forecaster(self) -> "Forecaster | None":
        """The run's own, if that is of these counts and settings; else a new one."""
        from epiweave.forecast.forecaster import restore_forecaster

        study, path = self.run.study, self.run.layout.forecaster
        stored = read_json(path) if path.is_file() else {}
        if stored.get("key") != self.forecaster_key:
            return forecaster_for(self.known, study)
        state = stored["state"]
        return state and restore_forecaster(self.known, projection_settings(study), state)

    @cached_property
    def ensemble(self) -> "Ensemble":
        """The run's forecaster, as it was on the window's last day."""
        from epiweave.forecast import fit_ensemble

        is_latest = len(self.known.dates) == len(self.run.panel.dates)
        return (
            self.run.forecaster if is_latest else fit_ensemble(self.known, self.run.study.forecast)
        )

    def hindcasts(self, *, with_fits: bool = False) -> list[Hindcast]:
        """Of the windows before this one, and first of those that `windows.skip` leaves out."""
        hindcasts = []
        if self.run.study.windows.skip:
            for steps, rows in read_table(self.run.layout.skipped_hindcasts).groupby("steps"):
                hindcasts.append(
                    Hindcast(int(steps), ranked_by(rows), rows["arrival"].to_numpy(float))
                )
        earlier = (self.run.window(number) for number in range(1, self.number))
        return hindcasts + [window._hindcast(with_fits) for window in earlier]

    def _hindcast(self, with_fits: bool) -> Hindcast:
        rows = read_table(self.run.layout.replay(self.number))
        fitted = {"cascade": self.cascade, "impact": self.impact} if with_fits else {}
        return Hindcast(
            len(self.known.dates), ranked_by(rows), rows["arrival"].to_numpy(float), fitted
        )

    @property
    def cascade(self) -> pd.DataFrame | None:
        """The ranking in the order of the localities, if the window has one."""
        is_ranked = self.files.ranking.is_file() and len(self.ranking)
        return self.ranking.set_index("locality").loc[self.known.ids] if is_ranked else None

    @property
    def impact(self) -> Floats | None:
        path = self.run.layout.replay(self.number, "impact")
        rows = read_table(path) if path.is_file() else pd.DataFrame()
        return rows["impact"].to_numpy(float) if len(rows) else None

    def warnings_about(self, strategy: str) -> list[Notice]:
        """What a list by this strategy must say of the fit that it rests on."""
        needs = STRATEGIES[strategy].needs
        if "impact" in needs:
            converged = read_table(self.run.layout.replay(self.number, "impact"))["converged"]
            return [] if converged.all() else [Notice("impact_not_converged")]
        return warnings_about_fit(self.fit) if "cascade" in needs else []

    @property
    def _last_day(self) -> str:
        return f"{self.known.dates[-1]:%Y-%m-%d}"

    @cached_property
    def _advice(self) -> dict[str, Any]:
        """recommended.json, if that step has run for this window or a later one."""
        path = self.run.layout.recommended_summary
        record = read_json(path) if path.is_file() else {}
        return record if record.get("last_day", "") >= self._last_day else {}

    @property
    def rule(self) -> Strategy | None:
        """The simple rule that the recommendation followed on the window's last day."""
        is_for_unit = self._advice.get("record_unit") == unit_of(self.run.study)
        name = self._advice["followed"].get(self._last_day) if is_for_unit else None
        return (STRATEGIES | LONG_RUN).get(name or "")

    @cached_property
    def averted_each(self) -> Floats | None:
        """By locality, the cases that the recommendation expected its measure to avert."""
        files, is_latest = self.run.layout, self._advice.get("last_day") == self._last_day
        path = files.recommended_table if is_latest else files.replay(self.number)
        if not (self._advice and path.is_file()):
            return None
        return ranked_by(read_table(path).set_index("locality").reindex(self.known.ids))

    def recommended_order(self, unit: str) -> Ints:
        """The order for a budget in any unit, as `epiweave budget` has it; empty without cases."""
        if self.averted_each is None:
            return np.empty(0, np.int64)
        budget = self.run.study.budget.with_amount(unit, 1)
        study = self.run.study.model_copy(update={"budget": budget})
        rule = self.rule if unit_of(study) == unit_of(self.run.study) else None
        return recommended_order(self.known, self.averted_each, rule, study)

    def ranks(self, impact: Floats | None = None) -> pd.DataFrame:
        """By locality, a column for each strategy."""
        study, localities = self.run.study, self.known.localities
        costs = ranking_costs(localities, with_default_amount(study.budget, localities))
        benefit = None if self.averted_each is None else self.averted_each / costs
        ranking = self.ranking if self.files.ranking.is_file() else pd.DataFrame()
        by_rule = following(self.rule, self.known, study) | {"costs": costs}
        return rank_strategies(self.recent, ranking, study.seed, impact, benefit=benefit, **by_rule)

    def rows_in(self, path: Path) -> pd.DataFrame | None:
        """A table's rows about this window; None if their step has not run for it."""
        if not path.is_file():
            return None
        table = read_table(path)
        rows = table[table["window"] == self.number]
        return rows if len(rows) else None

    def label(self, table: pd.DataFrame) -> pd.DataFrame:
        """Say on every row which window it is about, and whether its fit converged."""
        return table.assign(window=self.number, converged=self.fit["converged"])
