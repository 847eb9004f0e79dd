import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from sktime.forecasting.base import ForecastingHorizon
from sktime.forecasting.model_selection import ForecastingGridSearchCV
from sktime.split import ExpandingWindowSplitter
from sktime.utils.estimator_checks import check_estimator

import fuzzyts as ft
from fuzzyts.integrations.sktime import SktimeForecaster
from tests.toy_models import Mean, Season

Y = pd.Series(ft.datasets.load("sunspots")[:80], pd.period_range("2000Q1", periods=80, freq="Q"))


def recurrent():
    return ft.RecurrentFuzzyFunctions(2, 1, 1, optimizer="lm")


@pytest.mark.parametrize(("part", "least"), [("tests_to_run", 40), ("tests_to_exclude", 500)])
def test_all_of_check_estimator(part, least):
    """In two halves of like cost, so that they can run side by side."""
    slowest = {part: ["test_update_predict_predicted_index", "test_hierarchical_with_exogenous"]}
    results = check_estimator(SktimeForecaster, raise_exceptions=True, verbose=False, **slowest)
    assert list(results.values()).count("PASSED") > least


def test_a_horizon_may_have_holes_and_reach_into_the_past():
    forecasts = SktimeForecaster(recurrent()).fit(Y).predict([-80, -2, 0, 1, 4])
    model = recurrent().fit(Y)
    expected = [np.nan, *model.fitted_values_[[-3, -1]], *model.predict(4).mean[[0, 3]]]
    assert_array_equal(forecasts, expected)
    assert str(forecasts.index[-1]) == "2020Q4"


def test_intervals_and_quantiles_are_ours():
    adapter, ours = (
        SktimeForecaster(recurrent()).fit(Y),
        recurrent().fit(Y).predict(3, level=[50, 90]),
    )
    bounds = np.transpose([ours.lower[90], ours.upper[90], ours.lower[50], ours.upper[50]])
    assert_allclose(
        adapter.predict_interval([1, 3], coverage=[0.9, 0.5]).sort_index(
            axis=1, ascending=[True, False, True]
        ),
        bounds[[0, 2]],
    )
    quantiles = adapter.predict_quantiles([3], alpha=[0.05, 0.5, 0.75])
    assert_allclose(quantiles.iloc[0], [ours.lower[90][2], ours.mean[2], ours.upper[50][2]])
    assert adapter.predict_quantiles([3], alpha=[0.499]).iloc[0, 0] <= ours.mean[2]


@pytest.mark.parametrize("start", [60, 50], ids=["following", "overlapping"])
def test_update_moves_on_and_refits_only_when_asked(start):
    adapter = SktimeForecaster(recurrent()).fit(Y[:60]).update(Y[start:70], update_params=False)
    frozen = recurrent().fit(Y[:60])
    assert adapter.predict([0]).item() == frozen.one_step(Y[60:70])[-1]
    assert_array_equal(adapter.predict([1, 2]), frozen.update(Y[60:70]).predict(2).mean)
    assert_array_equal(adapter.update(Y[70:]).predict([1, 2]), recurrent().fit(Y).predict(2).mean)


def test_a_cutoff_that_moves_back_forgets_what_follows_it():
    adapter = SktimeForecaster(Mean()).fit(Y).update(Y[10:20], update_params=False)
    assert adapter.predict([1]).item() == Y[:20].mean()


def test_regressors_line_up_with_their_dates():
    X = pd.DataFrame({"x": np.random.default_rng(0).normal(size=80)}, Y.index)
    y = 5 + 2 * X["x"]
    adapter = SktimeForecaster(recurrent()).fit(y[:60], X[:60])
    assert_allclose(adapter.predict([1, 3], X), y.iloc[[60, 62]], atol=0.05)
    adapter.update(y[60:70], X[60:70], update_params=False)
    assert_allclose(adapter.predict([1, 2], X[70:]), y[70:72], atol=0.05)


def test_holes_in_an_integer_index_are_refused():
    y = Y.reset_index(drop=True)
    X, adapter = np.sqrt(y).to_frame("x"), SktimeForecaster(recurrent())
    with pytest.raises(ValueError, match="y jumps from 9 to 11"):
        adapter.fit(y.drop(10))
    with pytest.raises(ValueError, match="X jumps from 59 to 62"):
        adapter.fit(y[:60], X[:60]).predict([1, 2], X[62:])
    with pytest.raises(ValueError, match="y jumps from 59 to 62"):
        adapter.update(y[62:], X[62:], update_params=False)


@pytest.mark.parametrize("kind", ["periods", "dates"])
def test_weekdays_line_up_with_an_absolute_horizon(kind):
    days = pd.DatetimeIndex(pd.bdate_range("2024-01-01", periods=50).to_numpy())
    y = pd.Series(10.0 * (days.weekday + 1), days.to_period("D") if kind == "periods" else days)
    adapter = SktimeForecaster(ft.SeasonalNaive(5)).fit(y[:40])
    for rows in ([40, 41, 42, 43, 44], [33, 39, 42, 49]):
        fh = ForecastingHorizon(y.index[rows], is_relative=False)
        pd.testing.assert_series_equal(adapter.predict(fh), y.iloc[rows], check_freq=False)
    fh = ForecastingHorizon(y.index[[41, 44]], is_relative=False)
    assert adapter.predict_interval(fh).to_numpy().tolist() == [[20, 20], [50, 50]]
    if kind == "periods":
        with pytest.raises(ValueError, match="2024-02-24, which the dates of y skip"):
            adapter.predict([1, 2, 3])


def test_the_dates_tell_the_season():
    assert SktimeForecaster(Season()).fit(Y).predict([1]).item() == 4


def test_sktime_can_tune_the_wrapped_model():
    tuner = ForecastingGridSearchCV(
        SktimeForecaster(ft.SeasonalNaive(1)),
        ExpandingWindowSplitter(fh=[1], initial_window=15),
        {"model__season_length": [2, 3, 4]},
        backend=None,
    )
    assert tuner.fit(pd.Series([1.0, 5, 9] * 6)).best_params_ == {"model__season_length": 3}
