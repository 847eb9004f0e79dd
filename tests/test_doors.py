"""The same series get the same dates and numbers, by whichever way they come in."""

import contextlib
import io

import dask
import dask.dataframe as dd
import duckdb
import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from statsforecast import StatsForecast

import fuzzyts as ft
from fuzzyts._cli import main
from fuzzyts.integrations.sktime import SktimeForecaster
from fuzzyts.integrations.statsforecast import StatsForecastModel
from tests.frames.kinds import ALL_KINDS, as_table, long_frame, shuffled

H, LEVEL = 5, 80
COLUMNS = ["mean", "lo-80", "hi-80"]
# The first date, the time zone and the season. The days and hours run into a change of the clocks.
CALENDARS = {
    "MS": ("2015-03-01", None, 12),
    "QE": ("2001-06-30", None, 4),
    "W-SUN": ("2021-01-03", None, 52),
    "D": ("2024-03-01", "Europe/Berlin", 7),
    "B": ("2024-01-03", None, 5),
    "h": ("2024-03-30", "Europe/Berlin", 24),
}
# Lengths at which the year, or the week in hours, joins the first season.
LONG = dict.fromkeys(CALENDARS, (170, 300)) | dict.fromkeys(["D", "B", "h"], (760, 830))

pytestmark = pytest.mark.filterwarnings("ignore::fuzzyts.ForecastWarning")


def two_series(freq, missing):
    """A short and a long series. Unless gaps are refused, each lacks a value and a row."""
    start, zone, season = CALENDARS[freq]
    rng, series = np.random.default_rng(list(f"{freq}{missing}".encode())), {}
    for label, lengths in {"a": (40, 170), "b": LONG[freq]}.items():
        n = int(rng.integers(*lengths))
        dates = pd.DatetimeIndex(pd.date_range(start, periods=n, freq=freq, tz=zone), freq=None)
        values = 100 + rng.normal(size=n).cumsum() + 10 * (np.arange(n) % season == 1)
        values += 8 * np.cos(2 * np.pi * dates.dayofyear.to_numpy() / 365.25)
        y = pd.Series(values.round(3), dates.rename("ds"), name="y")
        if missing != "raise":
            empty, absent = rng.choice(np.arange(1, n - 1), 2, replace=False)
            y = y.mask(np.arange(n) == empty).drop(dates[absent])
        series[label] = y
    return series


def in_duckdb(frame):
    """DuckDB keeps the time zone in the connection, not in the column."""
    connection = duckdb.connect()
    connection.execute(f"SET TimeZone = '{frame['ds'].dt.tz or 'UTC'}'")
    return connection.from_arrow(ALL_KINDS["arrow"](frame))


def through_a_file(frame, missing, folder):
    frame.to_csv(folder / "series.csv", index=False)
    flags = ["-H", str(H), "--level", str(LEVEL), "--missing", missing]
    with contextlib.redirect_stdout(io.StringIO()) as out:
        assert main(["forecast", *flags, str(folder / "series.csv")]) == 0
    return pd.read_csv(io.StringIO(out.getvalue()))


def through_sktime(y):
    adapter, steps = SktimeForecaster(ft.AutoFuzzy()).fit(y), range(1, H + 1)
    bounds = adapter.predict_interval(list(steps), coverage=LEVEL / 100)
    return pd.concat([adapter.predict(list(steps)), bounds], axis=1).set_axis(COLUMNS, axis=1)


def instants(times):
    return list(pd.to_datetime(times, utc=True))


@pytest.mark.parametrize("missing", ["raise", "fill", "drop", "zero"])
@pytest.mark.parametrize("freq", CALENDARS)
def test_every_way_in_gives_the_same_dates_and_numbers(tmp_path, freq, missing):
    series = two_series(freq, missing)
    expected = pd.concat(
        ft.AutoFuzzy().fit(y, missing=missing).predict(H, level=LEVEL).to_frame()
        for y in series.values()
    )
    frame, options = long_frame(series), {"level": LEVEL, "missing": missing}

    answers = {
        name: as_table(ft.forecast(kind(shuffled(frame)), H, **options)).to_pandas()
        for name, kind in (ALL_KINDS | {"duckdb": in_duckdb}).items()
    }
    listed = ft.forecast(list(series.values()), H, **options)
    answers["list"] = pd.concat(each.to_frame() for each in listed).reset_index()
    with dask.config.set(scheduler="sync", **{"dataframe.shuffle.method": "tasks"}):
        answers["dask"] = ft.forecast(dd.from_pandas(frame, 2), H, **options).compute()
    if missing == "raise":
        by_sktime = pd.concat(map(through_sktime, series.values()))
        answers["sktime"] = by_sktime.rename_axis("ds").reset_index()
    for name, answer in answers.items():
        assert instants(answer["ds"]) == instants(expected.index), name
        assert_array_equal(answer[COLUMNS], expected, err_msg=name)

    from_file = through_a_file(frame, missing, tmp_path)
    # Whole days are written without a time of day, and so without an offset.
    dates = expected.index.tz_localize(None) if freq == "D" else expected.index
    assert instants(from_file["ds"]) == instants(dates)
    assert_allclose(from_file[COLUMNS], expected, rtol=1e-13)

    if missing == "raise":
        model = ft.AutoFuzzy(CALENDARS[freq][2])
        adapted = StatsForecast([StatsForecastModel(model, alias="f")], freq)
        theirs = adapted.forecast(df=frame, h=H, level=[LEVEL])
        assert list(theirs["ds"]) == list(expected.index)
        # statsforecast passes no dates, which add nothing to unbroken months and quarters.
        if freq not in ("MS", "QE"):
            undated = ft.forecast([y.to_numpy() for y in series.values()], H, model, level=LEVEL)
            expected = pd.concat(each.to_frame() for each in undated)
        assert_allclose(theirs[["f", "f-lo-80", "f-hi-80"]], expected, rtol=1e-9)
