"""The NumPy core, as data frames and the command line use it."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from fuzzyts._dates import infer_frequency
from fuzzyts._dates._zones import to_utc, to_wall
from fuzzyts.models._assembly import open_one


def grid_positions(frequency, times, missing):
    return open_one(np.ones(len(times)), None, times, frequency, missing, "y")[1]


def dates(*texts):
    return np.array(texts, "M8")


def test_one_frequency_for_many_series_each_in_its_own_phase():
    times = dates("2020-01-15", "2020-02-15", "2020-03-15", "2019-01-31", "2019-02-28")
    frequency = infer_frequency(times, np.array([0, 3]))
    assert str(frequency) == "monthly"
    future = frequency.shift(times[[2, 4], None], np.arange(1, 3))
    assert_array_equal(
        future.ravel(), dates("2020-04-15", "2020-05-15", "2019-03-31", "2019-04-30")
    )
    assert future.dtype == times.dtype


def test_a_minority_of_series_keeps_its_own_day():
    firsts = np.arange("2020-01", "2021-01", dtype="M8[M]").astype("M8[D]")
    times = np.concatenate([firsts + np.timedelta64(14, "D")] * 5 + [firsts])
    frequency = infer_frequency(times, np.arange(6) * 12)
    assert_array_equal(frequency.shift(times[[11, -1]], 1), dates("2021-01-15", "2021-01-01"))


@pytest.mark.parametrize(("unit", "name"), [("Y", "yearly"), ("M", "monthly"), ("h", "hourly")])
def test_coarse_units(unit, name):
    times = np.arange(10).astype(f"M8[{unit}]")
    frequency = infer_frequency(times[:8])
    assert str(frequency) == name
    assert_array_equal(frequency.shift(times[7], np.arange(1, 3)), times[8:])


def test_integers():
    times = np.array([1990, 1995, 2000, 2015])
    frequency = infer_frequency(times)
    assert frequency.shift(times[-1:], 2).tolist() == [2025]
    assert grid_positions(frequency, times, "fill").tolist() == [0, 1, 2, 5]
    assert grid_positions(frequency, times[:3], "raise") is None


@pytest.mark.parametrize(
    ("freq", "following"),
    [("1mo", "2021-05-30"), ("ME", "2021-05-31"), ("B", "2021-05-03"), ("2w", "2021-05-14")],
)
def test_named_frequencies(freq, following):
    times = dates("2021-03-30", "2021-04-30") if freq == "1mo" else dates("2021-04-30")
    assert infer_frequency(times, freq=freq).shift(times[-1], 1) == np.datetime64(following)


@pytest.mark.parametrize("freq", ["fortnight", "0D", 3])
def test_a_bad_name_is_refused(freq):
    with pytest.raises(ValueError, match="freq"):
        infer_frequency(dates("2020-01-01"), freq=freq)


@given(
    st.sampled_from(["15min", "h", "D", "W", "MS", "ME", "BME", "QS", "YE"]),
    st.integers(0, 5000),
    st.sets(st.integers(1, 58), max_size=4),
)
def test_holes_are_found_wherever_they_are(freq, day, holes):
    start = pd.Timestamp("1965") + pd.Timedelta(days=day)
    times = pd.date_range(start, periods=60, freq=freq).values
    kept = np.delete(np.arange(60), list(holes))
    frequency = infer_frequency(times[kept])
    assert_array_equal(grid_positions(frequency, times[kept], "fill"), kept if holes else None)
    assert_array_equal(frequency.shift(times[0], np.arange(60)), times)


@pytest.mark.parametrize("zone", ["America/Santiago", "Africa/Casablanca", "Asia/Kathmandu"])
def test_zones_agree_with_pandas(zone):
    index = pd.date_range("1984", "2022", freq="173min", tz="UTC")
    wall = index.tz_convert(zone).tz_localize(None)
    assert_array_equal(to_wall(index.values, zone), wall.values)
    clear = wall.tz_localize(zone, ambiguous="NaT").notna()
    assert_array_equal(to_utc(wall.values, zone)[clear], index.values[clear])


def test_pandas_is_not_needed():
    code = (
        "import sys, numpy; from fuzzyts._dates import infer_frequency;"
        "t = numpy.arange(9).astype('M8[D]').astype('M8[s]');"
        "infer_frequency(t, zone='Asia/Tokyo').shift(t, 1); print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "False"
