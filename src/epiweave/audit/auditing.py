"""The whole audit of an output folder, from the hashes to the hand-outs."""

from collections.abc import Callable
from dataclasses import dataclass

from epiweave.audit.advice import check_advice
from epiweave.audit.comparator_models import check_comparator_models
from epiweave.audit.findings import Findings
from epiweave.audit.fits import FitAudit
from epiweave.audit.handouts.brief import check_brief
from epiweave.audit.handouts.bulletin import check_bulletin
from epiweave.audit.handouts.layers import check_layers
from epiweave.audit.handouts.maps import can_compare_pixels, check_maps
from epiweave.audit.handouts.page import check_page
from epiweave.audit.handouts.workbook import check_workbook
from epiweave.audit.history import (
    check_fingerprint,
    check_fingerprints_settings,
    check_history,
    check_latest_kept,
    describe_history,
)
from epiweave.audit.networks import MEASURES, POWER_LAW, check_network
from epiweave.audit.notices import check_warnings
from epiweave.audit.output import Output, OutputWindow
from epiweave.audit.plain_geography import Geography
from epiweave.audit.provenance import (
    check_hashes,
    check_inputs,
    check_label,
    check_listing,
    hash_file,
)
from epiweave.audit.reading import read_json
from epiweave.audit.recommended_only import check_saved_study
from epiweave.audit.removals import RemovalSample, check_ranking
from epiweave.audit.signals import check_index, check_regions, check_signals
from epiweave.audit.sources import check_sources
from epiweave.audit.summaries import check_priorities, check_topology_table, check_trends
from epiweave.store.files import SIMULATED
from epiweave.store.layout import WindowLayout, files_of

TABLES = [file for file in files_of(WindowLayout).values() if file.columns]
NOT_RECOMPUTED = (
    "whether a fit's maximum is the highest, and the curvature of a fit that did not converge",
    "the curvature and the eigenvalue of a fit that took far pairs in aggregate",
    "the wording of warnings and notes, and the optimiser's count of iterations",
    "the search for communities (their modularity is recomputed)",
    "the rewirings, the bootstrap of alpha, and the tests of the power law in topology.csv",
    "whether the baselines and the tail's other laws are at a maximum",
    "the removals of a sampled cascade, as far as they rest on the sample",
    "the columns of uncertainty, the impact scores and the random ranks",
    "the cases that a locality's row is expected to avert, now or in a hindcast, and its chance",
    "the signals' expected counts, thresholds and clusters by other code than epiweave's detector",
    "the shading of the maps, the charts, and the page's scripts and prose",
)


@dataclass(frozen=True)
class Audit:
    findings: Findings
    sample: RemovalSample | None
    """None if no removal was redone: there is no cascade yet, or the inputs are too broken."""
    remarks: list[str]
    """What became of the sources and the history."""


def audit(
    output: Output,
    *,
    seed: int | None = None,
    all_removals: bool = False,
    progress: Callable[[str], None] = lambda _: None,
) -> Audit:
    """`seed` chooses the removals that are redone; by default it is the study's."""
    findings = Findings(output.files.root)
    sample, remarks = None, []
    with findings.about(output.files.manifest):
        progress(f"Checking the hashes of {len(output.manifest.files):,} files")
        check_hashes(output, findings)
        check_inputs(output, findings)
        check_listing(output, findings)
        sample = RemovalSample(output.study.seed if seed is None else seed, all_removals)
    if sample:
        geography = Geography(output)
        for number in range(1, output.window_count + 1):
            progress(f"Recomputing window {number} of {output.window_count}")
            _check_window(OutputWindow(output, number), geography, sample, findings)
        progress("Checking topology.csv and the priority list")
        check_topology_table(output, findings)
        check_trends(output, findings)
        check_priorities(output, findings)
        if output.has_advice:
            progress("Checking the recommendation and the track record")
            check_advice(output, findings)
        check_warnings(output, findings)
        remarks += _check_signals(output, findings)
        progress("Checking the hand-outs and the history")
        remarks += _check_handouts(output, findings)
        progress("Reading the sources again")
        remarks += check_sources(output, findings)
    return Audit(findings, sample, remarks)


def audit_recommendation(output: Output) -> Audit:
    """Of a folder whose latest recommendation no whole run has followed."""
    files, findings = output.files, Findings(output.files.root)
    with findings.about(files.fingerprint):
        check_fingerprint(output, findings)
        links = check_history(output, findings)
        for path in files.fingerprint, files.recommended_table:
            kept = files.history / links[-1]["folder"] / path.name
            with findings.about(path, kept) as check:
                check.holds(hash_file(path) == hash_file(kept), "is not the last that was kept")
        check_saved_study(output, findings)
        check_inputs(output, findings)
        check_advice(output, findings)
        check_warnings(output, findings)
        check_layers(output, findings)
        check_maps(output, findings)
        remarks = describe_history(links) + _check_signals(output, findings)
        return Audit(findings, None, remarks + _compare_sources(output))
    return Audit(findings, None, [])


def audit_signals(output: Output, *, has_index: bool) -> Audit:
    """Of a folder whose latest signals no list has followed."""
    remarks = check_signals(output, findings := Findings(output.files.root))
    if has_index:
        check_index(output.files.index, {"": output}, findings)
    return Audit(findings, None, remarks)


def _check_signals(output: Output, findings: Findings) -> list[str]:
    if remarks := check_signals(output, findings):
        check_regions(output, findings)
    if output.lists(output.files.index):
        check_index(output.files.index, {"": output}, findings)
    return remarks


def _compare_sources(output: Output) -> list[str]:
    """Without a manifest's hashes of them, a difference may be a later file's, and is no fault."""
    remarks = check_sources(output, differences := Findings(output.files.root))
    if differences.found:
        remarks += [
            f"They differ, as they would if they have changed since: {differences.found[0]}"
        ]
    return remarks


def _check_handouts(output: Output, findings: Findings) -> list[str]:
    files = output.files
    check_layers(output, findings)
    for path, compare in (files.report, check_page), (files.workbook, check_workbook):
        if output.lists(path):
            compare(output, findings)
    if not output.has_advice:
        return ["The first release wrote this folder: it has no fingerprint and no chain."]
    check_maps(output, findings)
    if output.lists(files.brief):
        check_brief(output, findings)
    if output.lists(files.bulletin):
        check_bulletin(files.bulletin, [output], findings)
    check_fingerprint(output, findings)
    check_fingerprints_settings(output, findings)
    if links := check_history(output, findings):
        check_latest_kept(output, links, findings)
    remarks = describe_history(links)
    if not can_compare_pixels(output):
        remarks += [
            "Another version of matplotlib drew the maps, so their pixels were not compared."
        ]
    return remarks


def _check_window(
    window: OutputWindow, geography: Geography, sample: RemovalSample, findings: Findings
) -> None:
    files, fit = window.files, FitAudit(window, geography)
    fit.run(findings)
    _check_notices(window, findings)
    if window.number == window.output.window_count:
        check_comparator_models(fit, findings)
    if fit.no_fit:
        _check_empty(window, findings)
    else:
        check_network(window, geography, findings)
        with findings.about(files.ranking, files.edges) as check:
            check_ranking(check, window, sample)


def _check_notices(window: OutputWindow, findings: Findings) -> None:
    """Every file says whether its fit converged, and whether it is simulated."""
    files, output = window.files, window.output
    for file in TABLES:
        with findings.about(files.locate(file), files.fit, output.files.manifest) as check:
            table = window.table(file)
            check.close("converged", table["converged"], [window.fit.converged] * len(table))
            check_label(check, table, output)
    label = SIMULATED if output.study.is_simulated else None
    for path in (files.fit, files.state, files.topology):
        with findings.about(path, output.files.manifest) as check:
            check.equal("the label 'data'", read_json(path).get("data"), label)
    with findings.about(files.topology, files.fit) as check:
        stated = window.fit.model_dump(mode="json")
        for key in ("window", "last_day", "fitted", "converged"):
            check.equal(key, window.topology[key], stated[key])


def _check_empty(window: OutputWindow, findings: Findings) -> None:
    files, counts = window.files, window.output.files.counts
    fault = "should be empty, as the window has too few cases to be fitted"
    for file in TABLES:
        with findings.about(files.locate(file), counts) as check:
            check.holds(window.table(file).empty, fault)
    with findings.about(files.state, counts) as check:
        check.holds(read_json(files.state).keys() <= {"data"}, fault)
    with findings.about(files.topology, counts) as check:
        for key in ("edges", *MEASURES, *POWER_LAW):
            check.equal(key, window.topology[key], None)
