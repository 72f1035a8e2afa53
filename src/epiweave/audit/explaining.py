"""A locality's rank, traced back to the counts in plain sentences."""

import unicodedata
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path
from textwrap import TextWrapper

import pandas as pd

from epiweave.audit.explain_advice import outlook_paragraph, standing_paragraph
from epiweave.audit.explain_fit import coefficients_paragraph, counts_paragraph, quality_paragraph
from epiweave.audit.explain_rank import (
    edges_paragraph,
    rank_paragraph,
    removal_paragraph,
    uncertainty_paragraph,
    warnings_paragraph,
)
from epiweave.audit.findings import Findings
from epiweave.audit.output import Output
from epiweave.audit.provenance import check_hashes
from epiweave.audit.trace import Paragraph, Trace
from epiweave.core.errors import InputError, did_you_mean, printable
from epiweave.store.files import SIMULATED

WIDTH = 100
OF_A_FIT = (uncertainty_paragraph, removal_paragraph, edges_paragraph, coefficients_paragraph)
LISTED = 12


def explain(output: Output, locality: str) -> str:
    """`locality` is an id or a name. The text quotes the files; `audit` tests them."""
    findings = Findings(output.files.root)
    with findings.about(output.files.manifest):
        files = output.files
        _refuse_changed(output, [*output.model_inputs, files.quality, files.priority_table])
        _refuse_changed(output, files.window(output.window_count).paths)
        trace = Trace(output, find_locality(locality, output.localities))
        of_fit = OF_A_FIT if trace.window.fit.fitted else ()
        of_cascade = [rank_paragraph, warnings_paragraph] if output.is_whole else [_no_cascade]
        makers = [*of_cascade, *of_fit, counts_paragraph, quality_paragraph]
        if output.has_advice:
            _refuse_changed(
                output, [files.recommended_table, files.recommended_summary, files.spread]
            )
            makers = [standing_paragraph, outlook_paragraph, *makers]
        return "\n\n".join([_heading(trace), *(_laid_out(make(trace), output) for make in makers)])
    raise _refusal(findings)


def _no_cascade(trace: Trace) -> Paragraph:
    sentence = "It has none yet: no whole run has followed this list. `epiweave run` gives it one."
    return Paragraph("Rank in the cascade", [trace.output.files.history_index], [sentence])


def _refuse_changed(output: Output, paths: Iterable[Path]) -> None:
    """Files that are not those of one finished run would give a misleading account."""
    findings = Findings(output.files.root)
    check_hashes(output, findings, map(findings.name, paths))
    if findings.found:
        raise _refusal(findings)


def _refusal(findings: Findings) -> InputError:
    advice = "Finish the run; or, if it has finished, see what `epiweave audit` finds."
    return InputError("\n".join([*map(str, findings.found), advice]))


def _heading(trace: Trace) -> str:
    study, fit = trace.output.study, trace.window.fit
    label = [f"{SIMULATED}: these counts are not real."] if study.is_simulated else []
    period = f"window {fit.window}, {fit.first_day} to {fit.last_day}"
    title = f"{trace.named(trace.locality)} in the study {study.name}: {period}"
    return "\n".join([*label, _filled(title, "", "")])


def _laid_out(paragraph: Paragraph, output: Output) -> str:
    names = (path.relative_to(output.files.root).as_posix() for path in paragraph.sources)
    lines = [_filled(f"{paragraph.title}  [{', '.join(names)}]", "", "    ")]
    for is_list, run in groupby(paragraph.sentences, lambda sentence: sentence.startswith("- ")):
        if is_list:
            lines += [_filled(item, "    ", "      ") for item in run]
        else:
            lines.append(_filled(" ".join(run), "  ", "  "))
    return "\n".join(lines)


def _filled(text: str, first: str, later: str) -> str:
    wrapper = TextWrapper(WIDTH, first, later, break_long_words=False, break_on_hyphens=False)
    return wrapper.fill(printable(text))


def find_locality(wanted: str, localities: pd.DataFrame) -> str:
    """An id, or else a name that only one locality has. Case and accents count only if needed."""
    if wanted in localities.index:
        return wanted
    names = localities["name"]
    for fold in (str, _folded):
        matches = names[names.map(fold) == fold(wanted)]
        if len(matches) == 1:
            return matches.index[0]
        if len(matches):
            raise InputError(
                f"{len(matches)} localities are named '{wanted}'. "
                f"Give one of their ids: {_choices(localities.loc[matches.index])}."
            )
    within = localities[[_folded(wanted) in _folded(name) for name in names]]
    hint = did_you_mean(wanted, [*names, *localities.index])
    if len(within):
        hint = f" These have it in their names: {_choices(within)}."
    raise InputError(f"inputs/localities.csv has no id or name '{wanted}'.{hint}")


def _choices(localities: pd.DataFrame) -> str:
    rows = localities.head(LISTED).itertuples()
    choices = [f"{row.Index} ({row.name}; {row.population:,.0f} people)" for row in rows]
    return ", ".join(choices) + (" and more" if len(localities) > LISTED else "")


def _folded(name: str) -> str:
    letters = unicodedata.normalize("NFKD", " ".join(name.casefold().split()))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))
