"""docs/api.md lists the public API, and every call in released_api.txt still means what it did."""

import dataclasses
import inspect
import re
from pathlib import Path

import pytest

import fuzzyts as ft
from tests.public import ADAPTERS, OBJECTS, OBJECTS_AND_METHODS, RESULTS

PAGE = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")
RELEASED = Path(__file__).with_name("released_api.txt").read_text(encoding="utf-8").splitlines()
RELEASED_FIELDS = {
    "Forecast": "mean lower upper index",
    "Backtest": "scores naive_scores cutoffs forecasts naive_forecasts actuals",
    "Search": "best_model best_params metric best_score naive_score candidates scores failures",
    "SwarmResult": "x fun nfev history",
}
# scikit-learn defines these, and calls them itself.
SCIKIT_LEARN_PROTOCOL = re.compile(r"\.(set_\w+_request|get_metadata_routing)$")


def is_warning(value):
    return inspect.isclass(value) and issubclass(value, Warning)


def parameters(function):
    return [p for p in inspect.signature(function).parameters.values() if p.name != "self"]


def spelled(name, function):
    plain = [p.replace(annotation=p.empty) for p in parameters(function)]
    return name + str(inspect.Signature(plain)).replace("'", '"')


def fields(result):
    return {field.name for field in dataclasses.fields(result) if field.name[0] != "_"}


CALLS = {
    name: value
    for name, value in OBJECTS_AND_METHODS.items()
    if value not in RESULTS
    and not is_warning(value)
    and not SCIKIT_LEARN_PROTOCOL.search(name)
    and name.rpartition(".")[0] not in ADAPTERS
}


def test_the_page_has_every_signature_and_no_other():
    listed = re.findall(r"^\| `([\w.]+\(.*?\))` \|", PAGE, re.M)
    assert sorted(listed) == sorted(spelled(*call) for call in CALLS.items())


def test_the_page_has_every_field_of_the_results():
    for result in RESULTS:
        row = re.search(rf"^\| `{result.__name__}` \|(.*?)\|", PAGE, re.M)[1]
        assert set(re.findall(r"`(\w+)`", row)) == fields(result)


def test_the_page_has_every_warning():
    warnings = [name for name, value in OBJECTS.items() if is_warning(value)]
    assert warnings
    assert [name for name in warnings if f"| `{name}` |" not in PAGE] == []


@pytest.mark.parametrize("line", RELEASED, ids=lambda line: line.partition("(")[0])
def test_a_released_signature_has_only_gained_optional_arguments(line):
    name, _, arguments = line.partition("(")
    owner, _, method = name.rpartition(".")
    function = OBJECTS[name] if name in OBJECTS else getattr(OBJECTS[owner], method)
    before = parameters(eval(f"lambda {arguments[:-1]}: None"))
    today = [p.replace(annotation=p.empty) for p in parameters(function)]

    positional = [p for p in before if p.kind is p.POSITIONAL_OR_KEYWORD]
    assert today[: len(positional)] == positional
    assert [p for p in before if p not in today] == []
    assert [p for p in today if p not in before and p.default is p.empty] == []


@pytest.mark.parametrize("name", RELEASED_FIELDS)
def test_a_result_keeps_its_released_fields(name):
    assert set(RELEASED_FIELDS[name].split()) <= fields(OBJECTS[name])


def test_at_most_three_arguments_are_positional():
    for name, function in CALLS.items():
        assert sum(p.kind is p.POSITIONAL_OR_KEYWORD for p in parameters(function)) <= 3, name


def test_nothing_else_looks_public():
    assert dir(ft) == sorted(ft.__all__)
    assert set(ft._HOMES) < set(ft.__all__)
