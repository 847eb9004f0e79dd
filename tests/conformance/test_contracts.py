"""No look-ahead, same seed same bits, units that do not matter, and being a good guest."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from tests.conformance.forecasters import only, outputs, series

Y = series()


@pytest.mark.parametrize("missing", ["raise", "drop", "fill"])
def test_no_look_ahead(model, missing):
    model.fit(Y, missing=missing)
    value = st.floats(1e-3, 1e4) | st.floats(40, 60)
    values = st.lists(value if missing == "raise" else value | st.just(np.nan), max_size=12)

    @settings(max_examples=10)
    @given(values, values, values)
    def check(shared, future, other_future):
        first = model.one_step([*shared, *future, 1.0])
        second = model.one_step([*shared, *other_future, 500.0])
        assert_array_equal(first[: len(shared) + 1], second[: len(shared) + 1])

    check()


@only(lambda subject: subject.regressors)
def test_no_look_ahead_through_regressors(model):
    X = np.random.default_rng(0).normal(size=(70, 1))
    model.fit(Y, X[:60])
    changed = np.vstack([X[60:65], 100 * X[65:]])
    assert_array_equal(model.predict(10, X[60:]).mean[:5], model.predict(10, changed).mean[:5])
    assert_array_equal(model.one_step(Y[:10], X[60:])[:5], model.one_step(Y[:10], changed)[:5])


def test_same_bits_whatever_ran_before(subject):
    used = subject.new().fit(np.append(series(45, seed=3) ** 2, np.nan), missing="fill")
    outputs(used.update(Y))
    assert_array_equal(outputs(used.fit(Y)), outputs(subject.new().fit(Y)))
    with pytest.raises(ValueError, match="missing value"):
        used.update(np.nan)


def named(model, name):
    return [key for key in model.get_params() if key.rpartition("__")[2] == name]


@only(lambda subject: named(subject.template, "n_jobs"))
def test_same_bits_on_any_number_of_threads(model):
    y = series(1500)
    expected = model.fit(y).fitted_values_
    model.set_params(**dict.fromkeys(named(model, "n_jobs"), 3))
    assert_array_equal(model.fit(y).fitted_values_, expected)


@only(lambda subject: named(subject.template, "random_state"))
def test_every_kind_of_seed(model):
    def fit(seed):
        return model.set_params(**dict.fromkeys(named(model, "random_state"), seed)).fit(Y)

    first = outputs(fit(np.random.default_rng(5)))
    assert_array_equal(outputs(fit(np.random.default_rng(5))), first)
    assert_array_equal(outputs(fit(None)), outputs(model))


@only(lambda subject: subject.unit_free)
@pytest.mark.parametrize("unit", [1e-9, 0.37, 1e12])
def test_units_do_not_matter(subject, unit):
    expected, scaled = outputs(subject.new().fit(Y)), subject.new().fit(unit * Y)
    forecast = scaled.predict(6, level=80)
    assert_allclose(forecast.mean / unit, expected[:6], rtol=1e-4)
    assert_allclose(forecast.upper[80] / unit, expected[12:18], rtol=1e-3)
    assert_allclose(scaled.fitted_values_ / unit, expected[-60:], rtol=1e-4)


def test_a_good_guest(model, capfd):
    stream, error_handling = np.random.get_state()[1:3], np.geterr()  # noqa: NPY002
    outputs(model.fit(Y).update(Y[:5]))
    np.testing.assert_equal(np.random.get_state()[1:3], stream)  # noqa: NPY002
    assert np.geterr() == error_handling
    # Flushing to zero would lose the first, and another rounding mode would change the others.
    smallest, one, tiny = np.array([5e-324, 1.0, 1e-30]).tolist()
    assert (smallest * 2).hex() == "0x0.0000000000002p-1022"
    assert one + tiny == one == one - tiny
    assert capfd.readouterr() == ("", "")


def test_the_callers_arrays_are_not_kept(subject):
    y, y_new = Y.copy(), Y[:8].copy()
    X, X_new = (np.cos(y[:, None]), np.cos(y_new[:, None])) if subject.regressors else (None, None)
    future = np.ones((6, 1)) if subject.regressors else None
    expected = [subject.new().fit(Y, X), subject.new().fit(Y, X).update(Y[:8], X_new)]
    expected = [outputs(each, future) for each in expected]
    models = [subject.new().fit(y, X), subject.new().fit(y, X).update(y_new, X_new)]
    for array in (y, y_new, X, X_new):
        if array is not None:
            array[:] = 1.0
    assert_array_equal([outputs(each, future) for each in models], expected)


def test_a_failed_call_leaves_the_model_as_it_was(model):
    with pytest.raises(ValueError, match="too short"):
        model.fit([])
    assert not hasattr(model, "fitted_values_")
    expected = outputs(model.fit(Y))
    with pytest.raises(ValueError, match="too short"):
        model.fit([np.nan], missing="drop")
    with pytest.raises(ValueError, match="position 1"):
        model.update([50, np.nan])
    assert_array_equal(outputs(model), expected)
