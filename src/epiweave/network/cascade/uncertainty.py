"""How far the priority list moves with the fit's parameters and maxima, and the backbone's rule."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from epiweave.core.arrays import Bools, Ints
from epiweave.core.notices import Notice
from epiweave.network.backbone import reduce_network, reduce_under_rules
from epiweave.network.cascade.connectivity import in_priority_set
from epiweave.network.cascade.ranking import cascade
from epiweave.network.transmission import transmission_at
from epiweave.study import Study
from epiweave.study.network import NetworkSettings

if TYPE_CHECKING:
    from epiweave.model.fit import Fit

UNCERTAINTY_COLUMNS = ["draws_share", "backbones_share", "rank_low", "rank_high"]
RANK_LEVEL = 0.9
FEWEST_DRAWS, MOST_DRAWS = 10, 200
WEIGHT_FACTORS = (0.25, 0.5, 1, 2, 4)
EDGES_PER_LOCALITY = (3, 5, 10)
PAPERS_SHARE_REMOVED = 0.2
RULE_COLUMNS = [
    "min_weight",
    "edges_per_locality",
    "own",
    "edges",
    "ranked",
    "priority_set",
    "kept_share",
    "loss_at_20_percent",
]

# Costs are about CPU seconds, but reckoned from sizes, so that no result depends on a clock.
COST_OF_DRAWS, COST_OF_FEWEST_DRAWS, COST_OF_A_RULE = 6.0, 300.0, 5.0
COST_PER_PAIR, COST_PER_PATH_AND_EDGE, COST_PER_CALL = 2e-8, 2e-10, 0.02
PROBED_SOURCES = 50
# Beyond this, the fewest draws spend minutes on A alone.
MOST_LOCALITIES_FOR_DRAWS = 20_000


@dataclass(frozen=True)
class Uncertainty:
    table: pd.DataFrame
    """`locality` and UNCERTAINTY_COLUMNS, which are blank where nothing was rerun."""
    rules: pd.DataFrame
    """A row for each backbone rule."""
    draws: int
    notes: list[Notice]
    maxima: list[dict[str, Any]] = field(default_factory=list)
    """For each close maximum: its backbone, its priority set, and how many draws are from it."""


def assess_doubt(fit: "Fit | None", ranking: pd.DataFrame, study: Study) -> Uncertainty:
    """Rerun the cascade that gave `ranking`, on parameter draws and under other backbone rules."""
    if fit is None:
        nothing = pd.DataFrame(columns=["locality", *UNCERTAINTY_COLUMNS])
        return Uncertainty(nothing, pd.DataFrame(columns=RULE_COLUMNS), 0, [])
    ids = fit.design.panel.ids
    rank, chosen = _outcome(ranking, ids)
    table = pd.DataFrame({"locality": ids}).reindex(columns=["locality", *UNCERTAINTY_COLUMNS])

    close = fit.at_close_maxima()
    if draws := _rerun_on_draws([(fit, 1.0), *close], study):
        ranks, members = (np.array(part) for part in zip(*draws, strict=True))
        tail = (1 - RANK_LEVEL) / 2
        table["draws_share"] = members.mean(axis=0)
        table["rank_low"] = np.minimum(np.quantile(ranks, tail, 0, method="lower"), rank)
        table["rank_high"] = np.maximum(np.quantile(ranks, 1 - tail, 0, method="higher"), rank)
    rules, sets = _rerun_under_rules(fit, ranking, chosen, study)
    if len(sets) > 1:
        table["backbones_share"] = np.mean(sets, axis=0)
    table = table.astype({"rank_low": "Int64", "rank_high": "Int64"})
    drawn = np.bincount(
        _turns([1.0, *(odds for _, odds in close)], len(draws)), None, len(close) + 1
    )
    maxima = [
        _at_other_maximum(other, chosen, study) | {"draws": int(count)}
        for (other, _), count in zip(close, drawn[1:], strict=True)
    ]
    notes = [*_notes(len(draws), rules, study), *(Notice("at_close_maximum", m) for m in maxima)]
    return Uncertainty(table, rules, len(draws), notes, maxima)


def other_rules(settings: NetworkSettings) -> list[NetworkSettings]:
    """Thresholds around the study's and numbers of edges per locality; its own rule included."""
    weights = sorted({settings.min_weight * factor for factor in WEIGHT_FACTORS})
    counts = sorted({*EDGES_PER_LOCALITY, settings.edges_per_locality or EDGES_PER_LOCALITY[0]})
    changes: list[dict[str, Any]] = [{"min_weight": w, "edges_per_locality": None} for w in weights]
    changes += [{"edges_per_locality": count} for count in counts]
    return [settings.model_copy(update=change) for change in changes]


def cascade_cost(edges: pd.DataFrame) -> float:
    """It grows with the edges times the pairs that a path joins, which some sources stand for."""
    from epiweave.network.cascade.links import adjacency
    from epiweave.network.cascade.sources import count_reached

    if edges.empty:
        return COST_PER_CALL
    ends, linked = pd.factorize(pd.concat([edges["source"], edges["target"]]))
    source, target = ends.reshape(2, -1)
    links = adjacency(len(linked), source, target, np.ones(len(edges)))
    probes = np.linspace(0, len(linked) - 1, PROBED_SOURCES).astype(int)
    reach = count_reached(probes, links, len(linked)).mean()
    return COST_PER_CALL + COST_PER_PATH_AND_EDGE * float(reach) * len(linked) * len(edges)


def _rerun_on_draws(maxima: list[tuple["Fit", float]], study: Study) -> list[tuple[Ints, Bools]]:
    """The draws are shared among the maxima by their odds."""
    fits, odds = zip(*maxima, strict=True)
    ids, wanted = fits[0].design.panel.ids, study.doubt.draws
    if wanted is None and len(ids) > MOST_LOCALITIES_FOR_DRAWS:
        return []
    rng = np.random.default_rng(study.seed)
    outcomes: list[tuple[Ints, Bools]] = []
    spent = 0.0
    for done, turn in enumerate(_turns(odds, MOST_DRAWS if wanted is None else wanted)):
        fit = fits[turn]
        draw = fit.inference.draw(rng)
        edges, strength = reduce_network(transmission_at(fit, parameters=draw), study.network)
        if wanted is None:
            spent += cascade_cost(edges) + COST_PER_PAIR * len(ids) ** 2
            if done >= FEWEST_DRAWS and spent > COST_OF_DRAWS:
                break
            if done < FEWEST_DRAWS and spent / (done + 1) > COST_OF_FEWEST_DRAWS / FEWEST_DRAWS:
                return []
        outcomes.append(_outcome(_cascade(edges, strength, study), ids))
    return outcomes


def _turns(odds: Sequence[float], draws: int) -> Ints:
    """Whose each draw is: the maximum furthest below its share, so that any first few are fair."""
    shares, taken = np.divide(odds, sum(odds)), np.zeros(len(odds))
    turns = np.zeros(draws, np.int64)
    for draw in range(draws):
        turns[draw] = np.argmax(shares * (draw + 1) - taken)
        taken[turns[draw]] += 1
    return turns


def _at_other_maximum(fit: "Fit", chosen: Bools, study: Study) -> dict[str, Any]:
    edges, strength = reduce_network(transmission_at(fit), study.network)
    members = _outcome(_cascade(edges, strength, study), fit.design.panel.ids)[1]
    kept = int(members[chosen].sum())
    return {"edges": len(edges), "priority_set": int(members.sum()), "kept": kept}


def _rerun_under_rules(
    fit: "Fit", own_ranking: pd.DataFrame, chosen: Bools, study: Study
) -> tuple[pd.DataFrame, list[Bools]]:
    """The table of rules, and the priority set under each rule that gives one."""
    ids, effort = fit.design.panel.ids, study.doubt.backbones
    rules = [study.network] if effort == "none" else other_rules(study.network)
    backbones, strength = reduce_under_rules(transmission_at(fit), rules)

    rows, sets = [], []
    for rule, edges in zip(rules, backbones, strict=True):
        own = rule == study.network
        ranked = own or effort == "all" or cascade_cost(edges) <= COST_OF_A_RULE
        threshold = np.nan if rule.edges_per_locality else rule.min_weight
        row: list[Any] = [threshold, rule.edges_per_locality, own, len(edges), ranked]
        if ranked and len(edges):
            ranking = own_ranking if own else _cascade(edges, strength, study)
            sets.append(members := _outcome(ranking, ids)[1])
            removed = max(round(PAPERS_SHARE_REMOVED * len(ids)), 1)
            kept = members[chosen].mean() if chosen.any() else np.nan
            row += [members.sum(), kept, ranking["connectivity_loss"].iloc[removed - 1]]
        rows.append(dict(zip(RULE_COLUMNS, row, strict=False)))
    counts = dict.fromkeys(["edges_per_locality", "priority_set"], "Int64")
    return pd.DataFrame(rows, columns=RULE_COLUMNS).astype(counts), sets


def _cascade(edges: pd.DataFrame, strength: pd.Series, study: Study) -> pd.DataFrame:
    return cascade(edges, strength, sources=study.network.cascade_sources, seed=study.seed)


def _outcome(ranking: pd.DataFrame, ids: pd.Index) -> tuple[Ints, Bools]:
    """Each locality's rank, and whether it is in the priority set."""
    places = pd.Index(ranking["locality"]).get_indexer(ids)
    return places + 1, in_priority_set(ranking["connectivity_loss"].to_numpy(float))[places]


def _notes(draws: int, rules: pd.DataFrame, study: Study) -> list[Notice]:
    notes = []
    if draws:
        notes.append(Notice("draws_made", {"level": RANK_LEVEL, "draws": draws}))
    elif study.doubt.draws is None:
        notes.append(Notice("draws_too_costly"))
    sizes, losses = rules["priority_set"].dropna(), rules["loss_at_20_percent"]
    if len(sizes) > 1:
        values = {"rules": len(sizes), "smallest": sizes.min(), "largest": sizes.max()}
        notes.append(Notice("under_rules", values | {"least": losses.min(), "most": losses.max()}))
    if skipped := int((~rules["ranked"]).sum()):
        notes.append(Notice("rules_too_costly", {"skipped": skipped, "rules": len(rules)}))
    return notes
