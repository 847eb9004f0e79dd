"""FuzzyCMeans(dtype="float32") gives the float64 answer, to the digits that float32 has."""

import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.cluster.test_fuzzy_c_means import blobs


def both(X, n_clusters=3, m=2.0, weights=None):
    return [
        ft.FuzzyCMeans(n_clusters, m, dtype=dtype).fit(X, sample_weight=weights)
        for dtype in (np.float32, np.float64)
    ]


@pytest.mark.parametrize("m", [1.05, 1.7, 2.0, 4.0])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize(
    ("unit", "offset"), [(1, 0), (1e-9, 0), (1e12, 0), (1, 1e5), (1e-9, -1e-5), (1e-25, 0)]
)
def test_units_and_offsets_do_not_matter(unit, offset, dtype, m):
    single, double = both((blobs(3000) * unit + offset).astype(dtype), m=m)
    assert 0 < np.abs(single.cluster_centers_ - double.cluster_centers_).max() < 1e-4 * unit
    assert_allclose(single.memberships_, double.memberships_, atol=1e-4)
    assert single.objective_ / double.objective_ == pytest.approx(1, rel=1e-5)
    assert single.n_iter_ <= double.n_iter_ + 2


def test_an_offset_beyond_the_digits_of_float32():
    single, double = both(blobs() + 1e12)
    assert_allclose(single.memberships_, double.memberships_, atol=1e-3)


@pytest.mark.parametrize(
    "case",
    [
        {"X": np.vstack([blobs(), [1e9, 0]]), "n_clusters": 4},
        {"X": np.repeat([0.1, 0.7, 0.9], 50)},
        {"X": np.full((9, 2), 3.0), "n_clusters": 1},
        {"X": (blobs() * 1e-42).astype(np.float32)},
        {"X": (blobs() * 3e37).astype(np.float32)},
        {"X": blobs(), "m": 100.0},
        {"X": blobs(), "weights": np.geomspace(1e-60, 1, 300)},
    ],
    ids=["outlier", "ties", "constant", "subnormal", "huge", "large m", "tiny weights"],
)
def test_what_float32_cannot_resolve_is_done_in_float64(case):
    single, double = both(**case)
    assert_array_equal(single.cluster_centers_, double.cluster_centers_)
    assert single.memberships_.dtype == np.float32


def test_long_sums_keep_their_digits_and_threads_their_bits():
    X = blobs(200_000).round()
    single, double = both(X, weights=np.arange(len(X)) % 4)
    assert_allclose(single.cluster_centers_, double.cluster_centers_, atol=3e-5)
    threaded = ft.FuzzyCMeans(3, dtype="float32", n_jobs=3).fit(X, None, np.arange(len(X)) % 4)
    assert_array_equal(threaded.memberships_, single.memberships_)


def test_only_the_option_changes_a_dtype():
    X = blobs().astype(np.float32)
    single, double = both(X)
    assert single.transform(blobs()).dtype == np.float32
    assert_array_equal(single.predict_proba(X), single.memberships_)
    assert double.transform(X).dtype == single.cluster_centers_.dtype == np.float64
    assert single.score(X) == pytest.approx(double.score(X), rel=1e-5)


def test_a_pickle_from_before_the_option_is_float64():
    model = ft.FuzzyCMeans(3).fit(blobs())
    del model.dtype, model._in_float32
    opened = pickle.loads(pickle.dumps(model))
    assert repr(opened) == "FuzzyCMeans(n_clusters=3)"
    assert_array_equal(opened.predict_proba(blobs()), model.memberships_)


@pytest.mark.parametrize("dtype", ["float16", int, None, [np.float32]])
def test_other_dtypes_are_refused(dtype):
    with pytest.raises(ValueError, match='dtype must be "float64" or "float32"'):
        ft.FuzzyCMeans(dtype=dtype).fit(blobs())


def test_an_infinite_float32_value_is_named():
    with pytest.raises(ValueError, match="infinite value at position 1"):
        ft.FuzzyCMeans(dtype="float32").fit(np.array([0, np.inf, 2], np.float32))
