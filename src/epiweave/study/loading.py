"""Study file <-> Study, with errors that a user can act on."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, TypeVar

import yaml
from pydantic import BaseModel, ValidationError

from epiweave.core.errors import InputError
from epiweave.study.national import NationalSettings
from epiweave.study.schema import Study

Kind = TypeVar("Kind", bound=BaseModel)


class _StrictLoader(yaml.SafeLoader):
    """Plain YAML lets a repeated key win in silence, and names no line for an impossible date."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        keys = [key for key, _ in node.value if isinstance(key, yaml.ScalarNode)]
        for place, key in enumerate(keys):
            if key.value in (earlier.value for earlier in keys[:place]):
                raise ValueError(f"line {key.start_mark.line + 1} sets '{key.value}' a second time")
        return super().construct_mapping(node, deep)

    def construct_date(self, node: yaml.ScalarNode) -> Any:
        try:
            return self.construct_yaml_timestamp(node)
        except ValueError:
            raise ValueError(
                f"line {node.start_mark.line + 1}: there is no date {node.value}"
            ) from None


_StrictLoader.add_constructor("tag:yaml.org,2002:timestamp", _StrictLoader.construct_date)


def load_study(path: Path) -> Study:
    return validate_study(read_settings(path), path)


def read_settings(path: Path) -> dict[str, Any]:
    """The keys of a study file, unchecked."""
    try:
        settings = yaml.load(path.read_bytes(), _StrictLoader)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the study file's path.") from None
    except (yaml.YAMLError, ValueError) as error:
        raise InputError(f"{path} is not valid YAML. Mend this:\n{error}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} holds no settings. It needs 'name', 'cases' and 'localities'.")
    return settings


def validate_study(settings: Mapping[str, Any], source: Path, *, stored: bool = False) -> Study:
    """Check the settings of the file `source`. A `stored` study's input files may be gone."""
    return validated(Study, settings, str(source), folder=source.parent, stored=stored)


def validated(kind: type[Kind], settings: Mapping[str, Any], source: str, **context: Any) -> Kind:
    """These settings as a section of a study. A refusal says that they came from `source`."""
    try:
        return kind.model_validate(dict(settings), context=context or None)
    except ValidationError as error:
        raise InputError("\n".join(_describe_faults(error, source))) from None


def _describe_faults(error: ValidationError, source: str) -> list[str]:
    """One sentence for each setting that pydantic refused."""
    faults = []
    for fault in error.errors():
        key = ".".join(map(str, fault["loc"]))
        if fault["type"] == "value_error":
            reason = fault["msg"].removeprefix("Value error, ")
        elif fault["type"] == "missing":
            reason = "this key is missing. Add it"
        elif fault["type"] == "model_type":
            reason = f"expected keys, as in `{{key: value}}`, not {fault['input']!r}"
        elif fault["type"].startswith("date_"):
            reason = f"{fault['input']!r} is not a date. Write it as 2020-02-21"
        elif fault["type"] == "tuple_type":
            reason = f"expected a list, as in `[a, b]`, not {fault['input']!r}"
        else:
            reason = f"{fault['msg'].replace('Input should', 'should')}, not {fault['input']!r}"
        faults.append(f"{source}, key '{key}': {reason}." if key else f"{source}: {reason}.")
    return faults


def dump_study(study: Study) -> str:
    """The study as YAML, with every default spelled out and every input's path absolute."""
    return yaml.safe_dump(study.model_dump(mode="json"), sort_keys=False, allow_unicode=True)


def check_settings(given: Mapping[str, Any]) -> NationalSettings:
    return validated(NationalSettings, given, "National settings")
