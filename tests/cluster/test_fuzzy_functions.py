import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.reference import fcm as twin

RNG = np.random.default_rng(0)
X, NEW = RNG.normal(size=(200, 3)) * [3, 1, 1], RNG.normal(size=(30, 3))
Y = np.abs(X[:, 0]) + X[:, 1] + 0.1 * RNG.normal(size=200)


@pytest.mark.parametrize("from_quantiles", [True, False])
@pytest.mark.parametrize(("alpha_cut", "rmse"), [(0, [14.986, 20.562]), (0.1, [14.155, 19.805])])
def test_sunspots_on_two_lags(alpha_cut, rmse, from_quantiles):
    spots = ft.datasets.load("sunspots")[: 221 + 67]
    lags, y = np.column_stack([spots[1:-1], spots[:-2]]), spots[2:]
    quantiles = np.quantile(lags[:219], (np.arange(3) + 0.5) / 3, axis=0)
    model = ft.FuzzyFunctions(3, 2.0, alpha_cut, init=quantiles if from_quantiles else "k-means++")
    squares = (model.fit(lags[:219], y[:219]).predict(lags) - y) ** 2
    assert_allclose(np.sqrt([squares[:219].mean(), squares[219:].mean()]), rmse, atol=5e-4)


@pytest.mark.parametrize(("n_clusters", "m", "alpha_cut"), [(2, 2, 0), (4, 1.5, 0.2), (3, 3, 0.1)])
def test_matches_the_twin(n_clusters, m, alpha_cut):
    model = ft.FuzzyFunctions(n_clusters, m, alpha_cut).fit(X, Y)
    expected = twin.fuzzy_functions(X, Y, model.cluster_centers_, m, alpha_cut, NEW)
    assert_allclose(model.predict(NEW), expected, atol=1e-7)


@pytest.mark.parametrize("ridge", [0.0, 30.0])
def test_one_cluster_is_ridge_regression_on_standardised_features(ridge):
    Z = (X - X.mean(axis=0)) / X.std(axis=0)
    slopes = np.linalg.solve(Z.T @ Z + ridge * np.eye(3), Z.T @ Y)
    assert_allclose(ft.FuzzyFunctions(1, ridge=ridge).fit(X, Y).predict(X), Y.mean() + Z @ slopes)


@pytest.mark.parametrize(("unit", "offset"), [(1e-9, 0), (1e12, 0), (1e-200, 0), (1, 1e8)])
def test_units_and_offsets_do_not_matter(unit, offset):
    expected = ft.FuzzyFunctions().fit(X, Y).predict(NEW)
    model = ft.FuzzyFunctions().fit(X * unit + offset, Y * unit + offset)
    assert_allclose((model.predict(NEW * unit + offset) - offset) / unit, expected, atol=1e-5)


def test_the_order_of_the_rows_does_not_move_the_clusters():
    forward, backward = (ft.FuzzyFunctions(6).fit(X[::k].round(), Y[::k]) for k in (1, -1))
    assert_array_equal(forward.cluster_centers_, backward.cluster_centers_)


def test_constant_and_repeated_features_change_nothing():
    def widened(rows):
        return np.column_stack([rows, rows, np.full(len(rows), 0.1), np.zeros(len(rows))])

    expected = ft.FuzzyFunctions().fit(X, Y).predict(NEW)
    assert_allclose(ft.FuzzyFunctions().fit(widened(X), Y).predict(widened(NEW)), expected)


def test_identical_rows_predict_their_mean():
    assert_allclose(ft.FuzzyFunctions().fit(np.ones((4, 2)), [1, 2, 3, 6]).predict([[5, 0]]), 3)


def test_a_cut_that_nothing_passes_leaves_each_row_its_nearest_cluster():
    line = np.linspace(-1, 1, 40)[:, None]
    model = ft.FuzzyFunctions(2, alpha_cut=1.0).fit(line, np.abs(line[:, 0]))
    assert_allclose(model.predict([[-0.5], [0.25]]), [0.5, 0.25])


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"alpha_cut": 1.5}, "alpha_cut must be at most 1"),
        ({"ridge": -1}, "ridge must be at least 0"),
        ({"n_clusters": 201}, "more than the 200 row"),
    ],
)
def test_bad_parameters_are_named(params, message):
    with pytest.raises(ValueError, match=message):
        ft.FuzzyFunctions(**params).fit(X, Y)


def test_overflow_is_an_error():
    with pytest.raises(ValueError, match="coefficients overflow"):
        ft.FuzzyFunctions().fit(X * 1e-200, Y * 1e140)
    with pytest.raises(ValueError, match="prediction overflows at row 0"):
        ft.FuzzyFunctions().fit(X * 1e-100, Y * 1e100).predict(NEW * 1e140)
