"""From a locality's phi to its coefficients, and to the counts that they were fitted to."""

import numpy as np

from epiweave.audit.output import RATES
from epiweave.audit.plain_model import component_of, name_of
from epiweave.audit.trace import Paragraph, Trace, figure
from epiweave.core.arrays import Floats
from epiweave.core.words import counted
from epiweave.store.layout import Layout

NOTES_OF_A_KIND = 3
MEANINGS = {"trend": "hundreds of days since the first", "gravity": "log of its population share"}


def coefficients_paragraph(trace: Trace) -> Paragraph:
    window, cells, table = trace.window, trace.plain.cells, trace.window.coefficients
    within, phi, travel = (window.rates[name][trace.position] for name in RATES)
    strength = window.ranking.set_index("locality")["strength"][trace.locality]
    sentences = [
        f"Its phi, {figure(phi)} on {window.fit.last_day}, says how strongly cases elsewhere raise "
        f"its own. Summed over all sources, phi x w gives its strength, {figure(strength)}."
    ]
    units, total, whose = cells.units, 0.0, "phi"
    if units.size > 1:
        by_group = zip(units.groups, units.split(trace.plain.rates[1])[trace.position], strict=True)
        listed = ", ".join(f"{group} {figure(rate[-1])}" for group, rate in by_group)
        sentences.append(
            f"It weighs those of its age groups by the cases that reach each: {listed}."
        )
        whose = f"phi for {units.groups[0]}"
    sentences[-1] += f" The log of {whose} is the sum of:"
    first_unit = trace.position * units.size
    for name, components in cells.settings.offsets.items():
        if "between" in components:
            total += np.log(offset := cells.covariate(name)[first_unit, -1])
            sentences.append(f"- the log of the offset {name}, which is {figure(offset)}")
    for term, values in cells.terms.items():
        value = np.broadcast_to(values, cells.counts.shape)[first_unit, -1]
        if component_of(term) != "between" or not value:
            continue
        own = term in cells.local_terms
        rows = table[table["locality"] == (trace.locality if own else "")]
        row = rows.set_index("term").loc[term]
        total += row["estimate"] * value
        name = name_of(term)
        times = "" if name == "intercept" else f" x {figure(value)} ({MEANINGS.get(name, name)})"
        precision = "it diverged" if row["ran_off"] else f"standard error {figure(row['se'])}"
        whose = "its own" if own else "common to all localities"
        sentences.append(f"- {name} {figure(row['estimate'])}{times}; {whose}, {precision}")
    sentences.append(
        f"The sum is {figure(total)}. Its other rates, which make no edge, are lambda "
        f"{figure(within)} (within) and nu {figure(travel)} (travel)."
    )
    if "between.intercept" not in cells.local_terms and "between.trend" not in cells.local_terms:
        sentences.append(
            "No coefficient of phi is its own, so its counts weigh only as one of many."
        )
    elif cells.settings.shrinkage == "auto":
        sentences.append(
            "The fewer its cases, the nearer its own terms are held to the common ones."
        )
    files = window.files
    return Paragraph("Coefficients", [files.rates, files.coefficients, files.ranking], sentences)


def counts_paragraph(trace: Trace) -> Paragraph:
    window, step = trace.window, trace.step
    counts, recent = window.counts[trace.locality], window.recent[trace.locality]
    people = trace.output.localities["population"][trace.locality]
    sentences = [
        f"It has {counted(people, 'person', 'people')}, and had {counted(counts.sum(), 'case')} of "
        f"the window's {window.fit.cases:,}, on {(counts > 0).sum():,} of "
        f"{counted(len(counts), step)}."
    ]
    if counts.max() > 0:
        sentences.append(f"The most were {counts.max():,.0f}, on {counts.idxmax():%Y-%m-%d}.")
    latest = counted(recent.sum(), "case") if recent.notna().any() else "no known count"
    sentences.append(f"Since {recent.index[0]:%Y-%m-%d} it has had {latest}.")
    if missing := counts.isna().sum():
        sentences.append(f"Its count is unknown on {counted(missing, step)}.")
    sources = trace.output.model_inputs
    if window.fit.fitted and (parts := _own(trace, trace.plain.parts.sum(axis=2).T)).any():
        within, between, travel = parts / parts.sum()
        observed = _own(trace, trace.plain.cells.counts).sum()
        sentences.append(
            f"Where the model explains its counts, it expects {figure(parts.sum())} cases against "
            f"{observed:,.0f} seen: {within:.0%} from within, {between:.0%} from other localities "
            f"and {travel:.0%} from travel."
        )
        sources = [*sources, window.files.coefficients]
    return Paragraph("Counts", sources, sentences)


def _own(trace: Trace, by_unit: Floats) -> Floats:
    return trace.plain.cells.units.split(by_unit)[trace.position].sum(axis=0)


def quality_paragraph(trace: Trace) -> Paragraph:
    path = trace.output.files.quality
    notes = trace.output.table(Layout.quality)
    sentences = []
    for locality, subject in (trace.locality, "its counts"), ("", "the counts as a whole"):
        about = notes[notes["locality"] == locality]
        if about.empty:
            sentences.append(f"There is no note on {subject}.")
            continue
        sentences.append(f"{counted(len(about), 'note')} on {subject}:")
        for kind, rows in about.groupby("kind", sort=False):
            for note in rows.head(NOTES_OF_A_KIND).to_dict("records"):
                size = counted(note["cases"], "case") if note["cases"] else ""
                facts = ", ".join(filter(None, [kind, note["date"], size]))
                sentences.append(f"- {facts}: {note['detail']}")
            if len(rest := rows[NOTES_OF_A_KIND:]):
                size = counted(rest["cases"].sum(), "case")
                sentences.append(f"- {kind}: {len(rest):,} more, on {size} in all")
    return Paragraph("Quality of the counts", [path], sentences)
