from unittest.mock import patch

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.auto import _candidates
from fuzzyts.transforms._power import SignedRoot
from tests.simulated import simulated, threshold_autoregression

# Below and above the length at which the rivals join.
LENGTHS = [60, 400]


def noise(n, seed=0):
    return np.random.default_rng(seed).normal(size=n)


def forecast(y, h, m=1):
    return ft.AutoFuzzy(m).fit(y).predict(h).mean


def one_step_rmse(y, n_train, m=1):
    return ft.metrics.rmse(y[n_train:], ft.AutoFuzzy(m).fit(y[:n_train]).one_step(y[n_train:]))


@pytest.mark.parametrize("y", [[3.0], [0.0], [-2.0], [1.0, 2.0], [7.0] * 20, [0.0] * 200])
@pytest.mark.parametrize("m", [1, 12])
def test_the_last_value_goes_on_where_there_is_nothing_to_learn(y, m):
    assert_allclose(forecast(y, 3, m), y[-1])


@pytest.mark.parametrize("n", [*LENGTHS, 200])
@pytest.mark.parametrize("cycle", [[7.0], [1e9], [-0.3], [1.0, 5.0]])
def test_an_exact_series_has_intervals_of_no_width(n, cycle):
    ahead = ft.AutoFuzzy().fit(np.resize(cycle, n)).predict(4, level=95)
    assert_allclose([ahead.lower[95], ahead.upper[95]], [np.resize(cycle, 4)] * 2, rtol=1e-9)


@pytest.mark.parametrize("n", range(3, 11))
def test_a_few_noisy_values_are_forecast_near_their_range(n):
    for seed in range(20):
        assert_allclose(forecast(100 + noise(n, seed), 3, 4), 100, atol=8)


@pytest.mark.parametrize("n", [5, 10, *LENGTHS])
@pytest.mark.parametrize(("start", "slope"), [(5, 2), (0, 2), (-1, -3)])
def test_a_line_goes_on(n, start, slope):
    y = start + slope * np.arange(n + 6.0)
    assert_allclose(forecast(y[:n], 6), y[n:], rtol=1e-3)


@pytest.mark.parametrize("rate", [0.8, 1.1, 2.0])
def test_exact_growth_and_decay_go_on(rate):
    y = 100 * rate ** np.arange(26)
    assert_allclose(forecast(y[:20], 6), y[20:], rtol=1e-3)


def test_noisy_growth_is_followed_but_does_not_compound_for_ever():
    trend = 100 * 1.2 ** np.arange(30)
    path = forecast(trend[:25] * np.exp(0.03 * noise(25)), 100_000)
    assert_allclose(path[:5], trend[25:], rtol=0.15)
    assert path[-1] / path[49_999] == pytest.approx(2, rel=0.01)


def test_only_a_series_that_has_been_negative_is_forecast_below_zero():
    falling = np.array([100.0, 80, 60, 40, 20])
    assert_allclose(forecast(falling, 3), 0, atol=1e-3)
    assert_allclose(forecast(falling - 30, 3), [-30, -50, -70], rtol=1e-3)


@pytest.mark.parametrize("m", [4, 7, 12, 24, 52, 168])
@pytest.mark.parametrize("n_cycles", [3, 20])
@pytest.mark.parametrize("multiplies", [False, True])
def test_a_season_on_a_trend_goes_on(m, n_cycles, multiplies):
    n = n_cycles * m + 1
    pattern, trend = np.resize(noise(m, 1), n + m), np.linspace(0, 1, n + m)
    clean = (100 + 100 * trend) * np.exp(0.2 * pattern) if multiplies else 20 * (pattern + trend)
    model = ft.AutoFuzzy(m).fit(clean[:n] + 0.5 * noise(n))
    assert model.season_length_ == m
    assert ft.metrics.mae(clean[n:], model.predict(m).mean) < (3 if multiplies else 1)
    assert ("it multiplies" if multiplies else "it adds") in model.summary()


def test_the_season_comes_from_the_dates_or_from_an_evident_cycle():
    months = pd.Series(noise(40), pd.period_range("2020-01", periods=40, freq="M"))
    assert ft.AutoFuzzy().fit(months).season_length_ == 12
    assert ft.AutoFuzzy(4).fit(months).season_length_ == 4
    assert ft.AutoFuzzy().fit(months.to_numpy()).season_length_ == 1
    assert_allclose(forecast([1, 5, 9] * 10, 4), [1, 5, 9, 1])


def test_hourly_data_keep_their_weekends():
    hours = np.arange(168 * 7)
    clean = 100 + 20 * np.sin(hours * np.pi / 12) - 30 * (hours % 168 >= 120)
    path = forecast((clean + noise(len(hours)))[:-168], 168, 24)
    assert ft.metrics.mae(clean[-168:], path) < 1.5


def test_a_million_values():
    clean = 50 + 10 * np.sin(np.arange(1_000_024) * np.pi / 12)
    model = ft.AutoFuzzy(24).fit(clean[:-24] + noise(1_000_000))
    assert_allclose(model.predict(24).mean, clean[-24:], atol=1)
    assert np.nanstd(model.residuals_[-10_000:]) < 1.1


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
    assert "Outliers: 1 cut back" in model.summary()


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


@pytest.mark.parametrize("n", LENGTHS)
def test_intermittent_demand_is_forecast_near_its_mean(n):
    sales = 6.0 * (np.random.default_rng(0).random((20, n)) < 0.25)
    paths = np.array([forecast(y, 12, 12) for y in sales])
    assert paths.min() >= 0
    assert np.abs(paths - 1.5).mean() < 0.7


@pytest.mark.parametrize("n", [40, 160])
def test_a_season_with_zeros_can_still_multiply(n):
    clean = 1.02 ** np.arange(n + 8) * np.resize([0, 100, 300, 50], n + 8)
    model = ft.AutoFuzzy(4).fit(clean[:n] * np.exp(0.02 * noise(n)))
    assert "it multiplies" in model.summary()
    assert_allclose(model.predict(8).mean, clean[n:], rtol=0.05, atol=0.01 * clean.max())


@pytest.mark.parametrize("n", [6, *LENGTHS])
def test_zeros_from_before_a_launch_are_left_out(n):
    y = 100 + np.resize([10, -5, 0, -5], n) + noise(n)
    late, plain = ft.AutoFuzzy(4).fit(np.append(np.zeros(201), y)), ft.AutoFuzzy(4).fit(y)
    assert_array_equal(late.predict(5, level=80).upper[80], plain.predict(5, level=80).upper[80])
    assert_array_equal(late.fitted_values_, np.append(np.full(201, np.nan), plain.fitted_values_))
    assert late.predict(1).index[0] == 201 + n


def test_a_zero_after_a_positive_history_is_survived():
    model = ft.AutoFuzzy(4).fit(100 + noise(60)).update([0.0, 0, 0, 0, 0, 0])
    assert np.all((model.predict(8).mean >= 0) & (model.predict(8).mean < 101))
    assert_allclose(model.update(100 + noise(100)).predict(4).mean, 100, atol=2)


@pytest.mark.parametrize("n", LENGTHS)
def test_regressors_get_their_effects_and_no_credit_for_the_trend(n):
    time = np.arange(n + 5.0)
    X = np.column_stack([noise(n + 5, 1), noise(n + 5, 2) > 1, time, np.ones(n + 5)])
    clean = 50 + 0.5 * time + X[:, :2] @ [3, -8]
    model = ft.AutoFuzzy().fit(clean[:n] + 0.1 * noise(n), X[:n])
    assert_allclose(model.regressor_coef_, [3, -8, 0, 0], atol=0.1)
    assert_allclose(model.predict(5, X[n:]).mean, clean[n:], atol=0.3)
    assert "X[:, 1] adds -" in model.summary()


def test_too_many_regressors_are_refused():
    with pytest.raises(ValueError, match="at least 7 values with 3 regressors and got 6"):
        ft.AutoFuzzy().fit(noise(6), noise(18).reshape(6, 3))


@pytest.mark.parametrize("season_length", [0, -4, 2.5])
def test_a_bad_season_is_refused(season_length):
    with pytest.raises((TypeError, ValueError), match="season_length"):
        ft.AutoFuzzy(season_length).fit(noise(30))


@pytest.mark.parametrize("n", LENGTHS)
def test_the_summary_lists_every_weight(n):
    model = ft.AutoFuzzy().fit(ft.datasets.load("sunspots")[:n])
    text = model.summary()
    assert sum(model.weights_.values()) == pytest.approx(1)
    assert all(name in text for name in model.weights_)
    assert "Season: none." in text
    assert ("3 clusters of 9 lags" in text) == (n > 150)


@pytest.mark.parametrize("m", [1, 12])
def test_many_series_in_one_call_equal_each_alone(m):
    series = [50 + noise(n, n).cumsum() for n in (1, 2, 5, 13, 40, 149, 150)]
    series[4][20] = 900
    series[5] -= 50
    series.insert(0, np.append(np.zeros(200), series[4]))
    offsets = np.cumsum([0, *map(len, series)])
    means = ft.AutoFuzzy()._forecast_many(np.concatenate(series), offsets, 7, m)
    assert_array_equal(means[:-1], [forecast(y, 7, m) for y in series[:-1]])
    assert np.isnan(means[-1]).all()


@pytest.mark.parametrize("n", LENGTHS)
def test_updates_agree_with_one_step_and_leave_a_state_of_the_same_size(n):
    y = 50 + threshold_autoregression(np.random.default_rng(0), 1, n + 30)
    y[n + 10] = 500
    model = ft.AutoFuzzy().fit(y[:n])
    expected, size = model.one_step(y[n:]), np.hstack(model._state).size
    for value, forecast in zip(y[n:], expected, strict=True):
        assert model.predict(1).mean[0] == pytest.approx(forecast, rel=1e-12)
        model.update(value)
    assert np.hstack(model._state).size == size


@pytest.mark.parametrize("n", [1, 4, *LENGTHS])
def test_intervals_are_nested_and_not_negative_for_a_positive_series(n):
    result = ft.AutoFuzzy(4).fit(np.exp(noise(n))).predict(30, level=[50, 80, 99])
    rows = [*reversed(result.lower.values()), result.mean, *result.upper.values()]
    assert np.all(np.diff([np.zeros(30), *rows], axis=0) >= 0)
    assert np.all(result.upper[80] > result.upper[50])


@pytest.mark.parametrize(
    "family", ["fast growth, yearly", "strong season, quarterly", "random walk", "stationary"]
)
def test_intervals_cover_about_their_level(family):
    inside = []
    for case in simulated(family, 120, seed=7):
        result = ft.AutoFuzzy(case.season).fit(case.train).predict(len(case.test), level=[80, 95])
        bounds = zip(result.lower.values(), result.upper.values(), strict=True)
        inside.append([(low <= case.test) & (case.test <= high) for low, high in bounds])
    cover = 100 * np.mean(inside, axis=(0, 2))
    assert cover[0] == pytest.approx(80, abs=6)
    assert cover[1] == pytest.approx(95, abs=3)


def test_a_model_on_square_roots_takes_any_new_value():
    model = ft.AutoFuzzy().fit(ft.datasets.load("sunspots")[:221])
    assert sum(weight for name, weight in model.weights_.items() if "roots" in name) > 0.5
    assert np.isfinite(model.one_step([0.0, -50.0, 0.0, 30.0])).all()


def test_square_roots_are_undone_exactly():
    y = np.array([4.0, -9.0, 0.0, 16.0, 25.0])
    model = ft.Transformed(ft.Naive(), [SignedRoot(), ft.transforms.Difference()]).fit(y)
    assert model.predict(2).mean.tolist() == [36.0, 49.0]


def test_sunspots_one_step_beat_a_linear_autoregression():
    # Nine lags by least squares score 17.5.
    assert one_step_rmse(ft.datasets.load("sunspots")[:288], 221) <= 16.5


def test_beer_one_step_beats_the_seasonal_naive_forecast(read_series):
    y = read_series("aus_beer_quarterly.csv")
    assert one_step_rmse(y, len(y) - 16, 4) <= 21


def test_taiex_one_step_is_within_a_percent_of_the_naive_forecast(read_series):
    ours, naive = 0.0, 0.0
    for year in range(1999, 2005):
        y = read_series("taiex_1999_2004.csv", str(year))
        n_test = sum(len(read_series("taiex_1999_2004.csv", f"{year}-{m}")) for m in (11, 12))
        ours += one_step_rmse(y, len(y) - n_test)
        naive += ft.metrics.rmse(y[-n_test:], y[-n_test - 1 : -1])
    assert ours <= 1.01 * naive


def test_clusters_beat_one_cluster_on_a_threshold_autoregression():
    rng = np.random.default_rng(7)
    series = [threshold_autoregression(rng, 1, 800) for _ in range(8)]
    clustered = np.mean([one_step_rmse(y, 500) for y in series])
    with patch.object(_candidates, "N_CLUSTERS", 1):
        assert clustered < 0.95 * np.mean([one_step_rmse(y, 500) for y in series])
