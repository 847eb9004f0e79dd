"""Whatever goes in, what comes out is finite, or a ValueError or TypeError of our own."""

import contextlib
import copy
import linecache
import traceback

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fuzzyts._estimator import Estimator
from tests.conformance.forecasters import only, outputs, series


@contextlib.contextmanager
def clear_refusals():
    """Lets an error pass if a `raise` statement made it, and not NumPy on the way."""
    try:
        yield
    except (ValueError, TypeError) as error:
        cause = error
        while cause.__cause__ is not None and str(cause.__cause__) in str(cause):
            cause = cause.__cause__
        origin = traceback.extract_tb(cause.__traceback__)[-1]
        line = linecache.getline(origin.filename, origin.lineno).strip()
        in_kernel = origin.filename.endswith((".pyx", ".pxd"))
        if "numpy" in origin.filename or not (in_kernel or line.startswith("raise")):
            raise


def assert_finite(model, y_new):
    assert not np.isinf(model.fitted_values_).any()
    for call in (
        lambda: model.predict(5).mean,
        lambda: model.one_step(y_new),
        lambda: model.update(y_new).predict(2, level=95).to_frame().to_numpy(),
    ):
        with clear_refusals():
            assert np.isfinite(call()).all()
    assert model.summary()


@st.composite
def awkward_series(draw):
    n = draw(st.integers(1, 12) | st.integers(13, 50))
    rng = np.random.default_rng(draw(st.integers(0, 999)))
    noise = rng.normal(size=n)
    shapes = {
        "noise": noise,
        "near constant": 1 + 2e-16 * np.round(noise),
        "ties": 2 + np.sign(noise),
        "outlier": np.where(np.arange(n) == rng.integers(n), 1e15, 5 + noise),
        "intermittent": np.maximum(noise - 1, 0),
        "step": 1.0 + (np.arange(n) >= n - 2),
        "explosive": 10.0 ** np.arange(-n, 0),
        "every magnitude": 10.0 ** rng.uniform(-300, 0, n),
        "far from zero": 1 + 1e-12 * noise,
    }
    y = shapes[draw(st.sampled_from(list(shapes)))]
    size = draw(st.sampled_from([1, 1, -1, 1e-320, 1e-170, 1e-30, 1e30, 1e150, -1e150]))
    return y / max(np.abs(y).max(), 1) * size


def test_extreme_series(subject):
    @settings(max_examples=30)
    @given(awkward_series(), awkward_series())
    def check(y, y_new):
        with clear_refusals():
            assert_finite(subject.new().fit(y), y_new)

    check()


def test_each_of_the_shortest_series(subject):
    """Once a length is enough, every longer one is."""
    fits = []
    for n in range(1, 31):
        try:
            model = subject.new().fit(series(n))
        except ValueError as error:
            fits.append(False if "too short" in str(error) else error)
        else:
            fits.append(bool(np.isfinite(model.predict(3).mean).all()))
    assert fits == [False] * fits.index(True) + [True] * (30 - fits.index(True))


ODD_VALUES = [
    *(0, 1, -1, 2**31, 2**63, 10**400, True, np.int8(2)),
    *(0.0, 1.0, 1 + 1e-15, 2.5, -1e-300, 5e-324, 1e150, 1e308, np.nan, np.inf, 1j),
    *(None, "", "auto", b"1", [], [0], [1, 1], [[1]], [None], {}, np.ones((2, 2)), object(), int),
]


@only(lambda subject: subject.template.get_params())
def test_parameters_at_and_past_their_limits(subject):
    y = series(30)
    for name in subject.template.get_params():
        for value in ODD_VALUES:
            with clear_refusals():
                model = subject.new().set_params(**{name: value}).fit(y)
                assert np.isfinite(model.predict(3).mean).all(), (name, value)


def test_parameters_changed_after_fit_have_no_effect(subject):
    expected = outputs(subject.new().fit(series()))
    for value in (10**5, None):
        model = subject.new().fit(series())
        model.set_params(**dict.fromkeys(model.get_params(deep=False), value))
        assert_array_equal(outputs(model), expected)


def tampered(value):
    """Copies of `value`, each with one array or number inside it changed."""
    if isinstance(value, np.ndarray) and value.ndim:
        yield from (value[:0], value[:-1], value[..., :-1].copy(), np.concatenate([value, value]))
        yield from (value[None], value.astype(np.float32), value.T)
        extremes = (np.nan, 1e308) if value.dtype.kind == "f" else (-1, 2**62, -(2**63))
        yield from (np.full(value.shape, each).astype(value.dtype) for each in extremes)
    elif type(value) in (int, float):
        yield from (0, -1, 2**40) if type(value) is int else (0.0, np.nan)
    elif isinstance(value, list | tuple):
        rebuild = getattr(value, "_make", type(value))
        for i, item in enumerate(value):
            yield from (rebuild([*value[:i], each, *value[i + 1 :]]) for each in tampered(item))
    elif isinstance(value, Estimator) or hasattr(value, "__dataclass_fields__"):
        for name, item in vars(value).items():
            for each in tampered(item):
                twin = copy.copy(value)
                vars(twin)[name] = each
                yield twin


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_tampered_arrays_cannot_take_the_process_down(model):
    """A read out of bounds may go unnoticed here, but not when this runs under the sanitizers."""
    y, refused = series(30), 0
    for twin in tampered(model.fit(y)):
        for call in (
            lambda m: m.predict(4).mean,
            lambda m: m.one_step(y[:5]),
            lambda m: m._require_finite(m._simulate(m._state, np.ones((2, 3)), None)),
        ):
            try:
                result = call(twin)
            except (ValueError, TypeError, LookupError, ArithmeticError, MemoryError):
                refused += 1
            else:
                assert np.isfinite(result).all()
    assert refused > 0
