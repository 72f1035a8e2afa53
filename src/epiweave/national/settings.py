"""The models' settings, for use without a study file."""

from collections.abc import Mapping
from typing import Any

from pydantic import ValidationError

from epiweave.core.errors import InputError
from epiweave.study.loading import describe_faults
from epiweave.study.national import NationalSettings


def check_settings(given: Mapping[str, Any]) -> NationalSettings:
    try:
        return NationalSettings.model_validate(dict(given))
    except ValidationError as error:
        raise InputError("\n".join(describe_faults(error, "National settings"))) from None
