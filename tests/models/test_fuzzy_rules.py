import tracemalloc

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.models import _fuzzy_rules
from tests.reference import fuzzy_rules as twin

ENROLLMENTS = ft.datasets.load("enrollments")
SUNSPOTS = ft.datasets.load("sunspots")
PYFTS_CENTERS = 11749.5 + 952.12 * np.arange(10)
WEIGHTINGS = ["none", "count", "probabilistic"]


def rmse(model):
    return np.sqrt(np.nanmean(model.residuals_**2))


@pytest.mark.parametrize(
    ("weighting", "expected"),
    [
        ("none", [521.299, 475.378]),
        ("count", [482.400, 449.124]),
        ("probabilistic", [536.286, 499.370]),
    ],
)
def test_the_errors_of_pyfts_on_enrollments(weighting, expected):
    models = [ft.FuzzyRules(PYFTS_CENTERS, order, weighting) for order in (1, 2)]
    assert_allclose([rmse(model.fit(ENROLLMENTS)) for model in models], expected, atol=5e-4)


@pytest.mark.parametrize(("weighting", "expected"), [("none", 453.004), ("count", 424.189)])
def test_the_year_before_as_a_regressor(weighting, expected):
    model = ft.FuzzyRules(PYFTS_CENTERS, 1, weighting, regressor_sets=0.9 + 5.825 * np.arange(4))
    assert rmse(model.fit(ENROLLMENTS, np.arange(22))) == pytest.approx(expected, abs=5e-4)


@settings(max_examples=120)
@given(
    seed=st.integers(0, 999),
    n_regressors=st.integers(0, 2),
    lags=st.sampled_from([[1], [1, 2], [3], [2, 5], [1, 2, 3]]),
    weighting=st.sampled_from(WEIGHTINGS),
    shape=st.sampled_from(list(twin.PROFILES)),
    alpha_cut=st.sampled_from([0, 0, 0.2, 0.7]),
)
def test_against_the_twin(seed, n_regressors, lags, **settings):
    """The later values swing wider, so that some keys are unseen and some values outside."""
    rng = np.random.default_rng(seed)
    n = rng.integers(8, 140)
    y, X = rng.normal(size=n + 20), rng.normal(size=(n + 20, n_regressors))
    y[n:] *= 2
    centers = [np.sort(rng.normal(size=rng.integers(2, 6))) for _ in range(1 + n_regressors)]
    before, after = (X[:n], X[n:]) if n_regressors else (None, None)
    model = ft.FuzzyRules(centers[0], lags, regressor_sets=centers[1:], **settings)
    forecasts = np.append(model.fit(y[:n], before).fitted_values_, model.one_step(y[n:], after))
    assert_allclose(forecasts, twin.forecasts(centers, y, X, n, lags=lags, **settings), atol=1e-9)


def test_a_path_takes_each_steps_own_regressors():
    X = np.random.default_rng(0).normal(size=(len(SUNSPOTS) + 90, 2))
    model = ft.FuzzyRules(5, [1, 3]).fit(SUNSPOTS, X[90:])
    mean = model.predict(90, X[:90]).mean
    assert_allclose(model.one_step(mean, X[:90]), mean)


def test_an_unseen_key_gives_its_newest_centre_or_the_last_value():
    y, centers = [0, 10, 0, 10], [0, 10, 20, 30]
    assert ft.FuzzyRules(centers, 2).fit(y).update(22).predict(1).mean == [25]
    assert ft.FuzzyRules(centers, 2, "probabilistic").fit(y).update(22).predict(1).mean == [22]


@pytest.mark.parametrize("weighting", WEIGHTINGS)
def test_a_value_past_the_sets_and_the_training_values_is_repeated(weighting):
    model = ft.FuzzyRules(5, 2, weighting).fit(SUNSPOTS).update(1000)
    assert_array_equal(model.predict(3).mean, 1000)


@pytest.mark.parametrize("sets", ["grid", "quantile", "fcm", "entropy", "average", 1])
def test_a_constant_series_and_a_constant_regressor(sets):
    model = ft.FuzzyRules(sets, 2, "probabilistic", regressor_sets=sets).fit([7] * 9, [3] * 9)
    forecast = model.predict(2, [3, 5], level=95)
    assert_allclose([forecast.mean, forecast.lower[95], forecast.upper[95]], 7)


@pytest.mark.parametrize("shape", twin.PROFILES)
def test_the_density_mixes_the_sets_and_gives_the_first_bounds(shape):
    model = ft.FuzzyRules(("quantile", 6), 2, "probabilistic", shape=shape).fit(SUNSPOTS[:200])
    model.update([70, 90])
    y, centers = np.append(SUNSPOTS[:200], [70, 90, 0]), model.centers_
    settings = {"lags": [1, 2], "weighting": "probabilistic", "shape": shape, "alpha_cut": 0}
    weights = twin.set_weights([centers], y, np.empty((203, 0)), 200, **settings)[-1]
    grid, step = np.linspace(-50.01, 300, 70_001, retstep=True)
    sets = twin.memberships(centers, shape, grid)
    density = model.density(grid)
    assert_allclose(density, sets / (sets.sum(axis=0) * step) @ weights, rtol=1e-3, atol=1e-9)
    forecast = model.predict(3, level=[50, 90])
    bounds = [forecast.lower[90], forecast.lower[50], forecast.upper[50], forecast.upper[90]]
    shares = np.interp([each[0] for each in bounds], grid, density.cumsum() * step)
    assert_allclose(shares, [0.05, 0.25, 0.75, 0.95], atol=2e-4)


def test_without_a_rule_the_density_has_the_variance_of_the_changes():
    model = ft.FuzzyRules(weighting="probabilistic").fit(SUNSPOTS).update(1000)
    grid, step = np.linspace(900, 1100, 4001, retstep=True)
    masses = model.density(grid) * step
    moments = [masses.sum(), masses @ grid, masses @ (grid - 1000) ** 2]
    assert_allclose(moments, [1, 1000, np.mean(np.diff(SUNSPOTS) ** 2)], rtol=1e-4)
    assert masses[grid < model.predict(1, level=80).upper[80]].sum() == pytest.approx(0.9, abs=1e-3)


def test_intervals_from_the_density_cover_an_autoregression_at_every_step():
    noise = np.random.default_rng(0).normal(size=5049)
    y = np.convolve(noise, 0.7 ** np.arange(50), "valid")
    forecast = ft.FuzzyRules(25, 1, "probabilistic").fit(y).update(0.0).predict(6, level=80)
    exact = 1.2816 * np.sqrt(np.cumsum(0.49 ** np.arange(6)))
    assert_allclose((forecast.upper[80] - forecast.lower[80]) / 2, exact, rtol=0.12)


def test_memory_follows_the_rules_seen():
    """There are 10^24 possible keys, more than an integer can count."""
    y = np.tile(np.random.default_rng(0).random(8), 50)
    tracemalloc.start()
    model = ft.FuzzyRules(1000, 8).fit(y)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6
    assert_allclose(model.predict(8).mean, y[:8], atol=2e-3)


def test_with_a_high_cut_the_order_may_be_long():
    y = np.tile(np.random.default_rng(0).integers(10, size=30), 4)
    model = ft.FuzzyRules(np.arange(10), 40, alpha_cut=0.5).fit(y)
    assert_allclose(model.predict(30).mean, y[:30])


def test_too_many_rules_are_refused(monkeypatch):
    monkeypatch.setattr(_fuzzy_rules, "MAX_RULES", 1000)
    with pytest.raises(ValueError, match="limit of 1,000 rules: use fewer sets"):
        ft.FuzzyRules(30, 4).fit(SUNSPOTS)


@pytest.mark.parametrize(
    ("params", "message"),
    [
        ({"sets": [1, 3, 2]}, "rising order, but 2 follows 3"),
        ({"sets": [5]}, "from 2 to"),
        ({"sets": "kmeans"}, "sets must be one of .*'quantile', 'fcm', 'entropy'"),
        ({"order": 16}, r"2\^17 rules at each step"),
        ({"order": []}, "names no lag"),
        ({"order": [2, 2]}, "names a lag twice"),
        ({"order": [309]}, "at least 310 values"),
        ({"weighting": "max"}, "weighting must be one of"),
        ({"shape": "bell"}, "shape must be one of"),
        ({"alpha_cut": 1}, "alpha_cut must be less than 1"),
        ({"regressor_sets": [3, 4]}, "lists 2 items, but X has 1"),
    ],
)
def test_bad_parameters_name_their_cause(params, message):
    with pytest.raises(ValueError, match=message):
        ft.FuzzyRules(**params).fit(SUNSPOTS, np.arange(309))


def test_only_the_probabilistic_form_has_a_density():
    with pytest.raises(ValueError, match='weighting="probabilistic"'):
        ft.FuzzyRules().fit(SUNSPOTS).density([1.0])


def test_the_summary_names_the_lags_and_the_regressors():
    X = pd.DataFrame({"price": [0, 0, 1, 0, 1]})
    model = ft.FuzzyRules([0, 10], [2], regressor_sets=2).fit([0, 10, 10, 0, 10], X)
    assert model.summary().splitlines()[-6:] == [
        "  y: A1 = 0, A2 = 10",
        "  price: B1 = 0, B2 = 1",
        "Rules, by the sets of y[t-2], price:",
        "  (A1, B2) -> A2: 10",
        "  (A2, B1) -> A1: 0",
        "  (A2, B2) -> A2: 10",
    ]


@pytest.mark.parametrize("shape", twin.PROFILES)
def test_the_picture_shows_each_sets_grades(shape):
    from matplotlib.figure import Figure

    model = ft.FuzzyRules([0, 1, 50, 99, 100], shape=shape).fit(SUNSPOTS)
    lines = model.plot_sets(Figure().subplots()).lines
    expected = twin.memberships(model.centers_, shape, lines[0].get_xdata())
    assert_allclose(np.transpose([line.get_ydata() for line in lines]), expected, atol=1e-9)
