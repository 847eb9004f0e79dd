import datetime
import subprocess
import sys

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

import fuzzyts as ft
from fuzzyts._frames._batch import SeriesWarning
from tests.frames.kinds import (
    KINDS,
    every_kind,
    long_frame,
    monthly,
    random_walks,
    rows_of,
    shuffled,
)
from tests.toy_models import Mean, Season

WALKS = random_walks(5)
FRAME = long_frame(WALKS)
ORDERS = {
    "sorted": lambda frame: frame,
    "newest first": lambda frame: frame.sort_values(["unique_id", "ds"], ascending=[True, False]),
    "by time": lambda frame: frame.sort_values("ds"),
    "shuffled": shuffled,
}


def one_by_one(series, model, h, level=None, missing="raise"):
    frames = {
        label: model.fit(y, missing=missing).predict(h, level=level).to_frame()
        for label, y in sorted(series.items())
    }
    return pd.concat(frames, names=["unique_id", "ds"]).reset_index()


def failures_of(*arguments, **options):
    with pytest.warns(SeriesWarning) as caught:
        answer = ft.forecast(*arguments, **options)
    assert len(caught) == 1
    assert caught[0].filename == __file__
    return answer, caught[0].message


@every_kind
@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
def test_a_frame_in_any_order_gives_each_series_own_forecast(kind, order):
    data = kind(order(FRAME))
    before = rows_of(data)
    answer = ft.forecast(data, 3, ft.Naive(), level=[95, 80], n_jobs=2)
    assert type(answer) is type(data)
    assert pa.table(answer).column_names[2:] == ["mean", "lo-80", "hi-80", "lo-95", "hi-95"]
    assert rows_of(answer) == rows_of(one_by_one(WALKS, ft.Naive(), 3, [80, 95]))
    assert rows_of(data) == before


@given(
    kind=st.sampled_from(list(KINDS.values())),
    lengths=st.dictionaries(st.integers(-5, 200), st.integers(1, 5), min_size=1, max_size=6),
    data=st.data(),
)
def test_rows_are_grouped_and_sorted_whatever_their_order(kind, lengths, data):
    rows = [(label, t, 10.0 * label + t) for label, n in lengths.items() for t in range(n)]
    frame = pd.DataFrame(data.draw(st.permutations(rows)), columns=["unique_id", "ds", "y"])
    expected = [(label, n, 10.0 * label + n - 1) for label, n in sorted(lengths.items())]
    assert rows_of(ft.forecast(kind(frame), 1, ft.Naive())) == expected


@pytest.mark.parametrize("level", [None, 80])
@pytest.mark.parametrize("n_jobs", [1, 3])
def test_the_default_model_gives_the_same_bits_together_as_alone(level, n_jobs):
    walks = random_walks(40)
    walks["s07"].iloc[9] = np.nan
    walks["single"] = monthly([3.0])
    answer = ft.forecast(long_frame(walks), 4, level=level, missing="fill", n_jobs=n_jobs)
    assert rows_of(answer) == rows_of(one_by_one(walks, ft.AutoFuzzy(), 4, level, "fill"))


@every_kind
@pytest.mark.parametrize(
    ("start", "freq", "zone", "unit", "season"),
    [
        ("2023-01-31", "ME", None, "ns", 12),
        ("2024-03-01", "B", None, "us", 5),
        ("2024-03-16", "D", "Europe/Paris", "us", 7),
        ("2024-10-26 11:00", "h", "Europe/Paris", "ns", 24),
        ("2001-01-01", "QS", "UTC", "ms", 4),
    ],
)
def test_the_dates_go_on_in_their_own_type(kind, start, freq, zone, unit, season):
    dates = pd.date_range(start, periods=18, freq=freq, tz=zone, unit=unit)
    data = kind(pd.DataFrame({"unique_id": "a", "ds": dates[:14], "y": 1}))
    answer = pa.table(ft.forecast(data, 4, Season()))
    assert answer["ds"].type == pa.table(data)["ds"].type
    assert answer["ds"].cast(pa.int64()).to_pylist() == list(dates[14:].asi8)
    assert answer["mean"].to_pylist() == [season] * 4


@pytest.mark.parametrize(
    "kind",
    [
        pl.DataFrame,
        pa.table,
        lambda table: table.to_pandas(types_mapper=pd.ArrowDtype),
        lambda table: table.to_pandas(date_as_object=True),
    ],
)
def test_days_stay_days(kind):
    days = [datetime.date(1500, month, 1) for month in (1, 2, 3)]
    data = kind(pa.table({"unique_id": [7, 7], "ds": days[:2], "y": [1, 2]}))
    assert rows_of(ft.forecast(data, 1, ft.Naive())) == [(7, days[2], 2.0)]


@pytest.mark.parametrize("freq", ["Q-NOV", "M", "W", "h"])
def test_periods_stay_periods(freq):
    periods = pd.period_range("2020-01-01", periods=5, freq=freq)
    answer = ft.forecast(pd.DataFrame({"unique_id": 7, "ds": periods[:3], "y": 1}), 2, ft.Naive())
    assert list(answer["ds"]) == list(periods[3:])


@every_kind
@pytest.mark.parametrize(
    "ids", [pd.Categorical(["b", "a"] * 2, ["z", "b", "a"]), np.array([10, 2] * 2, np.uint8)]
)
def test_ids_keep_their_type_and_sort_by_value(kind, ids):
    data = kind(pd.DataFrame({"store": ids, "week": [5, 5, 10, 10], "sales": [1, 2, 3, 4]}))
    answer = ft.forecast(data, 1, ft.Naive(), id_col="store", time_col="week", target_col="sales")
    assert rows_of(answer) == [(ids[1], 15, 4), (ids[0], 15, 3)]
    assert pa.table(answer)["store"].type == pa.table(data)["store"].type


@every_kind
def test_bad_series_are_reported_by_id_and_the_rest_go_on(kind):
    good = monthly([1, 2, 3, 6])
    series = {
        "good": good,
        "short": monthly([3.0]),
        "gap": monthly([1, np.nan, 3, 4]),
        "infinite": monthly([1, np.inf, 3, 4]),
        "hole": good.drop("2020-02-01"),
        "repeat": good.iloc[[0, 1, 1, 2]],
        "undated": good.set_axis([pd.NaT, *good.index[1:]]),
        "never dated": pd.Series([1.0], pd.DatetimeIndex([pd.NaT])),
    }
    answer, warning = failures_of(kind(long_frame(series)), 1, Mean(needs=2))
    assert {row[0]: row[2] for row in rows_of(answer)} == dict.fromkeys(series) | {"good": 3}
    causes = {
        "gap": "missing value (NaN) at 2020-02-01",
        "hole": "skip 1 between 2020-01-01 and 2020-03-01",
        "infinite": "infinite value",
        "never dated": "ds is missing",
        "repeat": "repeats the date 2020-02-01",
        "short": "needs at least 2 values",
        "undated": "ds is missing",
    }
    assert list(warning.failures) == list(causes)
    for label, cause in causes.items():
        assert cause in warning.failures[label]
        [line] = [line for line in str(warning).splitlines() if repr(label) in line]
        assert line.endswith(f"': {warning.failures[label]}")


@every_kind
def test_a_missing_step_number_fails_its_series_alone(kind):
    steps = pd.array([1, None, 1, 2], "Int64")
    data = kind(pd.DataFrame({"unique_id": [1, 1, 2, 2], "ds": steps, "y": 4}))
    answer, warning = failures_of(data, 1, ft.Naive())
    assert rows_of(answer) == [(1, 2, None), (2, 3, 4)]
    assert list(warning.failures) == [1]


def test_one_series_with_erratic_dates_does_not_hide_the_frequency():
    seconds = np.random.default_rng(0).integers(10**9, size=500)
    erratic = pd.Series(1.0, pd.to_datetime(np.sort(seconds), unit="s"))
    answer, warning = failures_of(long_frame(WALKS | {"z": erratic}), 1, ft.Naive())
    assert list(warning.failures) == ["z"]
    assert rows_of(answer)[:-1] == rows_of(one_by_one(WALKS, ft.Naive(), 1))


def test_a_long_list_of_failures_is_cut_short_in_the_text_only():
    _, warning = failures_of([[np.nan]] * 50, 1, ft.Naive())
    assert list(warning.failures) == list(range(50))
    _, shown, rest = str(warning).splitlines()
    assert shown == f"  {', '.join(map(str, range(20)))}: {warning.failures[0]}"
    assert "30 more" in rest


def test_on_error_raise_names_the_first_bad_series():
    with pytest.raises(ValueError, match="series 's00' failed: y is too short"):
        ft.forecast(FRAME, 1, Mean(needs=33), on_error="raise", n_jobs=2)


@pytest.mark.parametrize(("missing", "mean"), [("fill", 3), ("drop", 4)])
def test_holes_and_nulls_are_filled_or_dropped(missing, mean):
    data = pl.DataFrame({"unique_id": "a", "ds": [1, 2, 4, 5, 6], "y": [1, None, 2, 4, 9]})
    assert ft.forecast(data, 1, Mean(), missing=missing).rows() == [("a", 7, mean)]


def test_freq_settles_what_the_dates_cannot():
    data = long_frame({"a": monthly([1.0])})
    with pytest.raises(ValueError, match="set freq"):
        ft.forecast(data, 1, ft.Naive())
    assert ft.forecast(data, 1, ft.Naive(), freq="QS")["ds"][0] == pd.Timestamp("2020-04-01")


@every_kind
def test_future_regressors_are_matched_by_id_and_time(kind):
    everything = FRAME.assign(x=np.random.default_rng(0).normal(size=len(FRAME)))
    everything["y"] = 5 + 2 * everything["x"]
    ahead = everything.groupby("unique_id").tail(2)
    past, future = everything.drop(ahead.index), everything.iloc[:-1].drop(columns="y")
    model = ft.RecurrentFuzzyFunctions(1, 0, 1, optimizer="lm")
    answer, warning = failures_of(
        kind(shuffled(past)), 2, model, regressors=["x"], future=kind(shuffled(future))
    )
    assert [row[2] for row in rows_of(answer)[:-2]] == pytest.approx(list(ahead["y"][:-2]), abs=0.1)
    assert warning.failures == {"s04": "future needs one row for 2003-10-01, and has 0"}


@every_kind
def test_an_empty_frame_gives_an_empty_answer(kind):
    answer = pa.table(ft.forecast(kind(FRAME.iloc[:0]), 2, ft.Naive(), level=80))
    assert answer.column_names == ["unique_id", "ds", "mean", "lo-80", "hi-80"]
    assert len(answer) == 0


def test_a_list_gives_a_list_of_forecasts():
    data = [[1, 2, 6], monthly([4, 8]), [3.0], ["a", "b"]]
    forecasts, warning = failures_of(data, 2, Mean(needs=2), n_jobs=2)
    assert_array_equal([each.mean[0] for each in forecasts], [3, 6, np.nan, np.nan])
    assert forecasts[1].index[0] == pd.Timestamp("2020-03-01")
    assert list(warning.failures) == [2, 3]


def test_a_list_takes_lists_of_regressors():
    x = np.random.default_rng(0).normal(size=40)
    model = ft.RecurrentFuzzyFunctions(1, 0, 1, optimizer="lm")
    forecasts = ft.forecast([x, 3 * x], 1, model, regressors=[x, x], future=[[1.0], [2.0]])
    assert [each.mean[0] for each in forecasts] == pytest.approx([1, 6], abs=0.1)


def test_progress_shows_only_when_asked(capsys):
    ft.forecast(FRAME, 1, ft.Naive())
    assert capsys.readouterr() == ("", "")
    ft.forecast(FRAME, 1, ft.Naive(), progress=True, n_jobs=2)
    assert "5/5" in capsys.readouterr().err


def test_polars_users_need_neither_pandas_nor_arrow():
    script = """
import sys
sys.modules["pandas"] = sys.modules["pyarrow"] = None
import datetime, polars, fuzzyts
days = [datetime.datetime(2024, 1, day) for day in (3, 1, 2)]
data = polars.DataFrame({"unique_id": "a", "ds": days, "y": [6, 4, 5]})
data = data.with_columns(polars.col("ds").dt.replace_time_zone("Asia/Tokyo"))
print(*fuzzyts.forecast(data, 1, fuzzyts.Naive()).row(0))
print(fuzzyts.backtest_many(fuzzyts.Naive(), data)["mean"][0])
"""
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert printed.splitlines() == ["a 2024-01-04 00:00:00+09:00 6.0", "5.0"]


REGRESSING = {"model": ft.RecurrentFuzzyFunctions(), "regressors": "x", "data": FRAME.assign(x=1)}


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"data": np.ones((3, 9))}, TypeError, "frame is needed, or a list of series, got ndarray"),
        ({"data": [[1, 2]], "freq": "nonsense"}, ValueError, "freq must be a name"),
        ({"data": [[1, 2]], "alias": "f"}, ValueError, "data is a list"),
        ({"model": {}}, ValueError, "empty dict"),
        ({"model": {"a": ft.Naive()}, "alias": "b"}, ValueError, "leave alias out"),
        ({"model": {1: ft.Naive()}}, TypeError, "must be a text"),
        ({"model": {"a": 3}}, TypeError, r"model\['a'\] must be a fuzzyts forecaster"),
        ({"model": [ft.Naive()]}, TypeError, "pass a dict"),
        ({"alias": "ds"}, ValueError, "another name"),
        ({"target_col": ["y"]}, ValueError, "has the id column 'unique_id'"),
        ({"data": FRAME.set_axis(["unique_id", "y", "y"], axis=1)}, ValueError, "named 'y'"),
        ({"data": FRAME.assign(unique_id=[[1]] * len(FRAME))}, TypeError, "cannot serve as an id"),
        ({"data": FRAME.assign(ds=0.5)}, TypeError, "dates or integers, not 0.5"),
        ({"data": FRAME.assign(ds=pd.Timedelta(1))}, TypeError, "'ds' must hold dates"),
        ({"data": FRAME.assign(ds="01/02/2020")}, TypeError, "'01/02/2020' is not a date"),
        ({"data": [1.0, 2.0]}, TypeError, "wrap it in a list"),
        ({"id_col": "store"}, ValueError, "data has no column 'store'"),
        ({"id_col": "ds"}, ValueError, "must differ"),
        ({"data": FRAME.assign(mean=1), "id_col": "mean"}, ValueError, "rename"),
        ({"data": FRAME.assign(ds="2020")}, TypeError, "'ds' must hold dates or integers"),
        ({"data": FRAME.assign(y="1")}, TypeError, "'y' must hold numbers"),
        ({"data": FRAME.assign(unique_id=None)}, ValueError, "rows without an id"),
        ({"data": FRAME.replace({"s00": 0})}, TypeError, "mixed types"),
        ({"h": 0}, ValueError, "h must be at least 1"),
        ({"level": 0.8}, ValueError, "percent"),
        ({"freq": "fortnight"}, ValueError, "freq must be a name"),
        ({"on_error": "skip"}, ValueError, "on_error must be one of"),
        ({"n_jobs": 0}, ValueError, "n_jobs must be positive"),
        ({"regressors": ["x"], "future": FRAME}, ValueError, "Naive cannot use regressors"),
        (REGRESSING, ValueError, "regressors and future go together"),
        (REGRESSING | {"future": FRAME}, ValueError, "future has no column 'x'"),
        (REGRESSING | {"future": FRAME.assign(ds=1, x=1)}, TypeError, "but integers in future"),
        (REGRESSING | {"data": [[1, 2]], "future": []}, ValueError, "must be a list of 1 tables"),
        (
            {"data": pd.DataFrame({"unique_id": range(2000), "ds": 0, "y": 1}), "h": 10**6},
            ValueError,
            "past the limit",
        ),
    ],
)
def test_bad_input_names_the_cause(arguments, error, message):
    with pytest.raises(error, match=message):
        ft.forecast(**{"data": FRAME, "h": 1, "model": ft.Naive()} | arguments)


def test_series_of_other_frequencies_do_not_pass_for_trading_days():
    def ones(freq, n):
        return pd.Series(1.0, pd.date_range("2021-03-01", periods=n, freq=freq))

    series = {f"stock {i}": ones("B", 40).drop(pd.Timestamp("2021-04-02")) for i in range(9)}
    data = long_frame(series | {"coin": ones("D", 40), "weekly": ones("W-MON", 10)})
    answer, warning = failures_of(data, 1, Season())
    assert "10 end on a closed one" in warning.failures["coin"]
    assert "9 skip an open day" in warning.failures["weekly"]
    assert list(answer["mean"].dropna()) == [5] * 9


def test_periods_declare_their_frequency():
    months = pd.period_range("1500-01", periods=5, freq="M")
    single = pd.DataFrame({"unique_id": "a", "ds": months[:1], "y": 1.0})
    assert list(ft.forecast(single, 1, ft.Naive())["ds"]) == [months[1]]
    sparse = pd.DataFrame({"unique_id": "a", "ds": months[::2], "y": 1.0})
    assert "skip 1" in failures_of(sparse, 1, ft.Naive())[1].failures["a"]


def test_freq_may_be_a_pandas_offset():
    answer = ft.forecast(
        long_frame({"a": monthly([1])}), 1, Season(), freq=pd.offsets.MonthBegin(3)
    )
    assert rows_of(answer) == [("a", pd.Timestamp("2020-04-01"), 4)]


def test_arrow_string_views_and_date64():
    days = [datetime.date(2020, 1, day) for day in (1, 2, 3)]
    ids, dates = pa.array(["a", "a"], pa.string_view()), pa.array(days[:2], pa.date64())
    data = pa.table({"unique_id": ids, "ds": dates, "y": [1, 2]})
    assert rows_of(ft.forecast(data, 1, ft.Naive())) == [("a", days[2], 2.0)]


def test_nan_is_no_id():
    data = pl.DataFrame({"unique_id": [1.0, np.nan], "ds": [1, 1], "y": [1, 2]})
    with pytest.raises(ValueError, match="without an id"):
        ft.forecast(data, 1, ft.Naive())
