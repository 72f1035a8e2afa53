"""Words and pictures to a PDF, by one of the typst layouts beside this file."""

import json
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import matplotlib as mpl
import pandas as pd
import typst

from epiweave.catalogue import current_language, machine_made
from epiweave.catalogue.formats import kept_in_order
from epiweave.report.names import on_one_line, with_printed_names


def typeset(
    layout: str, words: dict[str, Any], localities: pd.DataFrame, files: Mapping[str, bytes]
) -> bytes:
    """The PDF.

    Args:
        layout: A .typ file's name, without that ending.
        words: Text, in lists and dicts. It goes in as data, so that no name is read as markup.
        localities: A name that cannot be printed is replaced by its id.
        files: What the layout includes, by name.
    """
    source = Path(__file__).with_name(f"{layout}.typ")
    with TemporaryDirectory() as folder:
        for name, content in {**files, source.name: source.read_bytes()}.items():
            Path(folder, name).write_bytes(content)
        fonts: list[Any] = [Path(mpl.get_data_path(), "fonts", "ttf")]
        return typst.compile(
            Path(folder, source.name),
            font_paths=fonts,
            ignore_system_fonts=True,
            sys_inputs={
                "words": json.dumps(_for_print(words | {"machine": machine_made()}, localities)),
                "language": current_language().locale.language,
                "direction": current_language().direction,
            },
        )


def _for_print(words: Any, localities: pd.DataFrame) -> Any:
    if isinstance(words, str):
        return kept_in_order(with_printed_names(on_one_line(words), localities))
    if isinstance(words, dict):
        return {key: _for_print(each, localities) for key, each in words.items()}
    return [_for_print(each, localities) for each in words]
