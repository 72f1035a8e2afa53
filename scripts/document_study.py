"""Write config/README.md, the reference of the study file, from its schema.

python scripts/document_study.py
"""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from epiweave.study import Study
from epiweave.study.bounds import describe_bounds, parts_of
from epiweave.study.inputs import MappingSettings, NamedFile

TARGET = Path(__file__).parents[1] / "config" / "README.md"
HEADER = "| Key | Default | Range | Meaning |\n|---|---|---|---|"
OPENING = """\
<!-- Made by scripts/document_study.py from src/epiweave/study/. -->

# The study file

This is a complete study; all else has defaults.

```yaml
name: slovenia
cases: {path: cases.csv.gz}
localities: {path: localities.geojson}
```

An unknown key is an error that suggests the nearest known one. So is a number out of range.
`config/config.yaml` is the default, simulated study: none of its settings reaches yours.
"""


def reference() -> str:
    shared = ["## Every input file\n", HEADER, *shared_rows().values(), ""]
    top, *rest = sections(Study, "")
    return "\n".join([OPENING, top, *shared, *rest])


def sections(model: type[BaseModel], path: str) -> Iterator[str]:
    """A key that every input file has, or that only leads to a section, gets no row."""
    inner = [
        (part, key)
        for key, field in model.model_fields.items()
        for part in parts_of(field.annotation)
        if isinstance(part, type) and issubclass(part, BaseModel)
    ]
    known = shared_rows() if issubclass(model, NamedFile) else {}
    meanings = meanings_of(model)
    bare = [key for _, key in inner if key not in meanings]
    rows = [row for key, row in rows_of(model, path) if key not in bare and row != known.get(key)]
    links = [link_to(path, key) for key in bare]
    parts = [
        f"## `{path}`" if path else "## Top level",
        "Takes the keys of [every input file](#every-input-file)." if known else "",
        "\n".join([HEADER, *rows]) if rows else "",
        f"Sections: {', '.join(links)}." if links else "",
    ]
    yield "\n\n".join(filter(None, parts)) + "\n"
    for part, key in inner:
        yield from sections(part, f"{path}.{key}".lstrip("."))


def shared_rows() -> dict[str, str]:
    """A mapping has no keys but those that all files have."""
    return dict(rows_of(MappingSettings, ""))


def link_to(path: str, key: str) -> str:
    return f"[`{key}`](#{path.replace('.', '')}{key})"


def rows_of(model: type[BaseModel], path: str) -> Iterator[tuple[str, str]]:
    meanings = meanings_of(model)
    for key, field in model.model_fields.items():
        meaning = " ".join(meanings.get(key, "").split()).replace("|", r"\|")
        for part in parts_of(field.annotation):
            if isinstance(part, type) and issubclass(part, BaseModel):
                meaning += f" See {link_to(path, key)}."
            elif get_origin(part) is Literal and len(get_args(part)) > 1:
                choices = [f"`{choice}`" for choice in get_args(part)]
                if not all(choice in meaning for choice in choices):
                    meaning += f" Choices: {', '.join(choices)}."
        bounds = describe_bounds(field.rebuild_annotation())
        yield key, f"| `{key}` | {default_of(field)} | {bounds} | {meaning.strip()} |"


def meanings_of(model: type[BaseModel]) -> dict[str, str]:
    """The string under each field. pydantic could read them, but would at every job's start."""
    meanings = {}
    for owner in reversed(model.__mro__[: model.__mro__.index(BaseModel)]):
        (definition,) = ast.parse(inspect.getsource(owner)).body
        for pair in pairwise(ast.iter_child_nodes(definition)):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(ast.Constant(str(text))):
                    meanings[key] = text
    return meanings


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None or isinstance(default, BaseModel):
        return ""
    return "`" + json.dumps(to_jsonable_python(default)).replace('"', "") + "`"


if __name__ == "__main__":
    TARGET.write_text(reference(), encoding="utf-8")
