"""One bad series leaves the others their forecasts, and its cause is told in the frame's terms."""

import datetime

import numpy as np
import pandas as pd
import polars as pl
import pytest

import fuzzyts as ft
from tests.frames.kinds import long_frame, rows_of, shuffled
from tests.frames.test_forecast import failures_of


def noisy(dates, seed=0):
    return pd.Series(50 + np.random.default_rng(seed).normal(size=len(dates)), dates)


def frame_of(dates, count=3):
    return long_frame({f"s{i}": noisy(dates, i) for i in range(count)})


DAYS = pd.date_range("2024-01-01", periods=70, unit="us")
WEEKDAYS = pd.bdate_range("2024-01-01", periods=70, unit="us")
NEVER = datetime.datetime(9999, 12, 31)
# A date that is far off, and what is done to the frame that holds it.
STRAY_DATES = {
    "a mistyped year": (datetime.datetime(2204, 4, 5), lambda frame: frame),
    "never": (NEVER, lambda frame: frame),
    "never, in a zone": (NEVER, lambda frame: frame.assign(ds=frame["ds"].dt.tz_localize("UTC"))),
    "never, as a date": (NEVER, lambda frame: frame.assign(ds=frame["ds"].dt.date)),
    "never, as text": (NEVER, lambda frame: frame.astype({"ds": str})),
    "never, in polars": (NEVER, lambda frame: pl.from_pandas(frame).cast({"ds": pl.Date})),
    "the last nanosecond": (
        datetime.datetime(2262, 4, 11),
        lambda frame: frame.astype({"ds": "M8[ns]"}),
    ),
}


@pytest.mark.parametrize("dates", [DAYS, WEEKDAYS], ids=["days", "weekdays"])
@pytest.mark.parametrize(("stray", "convert"), STRAY_DATES.values(), ids=STRAY_DATES)
def test_a_date_that_is_far_off_fails_its_series_alone(dates, stray, convert):
    frame = frame_of(dates)
    frame.loc[len(frame) - 1, "ds"] = stray
    answer, warning = failures_of(convert(frame), 3)
    assert list(warning.failures) == ["s2"]
    assert rows_of(answer)[:6] == rows_of(ft.forecast(convert(frame[:140]), 3))


def test_a_shop_that_opens_on_the_others_closed_day_does_not_lose_it():
    frame = pd.concat([frame_of(DAYS[DAYS.weekday < 6], 9), long_frame({"always": noisy(DAYS)})])
    answer, warning = failures_of(frame, 7)
    assert list(warning.failures) == ["always"]
    assert 'freq="D" with missing="zero"' in warning.failures["always"]
    assert answer["mean"].count() == 9 * 7

    sundays = ft.forecast(frame, 7, freq="D", missing="zero").query("ds.dt.weekday == 6")
    assert sundays["mean"].tolist() == pytest.approx([50] + [0] * 9, abs=3)


def test_a_few_sundays_before_christmas_are_extra_sessions():
    year = pd.date_range("2023-01-02", "2023-12-30")
    dates = year[(year.weekday < 6) | (year.month == 12)]
    assert ft.forecast(frame_of(dates), 1)["ds"].dt.day.tolist() == [1] * 3


@pytest.mark.parametrize(
    ("column", "value", "missing", "cause"),
    [
        ("sold", np.nan, "raise", 'sold has a missing value (NaN) at 2024-01-06: pass missing="'),
        ("sold", -np.inf, "fill", "sold has an infinite value at 2024-01-06"),
        ("sold", 1e300, "raise", "sold has too large a value at 2024-01-06"),
        ("price", np.nan, "fill", "the regressor 'price' has a missing value (NaN) at 2024-01-06"),
        ("price", np.inf, "raise", "the regressor 'price' has an infinite value at 2024-01-06"),
        ("ds", DAYS[4], "raise", "sold repeats the date 2024-01-05: add up such rows"),
    ],
)
def test_the_cause_names_the_column_and_the_date(column, value, missing, cause):
    frame = frame_of(DAYS).rename(columns={"y": "sold"}).assign(open=1.0, price=2.0)
    frame.loc[75, column] = value
    options = {"target_col": "sold", "regressors": ["open", "price"], "missing": missing}
    with pytest.warns(ft.SeriesWarning) as caught:
        ft.backtest_many(ft.AutoFuzzy(), shuffled(frame), n_windows=1, **options)
    assert list(caught[0].message.failures) == ["s1"]
    assert caught[0].message.failures["s1"].startswith(cause)


def test_a_series_outside_the_bounds_fails_alone():
    frame = frame_of(DAYS)
    frame.loc[75, "y"] = 101
    answer, warning = failures_of(frame, 1, ft.AutoFuzzy(bounds=(0, 100)))
    assert "outside the bounds" in warning.failures["s1"]
    assert answer["mean"].isna().tolist() == [False, True, False]


def test_a_regressor_outside_its_range_is_named_once_for_all_series():
    frame = frame_of(DAYS).assign(price=np.tile([2, 3], 105))
    future = frame[frame["ds"] == DAYS[-1]].assign(price=[900, 2, 900])
    with pytest.warns(ft.ForecastWarning) as caught:
        ft.forecast(frame[frame["ds"] < DAYS[-1]], 1, regressors=["price"], future=future)
    _, line = str(caught[0].message).splitlines()
    assert line.startswith("  's0', 's2': the regressor")
    assert "price" in line


@pytest.mark.parametrize(
    ("data", "cure"),
    [
        ("sales.csv", "read_csv"),
        ({"a": [1, 2]}, r"DataFrame\(data\)"),
        (np.ones((2, 9)), r"list\(data\) if each row"),
        (frame_of(DAYS).groupby(["unique_id", "ds"])["y"].sum(), "reset_index"),
    ],
)
def test_what_is_no_frame_is_told_how_to_become_one(data, cure):
    with pytest.raises(TypeError, match=cure):
        ft.forecast(data, 1)


@pytest.mark.parametrize("kind", [pd.DataFrame, pl.from_pandas])
def test_a_frame_passed_to_fit_is_pointed_to_forecast(kind):
    with pytest.raises(TypeError, match=r"frame of 3 columns.*fuzzyts\.forecast"):
        ft.AutoFuzzy().fit(kind(frame_of(DAYS)))


@pytest.mark.parametrize("missing", ["fill", "drop", "zero"])
def test_series_of_a_list_that_share_their_dates_keep_their_own_gaps(missing):
    gappy, holed = noisy(DAYS, 1).mask(DAYS.day == 5), noisy(DAYS.delete(9), 2)
    zoned = [noisy(DAYS.tz_localize("UTC").tz_convert(zone)) for zone in ("UTC", "Asia/Tokyo")]
    series = [noisy(DAYS), noisy(DAYS, 3).astype(int), gappy, noisy(DAYS), holed, holed + 1, *zoned]
    for y, forecast in zip(series, ft.forecast(series, 3, missing=missing), strict=True):
        alone = ft.AutoFuzzy().fit(y, missing=missing).predict(3)
        pd.testing.assert_frame_equal(forecast.to_frame(), alone.to_frame(), check_exact=True)
        assert forecast._timeline.recent.tolist() == alone._timeline.recent.tolist()
