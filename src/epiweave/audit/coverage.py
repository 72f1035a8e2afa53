"""How far the audit went in each file of the manifest. It follows from the checks that ran."""

import re
from collections import defaultdict
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import PurePosixPath

from epiweave.audit.findings import Findings
from epiweave.audit.output import Output

# In these every value is recomputed, or compared with another file.
WHOLE = [
    "inputs/counts.csv",
    "inputs/national.csv",
    "inputs/localities.*",
    "fingerprint.json",
    "windows/*/rates.csv",
    "windows/*/components.csv",
    "windows/*/coefficients.csv",
    "windows/*/edges.csv",
    "windows/*/communities.csv",
    "signals/signals.csv",
    "signals/clusters.csv",
    "topology.csv",
    "priority.csv",
    "priority.geojson",
    "recommended.csv",
    "campaign.csv",
    "recommended.geojson",
]


@dataclass(frozen=True)
class Coverage:
    """Patterns of names."""

    in_part: list[str]
    only_hashed: list[str]


def coverage_of(output: Output, findings: Findings, *, all_removals: bool) -> Coverage:
    whole = [*WHOLE, "windows/*/ranking.csv"] if all_removals else WHOLE
    names = sorted(output.manifest.files)
    checked = {name for name in names if name in findings.checked}
    in_part = {name for name in checked if not any(fnmatchcase(name, kind) for kind in whole)}
    return Coverage(_patterns(in_part, names), _patterns(set(names) - checked, names))


def _patterns(chosen: set[str], names: list[str]) -> list[str]:
    """A star stands for a whole folder, or for a window's number, where it covers no other."""

    def forms(name: str) -> list[str]:
        is_in_folder = "/" in name and not name.startswith(("windows", "history"))
        folder = [f"{PurePosixPath(name).parent}/*"] if is_in_folder else []
        return [*folder, re.sub(r"(?<=/)\d+(?=[/_])", "*", name), name]

    is_free: dict[str, bool] = defaultdict(lambda: True)
    for other in set(names) - chosen:
        parents = (f"{parent}/*" for parent in PurePosixPath(other).parents)
        is_free |= dict.fromkeys([*forms(other), *parents], False)
    return sorted({next(form for form in forms(name) if is_free[form]) for name in chosen})
