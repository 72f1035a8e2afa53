"""Every number has both bounds. They are found from the schema and the signatures, not listed."""

import inspect
import re
import runpy
from functools import reduce
from typing import Annotated, get_args, get_origin

import numpy as np
import pandas as pd
import pytest
from click.testing import CliRunner
from pydantic import BaseModel, TypeAdapter
from small_study import ROOT, SmallStudy, make_counts, make_places

import epiweave
from epiweave import national
from epiweave.cli import main
from epiweave.study import Study
from epiweave.study.loading import validated
from epiweave.study.simulation_study import SimulationStudySettings

PLACES = make_places(10, np.random.default_rng(0))
COUNTS = make_counts(PLACES, 40, np.random.default_rng(0))
pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")
ABSURD = (-(10**60), 10**60)


def numbers_in(schema, definitions, path=()):
    """Each number of a JSON schema, with the keys that lead to it. `[]` and `{}` hold values."""
    if "$ref" in schema:
        schema = definitions[schema["$ref"].rpartition("/")[2]]
    if schema.get("type") in ("integer", "number"):
        yield path, schema
    if "prefixItems" not in schema and schema.get("items", {}).get("type") in ("integer", "number"):
        assert "maxItems" in schema, f"{path} may hold any number of values"
    inner = [((key,), each) for key, each in schema.get("properties", {}).items()]
    inner += [((), each) for each in schema.get("anyOf", [])]
    inner += [(("[]",), each) for each in [*schema.get("prefixItems", [])[:1], schema.get("items")]]
    inner += [(("{}",), schema.get("additionalProperties"))]
    for keys, each in inner:
        if isinstance(each, dict):
            yield from numbers_in(each, definitions, path + keys)


def numbers_of(kind):
    schema = TypeAdapter(kind).json_schema(mode="serialization")
    return list(numbers_in(schema, schema.get("$defs", {})))


def is_bounded(number):
    sides = {"minimum", "exclusiveMinimum"}, {"maximum", "exclusiveMaximum"}
    return all(number.keys() & side for side in sides)


def settings_with(path, value):
    def wrap(inner, key):
        return [inner] if key == "[]" else {"a" if key == "{}" else key: inner}

    return reduce(wrap, reversed(path), value)


@pytest.mark.parametrize("kind", [Study, SimulationStudySettings])
def test_every_number_of_a_study_is_bounded_and_refused_by_its_key(kind):
    numbers = numbers_of(kind)
    assert ("restriction", "delay_days") in [path[-2:] for path, _ in numbers]
    assert [path for path, number in numbers if not is_bounded(number)] == []
    for path, _ in numbers:
        key = r"(\.a)?\.".join(part for part in path if part not in ("[]", "{}"))
        for value in ABSURD:
            message = rf"study.yaml, key '{key}(\.0|\.a)*': should be (less|greater) than"
            with pytest.raises(epiweave.InputError, match=message):
                validated(kind, settings_with(path, value), "study.yaml")


def test_the_check_sees_a_number_without_a_bound():
    class Careless(BaseModel):
        delays: dict[str, int] | None

    assert [(path, is_bounded(n)) for path, n in numbers_of(Careless)] == [
        (("delays", "{}"), False)
    ]


def is_number(annotation):
    """One on its own or among choices. A mapping's go to a section of the study."""
    if get_origin(annotation) is Annotated:
        return is_number(get_args(annotation)[0])
    is_choice = "Union" in repr(get_origin(annotation))
    return annotation in (int, float) or (is_choice and any(map(is_number, get_args(annotation))))


def public_numbers():
    things = [*(getattr(epiweave, name) for name in epiweave.__all__), national.run]
    for thing in things:
        members = vars(thing).items() if inspect.isclass(thing) else [("", thing)]
        for member, function in members:
            if inspect.isfunction(function) and (member == "__init__" or member[:1] != "_"):
                for name, parameter in inspect.signature(function).parameters.items():
                    if is_number(parameter.annotation):
                        yield pytest.param(function, name, id=f"{function.__qualname__}-{name}")


@pytest.mark.parametrize(("function", "name"), list(public_numbers()))
def test_every_number_of_a_function_is_bounded_and_refused_by_its_name(function, name):
    parameters = inspect.signature(function).parameters
    assert all(is_bounded(number) for _, number in numbers_of(parameters[name].annotation))
    # The numbers are checked before anything else is looked at.
    others = [
        None
        for each in parameters.values()
        if each.default is each.empty and each.kind is each.POSITIONAL_OR_KEYWORD
    ]
    for value in (*ABSURD, float("nan"), "many"):
        with pytest.raises(epiweave.InputError, match=f"{function.__name__}, key '{name}'"):
            function(*others, **{name: value})


def test_numpys_numbers_are_numbers():
    made = [
        epiweave.forecast_cases(COUNTS, PLACES, kind(3), seed=kind(1)) for kind in (int, np.int64)
    ]
    pd.testing.assert_frame_equal(*(each.national for each in made))


def test_numbers_that_multiply_past_the_memory_are_refused(monkeypatch):
    monkeypatch.setattr("epiweave.study.bounds.MOST_DRAWN", 9000)
    results = epiweave.EndemicEpidemic(COUNTS, PLACES).fit()
    assert len(results.simulate(30, 30)) == 900
    with pytest.raises(epiweave.InputError, match="31 repetitions x 30 dates x 10 series"):
        results.simulate(30, 31)
    reports = COUNTS.stack().rename("cases").reset_index()
    with pytest.raises(epiweave.InputError, match="Lower `draws`"):
        epiweave.nowcast_cases(reports.assign(report_date=reports["date"]), PLACES)


@pytest.mark.parametrize("command", ["check", "read"])
def test_too_many_windows_are_refused_with_a_mend_that_works(tmp_path, command):
    study = SmallStudy(tmp_path, windows={"days": 2})
    dates = pd.date_range("1990-01-01", "2019-12-31", name="date")
    counts = np.random.default_rng(0).poisson(3, (len(dates), 2))
    study.counts = pd.DataFrame(counts, dates, study.counts.columns[:2])
    study.write_cases(len(dates))
    study.places[:2].to_csv(tmp_path / "places.csv", index=False)
    done = CliRunner().invoke(main, [command, str(study.path)], catch_exceptions=False)
    assert done.exit_code == 1
    assert "5,479 windows" in done.output
    skip = int(re.search(r"`windows.skip` to (\d+)", done.output)[1])
    for skipped, status in (skip - 1, 1), (skip, 0):
        study.configure(windows={"days": 2, "skip": skipped})
        assert CliRunner().invoke(main, ["check", str(study.path)]).exit_code == status


def test_the_references_show_the_bounds():
    scripts = (str(ROOT / "scripts" / f"document_{n}.py") for n in ("study", "interfaces"))
    study, interfaces = map(runpy.run_path, scripts)
    assert "| `delay_days` | `5` | 0 to 1,000 |" in study["reference"]()
    assert "Range of `draws`: 20 to 10,000." in "\n".join(interfaces["python"]())
