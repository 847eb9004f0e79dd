"""Each row's place in the calendar."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_array_equal

from fuzzyts.models._inputs import read_continuation, read_series
from tests.dates.test_index import SEASONS, bare


def read(index, missing="raise"):
    return read_series(pd.Series(1.0, index), None, missing)


def local_seconds(index):
    return index.tz_localize(None).as_unit("ns").asi8 // 10**9


@pytest.mark.parametrize("zone", [None, "America/New_York", "Asia/Kolkata"])
@pytest.mark.parametrize("freq", SEASONS)
def test_slots_count_the_steps_of_the_past_and_of_the_future(freq, zone):
    index = pd.date_range("1955" if "Y" in freq else "1969-12-29", periods=80, freq=freq, tz=zone)
    series = read(bare(index[:40]))
    timeline = series.timeline.extended(series.times, None, 10)
    past, ahead = series.calendar, timeline.calendar_ahead(40)
    assert_array_equal(np.diff([*past.slots, *ahead.slots]), 1)
    assert_array_equal([*past.seconds, *ahead.seconds], local_seconds(index))
    assert past.step_seconds == pytest.approx(np.median(np.diff(index.asi8)) / 1e9, rel=0.1)
    later = read_continuation([1.0, 2.0], None, "raise", timeline).calendar
    assert_array_equal(later.slots, ahead.slots[:2])


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Santiago", "Australia/Sydney"])
@pytest.mark.parametrize(("freq", "per_hour"), [("h", 1), ("15min", 4)])
def test_hours_are_local_across_both_changes_of_the_clocks(zone, freq, per_hour):
    index = pd.date_range("2024-01-01 12:00", "2024-12-30", freq=freq, tz=zone)
    assert_array_equal(read(index).calendar.slots // per_hour % 24, index.hour)


@pytest.mark.parametrize("freq", ["2h", "6h", "24h", "D", "7min"])
def test_longer_steps_neither_repeat_nor_jump_when_the_clocks_change(freq):
    index = pd.date_range("2024-07", "2025-07", freq=freq, tz="UTC").tz_convert("Atlantic/Azores")
    assert_array_equal(np.diff(read(bare(index)).calendar.slots), 1)


def test_weekdays_keep_their_slots_across_a_holiday():
    days = pd.bdate_range("2024-01-01", periods=120).drop("2024-06-12")
    assert_array_equal(read(days).calendar.slots % 5, days.weekday)


def test_absent_rows_have_places_too():
    months = pd.date_range("2020-01-01", periods=30, freq="MS")
    assert_array_equal(read(months.delete([7, 8]), "fill").calendar.slots % 12 + 1, months.month)
