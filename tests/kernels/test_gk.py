import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzyts._kernels import _gk
from tests.reference import gk as twin


@st.composite
def problems(draw):
    n_samples = draw(st.one_of(st.integers(12, 70), st.sampled_from([257, 3001])))
    n_features, n_clusters = draw(st.integers(1, 10)), draw(st.integers(1, 5))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    mixing = rng.normal(size=(n_features, n_features))
    return [rng.normal(size=(n, n_features)) @ mixing for n in (n_samples, n_clusters)]


def fit(X, start, m, n_iter, shrinkage=1e-3, weights=None, n_threads=1):
    centers, covariances = start.copy(), np.tile(np.eye(X.shape[1]), (len(start), 1, 1))
    whiteners = np.empty_like(covariances)
    settings = {"m": m, "shrinkage": shrinkage, "max_iter": n_iter, "n_threads": n_threads}
    objective, done = _gk.fit(X, weights, centers, covariances, whiteners, tol=0, **settings)
    assert done == n_iter
    u, labels = np.empty((len(X), len(start))), np.empty(len(X), np.int64)
    _gk.assign(X, centers, whiteners, m, u, labels, n_threads)
    return centers, covariances, u, labels, objective


@given(problems(), st.sampled_from([1.5, 2.0, 2.0, 3.0]), st.sampled_from([1e-3, 0.5, 1.0]))
def test_two_steps_match_the_twin(problem, m, shrinkage):
    X, start = problem
    centers, covariances, u, labels, objective = fit(X, start, m, 2, shrinkage)
    expected = twin.fit(X, start, m, 2, shrinkage)
    assert_allclose(centers, expected[0], atol=1e-6)
    assert_allclose(covariances, expected[1], atol=1e-6)
    distances = twin.squared_distances(X, centers, covariances)
    assert_allclose(u, twin.memberships(distances, m), atol=1e-9)
    assert_array_equal(labels, distances.argmin(axis=1))
    assert objective == pytest.approx((u**m * distances).sum(), rel=1e-9)


@pytest.mark.parametrize("m", [1.7, 2.0])
def test_weights_count_as_repeats_and_threads_change_no_bit(m):
    rng = np.random.default_rng(0)
    X, counts = rng.normal(size=(9001, 4)), rng.integers(1, 4, size=9001)
    one, three = (fit(X, X[:3], m, 3, weights=counts / 4, n_threads=n) for n in (1, 3))
    for serial, threaded in zip(one, three, strict=True):
        assert_array_equal(serial, threaded)
    assert_allclose(one[1], twin.fit(X.repeat(counts, axis=0), X[:3], m, 3, 1e-3)[1], atol=1e-9)


@pytest.mark.parametrize(
    ("centers", "whiteners"), [((3, 1), (3, 2, 2)), ((3, 2), (2, 2, 2)), ((3, 2), (3, 2, 1))]
)
def test_arrays_that_do_not_fit_are_refused(centers, whiteners):
    out, labels = np.ones((5, 3)), np.ones(5, np.int64)
    with pytest.raises(ValueError, match="do not fit"):
        _gk.assign(np.ones((5, 2)), np.ones(centers), np.ones(whiteners), 2.0, out, labels, 1)
