"""The fingerprint against what it was made from, and `history/` against its chain of hashes."""

import gzip
import hashlib
import json
import re
import zlib
from pathlib import Path
from typing import Any

from epiweave.audit.findings import Check, Findings, Unusable
from epiweave.audit.output import Output
from epiweave.audit.provenance import hash_file
from epiweave.audit.reading import read_json, read_table, unreadable
from epiweave.core.errors import InputError
from epiweave.store.files import SIMULATED

# Those of the fingerprint's files that a folder of the history keeps.
KEPT = {"inputs/counts.csv": "counts.csv.gz", "recommended.csv": "recommended.csv"}


def check_fingerprint(output: Output, findings: Findings) -> None:
    """It needs no manifest, which `epiweave recommend` does not write."""
    files = output.files
    with findings.about(files.fingerprint) as check:
        for name, stated in _made_from(check)["files"].items():
            if check.holds(output.is_inside(name), f"names '{name}', outside the folder"):
                with findings.about(files.root / name, check.path, only_hashes=True) as on_file:
                    is_same = hash_file(on_file.path) == stated
                    on_file.holds(is_same, "is not the file that the fingerprint was made from")


def check_fingerprints_settings(output: Output, findings: Findings) -> None:
    with findings.about(output.files.fingerprint, output.files.manifest) as check:
        record, label = read_json(check.path), SIMULATED if output.study.is_simulated else None
        check.equal("the label 'data'", record.get("data"), label)
        settings = record["made_from"]["settings"]
        for key, value in settings.items():
            is_same = _is_part(value, read_json(output.files.manifest)["study"][key])
            check.holds(is_same, f"was made with other settings for '{key}'")


def check_history(output: Output, findings: Findings) -> list[dict[str, Any]]:
    """Gives the chain's links."""
    history, links = output.files.history, []
    with findings.about(output.files.history_index) as check:
        index = read_json(check.path)
        chained = check_chain(check, output, index["chain"])
        for path in sorted(history.glob("[0-9]*/*.csv")):
            if path not in chained and path.stem in ("priority", "recommended"):
                findings.add(path, "is in no link of history/index.json")
        with_cascade = [
            link["folder"] for link in index["chain"] if "priority.csv" in link["files"]
        ]
        check.equal("the folders under 'lists'", sorted(index["lists"]), sorted(with_cascade))
        for path in sorted(path for path in chained if path.name == output.files.fingerprint.name):
            _check_kept(path, findings)
        check.holds(links := index["chain"], "has no link")
    return links


def check_chain(check: Check, output: Output, links: list[dict[str, Any]]) -> set[Path]:
    """The links of an index.json against each other and their files, which it gives."""
    history, findings, previous, chained = check.path.parent, check.findings, None, set()
    for number, link in enumerate(links, 1):
        content = {key: value for key, value in link.items() if key != "hash"}
        check.holds(_hash_of(content) == link["hash"], f"link {number} has been edited")
        check.holds(link["previous"] == previous, f"a link before link {number} is not as it was")
        previous = link["hash"]
        for name, stated in link["files"].items():
            path = history / link["folder"] / name
            if check.holds(output.is_inside(f"{link['folder']}/{name}"), "points outside history/"):
                chained.add(path)
                with findings.about(path) as on_file:
                    fault = "has changed since it was kept"
                    on_file.holds(hash_file(path) == stated, fault)
    return chained


def check_latest_kept(output: Output, links: list[dict[str, Any]], findings: Findings) -> None:
    """The chain still ends where the run left it, and in this run's lists."""
    files = output.files
    with findings.about(files.changes, files.history_index) as check:
        is_whole = read_json(files.changes)["link"] in (link["hash"] for link in links)
        check.holds(is_whole, "the chain has lost the link that this run ended on")
    with findings.about(files.changes, files.history_index, files.counts) as check:
        for strategy, issued in read_json(files.changes).get("issued", {}).items():
            stated = issued and {key: issued[key] for key in ("date", "chosen")}
            check.equal(f"the last {strategy} list", stated, _last_issued(output, links, strategy))
    for path in files.fingerprint, files.recommended_table, files.priority_table:
        kept = files.history / links[-1]["folder"] / path.name
        with findings.about(path, kept) as check:
            check.holds(hash_file(path) == hash_file(kept), "is not the last that was kept")


def _last_issued(
    output: Output, links: list[dict[str, Any]], strategy: str
) -> dict[str, Any] | None:
    """The latest list that was kept for other counts, of no later date."""
    name, flag = (
        ("priority.csv", "priority") if strategy == "cascade" else ("recommended.csv", "chosen")
    )
    counts, today = hash_file(output.files.counts), f"{output.counts.index[-1]:%Y-%m-%d}"
    for link in reversed(links):
        folder = output.files.history / link["folder"]
        is_earlier = name in link["files"] and link["folder"].partition("_")[0] <= today
        if is_earlier and hash_unpacked(folder / KEPT["inputs/counts.csv"]) != counts:
            table = read_table(folder / name, {flag: bool})
            return {
                "date": table["date"].iloc[0],
                "chosen": table["locality"][table[flag]].tolist(),
            }
    return None


def describe_history(links: list[dict[str, Any]]) -> list[str]:
    if not links:
        return []
    folders = {link["folder"] for link in links}
    late = {link["folder"] for link in links if link["late"]}
    sentences = [f"Runs in history/: {len(folders):,}. Its chain ends in {links[-1]['hash'][:16]}."]
    since = f"Chained after they were kept, and vouched for only since: {', '.join(sorted(late))}."
    return [*sentences, since] if late else sentences


def kept_under(output: Output, links: list[dict[str, Any]], fingerprint: str) -> list[str]:
    """The folders of the history that are of this fingerprint."""
    name = output.files.fingerprint.name
    folders = (link["folder"] for link in links if name in link["files"])
    return [
        f
        for f in folders
        if read_json(output.files.history / f / name)["fingerprint"] == fingerprint
    ]


def _check_kept(path: Path, findings: Findings) -> None:
    """Whoever rewrote the whole chain could not make a list fit the fingerprint on paper."""
    with findings.about(path) as check:
        files = _made_from(check)["files"]
        for name in filter(files.__contains__, KEPT):
            with findings.about(kept := path.with_name(KEPT[name]), path) as on_file:
                fault = "is not the file that its fingerprint was made from"
                on_file.holds(hash_unpacked(kept) == files[name], fault)


def _made_from(check: Check) -> dict[str, Any]:
    record = read_json(check.path)
    digits = record["fingerprint"].replace("-", "")
    is_own = digits == _hash_of(record["made_from"])[:16]
    check.holds(is_own, "the fingerprint is not the hash of what it says it was made from")
    return record["made_from"]


def _hash_of(record: dict[str, Any]) -> str:
    return hashlib.sha256(json.dumps(record, sort_keys=True).encode()).hexdigest()


def hash_unpacked(path: Path) -> str:
    try:
        content = path.read_bytes()
        return hashlib.sha256(
            gzip.decompress(content) if path.suffix == ".gz" else content
        ).hexdigest()
    except (EOFError, gzip.BadGzipFile, zlib.error):
        raise Unusable(path, "cannot be unpacked") from None
    except OSError as error:
        raise unreadable(path, error) from None


def _is_part(part: Any, whole: Any) -> bool:
    """The fingerprint's settings leave out the paths."""
    if isinstance(part, dict) and isinstance(whole, dict):
        return all(key in whole and _is_part(value, whole[key]) for key, value in part.items())
    return part == whole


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
