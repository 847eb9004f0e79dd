"""DirectFuzzyFunctions on simulated series whose truth is known."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft


def load(n=3000, seed=0):
    """Hourly, with a day, a weekend, and a V in the temperature whose lowest point is at 18."""
    rng, index = np.random.default_rng(seed), pd.date_range("2023-01-02", periods=n, freq="h")
    weather = np.convolve(rng.normal(size=n + 49), 0.9 ** np.arange(50), "valid")
    X = pd.DataFrame({"temperature": 18 + 3 * weather, "sale": rng.random(n) < 0.1}, index)
    truth = 500 - 60 * np.cos(index.hour * np.pi / 12) - 80 * (index.weekday > 4)
    truth = pd.Series(truth, index) + 8 * abs(X.temperature - 18) + 50 * X.sale
    return truth + 3 * rng.normal(size=n), X.astype(float), truth


Y, X, TRUTH = load()
N = len(Y) - 168


@pytest.fixture(scope="module")
def model():
    return ft.DirectFuzzyFunctions().fit(Y[:N], X[:N])


def error(model, ahead=X[N:]):
    return np.abs(model.predict(len(ahead), ahead).mean - TRUTH[N:]).mean()


def test_the_seasons_and_the_regressors_are_learnt(model):
    assert model.season_lengths_ == (24, 168)
    assert error(model) < 3


def test_clusters_find_an_effect_that_depends_on_the_hour():
    y = Y + 10 * (X.temperature - 18) * np.sin(Y.index.hour * np.pi / 12)
    one, several = (
        np.abs(ft.DirectFuzzyFunctions(None, c).fit(y[:N], X[:N]).predict(168, X[N:]).mean - y[N:])
        for c in (1, 8)
    )
    assert several.mean() < one.mean() / 3


def test_a_horizon_past_the_trained_one():
    model = ft.DirectFuzzyFunctions(horizon=6).fit(Y[:N], X[:N])
    assert model.horizon_ == 6
    assert error(model) < 4


def test_a_long_forecast_keeps_the_season_and_the_range():
    forecast = ft.DirectFuzzyFunctions().fit(Y).predict(20_000, level=80)
    assert Y.min() < forecast.mean.min() < forecast.mean.max() < Y.max()
    assert_allclose(forecast.mean[-168:], forecast.mean[-336:-168], atol=0.1)
    assert np.ptp(forecast.mean[-168:]) > 150
    assert (forecast.upper[80] - forecast.mean).max() < np.ptp(Y)


def test_two_seasons_without_dates():
    steps = np.arange(1270)
    y = np.resize([0, 5, 9, 2, 1], 1270) + 7 * (steps % 35 < 10)
    model = ft.DirectFuzzyFunctions([35, 5]).fit(y[:1200])
    assert model.season_lengths_ == (5, 35)
    assert_allclose(model.predict(70).mean, y[1200:], atol=0.1)


def test_collinear_constant_and_zero_regressors():
    wide = X.assign(fahrenheit=32 + 1.8 * X.temperature, again=X.sale, constant=7.0, zero=0.0)
    model = ft.DirectFuzzyFunctions().fit(Y[:N], wide[:N])
    assert error(model, wide[N:]) < 3
    assert "constant was always 7, and has no effect" in model.summary()


def test_many_regressors():
    rng = np.random.default_rng(0)
    wide = rng.normal(size=(1010, 40))
    y = 3 * wide[:, 0] - 2 * wide[:, 39]
    forecast = ft.DirectFuzzyFunctions().fit(y[:1000], wide[:1000]).predict(10, wide[1000:])
    assert_allclose(forecast.mean, y[1000:], atol=0.4)


@pytest.mark.parametrize(("unit", "x_unit"), [(1e-9, 1e12), (1e12, 1e-9)])
def test_units_do_not_matter(model, unit, x_unit):
    scaled = ft.DirectFuzzyFunctions().fit(unit * Y[:N], x_unit * X[:N])
    found, expected = scaled.predict(168, x_unit * X[N:], 80), model.predict(168, X[N:], 80)
    assert_allclose(found.mean / unit, expected.mean, rtol=1e-4)
    assert_allclose(found.upper[80] / unit, expected.upper[80], rtol=1e-4)


def daily_with_dips(days):
    index = pd.date_range("2015-01-01", "2021-12-31")
    noise = np.random.default_rng(0).normal(size=len(index))
    return pd.Series(100 + 5 * (index.weekday == 5) - 30 * index.isin(days) + noise, index)


def test_listed_holidays():
    days = pd.Timestamp("2021-12-15") - pd.to_timedelta(np.arange(60) * 41, "D")
    y = daily_with_dips(days)
    forecast = ft.DirectFuzzyFunctions(holidays=list(days)).fit(y[:-30]).predict(30)
    assert_allclose(forecast.mean, y[-30:], atol=4)


@pytest.mark.parametrize(
    "days",
    [
        pd.date_range("2015", "2022", freq="WOM-4THU")[10::12],
        pd.date_range("2015", "2022", freq="YS-NOV") + pd.Timedelta(days=10),
        pd.date_range("2015", "2022", freq=pd.offsets.Easter()) + pd.Timedelta(days=1),
    ],
    ids=["fourth Thursday of November", "11 November", "Easter Monday"],
)
def test_special_days_are_found_without_being_listed(days):
    y = daily_with_dips(days)[: days[-1] + pd.Timedelta(days=2)]
    forecast = ft.DirectFuzzyFunctions().fit(y[:-7]).predict(7)
    assert_allclose(forecast.mean, y[-7:], atol=6)


def test_update_follows_a_new_level_without_refitting():
    model = ft.DirectFuzzyFunctions().fit(Y[: N - 500], X[: N - 500])
    model.update(Y[N - 500 : N] + 40, X[N - 500 : N])
    assert np.abs(model.predict(24, X[N : N + 24]).mean - TRUTH[N : N + 24] - 40).mean() < 8


@pytest.mark.parametrize("wild", [99_999, -1e12, 1e150])
def test_one_wild_value_does_not_spoil_the_forecast(wild):
    y = Y[:N].mask(np.arange(N) == 1000, wild)
    assert error(ft.DirectFuzzyFunctions().fit(y, X[:N])) < 15


def test_filled_values_are_not_learnt():
    gappy = Y[:N].mask((np.arange(N) % 100 >= 60) & (np.arange(N) % 100 < 90))
    assert error(ft.DirectFuzzyFunctions().fit(gappy, X[:N], "fill")) < 4


@pytest.mark.parametrize("memory", [0, 0.9, 1])
def test_the_intervals_hold_their_share_and_grow_as_the_errors_do(memory):
    inside, widths = [], []
    for seed in range(20):
        y = np.convolve(np.random.default_rng(seed).normal(size=630), memory ** np.arange(630))[
            :630
        ]
        forecast = ft.DirectFuzzyFunctions(n_rows=1000).fit(y[:600]).predict(30, level=80)
        inside.append((forecast.lower[80] <= y[600:]) & (y[600:] <= forecast.upper[80]))
        widths.append(forecast.upper[80] - forecast.mean)
    assert 0.68 < np.mean(inside) < 0.92
    truth = 1.28 * np.sqrt(np.cumsum(memory ** (2 * np.arange(30))))
    assert_allclose(np.median(widths, axis=0), truth, rtol=0.35)


def test_the_summary_gives_the_effects_in_the_users_units(model):
    lines = [line.split() for line in model.summary().splitlines()]
    first = next(k for k, words in enumerate(lines) if words[:1] == ["temperature"])
    values, changes, sale, lifts = (
        np.array(words[1:], float) for words in lines[first : first + 4]
    )
    assert_allclose(values[[0, -1]], X.temperature[:N].agg(["min", "max"]), rtol=0.01)
    truth = 8 * abs(values - 18) - 8 * abs(values[3] - 18)
    assert_allclose(changes, truth, atol=10, rtol=0.2)
    assert_array_equal(sale, [0, 1])
    assert_allclose(lifts, [0, 50], atol=5)
    assert {"time of day", "steps ahead"} <= {" ".join(w[:k]) for w in lines for k in (2, 3)}


def test_the_plot_has_a_panel_for_each_regressor(model):
    pyplot = pytest.importorskip("matplotlib.pyplot")
    temperature, sale = model.plot_effects()
    assert (temperature.get_xlabel(), sale.get_xlabel()) == ("temperature", "sale")
    values, changes = temperature.lines[-1].get_data()
    assert abs(values[changes.argmin()] - 18) < 2
    with pytest.raises(ValueError, match="one Axes for each of the 2 regressors"):
        model.plot_effects([sale])
    pyplot.close(sale.figure)
    with pytest.raises(ValueError, match="fitted without X"):
        ft.DirectFuzzyFunctions().fit(Y[:100]).plot_effects()


def test_a_regressor_far_outside_its_range_is_capped_with_a_warning(model):
    with pytest.warns(ft.ForecastWarning, match="'temperature' is far outside"):
        far, farther = (model.predict(5, X[N : N + 5].assign(temperature=t)) for t in (200, 1e9))
    assert_array_equal(far.mean, farther.mean)


@pytest.mark.parametrize(
    ("ahead", "message"),
    [
        (None, "regressor"),
        (X[N : N + 5].rename(columns={"sale": "Sale"}), "needs the columns .*sale.*Sale"),
        (X[N : N + 5].assign(sale=np.nan), "missing value"),
        (X[N : N + 3], "5"),
    ],
)
def test_bad_future_regressors(model, ahead, message):
    with pytest.raises(ValueError, match=message):
        model.predict(5, ahead)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"season_length": 90}, "too short.*at least 139 values and got 100"),
        ({"season_length": [2, 3, 4]}, "one or two lengths"),
        ({"season_length": 10**5}, "season_length must be at most"),
        ({"n_clusters": 17}, "n_clusters must be at most 16"),
        ({"horizon": 0}, "horizon must be at least 1"),
        ({"n_rows": 5}, "n_rows must be at least 100"),
        ({"holidays": "US"}, "holidays needs dates"),
    ],
)
def test_bad_settings(settings, message):
    with pytest.raises(ValueError, match=message):
        ft.DirectFuzzyFunctions(**settings).fit(Y[:100].to_numpy())


def test_a_saved_model_forecasts_the_same(model, tmp_path):
    model.save(tmp_path / "model")
    loaded = ft.load(tmp_path / "model")
    found, expected = (each.predict(168, X[N:], 80) for each in (loaded, model))
    assert_array_equal(found.upper[80], expected.upper[80])
    assert loaded.summary() == model.summary()
