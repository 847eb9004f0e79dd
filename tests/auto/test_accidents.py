"""One odd value is not growth, a level shift is not a trend, and chance is not a season."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.accidents import ACCIDENTS, with_accident
from tests.auto.helpers import LENGTHS, forecast, noise
from tests.simulated import simulated


@pytest.mark.parametrize("m", [1, 4, 12])
@pytest.mark.parametrize(
    ("y", "level"),
    [([12, 480, 510, 495, 505, 490], 500), ([3, 5100, 4900, 5050, 4950, 5000], 5000)],
)
def test_a_small_first_value_is_not_growth(y, level, m):
    assert_allclose(forecast(y, 12, m), level, rtol=0.04)


@pytest.mark.parametrize("m", [1, 12])
@pytest.mark.parametrize("seed", range(5))
def test_a_late_level_shift_is_not_a_trend(m, seed):
    result = ft.AutoFuzzy(m).fit([*(50 + 2 * noise(24, seed)), 250, 255]).predict(12, level=80)
    assert_allclose(result.mean, 255, rtol=0.1)
    assert np.all(result.upper[80] - result.lower[80] > 100)


def test_a_few_sales_are_not_a_season():
    y = np.zeros(24)
    y[[6, 13, 14, 18, 23]] = 15, 1, 13, 44, 19
    path = forecast(y, 12, 12)
    assert_allclose(path, y.mean(), rtol=0.7)
    assert np.ptp(path) == 0


@pytest.mark.parametrize("short", [False, True])
@pytest.mark.parametrize("kind", ACCIDENTS)
def test_no_accident_makes_an_absurd_forecast(kind, short):
    families = ["strong season, quarterly", "strong season, monthly", "short, noisy level"]
    cases = [case for family in families for case in simulated(family, 100, seed=11)]
    ratios = [
        # A strong season may yet take a new level far above its first values.
        forecast(case.train, len(case.test), case.season).max() / max(*case.train, *case.test)
        for case in with_accident(cases, kind, seed=11, short=short)
    ]
    assert np.mean(np.greater(ratios, 3)) <= 0.01
    assert max(ratios) < 10


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("m", [1, 12])
@pytest.mark.parametrize("place", [-30, -3, -1])
@pytest.mark.parametrize("outlier", [0.01, 1e5, -500])
def test_one_wild_value_does_not_move_the_forecast(n, m, place, outlier):
    y = 100 + noise(n)
    y[place] = outlier
    model = ft.AutoFuzzy(m).fit(y)
    assert_allclose(model.predict(12).mean, 100, atol=3)
    assert model.season_length_ == m
    assert "Outliers: 1 left out" in model.summary()


@pytest.mark.parametrize("n", LENGTHS)
def test_a_jump_widens_the_interval_until_the_next_value_settles_it(n):
    model = ft.AutoFuzzy().fit(100 + noise(n)).update(150)
    assert model.predict(1, level=80).upper[80][0] > 150
    assert model.update(100).predict(1, level=80).upper[80][0] < 104


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("seed", range(6))
def test_a_new_level_is_taken_up(n, seed):
    y = 100 + noise(n, seed)
    y[-10:] += 30
    path = forecast(y, 6)
    assert_allclose(path, 130, atol=7)
    assert np.abs(np.diff(path)).max() < 3


@pytest.mark.parametrize("n", [6, *LENGTHS])
def test_zeros_from_before_a_launch_are_left_out(n):
    y = 100 + np.resize([10, -5, 0, -5], n) + noise(n)
    late, plain = ft.AutoFuzzy(4).fit(np.append(np.zeros(201), y)), ft.AutoFuzzy(4).fit(y)
    assert_array_equal(late.predict(5, level=80).upper[80], plain.predict(5, level=80).upper[80])
    assert_array_equal(late.fitted_values_, np.append(np.full(201, np.nan), plain.fitted_values_))
    assert late.predict(1).index[0] == 201 + n


@pytest.mark.parametrize("n", LENGTHS)
def test_a_stock_out_is_not_the_end_until_it_lasts(n):
    y = 100 + 5 * noise(n)
    assert_allclose(forecast([*y, 0, 0], 6), 100, atol=10)
    assert_allclose(forecast([*y, 0, 0, 0, 101, 98], 6), 100, atol=8)
    assert_allclose(forecast([*y, *[0] * 12], 6), 0, atol=5)


def test_a_zero_after_a_positive_history_is_survived():
    model = ft.AutoFuzzy(4).fit(100 + noise(60)).update([0.0, 0, 0, 0, 0, 0])
    assert np.all((model.predict(8).mean >= 0) & (model.predict(8).mean < 101))
    assert_allclose(model.update(100 + noise(100)).predict(4).mean, 100, atol=2)


@pytest.mark.parametrize("factor", [0.25, 4])
def test_a_shift_stands_out_from_the_level_of_a_noisy_series(factor):
    shares = []
    for seed in range(20):
        y = 100 * np.exp(0.2 * noise(400, seed))
        y[-4:] *= factor
        shares.append(forecast(y, 14).mean() / (100 * factor))
    assert np.median(shares) == pytest.approx(1, abs=0.15)
    assert np.mean(np.abs(np.log(shares)) < 0.4) >= 0.9


@pytest.mark.parametrize("n", LENGTHS)
@pytest.mark.parametrize("factor", [0.03, 5])
@pytest.mark.parametrize("since", [1, 3, 10])
def test_a_short_excursion_is_forgotten(n, factor, since):
    clean = np.resize([60.0, 80, 100, 120, 180, 260, 40], n + 14)
    y = clean[:n] * np.exp(0.03 * noise(n))
    y[-since - 5 : -since] *= factor
    assert_allclose(forecast(y, 14, 7), clean[n:], rtol=0.12)


def test_a_return_from_a_slow_decline_is_no_new_level():
    y = 100 * np.exp(0.1 * noise(500))
    y[440:446] *= np.geomspace(0.6, 0.05, 6)
    assert_allclose(forecast(y, 30), 100, rtol=0.12)


def test_a_few_odd_night_hours_do_not_scale_the_next_day():
    clean = np.resize(np.exp(2 * np.sin((np.arange(24) - 6) * np.pi / 12)), 24 * 31 + 3)
    y = clean[:-24] * np.exp(0.05 * noise(24 * 30 + 3))
    y[-3:] *= 10
    assert forecast(y, 24, 24).max() < 2.2 * clean.max()


@pytest.mark.parametrize("as_gap", [False, True])
@pytest.mark.parametrize("m", [7, 24])
def test_a_high_last_value_does_not_compound_over_many_seasons(m, as_gap):
    pattern, shares = 100 * np.exp(np.sin(2 * np.pi * np.arange(m) / m)), []
    for seed in range(10):
        y = np.resize(pattern, 12 * m) * np.exp(0.3 * noise(12 * m, seed))
        y[-1] = 2.2 * y[-1 - m]
        model = ft.AutoFuzzy(m).fit(y, missing="fill")
        path = (model.update(np.full(60 * m, np.nan)) if as_gap else model).predict(60 * m).mean
        shares.append(path.mean() / pattern.mean())
    assert np.median(shares) == pytest.approx(1, abs=0.15)
    assert max(shares) < 2


@pytest.mark.parametrize(
    ("y", "m"),
    [
        ([1.17, 1.08, 1.04, 9.2, 0.9, 9.1, 8, 8.3], 5),
        ([0.94, 1.09, 1, 10.4, 0.86, 0.93, 0.96, 5.6, 6.2, 5.9], 7),
    ],
)
def test_a_spike_and_a_shift_are_not_a_season_that_grows(y, m):
    assert_allclose(forecast(np.array(y), 2 * m, m), y[-1], rtol=0.6)


def test_three_small_sales_after_many_zeros_are_sparse_demand():
    assert forecast(np.r_[np.zeros(27), 1, 1, 1], 12, 12).mean() == pytest.approx(0.35, abs=0.2)
