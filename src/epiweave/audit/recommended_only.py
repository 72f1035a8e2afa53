"""A folder after `epiweave recommend` or `signals`, which fit no window and write no manifest."""

from contextlib import suppress
from functools import cached_property
from pathlib import Path

from epiweave.audit.findings import Findings, Unusable
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json, read_record
from epiweave.audit.records import Manifest, ManifestEntry, Settings
from epiweave.audit.signals import are_ahead_of_lists
from epiweave.store.layout import Layout


class RecommendedOnly(Output):
    """Its hashes are the fingerprint's. Any manifest is an earlier run's, and is not read."""

    is_whole = False
    hashed_in = Layout.fingerprint.path

    @cached_property
    def manifest(self) -> Manifest:
        study = read_record(self.files.study, Settings)
        hashes = read_json(self.files.fingerprint)["made_from"]["files"]
        return Manifest(
            format_version=1,
            study=study,
            seeds={"study": study.seed},
            packages={},
            sources={},
            files={
                name: ManifestEntry(sha256=digest, rule="", inputs=[])
                for name, digest in hashes.items()
            },
        )

    def lists(self, path: Path) -> bool:
        files = self.files
        unhashed = [
            files.adjusted_counts,
            *([files.skipped_hindcasts] if self.study.windows.skip else []),
        ]
        return (
            path == files.recommended_map
            or (
                path in (files.campaign_table, files.campaign_sheet)
                and "starts" in self.recommended
            )
            or (path in unhashed and path.is_file())
            or super().lists(path)
        )


class SignalsOnly(Output):
    """After `epiweave signals`. Any list or manifest is an earlier run's, and is not read."""

    is_whole = False

    @cached_property
    def study(self) -> Settings:
        return read_record(self.files.study, Settings)


def open_output(root: Path) -> Output:
    """The history tells which kind it is, so that a whole run's lost manifest is still a fault."""
    output = Output(root)
    if are_ahead_of_lists(output):
        return SignalsOnly(root)
    with suppress(Unusable, LookupError, TypeError):  # The whole audit says what is wrong with it.
        chain = read_json(output.files.history_index)["chain"]
        last = [link for link in chain if link["folder"] == chain[-1]["folder"]]
        kept = {name for link in last for name in link["files"]}
        if Layout.recommended_table.path in kept and Layout.priority_table.path not in kept:
            return RecommendedOnly(root)
    return output


def check_saved_study(output: Output, findings: Findings) -> None:
    """The settings that the list is recomputed by are those that its fingerprint was made from."""
    with findings.about(output.files.study, output.files.fingerprint) as check:
        saved, made_from = read_json(check.path), read_json(output.files.fingerprint)["made_from"]
        (saved["budget"].get("done") or {}).pop("path", None)  # No path is fingerprinted.
        for key in Settings.model_fields.keys() & made_from["settings"].keys() - {"simulation"}:
            check.holds(saved[key] == made_from["settings"][key], f"has other settings for '{key}'")
