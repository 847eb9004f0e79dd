"""Bounds, running totals and sparse demand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import fuzzyts as ft
from tests.auto.helpers import LENGTHS, forecast, noise


def test_only_a_series_that_has_been_negative_is_forecast_below_zero():
    falling = np.array([100.0, 80, 60, 40, 20])
    assert_allclose(forecast(falling, 3), 0, atol=1e-3)
    assert_allclose(forecast(falling - 30, 3), [-30, -50, -70], rtol=1e-3)


@pytest.mark.parametrize("sign", [1, -1])
def test_forecasts_and_intervals_stay_within_the_bounds(sign):
    y = sign * np.linspace(60, 99, 30) + 0.2 * noise(30)
    assert np.abs(forecast(y, 12)).max() > 104
    result = ft.AutoFuzzy(bounds=sorted([0, sign * 100])).fit(y).predict(12, level=95)
    assert np.abs([result.mean, result.lower[95], result.upper[95]]).max() == 100
    assert np.abs(result.mean).min() > 98


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((100, 0), "low below high"),
        ((0, 50), r"y has 60 at position 1, outside the bounds \(0, 50\)"),
        ((45, None), "y has 40 at position 0"),
        (100, "must be a pair"),
        ((0, np.nan), "bounds"),
    ],
)
def test_bad_bounds_are_refused(bounds, message):
    with pytest.raises(ValueError, match=message):
        ft.AutoFuzzy(bounds=bounds).fit([40, 60, 50])


def test_a_new_value_outside_the_bounds_is_refused():
    model = ft.AutoFuzzy(bounds=(0, 100)).fit([40, 60, 50])
    with pytest.raises(ValueError, match="y_new has 101"):
        model.update(101)


@pytest.mark.parametrize("n", [30, *LENGTHS])
@pytest.mark.parametrize("rate", [0.5, 30])
def test_a_running_total_never_falls(n, rate):
    y = np.random.default_rng(1).poisson(rate, n).cumsum()
    result = ft.AutoFuzzy(7).fit(y).predict(20, level=95)
    for path in (result.lower[95], result.mean, result.upper[95]):
        assert np.diff(path, prepend=y[-1]).min() >= 0
    assert result.mean[-1] - y[-1] == pytest.approx(20 * rate, rel=0.6)


@pytest.mark.parametrize("n", LENGTHS)
def test_intermittent_demand_is_forecast_near_its_mean(n):
    sales = 6.0 * (np.random.default_rng(0).random((20, n)) < 0.25)
    paths = np.array([forecast(y, 12, 12) for y in sales])
    assert paths.min() > 0
    assert paths.mean() == pytest.approx(1.5, abs=0.2)
    assert np.abs(paths - 1.5).mean() < 0.6


def test_absent_rows_of_sales_count_as_zero():
    days = pd.date_range("2024-01-01", periods=200)
    sales = pd.Series(4.0 * (np.random.default_rng(2).random(200) < 0.3), days)
    sales.iloc[[0, 1, 2, -1]] = 4.0
    model = ft.AutoFuzzy().fit(sales[sales > 0], missing="zero")
    assert_allclose(model.predict(7).mean, ft.AutoFuzzy().fit(sales).predict(7).mean)
    assert 0.5 < model.predict(7).mean.mean() < 2.5
