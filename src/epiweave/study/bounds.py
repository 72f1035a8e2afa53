"""The bounds that several numbers share, and the check of a public function's numbers.

Every number has both bounds, so that a slip of the finger is refused and does not fill the memory.
They lie far beyond any sensible value.
"""

import inspect
from collections.abc import Callable, Iterator
from datetime import date
from functools import cache, wraps
from math import prod
from typing import Annotated, Any, ParamSpec, TypeVar, get_args, get_origin

from pydantic import BaseModel, Field, create_model

from epiweave.core.errors import InputError
from epiweave.study.section import validated

# More days, and so more time steps, than the longest series that is read.
MOST_DAYS = 100_000
MOST_DAYS_AHEAD = 550
MOST_LOCALITIES = 10**9  # Some write a huge number for "all".
MOST_PEOPLE = 10**11
MOST_SEED = 2**128
# Random counts that are held at once: 2 GB of them.
MOST_DRAWN = 250_000_000

Seed = Annotated[int, Field(ge=0, le=MOST_SEED)]
Draws = Annotated[int, Field(ge=20, le=10_000)]
DaysAhead = Annotated[int, Field(ge=1, le=MOST_DAYS_AHEAD)]
DaysCounted = Annotated[int, Field(ge=1, le=MOST_DAYS)]
DelayDays = Annotated[int, Field(ge=0, le=1000)]
LocalityCount = Annotated[int, Field(ge=1, le=MOST_LOCALITIES)]
WindowNumber = Annotated[int, Field(ge=1, le=MOST_DAYS)]
Weight = Annotated[float, Field(ge=0, le=1e9)]

Arguments = ParamSpec("Arguments")
Outcome = TypeVar("Outcome")


def bounded(function: Callable[Arguments, Outcome]) -> Callable[Arguments, Outcome]:
    """Refuse an argument that lies outside the bounds in its annotation, as in `seed: Seed`."""
    signature = inspect.signature(function)

    @cache  # Not at import, which every job pays for.
    def form() -> type[BaseModel]:
        fields: dict[str, Any] = {
            name: (parameter.annotation, None)
            for name, parameter in signature.parameters.items()
            if any(get_origin(part) is Annotated for part in parts_of(parameter.annotation))
        }
        return create_model(function.__name__, **fields)

    @wraps(function)
    def checked(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Outcome:
        call = signature.bind(*arguments, **keywords)
        numbers = validated(form(), call.arguments, function.__name__)
        call.arguments.update(numbers.model_dump(exclude_unset=True))
        return function(*call.args, **call.kwargs)

    return checked


def parts_of(annotation: Any) -> Iterator[Any]:
    """A type, and every type that it is made of."""
    yield annotation
    for argument in get_args(annotation):
        yield from parts_of(argument)


def describe_bounds(annotation: Any) -> str:
    """As "1 to 100", for the manual. Empty if the type has none."""
    limits = {
        key: _spelled(getattr(rule, key))
        for part in parts_of(annotation)
        if not isinstance(part, type)
        for rule in getattr(part, "metadata", [part])
        for key in ("ge", "gt", "le", "lt", "max_length")
        if hasattr(rule, key)
    }
    if not limits.keys() & {"ge", "gt"}:
        return ""
    low = limits.get("ge") or f"over {limits['gt']}"
    high = limits.get("le") or f"under {limits['lt']}"
    many = f", for up to {limits['max_length']} values" if "max_length" in limits else ""
    return f"{low} to {high}{many}"


def _spelled(bound: float | date) -> str:
    if isinstance(bound, date):
        return str(bound)
    return "2^128" if bound == MOST_SEED else f"{bound:,.15g}"


def refuse_too_many_draws(source: str, mend: str, **sizes: int) -> None:
    """Numbers that are each within their bounds may still multiply to more than memory holds."""
    if prod(sizes.values()) > MOST_DRAWN:
        factors = " x ".join(f"{size:,} {name}" for name, size in sizes.items())
        raise InputError(
            f"{source}: {factors} are over {MOST_DRAWN:,} random counts. Lower {mend}."
        )
