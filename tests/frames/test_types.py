"""Columns of every type are read, and ids and times come back in the type that they came in."""

import datetime
import uuid
import zoneinfo
from decimal import Decimal

import dateutil.tz
import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import pytz

import fuzzyts as ft
from tests.frames.kinds import ALL_KINDS, as_table, every_kind, lazy_kinds_too, rows_of

DAYS = pd.date_range("2021-03-25", periods=5)
DATES = [day.date() for day in DAYS]
TEXTS = [str(day) for day in DATES]
STEPS = [3, 4, 5, 6, 7]


def frame_of(**columns):
    """Three rows of one series, in the library that the given column belongs to."""
    [column] = columns.values()
    table = {"unique_id": ["a"] * 3, "ds": STEPS[:3], "y": [1.0] * 3} | columns
    if isinstance(column, pl.Series):
        return pl.DataFrame(table)
    return pd.DataFrame(table) if isinstance(column, pd.Series) else pa.table(table)


def with_arrow_backed_pandas(columns):
    arrays = [column for column in columns if isinstance(column, pa.Array)]
    arrays = [array for array in arrays if array.type != pa.string_view()]
    columns += [pd.Series(pd.arrays.ArrowExtensionArray(array)) for array in arrays]
    return pytest.mark.parametrize("column", columns, ids=lambda column: str(type_of(column)))


def type_of(column):
    return column.dtype if hasattr(column, "dtype") else column.type


def values_of(column):
    if isinstance(column, pd.Series) and getattr(column.dtype, "tz", None):
        return column.dt.tz_convert("UTC").tolist()
    return column.to_pylist() if hasattr(column, "to_pylist") else column.to_list()


ZONES = [
    "Europe/Paris",
    pytz.timezone("Europe/Paris"),
    pytz.FixedOffset(-90),
    zoneinfo.ZoneInfo("Europe/Paris"),
    dateutil.tz.tzutc(),
    dateutil.tz.tzlocal(),
    dateutil.tz.tzoffset("IST", 19_800),
    datetime.UTC,
    datetime.timezone(datetime.timedelta(hours=-3, minutes=-30)),
]
IN_PARIS = DAYS.tz_localize("Europe/Paris")
INTO_SUMMER = pd.date_range("2021-03-27", periods=5, tz="Europe/Paris")


@with_arrow_backed_pandas(
    [
        *(pd.Series(STEPS, dtype=t) for t in ("int8", "uint64", "Int32", "float32", object)),
        *(pd.Series(DAYS.tz_localize(zone)) for zone in ZONES),
        pd.Series(DAYS.as_unit("s")),
        pd.Series(DAYS, dtype=object),
        pd.Series(DATES),
        pd.Series([datetime.datetime.fromisoformat(str(day)) for day in INTO_SUMMER]),
        *(pd.Series(TEXTS, dtype=t) for t in (object, "string[python]", "string[pyarrow]")),
        pd.Series(INTO_SUMMER.astype(str)),
        pd.Series(DAYS.strftime("%Y-%m-%dT%H:%M:%S.000Z")),
        pd.Series(DAYS.strftime("%Y-%m-%d 08:30 -0500")),
        pd.Series(["2020-10", "2020-11", "2020-12", "2021-01", "2021-02"]),
        pd.Series([202010, 202011, 202012, 202101, 202102], dtype="int32"),
        pd.Series(DAYS.to_period()),
        *(pl.Series(STEPS).cast(t) for t in (pl.UInt8, pl.Int32, pl.Float64, pl.Decimal(9, 0))),
        *(pl.Series(values) for values in (DATES, TEXTS, IN_PARIS, DAYS.as_unit("ms"))),
        pl.Series(TEXTS, dtype=pl.Categorical),
        *(pa.array(STEPS, t) for t in (pa.int16(), pa.uint32(), pa.decimal128(38, 0))),
        *(pa.array(DATES, t) for t in (pa.date32(), pa.date64())),
        *(pa.array(TEXTS, t) for t in (pa.string(), pa.large_string(), pa.string_view())),
        *(pa.array(DAYS, pa.timestamp("s", zone)) for zone in (None, "+05:30", "UTC")),
        pa.array(IN_PARIS),
        pa.array(DATES).dictionary_encode(),
    ]
)
def test_times_go_on_in_their_own_type(column):
    data = frame_of(ds=column[:3])
    answer = ft.forecast(data, 2, ft.Naive())
    assert type_of(answer["ds"]) == type_of(column)
    assert values_of(answer["ds"]) == values_of(column[3:])
    cutoffs = ft.backtest_many(ft.Naive(), data)["cutoff"]
    assert (type_of(cutoffs), values_of(cutoffs)) == (type_of(column), values_of(column[1:2]))


def test_a_dateutil_zone_follows_the_clock_change():
    zone = dateutil.tz.gettz("Europe/Paris")
    data = frame_of(ds=pd.Series(IN_PARIS[:3].tz_convert(zone)))
    answer = ft.forecast(data, 2, ft.Naive())
    assert answer["ds"].dt.tz is zone
    assert values_of(answer["ds"]) == list(IN_PARIS[3:])


@pytest.mark.parametrize("values", [DAYS, IN_PARIS, TEXTS, STEPS])
def test_categorical_times_get_the_categories_that_they_need(values):
    answer = ft.forecast(frame_of(ds=pd.Series(values[:3], dtype="category")), 2, ft.Naive())
    assert list(answer["ds"].cat.categories) == list(answer["ds"]) == list(values[3:])


@lazy_kinds_too
def test_steps_that_outgrow_their_type_are_widened(kind):
    data = kind(frame_of(ds=pd.Series([125, 126, 127], dtype="int8")))
    assert rows_of(ft.forecast(data, 1, ft.Naive())) == [("a", 128, 1)]


def test_hours_do_not_vanish_in_a_column_of_days():
    with pytest.raises(ValueError, match="'ds' holds whole days"):
        ft.forecast(frame_of(ds=pl.Series(DATES[:3])), 1, ft.Naive(), freq="h", missing="fill")
    data = frame_of(ds=pl.Series(TEXTS[:3]))
    answer = ft.forecast(data, 1, ft.Naive(), freq="90min", missing="fill")
    assert answer["ds"].to_list() == ["2021-03-27T01:30"]


IDS = ["b", "a", "b"]
MONEY = [Decimal("2.50"), Decimal("0.10"), Decimal("2.50")]


@with_arrow_backed_pandas(
    [
        *(pd.Series(IDS, dtype=t) for t in (object, "string[python]", "string[pyarrow]")),
        pd.Series(pd.Categorical(IDS, ["z", "b", "a"], ordered=True)),
        *(pd.Series([1, 0, 1], dtype=t) for t in ("Int16", "float32", bool, "category")),
        pd.Series([2**63 + 1, 5, 2**63 + 1], dtype="uint64"),
        pd.Series([uuid.UUID(int=i) for i in (9, 2, 9)]),
        pd.Series([("x", 2), ("x", 1), ("x", 2)]),
        pd.Series(MONEY),
        pd.Series(DAYS[[1, 0, 1]]),
        *(pl.Series(IDS).cast(t) for t in (pl.Categorical, pl.Enum(["b", "a"]), pl.Binary)),
        *(pl.Series([1, 0, 1]).cast(t) for t in (pl.Int128, pl.Boolean, pl.Float32, pl.Date)),
        pl.Series(MONEY),
        *(pa.array(IDS, t) for t in (pa.string_view(), pa.large_string(), pa.binary())),
        pa.array(IDS).dictionary_encode(),
        pa.array(MONEY),
        pa.array([True, False, True]),
    ]
)
def test_ids_keep_their_type(column):
    answer = ft.forecast(frame_of(unique_id=column), 1, ft.Naive(), freq=1, missing="fill")
    assert type_of(answer["unique_id"]) == type_of(column)
    assert values_of(answer["unique_id"]) == values_of(column[1:])
    assert values_of(answer["ds"]) == [5, 6]


@every_kind
@pytest.mark.parametrize("dtype", [object, "string", "category", "Int8", float])
def test_a_row_without_an_id_is_refused(kind, dtype):
    ids = pd.Series(["1", None, "1"] if dtype in (object, "string") else [1, None, 1], dtype=dtype)
    with pytest.raises(ValueError, match="'unique_id' has rows without an id"):
        ft.forecast(kind(frame_of(unique_id=ids)), 1, ft.Naive())


PRICES = [Decimal("1234567.891"), None, Decimal("19.900")]
NUMBERS = [1234567.891, None, 19.9]


@with_arrow_backed_pandas(
    [
        pd.Series(PRICES),
        *(pd.Series(NUMBERS, dtype=t) for t in (object, "Float64", "category", "Sparse[float]")),
        pl.Series(PRICES),
        *(pa.array(PRICES, t) for t in (pa.decimal128(12, 3), pa.decimal256(40, 5))),
        pa.array(NUMBERS).dictionary_encode(),
    ]
)
def test_numbers_are_read_as_the_nearest_floats(column):
    answer = ft.forecast(frame_of(y=column), 3, ft.SeasonalNaive(3), missing="zero")
    assert values_of(answer["mean"]) == [1234567.891, 0, 19.9]


@lazy_kinds_too
@pytest.mark.parametrize("dtype", ["boolean", "UInt8", "Int64", "Float32"])
def test_small_numbers_with_nulls(kind, dtype):
    data = kind(frame_of(y=pd.Series([1, 0, None], dtype=dtype)))
    answer = as_table(ft.forecast(data, 3, ft.SeasonalNaive(3), missing="fill"))
    assert answer["mean"].to_pylist() == [1, 0, 0]


def test_an_arrow_backed_answer_merges_with_its_data():
    data = ALL_KINDS["pandas-arrow"](pd.DataFrame({"unique_id": "a", "ds": DAYS, "y": STEPS}))
    merged = ft.forecast(data[:3], 2, ft.Naive()).merge(data, on=["unique_id", "ds"])
    assert (merged["y"] - merged["mean"]).tolist() == [1, 2]


@pytest.mark.parametrize(
    ("ids", "times"),
    [
        ("'00000000-0000-0000-0000-000000000007'::UUID", "DATE '2020-01-01' + i::INT"),
        ("'b'::ENUM('b', 'a')", "TIMESTAMPTZ '2021-03-25' + INTERVAL (i) DAY"),
        ("7::HUGEINT", "i::SMALLINT"),
    ],
)
def test_a_duckdb_answer_joins_the_tables_of_its_connection(ids, times):
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as connection:
        connection.execute("SET TimeZone = 'Europe/Paris'")
        columns = f'{ids} AS "the id", {times} AS ds, (i / 10)::DECIMAL(9, 2) AS y'
        connection.execute(f"CREATE TABLE sales AS SELECT {columns} FROM range(5) AS t(i)")
        past = connection.sql("SELECT * FROM sales WHERE y < 0.3")
        answer = ft.forecast(past, 2, ft.Naive(), id_col="the id")
        assert answer.types[:2] == past.types[:2]
        joined = answer.join(connection.table("sales"), '"the id", ds').select("y, mean")
        assert sorted(joined.fetchall()) == [(Decimal("0.3"), 0.2), (Decimal("0.4"), 0.2)]


def test_a_lazy_query_reads_only_the_columns_in_use():
    data = pl.LazyFrame({"unique_id": "a", "ds": STEPS, "y": np.arange(5), "note": "x"})
    answer = ft.forecast(data.with_columns(pl.col("note").cast(pl.Int8)), 1, ft.Naive())
    assert answer.collect().rows() == [("a", 8, 4)]
