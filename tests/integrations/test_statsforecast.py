import copy

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsforecast import StatsForecast
from statsforecast.models import MSTL, AutoETS, Naive
from statsforecast.utils import ConformalIntervals

import fuzzyts as ft
from fuzzyts.integrations.statsforecast import StatsForecastModel
from tests.frames.kinds import long_frame, monthly, random_walks
from tests.toy_models import Mean

WALKS = random_walks(3)
FRAME = long_frame(WALKS)
STEPS = np.arange(70)
MONTHS = 100 + STEPS + 30 * np.sin(np.pi * STEPS / 6) + np.random.default_rng(0).normal(size=70)
SEASONAL = ft.Transformed(ft.Naive(), [ft.transforms.Deseasonalize(12)])


def recurrent(**params):
    return ft.RecurrentFuzzyFunctions(1, 1, 1, optimizer="lm", **params)


def framework(model, n_jobs=1, **options):
    return StatsForecast([StatsForecastModel(model, "ours", **options), Naive()], "MS", n_jobs)


@pytest.mark.parametrize("in_two_calls", [False, True])
def test_forecasts_and_levels_are_ours_under_statsforecast_names(in_two_calls):
    models, level = framework(recurrent()), [95, 80.5]
    if in_two_calls:
        answer = models.fit(FRAME).predict(3, level=level)
    else:
        answer = models.forecast(3, FRAME, level=level)
    expected = ft.forecast(FRAME, 3, recurrent(), level=level)
    assert_array_equal(answer["ours"], expected["mean"])
    for bound in ["lo-95", "lo-80.5", "hi-80.5", "hi-95"]:
        assert_array_equal(answer[f"ours-{bound}"], expected[bound])


def test_fitted_values_and_their_bounds_match_those_of_statsforecast_naive():
    models = framework(ft.Naive())
    models.forecast(2, FRAME, level=[80, 95], fitted=True)
    fitted = models.forecast_fitted_values()
    assert list(fitted.filter(like="ours").columns.str[4:]) == list(
        fitted.filter(like="Naive").columns.str[5:]
    )
    assert_allclose(fitted.filter(like="ours"), fitted.filter(like="Naive"), rtol=1e-6)
    in_sample = models.fit(FRAME).fitted_[0, 0].predict_in_sample([80])
    assert_array_equal(in_sample["fitted-lo-80"], fitted["ours-lo-80"][:30])


@pytest.mark.parametrize("refit", [True, False, 2])
def test_cross_validation_agrees_with_our_backtest(refit):
    answer = framework(recurrent()).cross_validation(
        3, FRAME, n_windows=4, step_size=2, refit=refit, level=[80], fitted=True
    )
    expected = ft.backtest_many(recurrent(), FRAME, 3, n_windows=4, step=2, refit=refit)
    assert_allclose(answer["ours"], expected["mean"], rtol=1e-12)
    assert np.all((answer["ours-lo-80"] < answer["ours"]) & (answer["ours"] < answer["ours-hi-80"]))


def test_a_sliding_input_keeps_the_phase_of_the_season():
    data = long_frame({"a": monthly([10, 50, 90, 30] * 15 + 0.01 * np.sin(np.arange(60)))})
    model = ft.Transformed(Mean(), [ft.transforms.Deseasonalize(4)])
    answer = framework(model).cross_validation(
        2, data, n_windows=12, step_size=3, input_size=17, refit=False
    )
    assert_allclose(answer["ours"], answer["y"], atol=1)


def test_forward_leaves_the_fit_alone_and_takes_any_series():
    y = WALKS["s00"].to_numpy()
    adapter, model = StatsForecastModel(recurrent()).fit(y[:20]), recurrent().fit(y[:20])
    whole = adapter.forward(y=y, h=1, fitted=True)
    assert_array_equal(whole["fitted"], np.append(model.fitted_values_, model.one_step(y[20:])))
    assert_array_equal(adapter.predict(h=2)["mean"], model.predict(2).mean)
    earlier = adapter.forward(y=y[:10], h=1, fitted=True)
    assert_array_equal(np.append(earlier["fitted"], earlier["mean"]), model.fitted_values_[:11])
    other = adapter.forward(y=y[::-1], h=1, fitted=True)
    assert np.isnan(other["fitted"][0])
    assert_array_equal(other["mean"], adapter.new().fit(y[:20]).forward(y=y[::-1], h=1)["mean"])
    with pytest.raises(ValueError, match="too short"):
        StatsForecastModel(ft.SeasonalNaive(4)).fit(y).forward(y=[1, 2], h=1)


@pytest.mark.parametrize("start", [0, 5], ids=["whole", "window"])
@pytest.mark.parametrize("model", [ft.AutoFuzzy(12), SEASONAL], ids=["auto", "deseasonalized"])
def test_a_tiny_change_in_an_old_value_barely_moves_forward(model, start):
    adapter, changed = StatsForecastModel(model).fit(MONTHS[:55]), MONTHS.copy()
    changed[20] += 1e-6
    expected = copy.copy(adapter.model_).update(MONTHS[55:]).predict(6).mean
    for y in (MONTHS, changed):
        assert_allclose(adapter.forward(y=y[start:], h=6)["mean"], expected, atol=1e-4)


@pytest.mark.parametrize("intervals", [None, ConformalIntervals(2, 3)])
def test_inside_mstl(intervals):
    def framework_of(trend):
        return StatsForecast([MSTL(12, trend, prediction_intervals=intervals)], "MS")

    data = long_frame({"a": monthly(MONTHS)})
    calls = [
        lambda models: models.forecast(3, data, level=[80]),
        lambda models: models.fit(data).predict(3, level=[80]),
        lambda models: models.cross_validation(3, data, n_windows=3, refit=False, level=[80]),
    ]
    for call in calls:
        ours, theirs = (call(framework_of(m)) for m in (StatsForecastModel(ft.Naive()), Naive()))
        assert_allclose(ours["MSTL"], theirs["MSTL"])
        assert np.all(ours["MSTL-lo-80"] < ours["MSTL"])
    rolled = calls[2](framework_of(StatsForecastModel(ft.AutoFuzzy(1))))
    assert np.abs(rolled["MSTL"] - rolled["y"]).mean() < 2


@pytest.mark.parametrize("level", [(95, 80), np.array([95, 80]), range(80, 96, 15), {80, 95}])
def test_levels_come_in_any_sequence(level):
    adapter = StatsForecastModel(recurrent())
    results, expected = (
        adapter.forecast(MONTHS, 2, level=x, fitted=True) for x in (level, [80, 95])
    )
    assert list(results)[:5] == ["mean", "lo-95", "lo-80", "hi-80", "hi-95"]
    np.testing.assert_equal(results, expected)


def test_one_level_needs_no_list_and_a_wrong_one_is_named():
    adapter = StatsForecastModel(ft.Naive()).fit([3, 5, 4, 6])
    assert list(adapter.predict(2, level=80)) == ["mean", "lo-80", "hi-80"]
    for level in ("80", [100], [-5], [None]):
        with pytest.raises((TypeError, ValueError), match="level must be"):
            adapter.predict_in_sample(level)


def test_a_level_of_zero_is_the_mean():
    results = StatsForecastModel(recurrent()).forecast(MONTHS, 2, level=[0])
    assert_array_equal(results["lo-0"], results["mean"])


def test_simulated_paths_spread_as_the_intervals_do():
    paths = framework(ft.Naive()).simulate(2, FRAME, n_paths=900, seed=0)
    first = paths[paths["unique_id"] == "s00"]["ours"].to_numpy().reshape(900, 2)
    forecast = ft.Naive().fit(WALKS["s00"]).predict(2, level=80)
    assert_allclose((first < forecast.upper[80]).mean(axis=0), 0.9, atol=0.02)


@pytest.mark.filterwarnings("ignore:This process.*fork:DeprecationWarning")
def test_two_processes_and_a_generator_change_nothing():
    generator = np.random.default_rng(3)
    model = ft.RecurrentFuzzyFunctions(optimizer=ft.GreyWolf(8, 10), random_state=generator)
    expected = ft.forecast(FRAME, 2, model)["mean"]
    assert_array_equal(framework(model).forecast(2, FRAME)["ours"], expected)
    assert_array_equal(framework(model, n_jobs=2).forecast(2, FRAME)["ours"], expected)
    assert_array_equal(framework(model, n_jobs=2).fit(FRAME).predict(2)["ours"], expected)


def test_extra_columns_reach_only_the_models_that_use_them():
    everything = FRAME.assign(x=np.random.default_rng(0).normal(size=len(FRAME)))
    everything["y"] = 5 + 2 * everything["x"]
    ahead = everything.groupby("unique_id").tail(2)
    models = StatsForecast([StatsForecastModel(recurrent()), StatsForecastModel(Mean())], "MS")
    answer = models.forecast(2, everything.drop(ahead.index), X_df=ahead.drop(columns="y"))
    assert list(answer)[2:] == ["RecurrentFuzzyFunctions", "Mean"]
    assert_allclose(answer["RecurrentFuzzyFunctions"], ahead["y"], atol=0.1)
    rolled = models.cross_validation(2, everything, n_windows=2, refit=False)
    assert_allclose(rolled["RecurrentFuzzyFunctions"], rolled["y"], atol=0.1)


def test_integers_work_and_gaps_need_a_policy():
    counts = long_frame({"a": monthly([1, 2, 6])}).astype({"y": int})
    assert framework(Mean()).forecast(1, counts)["ours"][0] == 3
    gappy = long_frame({"a": monthly([1, np.nan, 5])})
    with pytest.raises(ValueError, match="missing value"):
        framework(Mean()).forecast(1, gappy)
    assert framework(Mean(), missing="drop").forecast(1, gappy)["ours"][0] == 3


@pytest.mark.parametrize("method", ["conformal_distribution", "conformal_error"])
@pytest.mark.parametrize("window", [1, 3])
def test_conformal_intervals_equal_those_of_statsforecast(method, window):
    options = {"level": [80, 95], "prediction_intervals": ConformalIntervals(4, window, method)}
    for call in [
        lambda models: models.forecast(3, FRAME, **options),
        lambda models: models.fit_predict(3, FRAME, **options),
        lambda models: models.cross_validation(3, FRAME, n_windows=2, **options),
        lambda models: models.cross_validation(3, FRAME, n_windows=2, refit=False, **options),
    ]:
        ours = StatsForecastModel(ft.Naive(), "ours")
        answer = call(StatsForecast([ours, Naive()], "MS", fallback_model=AutoETS()))
        assert_allclose(answer.filter(like="ours"), answer.filter(like="Naive"), rtol=1e-12)


def test_conformal_windows_grow_to_a_longer_horizon():
    def bounds(window):
        intervals = ConformalIntervals(3, window)
        adapter = StatsForecastModel(ft.Naive(), prediction_intervals=intervals)
        return adapter.fit(MONTHS).predict(4, level=[80])["hi-80"]

    assert_array_equal(bounds(2), bounds(4))


def test_only_a_series_that_fails_gets_the_fallback_and_ours_can_be_one():
    data = long_frame({"long": monthly([1, 2, 6, 7]), "short": monthly([1, 2])})
    ours, fallback = StatsForecastModel(Mean(needs=3)), StatsForecastModel(ft.Naive())
    models = StatsForecast([ours], "MS", fallback_model=fallback)
    assert models.forecast(1, data)["Mean"].tolist() == [4, 2]
    assert models.fit(data).predict(1)["Mean"].tolist() == [4, 2]


def test_an_early_predict_is_refused():
    with pytest.raises(ValueError, match="not fitted"):
        StatsForecastModel(Mean()).predict(h=1)
