"""One round: a country on one date, ranked by every strategy, and acted on under every budget."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
import shapely
from scipy.stats import rankdata, spearmanr

from epiweave.control.budget import allocate, order_by_return
from epiweave.control.impact import Intervention, forecaster_for, sensitivity
from epiweave.control.projection import Hindcast, Projection
from epiweave.control.recommendation import recommended_order
from epiweave.control.strategies import orders_of, rank_strategies
from epiweave.core.arrays import Floats, Ints
from epiweave.core.errors import InputError
from epiweave.core.panel import Panel
from epiweave.evaluate.track_record import rules_followed
from epiweave.forecast import Forecaster, fit_ensemble
from epiweave.model.coupling import couple
from epiweave.model.fit import TooLittleData, fit_panel
from epiweave.network.backbone import reduce_network
from epiweave.network.cascade.ranking import cascade
from epiweave.network.transmission import transmission_of
from epiweave.simulation import Epidemic, State, World, invent_world
from epiweave.simulation.interventions import immunise, restrict
from epiweave.simulation.world import commuting_world
from epiweave.study.control import BudgetSettings
from epiweave.study.simulation_study import SimulationStudySettings

MEASURES = ("restriction", "vaccination")
UNITS = ("localities", "people")
COMMUTING, EARLY_DAYS = "commuting", 100
GUESSED_DECAY = 2.0


@dataclass(frozen=True)
class Round:
    outcomes: pd.DataFrame
    """A row for each measure, budget and strategy."""
    recovery: pd.DataFrame
    """How well the fit's network, and a guess without counts, match the true one."""


def play_rounds(
    settings: SimulationStudySettings,
    outline: shapely.Geometry,
    schedule: pd.Series,
    country: Panel | None = None,
) -> Iterator[Round]:
    """`country` adds real localities with their commuters, as the coupling "commuting"."""
    study, start = settings.study, settings.study.start
    assert study.simulation and start, "TrialSettings refuses a study without them"
    couplings = [*settings.couplings, COMMUTING] if country else list(settings.couplings)
    for name, seed in product(couplings, settings.seeds):
        generator = study.simulation.model_copy(update={"coupling": settings.couplings.get(name)})
        if country and name == COMMUTING:
            world = commuting_world(country, generator, schedule, start, seed)
        else:
            world = invent_world(generator, outline, schedule, start, seed)
        state, counts = world.epidemic.first_state(), np.empty((0, len(world.localities)))
        hindcasts: dict[str, list[Hindcast]] = {intervention: [] for intervention in MEASURES}
        for day in sorted(settings.dates):
            reported, state = world.epidemic.run((day - start).days + 1 - state.day, state)
            counts = np.vstack([counts, reported])
            panel = Panel(pd.date_range(start, day), counts, world.localities)
            about = {"coupling": name, "seed": seed, "date": day.isoformat()}
            about["phase"] = "early" if len(counts) <= EARLY_DAYS else "later"
            try:
                yield _play(world, state, panel, settings, about, hindcasts)
            except TooLittleData as reason:
                raise InputError(f"Seed {seed} on {day}: {reason} Give another date.") from None


def cases_by_day(
    epidemic: Epidemic, state: State, intervention: Intervention, treated: Floats, days: int
) -> Ints:
    """Cumulative cases, with the same luck whatever is done. The intervention starts at once."""
    epidemic = restrict(
        epidemic, intervention.links_cut * treated, intervention.local_cut * treated
    )
    return (
        epidemic.run(days, immunise(state, intervention.protection * treated))[0]
        .sum(axis=1)
        .cumsum()
    )


def _play(
    world: World,
    state: State,
    panel: Panel,
    settings: SimulationStudySettings,
    about: dict[str, Any],
    hindcasts: dict[str, list[Hindcast]],
) -> Round:
    """`world` and `state` only keep the score: the lists come from `panel`. `hindcasts` grow."""
    study = settings.study.model_copy(update={"seed": about["seed"]})
    population, windows = world.epidemic.population, panel.windows(study.windows)
    fit = fit_panel(panel.during(windows[-1]), study.model)
    if not (forecaster := forecaster_for(panel, study)):
        raise TooLittleData("The last weeks have too few cases for the forecast model.")
    transmission = transmission_of(fit)
    edges, strength = reduce_network(transmission, study.network)
    recent = panel.last_interval(study.windows)
    orders = orders_of(rank_strategies(recent, cascade(edges, strength), study.seed))

    ensemble, tables = fit_ensemble(panel, study.forecast), []
    for name in MEASURES:
        budget = study.budget.model_copy(update={"measure": name})
        projection = Projection(ensemble, study.model_copy(update={"budget": budget}))
        unplayed = windows[len(hindcasts[name]) : -1]
        hindcasts[name] += [replace(projection, origin=window.stop).hindcast for window in unplayed]
        table, treated = _lists(projection, hindcasts[name], orders, forecaster, settings.shares)
        spans = dict.fromkeys([study.forecast.days, *settings.later_days])
        longest, intervention = max(*spans, projection.steps), projection.intervention
        usual, *left = (
            cases_by_day(world.epidemic, state, intervention, each, longest)
            for each in (np.zeros(len(population)), *treated)
        )
        averted, projected = usual - np.array(left), projection.outcomes(treated)
        table = table.assign(
            measure=name,
            share_of_localities=treated.mean(axis=1),
            share_of_people=treated @ population / population.sum(),
            projected_truth=averted[:, projection.steps - 1],
        ).join(projected[["averted", "lower", "upper"]].add_prefix("projected_"))
        tables += [
            table.assign(days=d, cases=usual[d - 1], averted=averted[:, d - 1]) for d in spans
        ]
    about = about | {"converged": fit.converged and forecaster.fit.converged}
    recovery = measure_recovery(transmission.to_numpy(), len(edges), world)
    return Round(_labelled(pd.concat(tables), about), _labelled(recovery, about))


def _lists(
    projection: Projection,
    hindcasts: list[Hindcast],
    orders: dict[str, Ints],
    forecaster: Forecaster,
    shares: tuple[float, ...],
) -> tuple[pd.DataFrame, Floats]:
    """Each budget and strategy, and whom it treats: the lists of `epiweave budget`."""
    panel, study = projection.forecaster.panel, projection.study
    impact = sensitivity(forecaster.dynamics(projection.horizon), projection.intervention)
    rows, treated = [], []
    for unit, share in product(UNITS, shares):
        whole = len(panel.ids) if unit == "localities" else panel.population.sum()
        budget = BudgetSettings.model_validate({unit: max(round(share * whole), 1)})
        spending = study.model_copy(update={"budget": budget})
        rule = rules_followed(panel, hindcasts, study, unit)[len(panel.dates)]
        by_return = {
            "impact": order_by_return(impact, panel.population, budget),
            "recommended": recommended_order(panel, projection.averted_each, rule, spending),
        }
        for strategy, order in (orders | by_return).items():
            rows.append((unit, share, strategy))
            treated.append(allocate(order, panel.localities, budget).treated)
    return pd.DataFrame(rows, columns=["unit", "budget", "strategy"]), np.array(treated)


def _labelled(table: pd.DataFrame, about: dict[str, Any]) -> pd.DataFrame:
    return table.assign(**about)[[*about, *table]]


def measure_recovery(transmission: Floats, edges: int, world: World) -> pd.DataFrame:
    """Score A, and beside it a gravity guess that has seen no counts, each with so many edges."""
    truth = world.epidemic.contacts.toarray()
    np.fill_diagonal(truth, 0)
    guess = couple("distance", world.localities, None).shares(GUESSED_DECAY)
    guess *= world.epidemic.population[:, None]
    guess /= guess.sum(axis=0)
    matrices = {"fit": transmission, "gravity guess": guess}
    return pd.DataFrame(
        {"network": name, **compare_with_truth(matrix, truth, edges)}
        for name, matrix in matrices.items()
    )


def compare_with_truth(matrix: Floats, truth: Floats, edges: int) -> dict[str, float]:
    """Both have a row a target and a column a source, and zeros on the diagonal."""
    pairs = ~np.eye(len(truth), dtype=bool)
    found, true = matrix[pairs], truth[pairs]
    linked, strongest = true > 0, np.argsort(-found, kind="stable")[:edges]
    links, others = linked.sum(), (~linked).sum()
    wins = rankdata(found)[linked].sum() - links * (links + 1) / 2
    return {
        "precision": linked[strongest].mean() if edges else np.nan,
        "chance_precision": linked.mean(),
        "contacts_covered": true[strongest].sum() / true.sum(),
        "auc": wins / (links * others) if others else np.nan,
        "weight_correlation": spearmanr(found[linked], true[linked]).statistic,
        "strength_correlation": spearmanr(matrix.sum(axis=1), truth.sum(axis=1)).statistic,
    }
