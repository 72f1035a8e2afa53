"""Which paths can be a study's output folder."""

import os
import re
from pathlib import Path

ON_WINDOWS = os.name == "nt"
_FORBIDDEN = re.compile(r'[<>:"|?*]')
_DEVICE = re.compile(r"(CON|PRN|AUX|NUL|CONIN\$|CONOUT\$|(COM|LPT)[1-9¹²³]) *(\.|$)", re.I)
# Snakemake takes these for wildcards, and for its own variables.
_PLACEHOLDER = re.compile(r"[{}]|<[a-z][a-z0-9_]*>")


def check_folder(name: str, output: Path | None, *, stored: bool) -> None:
    """Raise a ValueError if no results can be written there on this system.

    Args:
        name: The study's, which names the folder if there is no `output`.
        output: The folder that the study gives.
        stored: Whether the study comes from its own results, which another system may have made.
    """
    if output is None and (set(name) & set("/\\") or name in (".", "..")):
        raise ValueError(f"the name '{name}' cannot be a folder's. Add 'output'")
    folder = str(output.expanduser()) if output else f"results/{name}"
    if found := _PLACEHOLDER.search(folder):
        what = "braces" if found[0] in "{}" else f"angle brackets, in {found[0]}"
        raise ValueError(f"'{folder}' has {what}. Give an 'output' without them")
    if stored or not ON_WINDOWS:
        return
    for part in output.parts[bool(output.anchor) :] if output else [name]:
        if (fault := _fault_on_windows(part)) and output:
            raise ValueError(f"'{output}' cannot be a folder: {fault}. Change 'output'")
        if fault:
            raise ValueError(
                f"the name '{name}' cannot be a folder's: {fault}. Change it, or keep it and add "
                f"`output: results/{_plain(name)}`"
            )


def _fault_on_windows(name: str) -> str:
    if found := _FORBIDDEN.search(name):
        return f"Windows allows no '{found[0]}' in one"
    if found := _DEVICE.match(name):
        return f"Windows keeps '{found[1]}' for a device"
    if name.endswith((".", " ")) and name != "..":
        return "Windows drops a dot or a space at the end"
    return ""


def _plain(name: str) -> str:
    """A name that any system takes, and that needs no quotes in YAML."""
    plain = re.sub(r'[<>:"|?*#.\s]+', "-", name).strip("-")
    return plain if plain and not _DEVICE.match(plain) else f"study-{plain}".rstrip("-")
