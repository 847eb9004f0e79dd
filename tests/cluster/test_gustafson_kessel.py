import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.cluster import GustafsonKessel
from tests.reference import gk as twin
from tests.reference import meta as meta_twin

RNG = np.random.default_rng(0)
SIDE = np.arange(300) % 2
ALONG = RNG.uniform(-10, 10, size=300)
# Two long, slanted strips, side by side.
X = np.column_stack([ALONG, ALONG + 2 * SIDE + 0.2 * RNG.normal(size=300)])


def agreement(labels):
    return max(np.mean(labels == SIDE), np.mean(labels != SIDE))


def test_it_separates_strips_that_fuzzy_c_means_cuts_across():
    assert agreement(GustafsonKessel().fit_predict(X)) == 1
    assert agreement(ft.FuzzyCMeans().fit_predict(X)) < 0.6


@pytest.mark.parametrize("m", [1.5, 2.0])
def test_the_result_is_a_fixed_point_of_the_published_steps_in_the_features_own_units(m):
    rows = X * [1, 50]
    model = GustafsonKessel(2, m, tol=1e-11, shrinkage=1e-12).fit(rows)
    distances = twin.squared_distances(rows, model.cluster_centers_, model.covariances_)
    assert_allclose(model.memberships_, twin.memberships(distances, m), atol=1e-9)
    assert model.objective_ == pytest.approx((model.memberships_**m * distances).sum())
    for j, weights in enumerate(model.memberships_.T**m):
        assert_allclose(model.cluster_centers_[j], np.average(rows, axis=0, weights=weights))
        assert_allclose(model.covariances_[j], np.cov(rows.T, aweights=weights, ddof=0))
    assert_array_equal(model.predict_proba(rows), model.memberships_)


@pytest.mark.parametrize(("units", "offset"), [([1e-9, 1e12], 0), ([1e-200, 1], 0), (1, 1e7)])
def test_units_do_not_matter_even_between_features(units, offset):
    expected = GustafsonKessel().fit_transform(X)
    assert_allclose(GustafsonKessel().fit_transform(X * units + offset), expected, atol=1e-5)


def test_full_shrinkage_is_fuzzy_c_means_on_standardised_features():
    standard = (X - X.mean(axis=0)) / X.std(axis=0)
    expected = ft.FuzzyCMeans(tol=1e-10).fit_transform(standard)
    assert_allclose(GustafsonKessel(shrinkage=1, tol=1e-10).fit_transform(X), expected, atol=1e-7)


@pytest.mark.parametrize(
    "rows",
    [np.column_stack([ALONG, ALONG + 9 * SIDE]), np.column_stack([SIDE, SIDE])],
    ids=["exact lines", "two points"],
)
def test_singular_clusters_are_found_and_stay_finite(rows):
    model = GustafsonKessel().fit(rows)
    assert agreement(model.labels_) == 1
    assert model.n_iter_ < 300
    assert np.isfinite(model.covariances_).all()
    assert_allclose(model.predict_proba(rows + np.array([1, 2])).sum(axis=1), 1)


@pytest.mark.parametrize("mixing", [np.zeros((2, 1)), np.eye(2), [[3], [-1]]], ids=str)
def test_constant_and_collinear_features_change_nothing(mixing):
    plain = GustafsonKessel(tol=1e-10).fit(X)
    widen = np.hstack([np.eye(2), mixing])
    model = GustafsonKessel(tol=1e-10).fit(X @ widen + 0.1)
    assert_allclose(model.memberships_, plain.memberships_, atol=1e-4)
    assert_allclose(model.cluster_centers_, plain.cluster_centers_ @ widen + 0.1, atol=1e-4)
    assert_allclose(model.covariances_, widen.T @ plain.covariances_ @ widen, atol=1e-3)


def test_fewer_rows_than_features_and_identical_rows():
    rows = RNG.normal(size=(6, 40)) + 9 * SIDE[:6, None]
    assert_array_equal(GustafsonKessel(shrinkage=0.5).fit_predict(rows), SIDE[:6])
    assert_allclose(GustafsonKessel().fit_transform(rows).sum(axis=1), 1)
    assert_array_equal(GustafsonKessel().fit_transform(np.ones((3, 2))), np.full((3, 2), 0.5))


def test_bad_input_is_named():
    with pytest.raises(ValueError, match="shrinkage must be at least 1e-12"):
        GustafsonKessel(shrinkage=0).fit(X)
    with pytest.raises(ValueError, match="use fewer features"):
        GustafsonKessel().fit(np.ones((2, 5000)))


@pytest.mark.parametrize("n_rows", [3, 8, 200])
@pytest.mark.parametrize("m", [1.5, 2.0])
def test_meta_functions_match_the_twin_however_many_the_rows(n_rows, m):
    rng = np.random.default_rng(n_rows)
    y = rng.normal(size=n_rows)
    Z = y[:, None] + 3 * (np.arange(10) % 3) + rng.normal(size=(n_rows, 10))
    Z[:, 9] = Z[:, 8]
    model = ft.MetaFuzzyFunctions(m=m, init=[0, 1, 2], clusterer="gk").fit(Z, y)
    weights, errors = meta_twin.functions(Z, y, meta_twin.degrees(Z, [0, 1, 2], m, 300, "gk"))
    assert_allclose(np.sort(model.function_errors_), np.sort(errors), rtol=1e-5)
    assert_allclose(model.weights_, weights[errors.argmin()], atol=1e-5)


def test_meta_functions_honour_the_cut():
    Z = np.array([[0.0, 0.2, 0.1, 5, 6], [0.1, 0, 0.3, 7, 5], [0, 0.1, 0, 5, 5]])
    soft, cut = (
        ft.MetaFuzzyFunctions(2, 3.0, alpha_cut, clusterer="gk").fit(Z, np.zeros(3)).weights_
        for alpha_cut in (0.0, 0.3)
    )
    assert soft.all()
    assert_array_equal(cut > 0, [True, True, True, False, False])
