"""Whether a fingerprint on paper is that of a run in this folder."""

import re

from epiweave.audit.findings import Findings
from epiweave.audit.history import check_fingerprint, check_history, kept_under
from epiweave.audit.output import Output
from epiweave.audit.reading import read_json
from epiweave.core.errors import InputError


def confirm(output: Output, typed: str, findings: Findings) -> list[str]:
    """Says whose it is, unless there are findings. With nothing typed, it is the folder's own."""
    files, digits = output.files, re.sub(r"[\s-]", "", typed.lower())
    if typed and not re.fullmatch("[0-9a-f]{16}", digits):
        raise InputError(
            f"'{typed}' is no fingerprint. Give the 16 letters and digits at the foot of a "
            "hand-out, as in 3f9a-12bc-77de-0a41."
        )
    if not files.fingerprint.exists() and not files.recommended_table.exists():
        raise InputError(f"{files.root} has no fingerprint. Run the study again to give it one.")
    check_fingerprint(output, findings)
    links = check_history(output, findings)
    with findings.about(files.fingerprint, files.history_index) as check:
        asked = "-".join(re.findall("....", digits)) or output.fingerprint
        folders = ", ".join(f"history/{name}/" for name in kept_under(output, links, asked))
        fault = f"is {output.fingerprint}, and no earlier run here has {asked} either"
        if check.holds(folders, fault) and not findings.found:
            whose = "the latest run's" if asked == output.fingerprint else "an earlier run's"
            return [f"The fingerprint {asked} is {whose}. Its lists are unchanged in {folders}."]
    return []


def is_finished(output: Output) -> bool:
    """Whether a whole run has followed the latest recommendation."""
    findings, files = Findings(output.files.root), output.files
    with findings.about(files.manifest):
        links = read_json(files.history_index)["chain"]
        return output.lists(files.changes) and read_json(files.changes)["link"] == links[-1]["hash"]
    return False
