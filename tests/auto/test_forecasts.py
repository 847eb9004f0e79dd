import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from tests.auto.helpers import LENGTHS, forecast, noise
from tests.simulated import FAMILIES, simulated, threshold_autoregression


def one_step_rmse(y, n_train, m=1):
    return ft.metrics.rmse(y[n_train:], ft.AutoFuzzy(m).fit(y[:n_train]).one_step(y[n_train:]))


@pytest.mark.parametrize("y", [[3.0], [0.0], [-2.0], [1.0, 2.0], [7.0] * 20, [0.0] * 200])
@pytest.mark.parametrize("m", [1, 12])
def test_the_last_value_goes_on_where_there_is_nothing_to_learn(y, m):
    assert_allclose(forecast(y, 3, m), y[-1])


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
    assert 1 < path[-1] / path[49_999] <= 2


@pytest.mark.parametrize("m", [4, 7, 12, 24, 52, 168])
@pytest.mark.parametrize("n_cycles", [3, 20])
@pytest.mark.parametrize("multiplies", [False, True])
def test_a_season_on_a_trend_goes_on(m, n_cycles, multiplies):
    n = n_cycles * m + 1
    pattern, trend = np.resize(noise(m, 1), n + m), np.linspace(0, 1, n + m)
    clean = (100 + 100 * trend) * np.exp(0.2 * pattern) if multiplies else 20 * (pattern + trend)
    model = ft.AutoFuzzy(m).fit(clean[:n] + 0.5 * noise(n))
    assert model.season_length_ == m
    assert ft.metrics.mae(clean[n:], model.predict(m).mean) < (3 if multiplies else 1.2)
    assert ("it multiplies" if multiplies else "it adds") in model.summary()


@pytest.mark.parametrize("n", [25_001, 1_000_000])
def test_a_very_long_series_keeps_its_phase(n):
    clean = 50 + 10 * np.sin(np.arange(n + 24) * np.pi / 12)
    model = ft.AutoFuzzy(24).fit(clean[:-24] + noise(n))
    assert_allclose(model.predict(24).mean, clean[-24:], atol=1)
    assert np.nanstd(model.residuals_[-10_000:]) < 1.1


@pytest.mark.parametrize("n", [40, 160])
def test_a_season_with_zeros_can_still_multiply(n):
    clean = 1.02 ** np.arange(n + 8) * np.resize([0, 100, 300, 50], n + 8)
    model = ft.AutoFuzzy(4).fit(clean[:n] * np.exp(0.02 * noise(n)))
    assert "it multiplies" in model.summary()
    assert_allclose(model.predict(8).mean, clean[n:], rtol=0.05, atol=0.01 * clean.max())


@pytest.mark.parametrize("n", LENGTHS)
def test_the_summary_lists_the_models_that_matter(n):
    model = ft.AutoFuzzy().fit(ft.datasets.load("sunspots")[:n])
    text = model.summary()
    assert sum(model.weights_.values()) == pytest.approx(1)
    assert all(name in text for name, weight in model.weights_.items() if weight > 0.02)
    assert "Season: none." in text
    assert ("3 clusters of 9 lags" in text) == (n > 150)


@pytest.mark.parametrize("n", LENGTHS)
def test_updates_agree_with_one_step_and_leave_a_state_of_the_same_size(n):
    y = 50 + threshold_autoregression(np.random.default_rng(0), 1, n + 30)
    y[n + 10] = 500
    model = ft.AutoFuzzy().fit(y[:n])
    expected, size = model.one_step(y[n:]), np.hstack(model._state).size
    for value, one_step in zip(y[n:], expected, strict=True):
        assert model.predict(1).mean[0] == pytest.approx(one_step, rel=1e-12)
        model.update(value)
    assert np.hstack(model._state).size == size


def test_a_model_on_square_roots_takes_any_new_value():
    model = ft.AutoFuzzy().fit(ft.datasets.load("sunspots")[:221])
    assert sum(weight for name, weight in model.weights_.items() if "roots" in name) > 0.5
    assert np.isfinite(model.one_step([0.0, -50.0, 0.0, 30.0])).all()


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


@pytest.mark.parametrize("m", [1, 12])
def test_many_series_in_one_call_equal_each_alone(m):
    series = [50 + noise(n, n).cumsum() for n in (1, 2, 5, 13, 40, 149, 150, 700, 2500)]
    series[4][20] = 900
    series[5] -= 50
    series.insert(0, np.append(np.zeros(200), series[4]))
    together = ft.forecast(series, 7, model=ft.AutoFuzzy(m), level=80)
    for y, result in zip(series, together, strict=True):
        alone = ft.AutoFuzzy(m).fit(y).predict(7, level=80)
        assert_array_equal([result.mean, result.upper[80]], [alone.mean, alone.upper[80]])


def test_clusters_beat_the_best_line_on_a_threshold_autoregression():
    rng = np.random.default_rng(7)
    series = [threshold_autoregression(rng, 1, 800) for _ in range(8)]
    linear = []
    for y in series:
        rows = np.column_stack([np.ones(796), *(y[4 - lag : -lag] for lag in range(1, 5))])
        coefficients = np.linalg.lstsq(rows[:496], y[4:500])[0]
        linear.append(ft.metrics.rmse(y[500:], rows[496:] @ coefficients))
    assert np.mean([one_step_rmse(y, 500) for y in series]) < 0.95 * np.mean(linear)


def test_a_long_run_of_new_values_gets_every_member():
    y = 50 + 10 * np.sin(np.arange(14_000) * np.pi / 12) + noise(14_000)
    model = ft.AutoFuzzy(24).fit(y[:2500])
    assert "direct fuzzy functions" in model.weights_
    assert_array_equal(model.one_step(y[2500:])[:100], model.one_step(y[2500:2600]))


@pytest.mark.parametrize("family", FAMILIES)
def test_units_do_not_matter(family):
    for case in simulated(family, 3, seed=5):
        h, model = len(case.test), ft.AutoFuzzy(case.season)
        expected = model.fit(case.train).predict(h, level=80)
        size = np.abs(case.train).max()
        for unit in 1e-9, 3.0, 1e12:
            scaled = model.fit(unit * case.train).predict(h, level=80)
            assert_allclose(scaled.mean / unit, expected.mean, atol=1e-5 * size)
            assert_allclose(scaled.upper[80] / unit, expected.upper[80], atol=1e-5 * size)


@pytest.mark.parametrize("n", [*LENGTHS, 3000])
@pytest.mark.parametrize("offset", [1e6, 1e12, -1e12])
def test_a_small_pattern_on_a_large_offset_is_found(n, offset):
    clean = np.resize(10 * noise(12, 1), n + 12)
    y = clean[:n] + noise(n)
    y[-1] += 300
    assert_allclose(forecast(offset + y, 12, 12) - offset, clean[n:], atol=3)


def test_a_cycle_that_is_a_step_short_of_the_season_is_followed():
    clean = 20 + 8 * np.sin(2 * np.pi * np.arange(748) / 23)
    model = ft.AutoFuzzy(24).fit(clean[:700] + 0.05 * noise(700))
    assert model.season_length_ == 23
    assert_allclose(model.predict(48).mean, clean[700:], atol=0.3)


def test_a_chance_slope_does_not_carry_an_updated_model_away():
    clean = np.resize(100 * np.exp(np.sin(2 * np.pi * np.arange(7) / 7)), 707)
    for seed in range(10):
        y = clean[:700] * np.exp(0.3 * noise(700, seed))
        model = ft.AutoFuzzy(7).fit(y[:70]).update(y[70:])
        assert model.predict(7).mean.mean() == pytest.approx(clean.mean(), rel=0.3)
