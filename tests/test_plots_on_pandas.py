"""Forecasts land in the right place on axes that pandas has drawn on, or draws on later."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import fuzzyts as ft
from tests.test_plots import labelled, render

# What pandas itself calls that is deprecated.
pytestmark = pytest.mark.filterwarnings("ignore:.*(BDay|PeriodDtype|The locs attribute)")


def dates(freq, zone=None):
    return pd.date_range("2024-03-30", periods=40, freq=freq, tz=zone)


INDEXES = {
    **{freq: dates(freq) for freq in ("s", "15min", "D", "B", "W-WED", "SMS", "ME", "QS", "YS")},
    "periods": pd.period_range("2020Q1", periods=40, freq="Q-MAR"),
    "hours in a zone": dates("h", "Europe/Berlin"),
    "days in a zone": dates("D", "America/New_York"),
    "a holiday": pd.bdate_range("2024-01-01", periods=41, tz="Asia/Tokyo").delete(7),
    "date objects": pd.Index(dates("D").date),
}
UNDATED = {"years": pd.Index(range(1900, 2100, 5)), "text": dates("MS").strftime("%Y-%m")}


def series(index):
    return pd.Series(np.sqrt(np.arange(40.0)), index, name="data")


def assert_in_place(ax):
    render(ax)
    drawn = labelled(ax)
    x = drawn["data"].get_xydata()[:, 0]
    assert_allclose(drawn["forecast"].get_xydata()[-5:, 0], x[-5:], rtol=0, atol=1e-7)
    left, right = ax.get_xlim()
    assert left <= x[0] < x[-1] <= right
    assert right - left < 1.2 * (x[-1] - x[0])


@pytest.mark.parametrize("first", ["pandas", "pandas without periods", "fuzzyts"])
@pytest.mark.parametrize("name", INDEXES)
def test_a_forecast_lies_on_the_values_that_followed(name, first):
    y, ax = series(INDEXES[name]), Figure().subplots()
    forecast = ft.Naive().fit(y[:35]).predict(5, level=80)
    if first == "fuzzyts":
        y.plot(ax=forecast.plot(ax))
    else:
        forecast.plot(y.plot(ax=ax, x_compat=first != "pandas"))
    assert_in_place(ax)


@pytest.mark.parametrize("name", [*UNDATED, "ME", "hours in a zone"])
def test_backtests_and_other_indexes(name):
    y, (ax, other) = series((UNDATED | INDEXES)[name]), Figure().subplots(2)
    assert_in_place(ft.backtest(ft.Naive(), y, n_windows=5).plot(y.plot(ax=ax)))
    assert_in_place(ft.Naive().fit(y.iloc[:35]).predict(5).plot(y.plot(ax=other)))


def test_the_view_widens_and_the_labels_stay():
    y = series(dates("MS"))
    ax = y.plot(ax=Figure().subplots())
    formatter = ax.xaxis.get_major_formatter()
    ft.Naive().fit(y).predict(12).plot(ax)
    assert ax.get_xlim() == (pd.Period("2024-04").ordinal, pd.Period("2028-07").ordinal)
    assert ax.xaxis.get_major_formatter() is formatter
    assert labelled(ax)["forecast"].get_color() != labelled(ax)["data"].get_color()


def test_days_are_spread_over_the_months_of_a_shared_axis():
    above, below = Figure().subplots(2, sharex=True)
    series(dates("MS")).plot(ax=above)
    ft.Naive().fit(series(dates("D"))[:3]).predict(15).plot(below)
    x = labelled(below)["forecast"].get_xydata()[:, 0]
    assert_allclose(x, pd.Period("2024-04").ordinal + np.arange(16) / 30)


def test_a_zone_on_shared_axes():
    y, (above, below) = series(dates("h", "Asia/Tokyo")), Figure().subplots(2, sharex=True)
    y.plot(ax=above, x_compat=True)
    x = labelled(ft.Naive().fit(y[:35]).predict(5).plot(below))["forecast"].get_xydata()[:, 0]
    assert_allclose(x, above.lines[0].get_xydata()[-6:, 0], rtol=0, atol=1e-7)
