"""Study file <-> Study, with errors that a user can act on."""

from collections.abc import Mapping
from pathlib import Path, PurePath
from typing import Any

import yaml
from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from epiweave.core.errors import InputError
from epiweave.study.national import NationalSettings
from epiweave.study.schema import Study
from epiweave.study.section import validated as validated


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


def dump_study(study: Study) -> str:
    """The study as YAML, with every default spelled out and every input's path absolute."""
    return yaml.safe_dump(as_stored(study), sort_keys=False, allow_unicode=True)


def as_stored(setting: Any) -> Any:
    """A study, or a part of one, in JSON's types. Its paths have forward slashes on any system."""
    if isinstance(setting, BaseModel):
        setting = setting.model_dump()
    if isinstance(setting, Mapping):
        return to_jsonable_python({key: as_stored(value) for key, value in setting.items()})
    if isinstance(setting, list | tuple):
        return [as_stored(value) for value in setting]
    return setting.as_posix() if isinstance(setting, PurePath) else to_jsonable_python(setting)


def check_settings(given: Mapping[str, Any]) -> NationalSettings:
    return validated(NationalSettings, given, "National settings")
