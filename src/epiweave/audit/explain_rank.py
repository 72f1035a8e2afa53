"""From a locality's rank to the edges that earned it."""

import numpy as np
import pandas as pd

from epiweave.audit.output import COMPARATORS
from epiweave.audit.removals import PRIORITY_LOSS, SAMPLED
from epiweave.audit.trace import Paragraph, Trace, figure
from epiweave.core.words import counted

NAMED_REMOVALS, NAMED_EDGES = 5, 3


def rank_paragraph(trace: Trace) -> Paragraph:
    row, table, fit = trace.listed, trace.output.priority, trace.window.fit
    sources = [trace.output.files.priority_table]
    if not fit.fitted:
        return Paragraph(
            "Rank in the cascade", sources, ["It has no rank, as the latest window was not fitted."]
        )
    sentences = [f"It has rank {row['rank']:,.0f} of {len(table):,}."]
    if chosen := table["priority"].sum():
        sentences.append(
            f"It is {'in' if row['priority'] else 'not in'} the priority set, which is the first "
            f"{counted(chosen, 'locality', 'localities')}: removing that many parts at least "
            f"{PRIORITY_LOSS:.0%} of the pairs that the network connects."
        )
    else:
        sentences.append("There is no priority set, as the backbone has no edge.")
    if pd.notna(row["previous_rank"]):
        status = {"stayed": "stayed in", "entered": "entered", "left": "left"}.get(row["status"])
        change = f", and it has {status} the set" if status else ""
        sentences.append(f"In the window before it had rank {row['previous_rank']:,.0f}{change}.")
    return Paragraph("Rank in the cascade", sources, sentences)


def warnings_paragraph(trace: Trace) -> Paragraph:
    text = trace.listed["warnings"] or "None. The fit converged."
    return Paragraph("Warnings", [trace.output.files.priority_table], [text])


def uncertainty_paragraph(trace: Trace) -> Paragraph:
    row = trace.listed
    if pd.notna(row["draws_share"]):
        sentences = [
            f"It is in the priority set in {row['draws_share']:.0%} of the draws of the fit's "
            f"parameters, and its 90% rank interval is {row['rank_low']:,.0f} to "
            f"{row['rank_high']:,.0f}."
        ]
    else:
        sentences = ["The ranking was not rerun on draws of the fit's parameters."]
    if pd.notna(row["backbones_share"]):
        sentences.append(
            f"It is in the set under {row['backbones_share']:.0%} of the backbone rules tried."
        )
    else:
        sentences.append("No other backbone rule was tried.")
    comparators = [
        f"{row[f'rank_{comparator}']:,.0f} by {comparator.replace('_', ' ')}"
        for comparator in COMPARATORS
        if comparator != "random" and pd.notna(row[f"rank_{comparator}"])
    ]
    sentences.append(f"Other rankings put it at {', '.join(comparators)}.")
    return Paragraph("Uncertainty", [trace.output.files.priority_table], sentences)


def removal_paragraph(trace: Trace) -> Paragraph:
    ranking = trace.window.ranking
    place = int((ranking["locality"] == trace.locality).argmax())
    row, before = ranking.iloc[place], ranking.iloc[:place]
    sentences = [
        "The locality that most shortest paths cross is removed, and the paths are counted again. "
        "That count is its betweenness."
    ]
    if row["ranked_by"] == SAMPLED:
        sentences.append("Here it was estimated, from the paths of a sample of the localities.")
    if row["ranked_by"] != "strength":
        sentences.append(
            f"This one went with a betweenness of {figure(row['betweenness'])}, the highest left"
        )
        sentences[-1] += (
            f"; before any removal it had {figure(row['first_betweenness'])}." if place else "."
        )
    else:
        central = (ranking["ranked_by"] != "strength").sum()
        sentences.append(
            f"This one had {figure(row['first_betweenness'])} at the start. After "
            f"{counted(central, 'removal')} none was left anywhere, so its rank follows its "
            f"strength, {figure(row['strength'])}, alone."
        )
    earlier = before["connectivity_loss"].iloc[-1] if place else 0
    if row["connectivity_loss"] == earlier:
        sentences.append("Its removal parted no pair.")
    elif pd.notna(row["connectivity_loss"]):
        sentences.append(
            f"Its removal took the loss of connectivity from {earlier:.2%} to "
            f"{row['connectivity_loss']:.2%}."
        )
    sentences.append(
        f"{counted(place, 'locality', 'localities')} went before it:"
        if place
        else "None went before it."
    )
    hidden = (
        before.index[NAMED_REMOVALS - 2 : -2] if place > NAMED_REMOVALS + 1 else before.index[:0]
    )
    for index, other in before.drop(hidden[1:]).iterrows():
        by = other["ranked_by"]
        value = other["strength" if by == "strength" else "betweenness"]
        line = f"{other['rank']:,}. {trace.named(other['locality'])}, {by} {figure(value)}"
        sentences.append(f"- {len(hidden):,} others" if index in hidden else f"- {line}")
    return Paragraph("Removal", [trace.window.files.ranking], sentences)


def edges_paragraph(trace: Trace) -> Paragraph:
    window, settings = trace.window, trace.output.study.network
    edges, rank = window.edges, window.ranking.set_index("locality")["rank"]
    rule = f"those of weight {settings.min_weight:g} or more"
    if settings.edges_per_locality:
        rule = f"the {settings.edges_per_locality} strongest into each locality"
    sentences = [
        "An edge's weight is the cases that one case at its source brings to its target, and its "
        f"length is 1 / weight. The backbone keeps {rule}. A weight is the target's phi times w, "
        f"the share of the source's spread that goes there; {_law_of_shares(trace)}."
    ]
    for own, other, direction in ("target", "source", "in"), ("source", "target", "out"):
        mine = edges[edges[own] == trace.locality].sort_values("weight", ascending=False)
        if mine.empty:
            sentences.append(f"It has no edge {direction}.")
            continue
        left = np.sum(rank[mine[other]] > rank[trace.locality])
        sentences.append(
            f"It has {counted(len(mine), 'edge')} {direction}, with {left:,} left at its removal. "
            "The strongest:"
        )
        for edge in mine.head(NAMED_EDGES).to_dict("records"):
            gone = ", removed before it" if rank[edge[other]] < rank[trace.locality] else ""
            sentences.append(
                f"- {'from' if direction == 'in' else 'to'} {trace.named(edge[other])}{gone}: "
                f"{figure(edge['weight'])} = {_factors(trace, edge['source'], edge['target'])}"
            )
    files = window.files
    return Paragraph(
        "Edges", [files.edges, files.rates, files.fit, *trace.output.geography], sentences
    )


def _law_of_shares(trace: Trace) -> str:
    if trace.geography.kind == "links":
        return "w follows the weights of the source's links"
    measure = "hops" if trace.geography.kind == "hops" else "distance"
    return (
        f"w follows {measure} to the power of minus the decay, which is {figure(trace.plain.decay)}"
    )


def _factors(trace: Trace, source: str, target: str) -> str:
    geography, (i, j) = trace.geography, trace.output.ids.get_indexer([target, source])
    phi, share = (
        trace.window.rates["phi"][i],
        geography.shares(trace.plain.decay, slice(j, j + 1))[i, 0],
    )
    factors = f"phi {figure(phi)} x w {figure(share)}"
    if geography.kind == "links":
        return factors
    apart = geography.distances(slice(j, j + 1))[i, 0]
    return (
        f"{factors}, at {counted(apart, 'hop') if geography.kind == 'hops' else f'{apart:,.1f} km'}"
    )
