"""Seasons that follow the calendar, and the way the calendar reaches a model."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts.models._dated import DatedForecaster
from fuzzyts.transforms import Deseasonalize, Difference, Log
from tests.toy_models import Mean

DAYS = pd.bdate_range("2024-01-01", periods=130)
WEEKDAYS = pd.Series(100.0 + 100 * (DAYS.weekday == 4), DAYS)
SEASONAL = {
    "seasonal-naive": ft.SeasonalNaive,
    "deseasonalized": lambda m: ft.Transformed(ft.Naive(), [Deseasonalize(m)]),
    "differenced": lambda m: ft.Transformed(Mean(), [Log(), Deseasonalize(m), Difference()]),
    "seasonal-difference": lambda m: ft.Transformed(Mean(), [Difference(m)]),
    "wrapped": lambda m: ft.Transformed(ft.SeasonalNaive(m), [Log()]),
    "combined": lambda m: ft.MetaForecaster([ft.SeasonalNaive(m), ft.SeasonalNaive(m)]),
}
seasonal = pytest.mark.parametrize("build", SEASONAL.values(), ids=SEASONAL)


@seasonal
@pytest.mark.parametrize("holiday", ["2024-01-03", "2024-06-12", "2024-06-14"])
def test_a_holiday_does_not_shift_the_week(build, holiday):
    y = WEEKDAYS[:120].drop(pd.Timestamp(holiday))
    y = y if y.index[-1] == DAYS[119] else WEEKDAYS[:122].drop(pd.Timestamp(holiday))
    forecast = build(5).fit(y).predict(7, level=80)
    assert_allclose(forecast.mean, WEEKDAYS[forecast.index], rtol=1e-6)
    assert_allclose(forecast.upper[80], forecast.mean, rtol=0.05)


@seasonal
def test_a_holiday_after_the_fit_does_not_shift_it_either(build):
    model, later = build(5).fit(WEEKDAYS[:110]), WEEKDAYS[110:120].drop(DAYS[116])
    assert_allclose(model.one_step(later), later, rtol=1e-6)
    assert_allclose(model.update(later).update(100).predict(5).mean, WEEKDAYS[121:126], rtol=1e-6)


@seasonal
@pytest.mark.parametrize("end", ["2024-03-30 23:00", "2024-10-26 23:00", "2024-10-27 20:00"])
def test_hours_keep_to_the_local_clock(build, end):
    def office(index):
        return np.where((index.hour >= 8) & (index.hour < 17), 100.0, 10.0)

    hours = pd.date_range(end=end, periods=24 * 8, freq="h", tz="Europe/Berlin")
    forecast = build(24).fit(pd.Series(office(hours), hours)).predict(48)
    assert_allclose(forecast.mean, office(forecast.index), rtol=1e-6)


@seasonal
def test_the_clocks_may_go_back_in_the_first_season(build):
    hours = pd.date_range("2024-10-26 20:00", periods=24 * 4, freq="h", tz="Europe/Berlin")
    forecast = build(24).fit(pd.Series(10.0 + hours.hour, hours)).predict(24)
    assert_allclose(forecast.mean, 10 + forecast.index.hour, rtol=1e-6)


def test_a_first_season_with_a_repeated_hour_needs_one_more_value():
    hours = pd.date_range("2024-10-27", periods=24, freq="h", tz="Europe/Berlin")
    with pytest.raises(ValueError, match="needs at least 25 values"):
        ft.SeasonalNaive(24).fit(pd.Series(1.0, hours))


MONTHS = pd.date_range("2020-01-01", periods=72, freq="MS")
DECEMBERS = pd.Series(np.where(MONTHS.month == 12, 300.0, 100.0), MONTHS)


@seasonal
@pytest.mark.parametrize("missing", ["fill", "drop"])
@pytest.mark.parametrize("gaps", [[36], [48], [47, 48], [24, 25, 35]], ids=str)
def test_a_missing_january_does_not_become_december(build, missing, gaps):
    y = DECEMBERS[:49].mask(np.isin(np.arange(49), gaps))
    assert_allclose(build(12).fit(y, missing=missing).predict(13).mean, DECEMBERS[49:62], rtol=1e-6)


@seasonal
def test_nor_does_one_that_is_missing_after_the_fit(build):
    model = build(12).fit(DECEMBERS[:48], missing="fill")
    assert_allclose(model.one_step([np.nan, np.nan, 100]), 100, rtol=1e-6)
    model.update(np.nan).update(np.nan)
    assert_allclose(model.predict(13).mean, DECEMBERS[50:63], rtol=1e-6)


def test_filled_values_do_not_narrow_the_intervals():
    y = np.random.default_rng(0).normal(size=400)
    gappy = np.where(np.arange(400) % 4 > 0, np.nan, y)
    filled, dropped = (ft.Naive().fit(gappy, missing=how) for how in ("fill", "drop"))
    widths = [m.predict(1, level=80).upper[80] - gappy[-4] for m in (filled, dropped)]
    assert widths[0] == pytest.approx(widths[1], rel=0.05)


def test_a_zero_for_a_missing_value_counts_as_observed():
    model = ft.SeasonalNaive(2).fit([np.nan, 5, 3, 5, np.nan, 5], missing="zero")
    assert_array_equal(model.residuals_, [np.nan, np.nan, 3, 0, -3, 0])
    assert model.predict(2).mean.tolist() == [0, 5]


class Weekday(DatedForecaster):
    """Forecasts the day of the week, with Monday as 0, and -1 without dates."""

    def _learn_dated(self, y, X, calendar):
        return None

    def _advance_dated(self, state, y, X, calendar):
        if calendar.seconds is None:
            return np.full(len(y), -1.0), None
        return (calendar.seconds // 86_400 + 3) % 7.0, None

    def _forecast_many(self, series, levels):
        return "the shortcut"


class Raised(Weekday):
    def _advance(self, state, y, X):
        forecasts, state = super()._advance(state, y, X)
        return forecasts + 10, state


class Doubling:
    def _advance(self, state, y, X):
        forecasts, state = super()._advance(state, y, X)
        return 2 * forecasts, state


class RaisedAndDoubled(Doubling, Raised):
    pass


def test_the_calendar_goes_around_a_users_override():
    for cls, expected in [(Weekday, [0, 1]), (Raised, [10, 11]), (RaisedAndDoubled, [20, 22])]:
        model = cls().fit(pd.Series(np.arange(10.0), DAYS[:10]))
        assert model.fitted_values_[:2].tolist() == expected
        assert model.predict(2).mean.tolist() == model.one_step([1, 2]).tolist() == expected
    assert Raised().fit([1, 2]).fitted_values_.tolist() == [9, 9]


def test_a_subclass_that_changes_a_hook_loses_the_shortcuts():
    class Renamed(Weekday):
        def _describe(self):
            return "Mine."

    class Shifted(ft.Transformed):
        def _advance(self, state, y, X):
            forecasts, state = super()._advance(state, y, X)
            return forecasts + 1, state

    assert Renamed()._forecast_many(None, ()) == "the shortcut"
    assert Raised()._forecast_many(None, ()) is None
    assert RaisedAndDoubled()._forecast_many(None, ()) is None
    assert_array_equal(Shifted(ft.Naive(), []).fit([1, 2, 3]).fitted_values_, [np.nan, 2, 3])
