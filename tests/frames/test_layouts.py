"""Wide frames, several id columns or none, indexes, and regressors matched by name."""

import numpy as np
import pandas as pd
import pytest
from pandas.tseries.holiday import USFederalHolidayCalendar

import fuzzyts as ft
from tests.frames.kinds import (
    as_table,
    lazy_kinds_too,
    long_frame,
    random_walks,
    rows_of,
    shuffled,
)
from tests.frames.models import LastRegressors
from tests.toy_models import Mean, Season

LONG = long_frame(random_walks(4))
WIDE = LONG.pivot(index="ds", columns="unique_id", values="y")
EXPECTED = rows_of(ft.forecast(LONG, 2, Mean()))


@lazy_kinds_too
@pytest.mark.parametrize(
    "options", [{}, {"id_col": None}, {"target_col": None}, {"target_col": list(WIDE)[::-1]}]
)
def test_a_wide_frame_gives_what_the_long_one_does(kind, options):
    data = kind(shuffled(WIDE.reset_index()))
    answer = ft.forecast(data, 2, Mean(), **options)
    assert type(answer) is type(data)
    assert as_table(answer).column_names == ["unique_id", "ds", "mean"]
    assert rows_of(answer) == EXPECTED


def test_a_wide_frame_is_backtested_as_the_long_one_is():
    pd.testing.assert_frame_equal(*(ft.backtest_many(Mean(), data, 2) for data in (WIDE, LONG)))


def test_the_axes_of_a_wide_pandas_frame_name_the_answer():
    headers = pd.MultiIndex.from_tuples([("x", 2), ("x", 1)], names=["shop", "item"])
    days = pd.date_range("2024-01-05", periods=1, freq="B", name="day")
    answer = ft.forecast(pd.DataFrame([[5, 7]], days, headers), 1, ft.Naive())
    assert list(answer) == ["shop", "item", "day", "mean"]
    monday = pd.Timestamp("2024-01-08")
    assert rows_of(answer) == [("x", 1, monday, 7), ("x", 2, monday, 5)]
    numbered = ft.forecast(pd.DataFrame([[5, 7]]), 1, ft.Naive(), target_col=None)
    assert rows_of(numbered) == [(0, 1, 5), (1, 1, 7)]


def test_empty_cells_in_a_wide_frame():
    data = pd.DataFrame({"ds": range(4), "hole": [1, None, 2, 3], "late": [None, 4, 8, None]})
    with pytest.warns(ft.SeriesWarning, match="'hole': y has a missing value"):
        assert rows_of(ft.forecast(data, 1, Mean())) == [("hole", 4, None), ("late", 3, 6)]
    zeros = ft.forecast(data, 1, Mean(), missing="zero")
    assert rows_of(zeros) == [("hole", 4, 1.5), ("late", 4, 3)]


def test_a_long_frame_with_other_names_does_not_pass_for_wide():
    data = pd.DataFrame({"shop": [1, 2], "ds": [0, 0], "sales": [5, 6]})
    with pytest.raises(ValueError, match="no column 'unique_id'"):
        ft.forecast(data, 1, Mean())


@lazy_kinds_too
def test_several_columns_make_an_id(kind):
    data = pd.DataFrame(
        {
            "shop": list("bbaab"),
            "item": [1, 1, 2, 1, 2],
            "ds": [0, 1, 0, 0, 0],
            "y": [1, 3, 4, 5, None],
        }
    )
    with pytest.warns(ft.SeriesWarning) as caught:
        answer = ft.forecast(kind(data), 1, Mean(), id_col=["shop", "item"])
    assert rows_of(answer) == [("a", 1, 1, 5), ("a", 2, 1, 4), ("b", 1, 2, 2), ("b", 2, 1, None)]
    assert list(caught[0].message.failures) == [("b", 2)]


@lazy_kinds_too
def test_a_frame_without_ids_is_one_series(kind):
    data = kind(pd.DataFrame({"ds": [2, 0, 1], "y": [9, 1, 2]}))
    assert rows_of(ft.forecast(data, 1, Mean(), id_col=None)) == [(3, 4)]
    assert rows_of(ft.backtest_many(Mean(), data, id_col=None)) == [(2, 1, 9, 1.5, 2)]
    with pytest.raises(ValueError, match="pass id_col=None for one series"):
        ft.forecast(data, 1, Mean())


@pytest.mark.parametrize("index", ["ds", "unique_id", ["unique_id", "ds"]])
def test_ids_and_times_may_be_in_the_index(index):
    assert rows_of(ft.forecast(shuffled(LONG).set_index(index), 2, Mean())) == EXPECTED


@lazy_kinds_too
def test_regressors_are_matched_by_name_in_any_kind_of_future(kind):
    past = pd.DataFrame({"unique_id": ["a", "b"], "ds": 0, "y": 0, "price": 1, "sale": 0})
    future = pd.DataFrame({"sale": [1, 0], "ds": 1, "price": [30, 20], "unique_id": ["b", "a"]})
    options = {"model": LastRegressors(), "regressors": ["price", "sale"]}
    for data in (past, kind(past)):
        answer = ft.forecast(data, 1, future=kind(future), **options)
        assert rows_of(answer) == [("a", 1, 20), ("b", 1, 30 + 1000)]


def test_tables_in_a_list_are_matched_by_name():
    past, ahead = (
        pd.DataFrame({"price": [1], "sale": [0]}),
        pd.DataFrame({"sale": [1], "price": [30]}),
    )
    [result] = ft.forecast([[0.0]], 1, LastRegressors(), regressors=[past], future=[ahead])
    assert result.mean[0] == 30 + 1000


def test_the_series_of_a_wide_frame_share_its_regressors():
    data = pd.DataFrame({"ds": [0], "a": [1], "b": [2], "price": [3]})
    future = pd.DataFrame({"ds": [1], "price": [7]})
    answer = ft.forecast(data, 1, LastRegressors(), regressors="price", future=future)
    assert rows_of(answer) == [("a", 1, 7), ("b", 1, 7)]


def test_a_flaw_in_future_fails_its_series_alone():
    past = pd.DataFrame({"unique_id": list("abcd"), "ds": 0, "y": 0, "x": 1})
    future = pd.DataFrame({"unique_id": list("bccd"), "ds": 1, "x": [np.nan, 1, 2, 5]})
    with pytest.warns(ft.SeriesWarning) as caught:
        answer = ft.forecast(past, 1, LastRegressors(), regressors="x", future=future)
    assert [row[2] for row in rows_of(answer)] == [None, None, None, 5]
    causes = [cause.partition(":")[0] for cause in caught[0].message.failures.values()]
    assert causes == [
        "future needs one row for 1, and has 0",
        "future has nan in the column 'x' for 1",
        "future needs one row for 1, and has 2",
    ]


US_DAYS = pd.offsets.CustomBusinessDay(calendar=USFederalHolidayCalendar())


@pytest.mark.parametrize("freq", [US_DAYS, None])
def test_a_future_may_skip_a_holiday(freq):
    days = pd.date_range("2024-10-01", "2024-12-27", freq=US_DAYS)
    data = pd.DataFrame({"unique_id": "a", "ds": days, "y": 1.0, "x": days.day})
    answer = ft.forecast(data[:-4], 4, LastRegressors(), regressors="x", future=data, freq=freq)
    assert list(answer["ds"].dt.day) == list(answer["mean"]) == [23, 24, 26, 27]


@pytest.mark.parametrize(
    "freq", [US_DAYS, "SMS", "bh", "1h30min", "2B", pd.Timedelta(hours=5), pd.DateOffset(months=2)]
)
def test_any_frequency_of_pandas_makes_the_dates_in_frames_and_lists(freq):
    times = pd.DatetimeIndex(pd.date_range("2024-12-16 09:00", periods=14, freq=freq), freq=None)
    y = pd.Series(1.0, times[:4])
    assert list(ft.forecast(long_frame({"a": y}), 10, Mean(), freq=freq)["ds"]) == list(times[4:])
    assert list(ft.forecast([y], 10, Mean(), freq=freq)[0].index) == list(times[4:])


def test_freq_gives_arrays_their_season():
    assert ft.forecast([[1, 2]], 1, Season(), freq="QS")[0].mean[0] == 4
    assert ft.backtest_many(Season(), [[1, 2]], freq="h")[0].forecasts[0, 0] == 24
    assert ft.forecast([[1]], 1, Season())[0].mean[0] == 1


def test_months_written_as_numbers_are_not_filled_between_years():
    data = pd.DataFrame({"unique_id": 1, "ds": [202210, 202211, 202212, 202302], "y": [1, 2, 3, 6]})
    assert rows_of(ft.forecast(data, 1, Mean(), missing="fill")) == [(1, 202303, 3)]
