"""A pandas index in, the next dates out. pandas' own ranges are the oracle."""

import datetime
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
from dateutil import tz
from numpy.testing import assert_array_equal

import fuzzyts as ft
from fuzzyts._dates._zone_names import zone_name
from tests.toy_models import Mean

SEASONS = {
    "100ms": 600, "s": 60, "10s": 6, "min": 1440, "15min": 96, "7min": 1, "h": 24, "6h": 4,
    "D": 7, "2D": 1, "3D": 1, "B": 5, "W": 52, "W-WED": 52, "2W": 26, "28D": 13, "30D": 1,
    "SMS": 24, "SME": 24, "MS": 12, "ME": 12, "2MS": 6, "BMS": 12, "BME": 12, "WOM-3FRI": 12,
    "QS": 4, "QE": 4, "QE-NOV": 4, "BQE": 4, "BQS": 4, "YS": 1, "YE": 1, "YS-JUL": 1, "BYE": 1,
    "bh": 8,
}  # fmt: skip


def fit(index, **options):
    return ft.Naive().fit(pd.Series(np.arange(len(index), dtype=float), index), **options)


def bare(index):
    return pd.DatetimeIndex(index, freq=None)


@pytest.mark.parametrize("zone", [None, "America/New_York"])
@pytest.mark.parametrize("declared", [True, False])
@pytest.mark.parametrize("freq", SEASONS)
def test_next_dates_and_season(freq, declared, zone):
    # The clocks go forward on 2 April, within the history of the finer frequencies.
    index = pd.date_range(
        "1955" if "Y" in freq else "1989-04-01", periods=80, freq=freq, tz=zone, name="when"
    )
    model = fit(index[:40] if declared else bare(index[:40]))
    pd.testing.assert_index_equal(model.predict(40).index, bare(index[40:]))
    assert model._implied_season == SEASONS[freq]
    model.update(pd.Series(1.0, index[40:50])).update([1.0, 2.0])
    assert model.predict(1).index[0] == index[52]


@pytest.mark.parametrize("freq", ["h", "D", "B", "W", "MS", "ME", "BME", "QE", "YS", "YE"])
def test_one_date_is_enough_with_a_declared_frequency(freq):
    index = pd.date_range("2021-04-02", periods=15, freq=freq)
    assert fit(index[:1]).predict(14).index.equals(index[1:])


def test_one_date_without_a_frequency_is_a_position():
    assert fit(pd.DatetimeIndex(["2020-01-01"])).predict(2).index.tolist() == [1, 2]


@pytest.mark.parametrize("freq", ["min", "h", "D", "W", "W-TUE", "M", "Q", "Q-MAR", "Y", "Y-JUN"])
@pytest.mark.parametrize("start", ["2019-11-30", "1500-01-01"])
def test_periods(freq, start):
    index = pd.period_range(start, periods=20, freq=freq)
    pd.testing.assert_index_equal(fit(index[:6]).predict(14).index, index[6:])


@pytest.mark.parametrize(
    "zone", ["Europe/London", ZoneInfo("Australia/Lord_Howe"), "UTC", "-03:30", datetime.UTC]
)
@pytest.mark.parametrize("freq", ["h", "D"])
def test_both_changes_of_the_clocks_lie_in_the_future(zone, freq):
    index = pd.date_range("2021-01-01 09:00", "2021-12-31", freq=freq, tz=zone)
    future = fit(bare(index[:30])).predict(len(index) - 30).index
    assert future.equals(index[30:].tz_convert(future.tz))
    assert_array_equal(future.hour, index[30:].hour)


def test_a_dateutil_zone_is_known_by_its_file():
    assert zone_name(tz.gettz("Australia/Sydney")) == "Australia/Sydney"


def test_days_in_utc_stay_so_in_another_zone():
    index = pd.date_range("2021-03-01", periods=300, tz="UTC").tz_convert("Europe/Paris")
    assert fit(bare(index[:60])).predict(240).index.equals(index[60:])


def test_a_skipped_midnight():
    days = pd.date_range("2018-10-20", periods=40)
    index = days.tz_localize("America/Sao_Paulo", nonexistent="shift_forward")
    for cut in (10, 16, 30):
        assert fit(index[:cut]).predict(40 - cut).index.equals(index[cut:])


def test_the_30th_comes_back_after_february():
    index = pd.DatetimeIndex(["2020-11-30", "2020-12-30", "2021-01-30", "2021-02-28"])
    assert fit(index).predict(1).index[0] == pd.Timestamp("2021-03-30")


@pytest.mark.parametrize("unit", ["s", "ms", "us"])
def test_other_kinds_of_date_index(unit):
    index = pd.date_range("2020-01-01", periods=6, freq="MS", unit=unit)
    pd.testing.assert_index_equal(fit(index[:4]).predict(2).index, bare(index[4:]))
    for kind in (pd.Index(index.date), index.astype(f"timestamp[{unit}][pyarrow]")):
        assert fit(kind[:4]).predict(2).index.tolist() == index[4:].tolist()


@pytest.mark.parametrize(
    ("name", "first_next"),
    [
        ("taiex_1999_2004.csv", "2005-01-03"),
        ("bist100_2009_2013.csv", "2014-01-01"),
        ("djia_2010_2013.csv", "2014-01-01"),
        ("imkb_2010.csv", "2010-12-24"),
    ],
)
def test_real_trading_days_are_consecutive(data_dir, name, first_next):
    y = pd.read_csv(data_dir / name, index_col=0, parse_dates=True)["value"]
    model = ft.Naive().fit(y)
    assert_array_equal(model.fitted_values_[1:], y[:-1])
    assert model.predict(1).index[0] == pd.Timestamp(first_next)
    for cut in range(15, len(y), 97):
        assert_array_equal(ft.Naive().fit(y[:cut]).one_step(y[cut:]), y[cut - 1 : -1])


def test_another_working_week_and_known_holidays():
    week = pd.offsets.CustomBusinessDay(weekmask="Sun Mon Tue Wed Thu")
    index = pd.date_range("2022-01-02", periods=40, freq=week)
    assert fit(bare(index[:25])).predict(15).index.equals(index[25:])
    index = pd.bdate_range("2021-12-01", periods=30, freq="C", holidays=["2021-12-24"])
    assert fit(index[:10]).predict(20).index.equals(index[10:])


def test_holidays_may_move_weekly_and_monthly_dates():
    fridays = pd.date_range("2021-01-08", periods=15, freq="W-FRI")
    moved = fridays.where(fridays != "2021-04-02", pd.Timestamp("2021-04-01"))
    assert fit(bare(moved[:13])).predict(2).index.equals(fridays[13:])
    ends = pd.date_range("2020-01-01", periods=20, freq="BME")
    moved = ends.where(ends != "2021-05-31", pd.Timestamp("2021-05-28"))
    assert fit(bare(moved[:17])).predict(3).index.equals(ends[17:])


@pytest.mark.parametrize("freq", ["h", "D", "W", "SMS", "MS", "ME", "QE", "YS"])
def test_a_hole_is_refused_filled_or_dropped(freq):
    index = pd.date_range("2020-01-01", periods=21, freq=freq)
    y = pd.Series(np.arange(20.0), index[:20]).drop(index[[16, 17]])
    with pytest.raises(ValueError, match=r'skip 2 between .*missing="fill"'):
        ft.Naive().fit(y)
    filled, dropped = (Mean().fit(y, missing=each) for each in ("fill", "drop"))
    assert filled.predict(1).mean == pytest.approx((y.sum() + 15 + 15) / 20)
    assert dropped.predict(1).mean == pytest.approx(y.sum() / 18)
    for missing in ("fill", "drop"):
        seasonal = ft.SeasonalNaive(4).fit(y, missing=missing)
        assert seasonal.predict(4).mean.tolist() == [12, 13, 18, 19]
    assert len(filled.residuals_) == len(dropped.fitted_values_) == 18
    assert filled.predict(1).index[0] == dropped.predict(1).index[0] == index[20]


def test_a_missing_weekend_or_month_is_a_hole():
    with pytest.raises(ValueError, match="daily, but skip 2"):
        fit(pd.date_range("2022-01-03", periods=30).delete([12, 13]))
    with pytest.raises(ValueError, match="trading days, but skip 21"):
        fit(pd.bdate_range("2022-01-03", periods=90).delete(range(30, 51)))
    with pytest.raises(ValueError, match="trading hours, but skip 1"):
        fit(pd.date_range("2022-01-03", periods=90, freq="bh").delete(43))


@pytest.mark.parametrize(
    ("dates", "cause"),
    [
        (["2020-03", "2020-02", "2020-01"], "out of order.*oldest first"),
        (["2020-01", "2020-02", "2020-02"], "repeats the date 2020-02-01"),
        (["2020-01", None, "2020-03"], r"missing date \(NaT\) at position 1"),
        (["2020-01-01", "2020-01-04", "2020-01-15", "2020-01-20"], "no regular frequency"),
        ([*pd.date_range("2020", periods=9, freq="h"), "2020-01-01 08:20"], "08:20 does not fit"),
        ([*pd.date_range("2020", periods=9, freq="MS"), "2020-09-20"], "09-20 does not fit"),
    ],
)
@pytest.mark.parametrize("missing", ["raise", "fill"])
def test_bad_dates_are_refused(dates, cause, missing):
    with pytest.raises(ValueError, match=cause):
        fit(pd.DatetimeIndex(dates), missing=missing)


def test_later_dates_must_follow_the_history():
    y = pd.Series(np.arange(12.0), pd.date_range("2020", periods=12, freq="MS"))
    model = ft.SeasonalNaive(2).fit(y[:6])
    with pytest.raises(ValueError, match="already runs to 2020-06-01"):
        model.update(y[5:])
    with pytest.raises(ValueError, match="skip 1 between 2020-06-01 and 2020-08-01"):
        model.one_step(y[7:])
    with pytest.raises(ValueError, match="both have a time zone"):
        model.update(y[6:].tz_localize("UTC"))
    model.fit(y[:6], missing="fill")
    assert model.one_step(y[7:10]).tolist() == [5, 4, 7]
    assert model.update(y[7:10]).predict(1).index[0] == y.index[10]


def test_dates_past_their_type_and_huge_holes_are_refused():
    with pytest.raises(ValueError, match="coarser unit"):
        fit(pd.date_range("2000", periods=5, freq="YS", unit="ns")).predict(300)
    index = pd.date_range("2000", periods=9, freq="s").append(pd.DatetimeIndex(["2100"]))
    with pytest.raises(ValueError, match="too many to restore"):
        fit(index, missing="fill")


MONTHS = pd.date_range("2020", periods=8, freq="MS")
DISGUISES = {
    "text": lambda index: index.strftime("%Y-%m-%d"),
    "months as text": lambda index: index.strftime("%Y-%m"),
    "categories": pd.CategoricalIndex,
    "period objects": lambda index: index.to_period("M").astype(object),
    "a level": lambda index: pd.MultiIndex.from_product([["a"], index]),
}


@pytest.mark.parametrize("disguise", DISGUISES.values(), ids=DISGUISES)
def test_dates_in_any_index_are_read_as_dates(disguise):
    assert str(fit(disguise(MONTHS)).predict(1).index[0]).startswith("2020-09")
    with pytest.raises(ValueError, match="out of order"):
        fit(disguise(MONTHS[::-1]))
    with pytest.raises(ValueError, match="skip 1"):
        fit(disguise(MONTHS.delete(5)))


@pytest.mark.parametrize("spelling", ["%d/%m/%Y", "%d.%m.%y", "%d-%b-%Y", "%YQ1", "%Y-13"])
def test_dates_as_unclear_text_are_refused(spelling):
    with pytest.raises(ValueError, match="dates as text"):
        fit(MONTHS.strftime(spelling))


def test_other_labels_are_positions_but_durations_must_ascend():
    for labels in (["b", "a"], [7, 3], pd.to_timedelta([1, 2], "h")):
        assert fit(labels).predict(1).index[0] == 2
    with pytest.raises(ValueError, match="out of order"):
        fit(pd.to_timedelta([2, 1], "h"))


def test_later_periods_must_be_of_the_same_length():
    with pytest.raises(ValueError, match="periods of D, but the history of M"):
        fit(MONTHS.to_period("M")).update(pd.Series(1.0, pd.period_range("2020-09-01", periods=1)))


def test_weekly_dates_do_not_pass_for_trading_days_with_holidays():
    days = pd.bdate_range("2022-01-03", periods=60)
    weekly = pd.Series(1.0, days[30::5])
    with pytest.raises(ValueError, match="of 6 steps 5 skip an open day"):
        fit(days[:30]).update(weekly)
    assert fit(days[:30], missing="drop").update(weekly).predict(1).index[0] == days[56]


def test_dated_regressors_must_line_up():
    X = pd.DataFrame({"x": [3.0, 1, 4, 1, 5, 9, 2, 6]}, MONTHS)
    y, model = 2 * X["x"], ft.RecurrentFuzzyFunctions(0, 0, 1, optimizer="lm")
    with pytest.raises(ValueError, match=r"X has the date 2020-02-01.* y has 2020-01-01"):
        model.fit(y[:5], X[1:6])
    model.fit(y[:5], X[:5])
    with pytest.raises(ValueError, match=r"X has the date 2020-08-01.* y_new has 2020-06-01"):
        model.update(y[5:6], X[7:])
    with pytest.raises(ValueError, match=r"X starts at 2020-01-01.*each date to forecast"):
        model.predict(2, X[:2])
    with pytest.raises(ValueError, match="skip 1 between 2020-05-01 and 2020-07-01"):
        model.predict(2, X[6:])
    assert model.predict(2, X[5:7]).mean == pytest.approx([18, 4], abs=0.01)
    assert model.predict(2, X[:2].to_numpy()).mean == pytest.approx([6, 2], abs=0.01)


def test_the_regressors_dates_may_skip_a_holiday():
    days = pd.bdate_range("2021-12-01", "2021-12-28").drop("2021-12-24")
    X = pd.DataFrame({"x": np.cos(np.arange(len(days)))}, days)
    model = ft.RecurrentFuzzyFunctions(0, 0, 1, optimizer="lm").fit(X["x"][:-3], X[:-3])
    assert model.predict(3, X[-3:]).index.day.tolist() == [23, 27, 28]
