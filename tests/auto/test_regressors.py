import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fuzzyts as ft
from tests.auto.helpers import LENGTHS, noise


@pytest.mark.parametrize("n", LENGTHS)
def test_regressors_get_their_effects_and_no_credit_for_the_trend(n):
    time = np.arange(n + 5.0)
    X = np.column_stack([noise(n + 5, 1), noise(n + 5, 2) > 1, time, np.ones(n + 5)])
    clean = 50 + 0.5 * time + X[:, :2] @ [3, -8]
    model = ft.AutoFuzzy().fit(clean[:n] + 0.1 * noise(n), X[:n])
    assert_allclose(model.regressor_coef_, [3, -8, 0, 0], atol=0.1)
    assert_allclose(model.predict(5, X[n:]).mean, clean[n:], atol=0.3)
    assert "X[:, 1] adds -" in model.summary()


@pytest.mark.parametrize("n", LENGTHS)
def test_an_effect_may_multiply(n):
    promotion = (noise(n + 14, 1) > 0.8)[:, None]
    clean = np.resize([60, 80, 100, 120, 180, 260, 30], n + 14) * np.where(promotion[:, 0], 2, 1)
    model = ft.AutoFuzzy(7).fit(clean[:n] * np.exp(0.02 * noise(n)), promotion[:n])
    assert_allclose(model.predict(14, promotion[n:]).mean, clean[n:], rtol=0.06)


@pytest.mark.parametrize("n", [120, 600])
@pytest.mark.parametrize("seed", range(10))
def test_a_regressor_that_barely_moved_has_no_great_effect(n, seed):
    rng = np.random.default_rng(seed)
    price = np.full(n, 19.9)
    price[rng.choice(n, 3, replace=False)] = 19.8
    model = ft.AutoFuzzy(7).fit(rng.poisson(30, n), pd.DataFrame({"price": price}))
    with pytest.warns(ft.ForecastWarning, match="'price' is far outside the range"):
        result = model.predict(7, pd.DataFrame({"price": [25.9] * 7}), level=80)
    assert_allclose(result.mean, 30, atol=12)
    assert np.all((result.lower[80] < 30) & (result.upper[80] > 30))
    usual = model.predict(7, pd.DataFrame({"price": [19.9] * 7}), level=80)
    assert np.all(result.upper[80] - result.lower[80] > usual.upper[80] - usual.lower[80])


@pytest.mark.parametrize("n", [120, 600])
def test_rounding_noise_is_no_movement(n):
    price = np.where(noise(n, 1) > 0, 19.9, np.float32(19.9))[:, None]
    model = ft.AutoFuzzy().fit(30 + noise(n) + (noise(n, 1) > 0), price)
    assert model.regressor_coef_.tolist() == [0.0]
    with pytest.warns(ft.ForecastWarning, match="far outside"):
        assert_allclose(model.predict(3, np.full((3, 1), 25.9)).mean, 30.5, atol=1.5)


@pytest.mark.parametrize("n", [140, 700])
@pytest.mark.parametrize("seed", range(3))
def test_a_flag_switches_sales_off(n, seed):
    rng = np.random.default_rng(seed)
    week = np.array([60, 80, 100, 120, 180, 260, 0])
    is_open = (np.resize(week, n) > 0) & (rng.uniform(size=n) > 0.04)
    y = np.resize(week, n) * is_open * np.exp(0.05 * rng.normal(size=n))
    ahead = np.array([0, 1, 1, 1, 1, 0, 0])
    result = ft.AutoFuzzy(7).fit(y, is_open[:, None]).predict(7, ahead[:, None], level=95)
    assert_allclose(result.mean, week * ahead, rtol=0.1)
    assert result.lower[95].min() == 0


@pytest.mark.parametrize("n", LENGTHS)
def test_a_regressor_cannot_make_a_positive_series_negative(n):
    x = np.clip(noise(n, 1), -2, 2)[:, None]
    model = ft.AutoFuzzy().fit(25 + 10 * x[:, 0] + noise(n), x)
    result = model.predict(2, [[-4.0], [1.0]], level=80)
    assert result.lower[80][0] == 0
    assert_allclose(result.mean, [0, 35], atol=3)


def test_too_many_regressors_are_refused():
    with pytest.raises(ValueError, match="at least 7 values with 3 regressors and got 6"):
        ft.AutoFuzzy().fit(noise(6), noise(18).reshape(6, 3))


def test_a_bent_effect_is_learnt_from_a_long_series():
    hours = np.arange(24 * 150 + 48)
    weather = np.convolve(noise(len(hours) + 99, 1), np.hanning(100), "valid")
    temperature = (18 + 1.2 * weather + 4 * np.sin(hours * np.pi / 12))[:, None]
    clean = 100 + 10 * np.cos(hours * np.pi / 12) + 3 * np.abs(temperature[:, 0] - 18)
    model = ft.AutoFuzzy(24).fit((clean + noise(len(hours)))[:-48], temperature[:-48])
    assert model.weights_["direct fuzzy functions"] > 0.7
    assert ft.metrics.mae(clean[-48:], model.predict(48, temperature[-48:]).mean) < 2.5
