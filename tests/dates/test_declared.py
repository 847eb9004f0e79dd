"""Any frequency that pandas declares is honoured. Its own ranges are the oracle."""

import datetime
import pickle

import numpy as np
import pandas as pd
import pytest
from dateutil.relativedelta import FR
from numpy.testing import assert_array_equal
from pandas import offsets
from pandas.tseries.holiday import USFederalHolidayCalendar

import fuzzyts as ft
from fuzzyts._dates import check_freq, infer_frequency, shared_frequency
from fuzzyts._dates._offsets import read_offset
from fuzzyts.models._inputs import read_series, with_frequency

US = USFederalHolidayCalendar().holidays("2023", "2036")
# Each with its season.
FREQUENCIES = [
    ("SMS", 24),
    ("SME", 24),
    ("SMS-10", 24),
    ("2SMS", 12),
    ("bh", 8),
    ("2bh", 4),
    ("3bh", 1),
    ("1h30min", 16),
    ("1D12h", 1),
    ("2B", 1),
    ("WOM-2TUE", 12),
    (offsets.LastWeekOfMonth(weekday=4), 12),
    ("BQS-FEB", 4),
    ("REQ-N-DEC-SAT-4", 4),
    (pd.Timedelta(minutes=45), 32),
    (datetime.timedelta(days=7), 52),
    (pd.DateOffset(months=1), 12),
    (pd.DateOffset(months=3, day=31), 4),
    (pd.DateOffset(years=1), 1),
    (pd.DateOffset(weeks=2), 26),
    (pd.DateOffset(hours=6), 4),
    (pd.DateOffset(months=1, day=1, weekday=FR(2)), 12),
    (offsets.Easter(), 1),
    (offsets.CustomBusinessDay(holidays=US), 5),
    (offsets.CustomBusinessDay(2, weekmask="Sun Mon Tue Wed Thu"), 1),
    (offsets.CustomBusinessDay(holidays=pd.date_range("2024-11-10", periods=30)), 5),
    (offsets.CustomBusinessMonthBegin(holidays=US), 12),
    (offsets.CustomBusinessHour(holidays=US, start=["8:30", "14:00"], end=["12:30", "17:00"]), 7),
    (offsets.BusinessHour(start="22:00", end="04:00"), 1),
]


@pytest.mark.parametrize("zone", [None, "Asia/Tokyo"])
@pytest.mark.parametrize(("freq", "season"), FREQUENCIES, ids=lambda value: str(value)[:30])
def test_declared_and_named_frequencies_make_the_dates(freq, season, zone, tmp_path):
    index = pd.date_range("2024-10-31", periods=70, freq=freq, tz=zone)
    y = pd.Series(np.arange(70.0), index)
    bare = y.set_axis(pd.DatetimeIndex(index, freq=None))
    for length in (1, 3, 20):
        for given in (y[:length], with_frequency(bare[:length], freq)):
            model = ft.Naive().fit(given)
            assert model.predict(70 - length).index.equals(index[length:])
            assert model._implied_season == season
    for copy in (
        pickle.loads(pickle.dumps(model)),
        model.save(tmp_path / "m") or ft.load(tmp_path / "m"),
    ):
        assert copy.update(bare[20:30]).predict(40).index.equals(index[30:])

    holed = read_series(bare.drop(index[[5, 6, 40]]), None, "zero", freq)
    assert_array_equal(holed.times, index.values)
    assert np.diff(holed.calendar.slots).min() == 1


def test_months_by_a_date_offset_may_also_be_month_ends():
    ends = pd.date_range("2024-01-31", periods=8, freq="ME")
    frequency = infer_frequency(ends.values[:4], freq=pd.DateOffset(months=1))
    assert_array_equal(frequency.shift(ends.values[3], np.arange(1, 5)), ends[4:])


def test_a_date_off_the_offset_is_refused():
    y = pd.Series(1.0, pd.DatetimeIndex(["2024-01-01", "2024-01-03", "2024-01-04"]))
    with pytest.raises(ValueError, match="steps of 2B, but 2024-01-04 does not fit"):
        ft.Naive().fit(with_frequency(y, "2B"))


@pytest.mark.parametrize(
    "freq",
    [
        *["nonsense", "", "W-XYZ", "-1D", "0h0min", 1.5, ["D"], offsets.Day, offsets.BDay(-1)],
        *[pd.Timedelta(0), np.timedelta64("NaT"), pd.NaT, pd.DateOffset(days=-1)],
    ],
    ids=repr,
)
def test_an_unknown_frequency_is_refused(freq):
    with pytest.raises(ValueError, match=r"freq must be|does not lead on"):
        infer_frequency(np.zeros(1, "M8[s]"), freq=freq).season_length  # noqa: B018


def test_a_frequency_is_checked_without_dates():
    check_freq(None)
    with pytest.raises(ValueError, match="got 'nonsense'"):
        check_freq("nonsense")


@pytest.mark.parametrize("text", ["", "[]", '{"name": "__class__", "n": 1, "options": {}}'])
def test_a_saved_offset_can_name_nothing_else(text):
    with pytest.raises(ValueError, match="describes no offset"):
        read_offset(text)


@pytest.mark.parametrize(
    ("numbers", "freq", "following", "season"),
    [
        ([201910, 201911, 201912], None, [202001, 202002], 12),
        ([201911, 201912, 202001, 202003], None, [202004, 202005], 12),
        ([201906, 201909, 201912], None, [202003, 202006], 4),
        ([201912], "MS", [202001, 202002], 12),
        ([20193, 20194, 20201, 20202, 20203], None, [20204, 20211], 4),
        ([20200226, 20200227, 20200228], None, [20200229, 20200301], 7),
        ([20191031, 20191130, 20191231], None, [20200131, 20200229], 12),
        ([201910, 201911, 201912], 1, [201913, 201914], 1),
        ([201911, 201912, 201913], None, [201914, 201915], 1),
        ([20001, 20002, 20003, 20004], None, [20005, 20006], 1),
    ],
)
def test_integers_that_spell_dates(numbers, freq, following, season):
    times = np.array(numbers)
    frequency = shared_frequency(times, np.array([0]), None, freq)
    assert frequency.shift(times[-1], np.arange(1, 3)).tolist() == following
    assert frequency.season_length == season


def test_years_with_weeks_are_refused():
    with pytest.raises(ValueError, match="201952 look like a year and a week"):
        infer_frequency(np.array([201951, 201952, 202001]))
