import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.signal import lfilter
from statsmodels.tsa.arima.model import ARIMA

import fuzzyts as ft
from fuzzyts import RecurrentFuzzyFunctions
from fuzzyts.metrics import rmse

SUNSPOTS = ft.datasets.load("sunspots")
TRAIN, TEST = SUNSPOTS[:221], SUNSPOTS[221:288]


def arma(ar, ma, n, seed=0):
    return lfilter([1, *ma], [1, *-np.array(ar)], np.random.default_rng(seed).normal(size=n))


def threshold_autoregression(n):
    y = np.random.default_rng(0).normal(size=n)
    for t in range(1, n):
        y[t] += 1.5 + 0.8 * y[t - 1] if y[t - 1] < 0 else 1.5 - 1.3 * y[t - 1]
    return y


def training_loss(model):
    return np.nansum(model.residuals_**2)


@pytest.mark.parametrize(("optimizer", "most"), [("gwo", 18), ("pso", 18), ("lm", 16.5)])
def test_sunspots(optimizer, most):
    models = (
        RecurrentFuzzyFunctions(9, 1, 3, optimizer=optimizer, random_state=seed)
        for seed in range(9)
    )
    assert np.median([rmse(TEST, model.fit(TRAIN).one_step(TEST)) for model in models]) <= most


def test_one_cluster_is_an_arma_filter():
    y = 10 + arma([0.5, -0.3], [0.4], 300)
    model = RecurrentFuzzyFunctions(2, 1, 1, scale=False).fit(y)
    constant, first, second, theta = model.coef_[:, 0]
    innovations = y[2:] - constant - first * y[1:-1] - second * y[:-2]
    assert_allclose(model.residuals_[2:], lfilter([1], [1, theta], innovations), atol=1e-10)


def test_one_cluster_forecasts_like_statsmodels_with_its_coefficients():
    y = 10 + arma([0.5, -0.3], [0.4], 2000)
    model = RecurrentFuzzyFunctions(2, 1, 1, optimizer="lm", scale=False).fit(y)
    constant, *slopes = model.coef_[:, 0]
    assert_allclose(slopes, [0.5, -0.3, 0.4], atol=0.07)
    theirs = ARIMA(y, order=(2, 0, 1)).filter([constant / (1 - sum(slopes[:2])), *slopes, 1.0])
    assert_allclose(model.predict(8).mean, theirs.forecast(8))


def test_one_cluster_reaches_the_whole_invertible_region():
    model = RecurrentFuzzyFunctions(0, 2, 1, optimizer="lm").fit(arma([], [-1.2, 0.5], 3000))
    assert_allclose(model.coef_[1:, 0], [-1.2, 0.5], atol=0.05)


@pytest.mark.parametrize("optimizer", [ft.GreyWolf(25, 12), "lm"])
def test_a_fitted_model_stays_stable_on_new_data(optimizer):
    over_differenced = np.diff(np.random.default_rng(0).normal(size=30), 2)
    new = np.random.default_rng(1).normal(size=20_000)
    for seed in range(10):
        model = RecurrentFuzzyFunctions(
            1, 2, 3, optimizer=optimizer, shrinkage=0.01, random_state=seed
        )
        assert np.abs(model.fit(over_differenced).one_step(new)).max() < 1e3


def test_lists_of_lags_and_regressors_are_recovered():
    X = np.random.default_rng(1).normal(50, 20, (3005, 1))
    noise = arma([], [0, 0, 0.5], 3005)
    y = lfilter([1], [1, -0.4, 0, 0, 0, 0, 0, 0.3], 0.2 * X[:, 0] + noise)
    model = RecurrentFuzzyFunctions([7, 1], [3], 1, optimizer="lm").fit(y[:3000], X[:3000])
    assert_allclose(model.coef_[[1, 2, 4], 0], [0.4, -0.3, 0.5], atol=0.04)
    moved = model.predict(1, X[3000:3001] + 10).mean - model.predict(1, X[3000:3001]).mean
    assert_allclose(moved, 2, atol=0.05)
    assert "X[t, 0]" in model.summary()


def test_shrinkage_follows_the_data():
    linear, switching = arma([0.6], [], 400), threshold_autoregression(400)
    model = RecurrentFuzzyFunctions(1, 0, 2, optimizer="lm")
    assert model.fit(linear).shrinkage_ >= 100
    assert model.fit(switching).shrinkage_ <= 3


def test_strong_shrinkage_gives_the_shared_arma():
    shared = RecurrentFuzzyFunctions(2, 1, 1, optimizer="lm").fit(TRAIN)
    shrunk = RecurrentFuzzyFunctions(2, 1, 3, optimizer="lm", shrinkage=1e9).fit(TRAIN)
    assert_allclose(shrunk.one_step(TEST), shared.one_step(TEST), atol=0.05)


def test_clusters_beat_one_cluster_on_a_threshold_autoregression():
    y = threshold_autoregression(1500)
    one, three = (
        rmse(
            y[500:], RecurrentFuzzyFunctions(1, 0, c, optimizer="lm").fit(y[:500]).one_step(y[500:])
        )
        for c in (1, 3)
    )
    assert three < 1.05 < 1.2 < one


@pytest.mark.parametrize("second", ["lm", ft.ParticleSwarm(8, 5), ft.GreyWolf(8, 5)])
def test_a_later_optimizer_goes_on_from_the_earlier(second):
    def loss(optimizer):
        return training_loss(RecurrentFuzzyFunctions(optimizer=optimizer, shrinkage=0).fit(TRAIN))

    assert loss([ft.GreyWolf(25, 100), second]) <= loss(ft.GreyWolf(25, 100))


def test_the_history_ends_at_the_training_loss():
    model = RecurrentFuzzyFunctions(optimizer=ft.GreyWolf(12, 25)).fit(TRAIN)
    assert len(model.loss_history_) == 26
    assert_allclose(model.loss_history_[-1] * model.scale_**2, training_loss(model))


def test_threads_change_no_bit():
    y = arma([0.5], [0.3], 6000)
    serial, threaded = (
        RecurrentFuzzyFunctions(optimizer=ft.GreyWolf(40, 10), n_jobs=n_jobs).fit(y).coef_
        for n_jobs in (1, 3)
    )
    assert_array_equal(serial, threaded)


@pytest.mark.parametrize("optimizer", [ft.GreyWolf(25, 12), ft.ParticleSwarm(25, 100)])
def test_the_papers_recipe_runs_on_raw_values(read_series, optimizer):
    beer, taiex = read_series("aus_beer_quarterly.csv"), read_series("taiex_1999_2004.csv", "2004")
    for y, n_test, settings in ((beer, 16, (8, 1, 6)), (taiex, 45, (2, 1, 2))):
        train, test = y[:-n_test], y[-n_test:]
        models = [
            RecurrentFuzzyFunctions(*settings, optimizer=optimizer, scale=False, random_state=seed)
            for seed in range(5)
        ]
        errors = [rmse(test, model.fit(train).one_step(test)) for model in models]
        assert (models[0].offset_, models[0].scale_) == (0, 1)
        assert np.median(errors) < 2 * rmse(test, y[-n_test - 1 : -1])


@pytest.mark.parametrize(
    ("settings", "error", "cause"),
    [
        ({"p": -1}, ValueError, "p must be at least 0"),
        ({"p": 1.5}, TypeError, "p must be an integer"),
        ({"p": [0, 1]}, ValueError, "each lag in p must be at least 1"),
        ({"q": [2, 2]}, ValueError, "q names a lag twice"),
        ({"p": 200}, ValueError, "needs at least 402 values and got 221"),
        ({"p": 5000}, ValueError, "10,010 coefficients"),
        ({"n_clusters": 0}, ValueError, "n_clusters must be at least 1"),
        ({"m": 1}, ValueError, "m must be greater than 1"),
        ({"optimizer": "adam"}, ValueError, "optimizer.*'gwo', 'pso', 'lm'"),
        ({"optimizer": []}, ValueError, "optimizer is an empty list"),
        ({"shrinkage": -1}, ValueError, "shrinkage must be at least 0"),
        ({"shrinkage": "cv"}, ValueError, "shrinkage.*'auto'"),
        ({"scale": "no"}, TypeError, "scale must be True or False"),
        ({"random_state": "a"}, TypeError, "random_state must be"),
        ({"n_jobs": 0}, ValueError, "n_jobs must be positive"),
        ({"swarm_dtype": "float16"}, ValueError, "swarm_dtype"),
    ],
)
def test_bad_settings_name_their_cause(settings, error, cause):
    with pytest.raises(error, match=cause):
        RecurrentFuzzyFunctions(**settings).fit(TRAIN)
