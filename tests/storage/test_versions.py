"""The files and pickles of every version must open, and forecast as they did, for ever."""

import copy
import json
import pickle
import re

import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts._saved._layout import CLASSES, LAYOUTS, VERSION
from fuzzyts.models._held_out import seeded_template
from tests.storage.recording import behaviour, folder
from tests.storage.samples import BUILDERS, N, Y, places, read_parts, seasonal
from tests.storage.subclasses import Smoothing

SAMPLES = [
    path
    for version in range(1, VERSION + 1)
    for path in sorted(folder(version).glob("*"))
    if path.suffix != ".json"
]
OLD_FILES = sorted(folder(1).glob("*.fuzzyts"))
# The intervals of a wrapped AutoFuzzy were wrong in version 1.
CORRECTED = {("version_1", "auto-wrapped", "bounds"), ("version_1", "auto-combined", "bounds")}
IN_FLOAT32 = {"direct"}


def label(path):
    return f"{path.parent.name}/{path.name}"


def read(path):
    return pickle.loads(path.read_bytes()) if path.suffix == ".pickle" else ft.load(path)


def assert_as_recorded(thing, path):
    expected = json.loads(path.with_suffix(".json").read_text())
    actual = behaviour(thing, path.stem)
    assert actual.keys() == expected.keys()
    for key, values in expected.items():
        if isinstance(values[0], str):
            assert actual[key] == values
        elif (path.parent.name, path.stem, key) not in CORRECTED:
            # Instruction sets round differently, and intervals refit the model.
            tolerance = 1e-5 if path.stem in IN_FLOAT32 else 1e-6 if key == "bounds" else 1e-9
            assert_allclose(actual[key], values, tolerance, err_msg=key)


@pytest.mark.parametrize("path", SAMPLES, ids=label)
def test_a_sample_behaves_as_it_did(path):
    assert_as_recorded(thing := read(path), path)
    if isinstance(thing, ft.Forecaster):
        assert thing.summary().startswith(type(thing).__name__)


@pytest.mark.parametrize("path", OLD_FILES, ids=label)
def test_an_old_model_survives_being_saved_and_pickled_today(path, tmp_path):
    read(path.with_suffix(".pickle")).save(tmp_path / "model")
    assert_as_recorded(pickle.loads(pickle.dumps(ft.load(tmp_path / "model"))), path)


@pytest.mark.parametrize("path", OLD_FILES, ids=label)
def test_an_old_model_finds_its_start_state(path):
    model = ft.load(path)
    y, X = model._training
    replayed = model._advance(model._start, y, X)[0]
    # The fitted values lack a row for a date that was skipped.
    count = 10 if len(y) != len(model.fitted_values_) else len(y)
    assert_allclose(replayed[-count:], model.fitted_values_[-count:], rtol=1e-9)


def test_an_old_auto_fuzzy_keeps_its_attributes_and_can_be_fitted_again():
    model = read(folder(1) / "auto.pickle")
    assert model.season_length_ == 4
    assert model.regressor_coef_.shape == (2,)
    assert sum(model.weights_.values()) == pytest.approx(1)
    assert model.get_params() == ft.AutoFuzzy(4).get_params()
    expected = ft.AutoFuzzy(4).fit(seasonal(N)).predict(3).mean
    assert_array_equal(model.fit(seasonal(N)).predict(3).mean, expected)


@pytest.mark.parametrize("suffix", [".fuzzyts", ".pickle"])
def test_the_refits_of_an_old_model_search_in_float64(suffix):
    alone = read(folder(1) / f"recurrent{suffix}")
    assert seeded_template(alone).swarm_dtype == "float64"
    assert "swarm_dtype" not in repr(alone)
    combined = read(folder(1) / f"meta-forecaster{suffix}")
    assert seeded_template(combined).models[2].swarm_dtype == "float64"


def test_an_argument_that_is_newer_than_a_pickle_gets_its_default():
    model = ft.RecurrentFuzzyFunctions(p=3)
    del model.shrinkage
    assert pickle.loads(pickle.dumps(model)).get_params()["shrinkage"] == "auto"


def test_a_newer_pickle_is_refused():
    state = ft.Naive().__getstate__() | {"__fuzzyts__": VERSION + 1}
    with pytest.raises(ValueError, match=f"version {VERSION + 1}.*upgrade"):
        ft.Naive().__setstate__(state)


class PicklesItself(ft.Chen):
    def __getstate__(self):
        return dict(vars(self))


class RestoresItself(PicklesItself):
    def __setstate__(self, state):
        vars(self).update(state)


@pytest.mark.parametrize("cls", [RestoresItself, PicklesItself, Smoothing])
def test_a_subclass_keeps_its_own_attributes_and_ways(cls):
    model = cls().fit(Y[:N])
    model.note = "mine"
    twin = copy.deepcopy(model)
    assert vars(twin).keys() == vars(model).keys()
    assert_array_equal(twin.predict(3).mean, model.predict(3).mean)


def declared_classes():
    public = [getattr(module, name) for module in (ft, ft.transforms) for name in module.__all__]
    bases = (ft.Forecaster, ft.transforms.Log.__base__)
    return {c for c in public if isinstance(c, type) and issubclass(c, bases)} - set(bases)


def test_every_forecaster_and_transform_declares_its_fields():
    assert ft.transforms.Difference in declared_classes()
    assert declared_classes() <= LAYOUTS.keys()


def test_the_samples_hold_every_class_and_field_of_the_format(tmp_path):
    """If this fails, a declaration has changed: see "Changing the format" in the manual."""
    declared_classes()
    # Some classes live on only in models that were fitted by version 1.
    for name in ("auto-two-seasons", "auto-roots"):
        ft.load(folder(1) / f"{name}.fuzzyts").save(tmp_path / name)
    held = {}
    for path in [*tmp_path.iterdir(), *(folder(VERSION) / f"{n}.fuzzyts" for n in BUILDERS)]:
        for container, key in places(read_parts(path)[0]):
            if key == "fields":
                held.setdefault(container["type"], set()).update(container["fields"])
    assert held.keys() == CLASSES.keys()
    # What all forecasters record need not appear in each.
    record = LAYOUTS[ft.Forecaster].fields.keys()
    assert record <= set().union(*held.values())
    for name, cls in CLASSES.items():
        assert held[name] - record == LAYOUTS[cls].fields.keys() - record, name


def test_the_manual_names_the_fields_of_every_forecaster():
    text = (folder(1).parents[2] / "docs" / "file-format.md").read_text()
    assert LAYOUTS[ft.Forecaster].fields.keys() <= set(re.findall(r"`(\w+)`", text))
