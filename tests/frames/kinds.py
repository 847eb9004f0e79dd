"""Long frames of each kind, made from pandas frames and turned back into them."""

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest

KINDS = {
    "pandas": lambda frame: frame,
    "pandas-arrow": lambda frame: pa.table(frame).to_pandas(types_mapper=pd.ArrowDtype),
    "polars": pl.from_pandas,
    "arrow": lambda frame: pa.Table.from_pandas(frame, preserve_index=False),
}
every_kind = pytest.mark.parametrize("kind", KINDS.values(), ids=KINDS)
LAZY_KINDS = {
    "polars-lazy": lambda frame: pl.from_pandas(frame).lazy(),
    "duckdb": lambda frame: duckdb.from_arrow(KINDS["arrow"](frame)),
}
ALL_KINDS = KINDS | LAZY_KINDS
lazy_kinds_too = pytest.mark.parametrize("kind", ALL_KINDS.values(), ids=ALL_KINDS)


def as_table(frame):
    if isinstance(frame, pd.DataFrame):
        return pa.table(frame.reset_index(drop=True))
    if isinstance(frame, duckdb.DuckDBPyRelation):
        return frame.to_arrow_table()  # the stream of an older DuckDB can be read only once
    return pa.table(frame.collect() if isinstance(frame, pl.LazyFrame) else frame)


def rows_of(frame):
    """The rows as tuples of Python objects, with None for NaN."""
    rows = as_table(frame).to_pylist()
    return [tuple(x if x == x else None for x in row.values()) for row in rows]


def long_frame(series):
    """From a dict of pandas Series by id."""
    return pd.concat(series, names=["unique_id", "ds"]).rename("y").reset_index()


def monthly(values, start="2020-01"):
    return pd.Series(values, pd.date_range(start, periods=len(values), freq="MS"), dtype=float)


def random_walks(count):
    """Monthly series of different lengths and ends, by id."""
    rng = np.random.default_rng(0)
    return {
        f"s{i:02}": monthly(50 + rng.normal(size=30 + i % 7).cumsum(), f"{2000 + i % 3}-01")
        for i in range(count)
    }


def shuffled(frame):
    return frame.sample(frac=1, random_state=0)
