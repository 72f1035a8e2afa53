from contextlib import suppress
from pathlib import Path
from textwrap import fill

import click

from epiweave.audit.auditing import (
    NOT_RECOMPUTED,
    Audit,
    audit,
    audit_recommendation,
    audit_signals,
)
from epiweave.audit.coverage import coverage_of
from epiweave.audit.findings import Findings, Unusable
from epiweave.audit.handouts.bulletin import check_bulletin
from epiweave.audit.history import confirm
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json
from epiweave.audit.recommended_only import SignalsOnly, open_output
from epiweave.audit.removals import RemovalSample
from epiweave.audit.signals import check_index, not_refreshed
from epiweave.cli import say
from epiweave.core.errors import InputError
from epiweave.store.files import labelled
from epiweave.store.layout import Layout

SHOWN_PER_FILE = 3
WIDTH = 100
NOTHING_RECOMPUTED = (
    "Nothing was recomputed: that needs the manifest, the localities and the counts."
)
SIGNALS_ONLY = (
    "No list has followed the latest signals, so only they are audited. Any other result here is "
    "an earlier run's, and was not looked at."
)
RECOMMENDATION_ONLY = (
    "No whole run has followed the latest list, so only the recommendation is audited.",
    "Recomputed: its order and list, and the track record of the strategies that need no fit. Its "
    "layer and the text of its map are compared with it.",
    "Not recomputed: the cases expected and averted, the chances, and the map's pixels.",
    "Only the counts, the localities and the lists have hashes until a whole run. Any other result "
    "here, such as a report or a cascade, is an earlier run's, and was not looked at.",
)


@click.command("audit")
@click.argument("folder", metavar="OUTPUT", type=click.Path(path_type=Path))
@click.option("--all-removals", is_flag=True, help="Redo every removal, not a sample of them.")
@click.option(
    "--seed", type=click.IntRange(min=0), help="Chooses the sample; by default the study's seed."
)
@click.option(
    "--fingerprint",
    is_flag=False,
    flag_value="",
    help="Confirm first that the one on a hand-out is this run's, or an earlier run's here.",
)
def command(folder: Path, all_removals: bool, seed: int | None, fingerprint: str | None) -> None:
    """Check an output folder, and recompute it by independent code.

    Exits with 1, and names the file, if anything is off. Writes nothing.
    """
    if not (diseases := _diseases_in(folder)):
        output = open_output(folder)
        if fingerprint is not None:
            say(confirm(output, fingerprint, findings := Findings(folder)))
            _fail_on(findings)
        _fail_on(_audit_one(output, seed, all_removals))
        has_mark = not isinstance(output, SignalsOnly) and output.has_advice
        mark = f" The run's fingerprint is {output.fingerprint}." if has_mark else ""
        return say([f"\nThe audit passed.{mark}"])
    if fingerprint is not None:
        raise InputError(f"A fingerprint is one disease's. Give its folder, as {diseases[0]}.")
    findings, outputs, lacking = Findings(folder), {}, not_refreshed(Layout(folder).index)
    for own in diseases:
        say([f"\n{own.name}"])
        if own.name in lacking:
            say(["It was not refreshed, as index.html says, and so it is not audited."])
            continue
        try:
            outputs[own.name] = open_output(own)
        except InputError:
            findings.add(own, "holds no results")
            continue
        for each in _audit_one(outputs[own.name], seed, all_removals).found:
            findings.add(own / each.file, each.fault, [own / name for name in each.sources])
    check_index(Layout(folder).index, outputs, findings)
    if outputs and all(output.is_whole for output in outputs.values()):
        check_bulletin(Layout(folder).bulletin, [*outputs.values()], findings)
    _fail_on(findings)
    return say(["\nThe audit passed."])


def _diseases_in(folder: Path) -> list[Path]:
    with suppress(Unusable, TypeError):  # The audit of one study says what is wrong.
        return [folder / name for name in read_json(Layout(folder).study).get("diseases", ())]
    return []


def _audit_one(output: Output, seed: int | None, all_removals: bool) -> Findings:
    if isinstance(output, SignalsOnly):
        folder = output.files.root.absolute()
        result = audit_signals(output, has_index=folder not in _diseases_in(folder.parent))
        say([SIGNALS_ONLY, *result.remarks])
    elif not output.is_whole:
        result = audit_recommendation(output)
        say([*RECOMMENDATION_ONLY, *result.remarks])
    else:
        result = audit(
            output, seed=seed, all_removals=all_removals, progress=lambda s: click.echo(s, err=True)
        )
        say(_scope(output, result, result.sample) if result.sample else [NOTHING_RECOMPUTED])
    return result.findings


def _scope(output: Output, result: Audit, sample: RemovalSample) -> list[str]:
    name = labelled(output.study.name, simulated=output.study.is_simulated)
    removals = f"Removals redone: {sample.redone:,} of {sample.total:,}, with "
    removals += f"{sample.redone_in_list:,} of {sample.total_in_list:,} in the priority set."
    if sample.redone < sample.total:
        removals += f" The sample's seed is {sample.seed}; --all-removals redoes all."
    coverage = coverage_of(output, result.findings, all_removals=sample.redone == sample.total)
    advice = "Also the recommendation's order and list, and the track record."
    return [
        f"{name}, {len(output.ids):,} localities, {output.window_count} "
        f"windows, {len(output.manifest.files):,} files hashed.",
        "Recomputed for each window: the likelihood and its maximum, standard errors, AIC, shares, "
        "rates, components, edges, strengths, measures, the power law and every loss of "
        "connectivity. From these, topology.csv and the priority list.",
        *([advice] if output.has_advice else []),
        removals,
        *result.remarks,
        "Not recomputed:",
        *(f"  - {part}" for part in NOT_RECOMPUTED),
        "Checked in part, and for the rest only hashed:",
        _names(coverage.in_part),
        "Only hashed:",
        _names(coverage.only_hashed),
    ]


def _names(names: list[str]) -> str:
    indents = {"initial_indent": "  ", "subsequent_indent": "  "}
    return fill(", ".join(names) or "none", WIDTH, break_on_hyphens=False, **indents)  # type: ignore[arg-type]


def _fail_on(findings: Findings) -> None:
    if findings.found:
        say(_faults(findings))
        raise SystemExit(1)


def _faults(findings: Findings) -> list[str]:
    files = dict.fromkeys(finding.file for finding in findings.found)
    lines = [""]
    for file in files:
        about = [str(finding) for finding in findings.found if finding.file == file]
        lines += about[:SHOWN_PER_FILE]
        if len(about) > SHOWN_PER_FILE:
            lines.append(f"{file}: and {len(about) - SHOWN_PER_FILE} more.")
    lines.append(f"\nThe audit FAILED. Findings: {len(findings.found):,}.")
    if suspects := findings.suspects():
        lines.append(f"If a single file was changed, it is {' or '.join(suspects)}.")
    return lines
