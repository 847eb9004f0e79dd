"""What every estimator that learns from a table promises."""

import _thread
import contextlib
import gc
import pickle
import signal
import threading
import tracemalloc
import warnings

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts._estimator import clone

CLUSTERERS = [
    ft.FuzzyCMeans(),
    ft.FuzzyCMeans(dtype="float32"),
    ft.cluster.GustafsonKessel(n_init=1),
    ft.cluster.PossibilisticCMeans(),
    ft.cluster.FuzzyPossibilisticCMeans(),
    ft.cluster.PossibilisticFuzzyCMeans(),
]
META = ft.MetaFuzzyFunctions(m=2.0, n_init=2)
every_estimator = pytest.mark.parametrize(
    "template", [*CLUSTERERS, META, ft.FuzzyFunctions()], ids=lambda model: type(model).__name__
)

RNG = np.random.default_rng(0)
Y = RNG.normal(size=60) + 8 * (np.arange(60) % 2)
X = Y[:, None] + RNG.normal(size=(60, 4)) * [0.3, 0.3, 1, 2]

values = st.one_of(
    st.floats(-1e150, 1e150), st.sampled_from([0.0, 1.0, 1 + 2e-16, 5e-324, 1e150, -1e150])
)
tables = arrays(float, st.tuples(st.integers(3, 12), st.integers(1, 4)), elements=values)
extreme_m = st.sampled_from([1 + 1e-15, 1.0001, 1.7, 2.0, 100.0])


def output(model, table):
    methods = ("predict_typicality", "predict_proba", "predict")
    return next(getattr(model, name) for name in methods if hasattr(model, name))(table)


@pytest.mark.parametrize("template", CLUSTERERS, ids=repr)
@given(tables, extreme_m, st.integers(1, 3), values)
def test_clusters_of_extreme_values_are_sound(template, table, m, n_clusters, far):
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "some of the . centres have merged")
        model = clone(template).set_params(n_clusters=n_clusters, m=m).fit(table)
    slack = 1e-12 * np.abs(table).max() + 1e-300
    assert (model.cluster_centers_ >= table.min(axis=0) - slack).all()
    assert (model.cluster_centers_ <= table.max(axis=0) + slack).all()
    new = np.vstack([table, np.full(table.shape[1], far)])
    assert_allclose(model.predict_proba(new).sum(axis=1), 1)
    assert ((output(model, new) >= 0) & (output(model, new) <= 1)).all()


@given(tables, extreme_m, st.sampled_from(["fcm", "pcm", "fpcm", "pfcm", "gk"]), values)
def test_functions_of_extreme_values_are_weighted_means(table, m, clusterer, actual):
    y = np.full(len(table), actual)
    model = ft.MetaFuzzyFunctions(m=m, n_init=2, clusterer=clusterer).fit(table, y)
    assert (model.function_weights_ >= 0).all()
    assert_allclose(model.function_weights_.sum(axis=1), 1)
    assert np.isfinite(
        [*model.function_errors_, *model.predict(table), model.score(table, y)]
    ).all()


@every_estimator
@pytest.mark.parametrize(
    "convert",
    [
        np.asfortranarray,
        np.ndarray.tolist,
        np.ma.masked_array,
        *(lambda a, dtype=dtype: a.astype(dtype) for dtype in ("f2", "i1", ">f8", "g", object)),
    ],
)
def test_any_dtype_and_order_gives_the_same_bits(template, convert):
    whole = X.round()
    assert_array_equal(
        output(clone(template).fit(convert(whole), Y), convert(whole)),
        output(clone(template).fit(whole, Y), whole),
    )


@every_estimator
@pytest.mark.parametrize(
    ("table", "message"),
    [
        (np.where(X > 9, np.nan, X), "missing value"),
        (np.ma.masked_greater(X, 9), "missing value"),
        (X * 1e200, "rescale it"),
        (X[None], "its shape is"),
    ],
)
def test_a_failed_fit_leaves_the_model_as_it_was(template, table, message):
    model = clone(template).fit(X, Y)
    before = pickle.dumps(model)
    with pytest.raises(ValueError, match=message):
        model.fit(table, Y)
    assert pickle.dumps(model) == before


@pytest.mark.parametrize(
    "endless",
    [
        ft.FuzzyCMeans(max_iter=10**8, tol=0),
        ft.FuzzyCMeans(max_iter=10**8, tol=0, n_jobs=2),
        ft.MetaFuzzyFunctions(n_init=10**5, m=np.linspace(1.1, 3, 1000)),
        ft.cluster.GustafsonKessel(max_iter=10**8, tol=0),
    ],
    ids=["fcm", "threads", "meta", "gk"],
)
def test_ctrl_c_stops_a_fit_and_leaves_no_model(endless, request):
    # A run in the background inherits an ignored SIGINT, and the fit would never end.
    inherited = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, inherited))
    n_threads = threading.active_count()
    timer = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):  # noqa: PT012
        timer.start()
        endless.fit(np.tile(X, (500, 1)), np.tile(Y, 500))
    timer.join()
    assert threading.active_count() == n_threads
    with pytest.raises(ValueError, match="not fitted"):
        endless.predict(X)


@every_estimator
def test_repeated_fits_leak_no_memory(template):
    model = clone(template)
    tracemalloc.start()
    try:
        held = []
        for _ in range(3):
            for _ in range(50):
                output(model.fit(X, Y), X)
            gc.collect()
            held.append(tracemalloc.get_traced_memory()[0])
    finally:
        tracemalloc.stop()
    # The smallest block of scratch memory is 64 bytes.
    assert held[2] - held[1] < 50 * 64


@every_estimator
def test_a_fitted_model_ignores_new_parameters_and_survives_pickling(template):
    model = clone(template).fit(X, Y)
    expected = output(model, X)
    model.set_params(n_clusters=999, m=0)
    assert_array_equal(output(pickle.loads(pickle.dumps(model)), X), expected)


@every_estimator
@pytest.mark.parametrize("tamper", [lambda a: a[:0], lambda a: a[..., :-1], np.ravel, np.int8])
def test_tampered_arrays_give_an_error_or_a_finite_result(template, tamper):
    fitted = clone(template).fit(X, Y)
    for name in [name for name, value in vars(fitted).items() if isinstance(value, np.ndarray)]:
        model = pickle.loads(pickle.dumps(fitted))
        setattr(model, name, tamper(getattr(model, name)))
        with contextlib.suppress(ValueError):
            assert np.isfinite(output(model, X)).all()


@every_estimator
@pytest.mark.parametrize("library", ["pandas", "polars"])
def test_other_columns_than_in_training_are_refused(template, library):
    frame = pytest.importorskip(library).DataFrame(dict(zip("abcd", X.T, strict=True)))
    model = clone(template).fit(frame, Y)
    assert_array_equal(output(model, frame), output(model, X))
    with pytest.raises(ValueError, match="same order"):
        model.predict(frame[list("bacd")])
    with pytest.raises(ValueError, match=r"X has 3 features, but .* is expecting 4"):
        model.predict(X[:, :3])
