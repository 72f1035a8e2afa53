"""A locality's place in the recommendation."""

import pandas as pd

from epiweave.audit.reading import read_json
from epiweave.audit.trace import Paragraph, Trace, figure
from epiweave.core.words import counted
from epiweave.store.layout import Layout

NAMED_SOURCES = 3


def advice_paragraph(trace: Trace) -> Paragraph:
    files, table = trace.output.files, trace.output.recommended.set_index("locality")
    row, summary = table.loc[trace.locality], read_json(files.recommended_summary)
    people = trace.output.localities.loc[trace.locality, "population"]
    averted = figure(row["averted"] / max(people, 1) * 1e5)
    sentences = [
        f"It has rank {row['rank']:,.0f} of {len(table):,}, and is "
        f"{'among' if row['chosen'] else 'not among'} the {table['chosen'].sum():,} that the "
        f"budget of {summary['budget']:,} {summary['unit']} covers.",
        row["reason"],
        f"The 95% interval of those cases is {row['lower']:,.0f} to {row['upper']:,.0f}.",
        f"The cases that {summary['measure']} there alone is expected to avert in "
        f"{summary['days']} days come to {figure(row['averted'])}, or {averted} for each 100,000 "
        f"people. It belongs on the list in {row['chance']:.0%} of "
        f"{counted(summary['draws'], 'simulated future')}.",
    ]
    if pd.notna(row["previous_rank"]):
        sentences.append(f"On {summary['previous_day']} it had rank {row['previous_rank']:,.0f}.")
    links = trace.output.table(Layout.spread)
    links = links[links["target"] == trace.locality]
    sent = (
        links.set_index("source")["weight"].mul(trace.window.recent.sum()).nlargest(NAMED_SOURCES)
    )
    if sources := [trace.named(source) for source in sent.index[sent > 0]]:
        sentences.append(f"The links bring it most cases from {', '.join(sources)}.")
    sentences += [f"{n['severity'].capitalize()}: {n['text']}" for n in summary["notices"]]
    return Paragraph("Recommendation", [files.recommended_table, files.spread], sentences)
