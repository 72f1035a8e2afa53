"""Write config/README.md, the reference of the study file, from its schema.

python scripts/document_study.py
"""

import ast
import inspect
import json
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo
from pydantic_core import to_jsonable_python

from epiweave.study import Study

TARGET = Path(__file__).parents[1] / "config" / "README.md"
OPENING = """\
<!-- Made by scripts/document_study.py from src/epiweave/study/. -->

# The study file

This is a complete study; all else has defaults.

```yaml
name: slovenia
cases: {path: cases.csv.gz}
localities: {path: localities.geojson}
```

An input's path is looked up beside the study file, and then in the working directory. An unknown
key is an error that suggests the nearest known one. `config.yaml` is the default, simulated study:
none of its settings reaches yours. `studies/` holds real ones.
"""


def reference() -> str:
    return "\n".join([OPENING, *sections(Study, "")])


def sections(model: type[BaseModel], path: str) -> Iterator[str]:
    yield f"## `{path}`\n" if path else "## Top level\n"
    yield "| Key | Default | Meaning |\n|---|---|---|"
    inner, meanings = [], meanings_of(model)
    for key, field in model.model_fields.items():
        meaning = " ".join(meanings.get(key, "").split()).replace("|", r"\|")
        name = f"{path}.{key}".lstrip(".")
        for part in parts_of(field.annotation):
            if isinstance(part, type) and issubclass(part, BaseModel):
                inner.append((part, name))
                meaning += f" See [`{name}`](#{name.replace('.', '')})."
            elif get_origin(part) is Literal and len(get_args(part)) > 1:
                choices = [f"`{choice}`" for choice in get_args(part)]
                if not all(choice in meaning for choice in choices):
                    meaning += f" Choices: {', '.join(choices)}."
        yield f"| `{key}` | {default_of(field)} | {meaning.strip()} |"
    yield ""
    for part, name in inner:
        yield from sections(part, name)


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


def parts_of(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def default_of(field: FieldInfo) -> str:
    if field.is_required():
        return "required"
    default = field.get_default(call_default_factory=True)
    if default is None or isinstance(default, BaseModel):
        return ""
    return "`" + json.dumps(to_jsonable_python(default)).replace('"', "") + "`"


if __name__ == "__main__":
    TARGET.write_text(reference(), encoding="utf-8")
