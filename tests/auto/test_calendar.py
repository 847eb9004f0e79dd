"""Seasons follow the dates, and not the count of rows."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.signal import lfilter

import fuzzyts as ft
from tests.auto.helpers import noise

WEEK = np.array([60.0, 80, 100, 120, 180, 260, 40])


def ahead(y, h, missing="raise", **settings):
    result = ft.AutoFuzzy(**settings).fit(y, missing=missing).predict(h)
    return pd.Series(result.mean, pd.DatetimeIndex(result.index))


@pytest.mark.parametrize("size", [0, 2])
def test_a_holiday_does_not_shift_the_week(size):
    days = pd.bdate_range("2024-01-01", periods=120).drop(pd.Timestamp("2024-06-12"))
    path = ahead(pd.Series(np.where(days.weekday == 4, 200, 100) + size * noise(119), days), 10)
    assert_allclose(path, np.where(path.index.weekday == 4, 200, 100), atol=4)


@pytest.mark.parametrize("seed", range(8))
def test_absent_rows_are_gaps_and_not_closed_days(seed):
    days = pd.date_range("2024-01-01", periods=182)
    y = pd.Series(WEEK[days.weekday] + 2 * noise(182), days)
    y = y[np.random.default_rng(seed).uniform(size=182) > 0.25]
    path = ahead(y, 7, "fill")
    assert path.index.equals(pd.date_range(y.index[-1], periods=8)[1:])
    assert_allclose(path, WEEK[path.index.weekday], atol=8)


@pytest.mark.parametrize("end", ["2024-03-30 23:00", "2024-10-26 23:00", "2024-04-02 23:00"])
@pytest.mark.parametrize("n_days", [10, 90])
def test_hours_follow_the_local_clock(end, n_days):
    def load(hours):
        return np.where((hours.hour >= 8) & (hours.hour < 17), 100.0, 10.0)

    hours = pd.date_range(end=end, periods=24 * n_days, freq="h", tz="Europe/Berlin")
    result = ft.AutoFuzzy().fit(pd.Series(load(hours) + 0.5 * noise(len(hours)), hours)).predict(72)
    assert_allclose(result.mean, load(pd.date_range(hours[-1], periods=73, freq="h")[1:]), atol=4)


@pytest.mark.parametrize("size", [0, 2])
def test_a_filled_value_is_not_learnt(size):
    months = pd.date_range("2020-01", periods=48, freq="MS")
    y = pd.Series(np.where(months.month == 12, 300, 100) + size * noise(48), months)
    y["2023-01-01"] = np.nan
    assert_allclose(ahead(y, 12, "fill"), [100] * 11 + [300], rtol=0.05)


def test_daily_data_have_a_year():
    ours, repeated = 0.0, 0.0
    for seed in range(6):
        days = np.arange(856 + 365)
        weather = lfilter([2], [1, -0.7], noise(len(days), seed))
        y = 13 - 9 * np.cos(2 * np.pi * days / 365.25) + weather
        path = ahead(pd.Series(y[:856], pd.date_range("2020-01-01", periods=856)), 365)
        ours += ft.metrics.mae(y[856:], path.to_numpy())
        repeated += ft.metrics.mae(y[856:], y[856 - 365 : 856])
    assert ours < 0.85 * repeated


@pytest.mark.parametrize("start", ["2010-01-03", "2012-03-07", "2013-06-03"])
def test_christmas_stays_in_its_week(start):
    weeks = pd.date_range(start, periods=522 + 52, freq="7D")
    peak = (weeks.month == 12) & (weeks.day > 18) & (weeks.day <= 25)
    clean = np.where(peak, 300.0, 100.0)
    path = ahead(pd.Series(clean + 3 * noise(len(weeks)), weeks)[:522], 52)
    assert_allclose(path, clean[522:], rtol=0.12)


@pytest.mark.parametrize(
    ("n", "is_special"),
    [
        (200, lambda days: days.day == 1),
        (2000, lambda days: days.day == 1),
        (400, lambda days: days.is_month_end),
        (1400, lambda days: (days.month == 12) & (days.day == 25)),
    ],
)
@pytest.mark.parametrize("factor", [0.0, 3.0])
def test_special_days_are_found_from_the_dates(n, is_special, factor):
    days = pd.date_range(end="2024-01-20", periods=n + 60)
    clean = WEEK[days.weekday] * np.where(is_special(days), factor, 1.0)
    path = ahead(pd.Series(clean * np.exp(0.04 * noise(n + 60)), days)[:n], 60)
    assert_allclose(path, clean[n:], rtol=0.12)


@pytest.mark.parametrize("by_country", [False, True])
@pytest.mark.parametrize("n", [500, 1800])
def test_listed_holidays_get_their_effect(by_country, n):
    holidays = pytest.importorskip("holidays")
    dates = sorted(holidays.country_holidays("US", years=range(2018, 2026)))
    days = pd.date_range(end="2024-12-31", periods=n + 70)
    clean = WEEK[days.weekday] * np.where(days.isin(pd.to_datetime(dates)), 0.4, 1.0)
    y = pd.Series(clean * np.exp(0.03 * noise(n + 70)), days)[:n]
    assert_allclose(ahead(y, 70, holidays="US" if by_country else dates), clean[n:], rtol=0.15)


def test_bad_holidays_are_refused():
    pytest.importorskip("holidays")
    y = pd.Series(noise(30), pd.date_range("2024-01-01", periods=30))
    with pytest.raises(ValueError, match="Atlantis"):
        ft.AutoFuzzy(holidays="Atlantis").fit(y)
    with pytest.raises(ValueError, match=r"holidays.*dates"):
        ft.AutoFuzzy(holidays="US").fit(y.to_numpy())


def test_the_season_comes_from_the_dates_or_from_an_evident_cycle():
    months = pd.Series(noise(40), pd.period_range("2020-01", periods=40, freq="M"))
    assert ft.AutoFuzzy().fit(months).season_length_ == 12
    assert ft.AutoFuzzy(4).fit(months).season_length_ == 4
    assert ft.AutoFuzzy().fit(months.to_numpy()).season_length_ == 1
    assert_allclose(ft.AutoFuzzy().fit([1, 5, 9] * 10).predict(4).mean, [1, 5, 9, 1])


def test_hourly_data_keep_their_weekends():
    hours = np.arange(168 * 7)
    clean = 100 + 20 * np.sin(hours * np.pi / 12) - 30 * (hours % 168 >= 120)
    path = ft.AutoFuzzy(24).fit((clean + noise(len(hours)))[:-168]).predict(168).mean
    assert ft.metrics.mae(clean[-168:], path) < 1.5


@pytest.mark.parametrize("lengths", [[5, 30], [30, 5], (7, 10)])
def test_several_seasons_can_be_listed(lengths):
    clean = 100 + sum(np.resize(10 * noise(m, m), 660) for m in lengths)
    path = ft.AutoFuzzy(lengths).fit(clean[:600] + noise(600)).predict(60).mean
    assert ft.metrics.mae(clean[600:], path) < 1


@pytest.mark.parametrize("season_length", [0, -4, 2.5, [], [7, 0], [2, 3, 4, 5, 6]])
def test_a_bad_season_is_refused(season_length):
    with pytest.raises((TypeError, ValueError), match="season_length"):
        ft.AutoFuzzy(season_length).fit(noise(30))


@pytest.mark.parametrize("first", range(7))
def test_a_series_may_start_on_a_closed_day(first):
    clean = np.resize([60.0, 80, 100, 120, 180, 0, 0], 77 + first)[first:]
    y = clean[:70] * np.exp(0.02 * noise(70))
    assert_allclose(ft.AutoFuzzy(7).fit(y).predict(7).mean, clean[70:], rtol=0.05)


@pytest.mark.parametrize("first", range(7))
def test_two_years_of_weeks_keep_their_peaks_in_place(first):
    weeks = pd.date_range(f"2021-04-0{first + 1}", periods=156, freq="7D")
    clean = np.resize(np.where(np.arange(52) % 17 == 9, 250.0, 100.0), 156)
    path = ahead(pd.Series(clean + 3 * noise(156), weeks)[:104], 52)
    assert_allclose(path, clean[104:], rtol=0.15)


def test_a_dip_that_came_once_leaves_no_step_in_the_season():
    clean = 100 + 0.4 * np.arange(104) + 10 * np.sin(2 * np.pi * np.arange(104) / 52)
    y = clean[:72] + noise(72)
    y[26:28] -= [35, 20]
    assert_allclose(ft.AutoFuzzy(52).fit(y).predict(32).mean[10:], clean[82:], rtol=0.08)


def test_sales_come_back_after_the_off_season():
    clean = np.resize(np.where(np.arange(52) < 30, 3.0, 0.0), 130)
    y = np.random.default_rng(0).poisson(clean[:104])
    assert ft.AutoFuzzy(52).fit(y).predict(26).mean.mean() == pytest.approx(3, rel=0.3)
