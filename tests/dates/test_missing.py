"""What becomes of missing values and absent rows."""

import numpy as np
import pandas as pd
import pytest

import fuzzyts as ft
from fuzzyts._dates import infer_frequency
from fuzzyts.models._inputs import with_frequency


def test_zero_stands_for_missing_values_and_absent_rows():
    days = pd.date_range("2024-01-01", periods=12)
    y = pd.Series([None, 2, 3, 4, 5, None, 7], days[[0, 1, 2, 3, 5, 6, 7]])
    model = ft.SeasonalNaive(8).fit(y, missing="zero")
    assert model.predict(8).mean.tolist() == [0, 2, 3, 4, 0, 5, 0, 7]
    model.update(pd.Series([9.0, None], days[9:11]))
    assert model.predict(8).mean.tolist() == [4, 0, 5, 0, 7, 0, 9, 0]


def frequency_of(index, missing="fill"):
    return infer_frequency(index.values, missing=missing)


@pytest.mark.parametrize(("n_days", "share"), [(182, 0.25), (60, 0.25), (182, 0.5), (365, 0.05)])
def test_absent_rows_are_not_closed_days(n_days, share):
    days, rng = pd.date_range("2024-01-01", periods=n_days), np.random.default_rng(0)
    for _ in range(100):
        assert str(frequency_of(days[rng.random(n_days) > share])) == "daily"
    with pytest.raises(ValueError, match="daily, but skip"):
        ft.Naive().fit(pd.Series(1.0, days[rng.random(n_days) > share]))


@pytest.mark.parametrize("weekmask", ["1111110", "1111100", "0111111", "1111001", "1010100"])
@pytest.mark.parametrize("share", [0, 0.25])
def test_closed_days_are_found_among_absent_rows(weekmask, share):
    days = pd.bdate_range("2024-01-01", "2024-06-30", freq="C", weekmask=weekmask)
    rng = np.random.default_rng(0)
    for _ in range(30):
        frequency = frequency_of(days[rng.random(len(days)) >= share])
        assert (frequency.kind, frequency.weekmask) == ("trading", weekmask)


@pytest.mark.parametrize("freq", ["15min", "h", "D", "B", "W", "MS", "ME", "QS", "SMS"])
@pytest.mark.parametrize("share", [0.1, 0.4])
def test_rows_only_where_there_were_sales(freq, share):
    index, rng = pd.date_range("1990-01-01", periods=365, freq=freq), np.random.default_rng(0)
    for _ in range(10):
        sales = pd.Series(rng.integers(1, 9, 365) * (rng.random(365) < share), index)
        sales.iloc[[0, -1]] = 1
        given = sales[sales > 0]
        if freq == "B" and share < 0.4:
            # So few rows cannot show that no weekend has any.
            given = with_frequency(given, freq)
        assert ft.SeasonalNaive(365).fit(given, missing="zero").predict(365).mean.tolist() == list(
            sales
        )


def test_the_times_of_single_events_are_no_sparse_series():
    seconds = np.random.default_rng(0).integers(1, 9000, 50).cumsum()
    with pytest.raises(ValueError, match="no regular frequency"):
        infer_frequency(seconds.astype("M8[s]"), missing="zero")


def test_a_day_with_few_sales_is_not_closed():
    days = pd.date_range("2024-01-01", periods=364)
    sold = days[(days.weekday < 6) | (days.day < 6)]
    assert str(frequency_of(sold, "zero")) == "daily"


@pytest.mark.parametrize("holiday", range(1, 8))
def test_one_holiday_in_a_short_series_closes_no_weekday(holiday):
    frequency = frequency_of(pd.bdate_range("2024-03-25", periods=9).delete(holiday))
    assert (frequency.kind, frequency.weekmask) == ("trading", "1111100")
