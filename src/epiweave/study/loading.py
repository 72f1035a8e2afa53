"""Study file <-> Study, with errors that a user can act on."""

import codecs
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

_HINTS = {
    "mapping values are not allowed": "Check the indent. A value with a colon needs quotes, as in "
    "`name: 'Cholera: North'`.",
    "escape": "A path with backslashes needs single quotes, or none.",
}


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
        text = _decoded(path.read_bytes(), path)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Check the study file's path.") from None
    try:
        settings = yaml.load(text, _StrictLoader)
    except (yaml.YAMLError, ValueError) as error:
        fault = str(error).replace('"<unicode string>"', path.name)
        hints = (f"\n{hint}" for sign, hint in _HINTS.items() if sign in fault)
        raise InputError(f"{path} is not valid YAML. Mend this:\n{fault}{''.join(hints)}") from None
    if not isinstance(settings, dict):
        raise InputError(f"{path} holds no settings. It needs 'name', 'cases' and 'localities'.")
    return settings


def _decoded(content: bytes, path: Path) -> str:
    """UTF-8, or UTF-16 by its mark. Windows PowerShell also writes a code page, and mixes."""
    is_wide = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = content.decode("utf-16" if is_wide else "utf-8-sig", "replace")
    try:
        content.decode("utf-16" if is_wide else "utf-8")
        place = text.find("\0")
    except UnicodeDecodeError:
        place = text.find("\N{REPLACEMENT CHARACTER}")
    if place >= 0:
        line = text.count("\n", 0, place) + 1
        expected = "UTF-16, as the file's start is" if is_wide else "UTF-8"
        raise InputError(
            f"{path}, line {line}: this is not {expected}. "
            "Open the file in an editor, check that line and those after it, and save it as UTF-8. "
            "In PowerShell, add lines with `Add-Content -Encoding utf8`, not with `>>`."
        )
    return text


def validate_study(settings: Mapping[str, Any], source: Path, *, stored: bool = False) -> Study:
    """Check the settings of the file `source`. A `stored` study's input files may be gone."""
    # One disease's cases that have not come in must not stop the others.
    context = {"stored": stored, "cases_may_lack": bool(settings.get("diseases"))}
    return validated(Study, settings, str(source), folder=source.parent, **context)


def dump_study(study: Study) -> str:
    """The study as YAML, with every default spelled out and every input's path absolute."""
    return yaml.safe_dump(as_stored(study), sort_keys=False, allow_unicode=True)


def as_stored(setting: Any) -> Any:
    """A study, or a part of one, in JSON's types. Its paths have forward slashes on any system."""
    return _with_slashes(setting, to_jsonable_python(setting))


def _with_slashes(setting: Any, plain: Any) -> Any:
    if isinstance(setting, BaseModel):
        return {key: _with_slashes(getattr(setting, key), value) for key, value in plain.items()}
    if isinstance(setting, dict):
        return dict(zip(plain, map(_with_slashes, setting.values(), plain.values()), strict=True))
    if isinstance(setting, list | tuple):
        return list(map(_with_slashes, setting, plain))
    return setting.as_posix() if isinstance(setting, PurePath) else plain


def check_settings(given: Mapping[str, Any]) -> NationalSettings:
    return validated(NationalSettings, given, "National settings")
