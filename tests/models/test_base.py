"""What the base does for a model that writes only its hooks."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

import fuzzyts as ft
from fuzzyts.models._base import HISTORY_LENGTH

NAN = np.nan


class Affine(ft.Forecaster):
    """Forecasts `factor` times the last value, plus the sum of the regressors."""

    _uses_regressors = True

    def __init__(self, factor=1.0):
        self.factor = factor

    def _learn(self, y, X):
        self.season_ = self._implied_season
        return np.full(1, NAN)

    def _advance(self, state, y, X):
        with np.errstate(over="ignore"):
            forecasts = self.factor * np.concatenate([state, y[:-1]])
        return forecasts + (0 if X is None else X.sum(axis=1)), y[-1:]


def test_fill_uses_only_the_past():
    model = Affine(2).fit([NAN, 1, NAN, 5, NAN], missing="fill")
    assert_array_equal(model.fitted_values_, [NAN, NAN, 2, 2, 10])
    assert_array_equal(model.residuals_, [NAN, NAN, NAN, 3, NAN])
    assert_array_equal(model.one_step([NAN, 7, NAN, 1]), [10, 10, 14, 14])
    assert model.update(None).predict(1).index.tolist() == [6]


def test_drop_skips_the_gaps_and_still_forecasts_them():
    model = ft.SeasonalNaive(2).fit([1, NAN, 2, 3, NAN], missing="drop")
    assert_array_equal(model.fitted_values_, [NAN, NAN, NAN, 1, NAN])
    assert_array_equal(model.one_step([NAN, 4, NAN, NAN, 5, NAN]), [2, 2, 3, 3, 3, 4])
    forecast = model.update([NAN]).update([4, NAN]).predict(2)
    assert (forecast.mean.tolist(), forecast.index.tolist()) == ([3, 4], [8, 9])


def test_regressors_may_be_missing_only_where_y_is():
    model = Affine().fit([NAN, 1, NAN, 2], [NAN, 10, NAN, 30], missing="fill")
    assert_array_equal(model.fitted_values_, [NAN, NAN, 11, 31])
    assert_array_equal(model.one_step([NAN, 5], [NAN, 40]), [32, 42])
    with pytest.raises(ValueError, match="in row 1, where y_new has a value"):
        model.update([NAN, 5], [1, NAN])
    model.fit([1, NAN, 2], [10, 20, 30], missing="drop")
    assert_array_equal(model.one_step([NAN, 5], [40, 50]), [42, 52])


def test_regressors_must_be_like_those_of_fit():
    X = pd.DataFrame({"price": [1.0, 2, 3], "rain": [0.0, 1, 0]})
    model = Affine().fit([1, 2, 3], X)
    assert model.update(4, [1, 1]).predict(1, [5, 1]).mean.tolist() == [10]
    assert_array_equal(model.predict(3, X[["rain", "price"]]).mean, model.predict(3, X).mean)
    for bad, cause in [
        (X[["price"]], "rain"),
        (X[["price"]].to_numpy(), "2 columns, as in fit, but has 1"),
        (X[:2], "3 rows"),
    ]:
        with pytest.raises(ValueError, match=cause):
            model.predict(3, bad)
    with pytest.raises(ValueError, match="fitted without regressors"):
        model.fit([1, 2, 3]).predict(3, X)


@pytest.mark.parametrize("value", [4, 4.0, np.float32(4), np.int8(4), np.array(4.0), [4]])
def test_update_takes_one_value(value):
    assert Affine().fit([1, 2]).update(value).predict(1).mean.tolist() == [4]


def test_update_checks_one_value_too():
    model = Affine().fit([1, 2])
    for value, cause in [(NAN, "missing value"), (np.inf, "infinite"), (1e200, "past the limit")]:
        with pytest.raises(ValueError, match=cause):
            model.update(value)
    with pytest.raises(TypeError, match="real numbers"):
        model.update("4")


def test_a_forecast_that_overflows_is_an_error():
    model = Affine(1e100).fit([1, 1])
    with pytest.raises(ValueError, match="not finite at step 4"):
        model.predict(5)
    with pytest.raises(ValueError, match="not finite at step 2"):
        Affine(1e200).fit([1, 1]).one_step([1e150, 1])
    with pytest.raises(ValueError, match="not finite at step 3"):
        Affine(1e200).fit([1, 1e150, 1])


def test_wrapped_models_get_the_season_of_the_dates():
    y = pd.Series(np.arange(9.0), pd.period_range("2020", periods=9, freq="Q"))
    model = ft.Transformed(ft.Transformed(Affine(), []), [])
    assert model.fit(y).model_.model_.season_ == 4
    assert model.fit(y.to_numpy()).model_.model_.season_ == 1


def test_a_forecast_carries_a_bounded_history_with_its_dates():
    y = pd.Series(np.arange(3000.0), pd.date_range("2000", periods=3000))
    y.iloc[[1400, 2990]] = NAN
    forecast = Affine().fit(y[:1500], missing="drop").update(y[1500:]).predict(1)
    recent = y.dropna()[-HISTORY_LENGTH:]
    assert_array_equal(forecast._history, recent)
    assert forecast._history_index().equals(recent.index)
    assert Affine().fit([5, 6]).update(7).predict(1)._history_index().tolist() == [0, 1, 2]


def test_a_bad_missing_option():
    with pytest.raises(ValueError, match="missing must be one of"):
        Affine().fit([1], missing="interpolate")


class Swallows(ft.Naive):
    def __init__(self, **options):
        self.options = options


class Renames(ft.Naive):
    def __init__(self, window=3):
        self.size = window


class ForgetsItsState(ft.Naive):
    def _advance(self, state, y, X):
        return y


class ForecastsOnce(ft.Naive):
    def _advance(self, state, y, X):
        return y[-1:], state


@pytest.mark.parametrize(
    ("subclass", "cause"),
    [
        (Swallows, r"each argument by name, but takes \*\*options"),
        (Renames, "add self.window = window"),
        (ForgetsItsState, "and the next state"),
        (ForecastsOnce, "each of the 2 values"),
    ],
)
def test_mistakes_in_a_subclass_are_named(subclass, cause):
    with pytest.raises(TypeError, match=cause):
        subclass().fit([1, 2])
