import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

from fuzzyts._kernels import _fcm
from tests.reference import fcm as twin

fuzziness = st.sampled_from([1.1, 1.5, 1.7, 2.0, 2.0, 3.0, 7.5])


@st.composite
def problems(draw):
    """Rows and centres, in sizes that fill no vector, tile, block or chunk."""
    n_samples = draw(st.one_of(st.integers(1, 70), st.sampled_from([255, 257, 1001, 9001])))
    n_features, n_clusters = draw(st.integers(1, 10)), draw(st.integers(1, 9))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    offset = draw(st.sampled_from([0.0, 50.0, -50.0]))
    return [rng.normal(offset, size=(n, n_features)) for n in (n_samples, n_clusters)]


def fit(X, start, m, max_iter, n_init=0, tol=0.0, n_threads=1):
    centers = np.array(start, dtype=float)
    return centers, *_fcm.fit(X, centers, m, n_init, max_iter, tol, 0, n_threads)


def assign(X, centers, m, n_threads=1):
    X, centers = np.array(X, dtype=float), np.array(centers, dtype=float)
    out, labels = np.empty((len(X), len(centers))), np.empty(len(X), dtype=np.int64)
    _fcm.assign(X, centers, m, out, labels, n_threads)
    return out, labels


@given(problems(), fuzziness)
def test_memberships_and_labels_match_the_twin(problem, m):
    X, centers = problem
    memberships, labels = assign(X, centers, m)
    assert_allclose(memberships, twin.memberships(X, centers, m), rtol=1e-11, atol=1e-70)
    assert_array_equal(labels, twin.squared_distances(X, centers).argmin(axis=1))


@given(problems(), fuzziness)
def test_a_step_and_its_objective_match_the_twin(problem, m):
    X, start = problem
    centers, objective, n_iter, _ = fit(X, start, m, 1)
    expected = twin.fit(X, start, m, 1)
    assert n_iter == 1
    assert_allclose(np.sort(centers, axis=0), np.sort(expected, axis=0), atol=1e-11)
    assert_array_equal(centers, twin.sort_rows(centers))
    assert objective == pytest.approx(twin.objective(X, expected, m), rel=1e-9)


@pytest.mark.parametrize("m", [1.7, 2.0])
@pytest.mark.parametrize(
    ("n_samples", "n_features", "n_clusters", "n_iter"),
    [(500, 3, 4, 20), (700, 2, 131, 2), (40, 3000, 3, 2), (300, 100, 60, 1)],
)
def test_runs_over_many_chunks_match_the_twin(n_samples, n_features, n_clusters, n_iter, m):
    X = np.random.default_rng(1).normal(size=(n_samples, n_features))
    expected = twin.sort_rows(twin.fit(X, X[:n_clusters], m, n_iter))
    # Repeating the rows moves no centre, and spares the twin.
    assert_allclose(fit(np.tile(X, (30, 1)), X[:n_clusters], m, n_iter)[0], expected, atol=1e-9)


@given(problems(), fuzziness, st.data())
def test_a_row_has_the_same_bits_whatever_rows_are_beside_it(problem, m, data):
    X, centers = problem
    row = data.draw(st.integers(0, len(X) - 1))
    assert_array_equal(assign(X[row : row + 1], centers, m)[0][0], assign(X, centers, m)[0][row])


@pytest.mark.parametrize("m", [1.7, 2.0])
@pytest.mark.parametrize("shape", [(5, 1, 2), (30_011, 3, 5), (9_000, 100, 60)])
def test_threads_change_no_bit(shape, m):
    X = np.random.default_rng(2).normal(size=shape[:2])
    serial, threaded = (fit(X, X[: shape[2]], m, 2, n_init=1, n_threads=n) for n in (1, 3))
    assert_array_equal(serial[0], threaded[0])
    assert serial[1:] == threaded[1:]
    for one, three in zip(assign(X, serial[0], m), assign(X, serial[0], m, 3), strict=True):
        assert_array_equal(one, three)


@pytest.mark.parametrize("m", [1 + 1e-15, 1.0001, 1.7, 2.0, 100.0])
def test_points_on_centres_and_ties(m):
    assert_array_equal(assign([[0], [1]], [[0], [1]], m)[0], [[1, 0], [0, 1]])
    assert_array_equal(assign([[0], [1]], [[0], [0]], m)[0], np.full((2, 2), 0.5))
    assert_array_equal(assign([[0]], [[0], [0], [3], [3]], m)[0], [[0.5, 0.5, 0, 0]])
    assert_array_equal(assign([[1.5]], [[0], [0], [3], [3]], m)[0], np.full((1, 4), 0.25))


@pytest.mark.parametrize("m", [1.0001, 2.0, 100.0])
def test_a_far_point_is_split_evenly(m):
    assert_array_equal(assign([[1e150], [-1e150]], [[0], [1e-300]], m)[0], np.full((2, 2), 0.5))


@pytest.mark.parametrize("m", [1.7, 2.0])
@pytest.mark.parametrize("unit", [1e-300, 1e-9, 3.0, 1e12, 1e149])
def test_units_do_not_matter(unit, m):
    X = np.random.default_rng(3).normal(size=(90, 2))
    centers, _, n_iter, _ = fit(X, X[:3], m, 300, n_init=3, tol=1e-4)
    scaled, _, scaled_n_iter, _ = fit(X * unit, X[:3], m, 300, n_init=3, tol=1e-4)
    assert n_iter == scaled_n_iter < 300
    assert_allclose(scaled / unit, centers, atol=1e-12)


def test_an_outlier_costs_the_other_points_no_digits():
    X = np.array([[0.0], [0.2], [5.0], [5.2], [1e30]])
    centers = fit(X, [[0], [5], [1e30]], 1.01, 5)[0]
    assert_allclose(centers, [[0.1], [5.1], [1e30]], rtol=1e-12)


def test_starts_find_a_small_far_cluster():
    X = np.concatenate([np.linspace(0, 1, 500), [1e4]])[:, None]
    assert fit(X, X[:2], 2.0, 0, n_init=1)[0][1, 0] == 1e4


@pytest.mark.parametrize("value", [0.0, 7.0, 0.1, -1e150])
def test_constant_rows_give_their_value_at_once(value):
    X = np.full((21, 2), value)
    centers, objective, n_iter, _ = fit(X, X[:3], 2.0, 300, n_init=2, tol=1e-6)
    assert_array_equal(centers, X[:3])
    assert (objective, n_iter) == (0, 1)


@pytest.mark.parametrize(
    ("X", "centers", "out", "labels"),
    [
        ((5, 2), (3, 1), (5, 3), 5),
        ((5, 2), (3, 2), (4, 3), 5),
        ((5, 2), (3, 2), (5, 2), 5),
        ((5, 2), (3, 2), (5, 3), 4),
        ((5, 2), (0, 2), (5, 0), 5),
        ((5, 0), (3, 0), (5, 3), 5),
    ],
)
def test_assign_refuses_arrays_that_do_not_fit(X, centers, out, labels):
    with pytest.raises(ValueError, match="do not fit"):
        _fcm.assign(np.ones(X), np.ones(centers), 2.0, np.ones(out), np.ones(labels, np.int64))


@pytest.mark.parametrize(("X", "centers"), [((0, 2), (3, 2)), ((5, 2), (3, 1)), ((5, 2), (0, 2))])
def test_fit_refuses_arrays_that_do_not_fit(X, centers):
    with pytest.raises(ValueError, match="do not fit"):
        fit(np.ones(X), np.ones(centers), 2.0, 1)


@given(problems(), fuzziness, st.integers(0, 2**32))
def test_a_weighted_step_matches_the_twin_on_repeated_rows(problem, m, seed):
    X, start = problem
    counts = np.random.default_rng(seed).integers(1, 4, size=len(X))
    centers, repeated = start.copy(), X.repeat(counts, axis=0)
    objective = _fcm.fit(X, centers, m, 0, 1, 0.0, 0, 1, counts / 4)[0]
    expected = twin.fit(repeated, start, m, 1)
    assert_allclose(np.sort(centers, axis=0), np.sort(expected, axis=0), atol=1e-11)
    assert 4 * objective == pytest.approx(twin.objective(repeated, expected, m), rel=1e-9)


@given(problems(), fuzziness, st.sampled_from([np.float32, np.float64]))
def test_a_step_in_float32_matches_the_twin(problem, m, dtype):
    X, start = problem[0].astype(dtype), problem[1]
    centers = start.copy()
    objective = _fcm.fit(X, centers, m, 0, 1, 0.0, 0, 1, None, True)[0]
    expected = twin.fit(X.astype(float), start, m, 1)
    if m > 1.1:  # else some clusters have only weights below the range of float32
        assert_allclose(np.sort(centers, axis=0), np.sort(expected, axis=0), atol=2e-5)
    assert objective == pytest.approx(twin.objective(X, centers, m), rel=1e-4, abs=1e-20)


@given(problems(), fuzziness)
def test_float32_rows_and_memberships_are_only_converted(problem, m):
    X, centers = problem[0].astype(np.float32), problem[1]
    out = np.empty((len(X), len(centers)), np.float32)
    _fcm.assign(X, centers, m, out)
    assert_array_equal(out, assign(X, centers, m)[0].astype(np.float32))
