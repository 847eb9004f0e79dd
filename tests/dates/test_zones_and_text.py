"""Time zones of every library, dates as ISO text, and regressors in frames of every library."""

import datetime
from decimal import Decimal
from zoneinfo import ZoneInfo

import duckdb
import narwhals
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from dateutil import tz
from numpy.testing import assert_allclose, assert_array_equal

import fuzzyts as ft
from fuzzyts._dates._text import parse_iso
from fuzzyts._dates._zone_names import zone_name

ZONES = [
    "Europe/Berlin",
    "Etc/GMT+5",
    tz.tzlocal(),
    ZoneInfo("America/New_York"),
    ZoneInfo("UTC"),
    tz.tzutc(),
    tz.tzoffset("x", -12600),
    datetime.timezone(datetime.timedelta(hours=5, minutes=45)),
    pd.Timestamp("2020-01-01 00:00-03:00").tz,
]


@pytest.mark.parametrize("zone", ZONES, ids=str)
@pytest.mark.parametrize("freq", ["h", "D"])
def test_the_forecast_joins_its_data_in_any_zone(zone, freq, tmp_path):
    index = pd.date_range("2024-02-01 09:00", "2024-04-10", freq=freq, tz=zone)
    ft.Naive().fit(pd.Series(1.0, pd.DatetimeIndex(index[:20], freq=None))).save(tmp_path / "m")
    joined = index[:20].append(ft.load(tmp_path / "m").predict(len(index) - 20).index)
    assert [time.isoformat() for time in joined] == [time.isoformat() for time in index]


def test_a_zone_without_a_name_is_known_by_its_rules():
    assert zone_name(tz.tzstr("EST5EDT,M3.2.0,M11.1.0")) == "America/New_York"
    with pytest.raises(ValueError, match="is unknown: convert the dates"):
        zone_name(tz.tzstr("AAA5BBB,M1.2.0,M2.1.0"))


@pytest.mark.parametrize("freq", ["h", "D"])
@pytest.mark.parametrize("spell", [str, lambda time: datetime.datetime.fromisoformat(str(time))])
def test_offsets_that_change_within_the_dates(freq, spell):
    index = pd.date_range("2024-03-25", "2024-11-05", freq=freq, tz="Europe/Berlin")
    y = pd.Series(1.0, pd.Index([spell(time) for time in index[:200]], dtype=object))
    assert ft.Naive().fit(y).predict(len(index) - 200).index.equals(index[200:])


def test_iso_text():
    times, zone = parse_iso(["2024-01", "2024-01-31", "2024-01-31T08:30:00.25"])
    expected = np.array(["2024-01-01", "2024-01-31", "2024-01-31T08:30:00.250"], "M8[us]")
    assert_array_equal(times, expected)
    assert zone is None
    assert parse_iso(["2024-01-31 08:00-0330"]) == (np.datetime64("2024-01-31T11:30"), "-03:30")
    assert parse_iso(["2024-01-31T08:00:00Z"])[1] == "UTC"


@pytest.mark.parametrize(
    "texts", [["31/01/2024"], ["2024-02-30"], ["2024"], ["2024-01-31 08:00Z", "2024-01-31 09:00"]]
)
def test_other_text_is_refused(texts):
    with pytest.raises(ValueError, match="date"):
        parse_iso(texts)


FRAMES = {
    "pandas": pd.DataFrame,
    "polars": pl.DataFrame,
    "lazy": pl.LazyFrame,
    "arrow": pa.table,
    "narwhals": lambda columns: narwhals.from_native(pl.DataFrame(columns)),
    "duckdb": lambda columns: duckdb.from_arrow(pa.table(columns)),
}


@pytest.mark.parametrize("frame", FRAMES.values(), ids=FRAMES)
def test_regressors_are_matched_by_name(frame):
    price = [Decimal(n) / 4 for n in (3, 1, 4, 1, 5, 9, 2, 6, 5, 3)]
    sale = [n % 3 == 0 for n in range(10)]
    y = [8 * p + 5 * s for p, s in zip(price, sale, strict=True)]
    model = ft.RecurrentFuzzyFunctions(0, 0, 1, optimizer="lm")
    model.fit(y, frame({"price": price, "sale": sale}))
    swapped = frame({"sale": [True, False], "price": [1.0, 2.0]})
    assert_allclose(model.predict(2, swapped).mean, [13, 16], atol=0.01)
    assert_allclose(model.one_step([0, 0], swapped), [13, 16], atol=0.01)
    with pytest.raises(ValueError, match=r"needs the columns \('price', 'sale'\)"):
        model.predict(1, frame({"price": [1.0], "cost": [1.0]}))
    with pytest.raises(TypeError, match="X must hold real numbers"):
        model.predict(1, frame({"price": ["1"], "sale": [1.0]}))
