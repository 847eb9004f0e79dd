"""Sorting a frame's rows, on the paths that only very large frames would otherwise take."""

import narwhals.stable.v2 as nw
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import fuzzyts as ft
from fuzzyts._frames import _columns
from fuzzyts._frames._batch import cut_blocks
from fuzzyts._kernels import _rows
from tests.frames.kinds import KINDS, long_frame, random_walks, rows_of, shuffled

FRAME = long_frame(random_walks(5))


@given(st.lists(st.tuples(st.integers(0, 3), st.integers(-9, 9) | st.just(-(2**63))), max_size=80))
@settings(max_examples=60)
def test_rows_sort_as_in_python(rows):
    codes, times = np.array(rows, np.int64).reshape(-1, 2).T.copy()
    order, offsets = _rows.group(codes.astype(np.int32), 4)
    found, found_times, found_offsets = _rows.gather(times, order, offsets[:-1], offsets[1:])
    assert found.tolist() == sorted(range(len(rows)), key=rows.__getitem__)
    assert found_times.tolist() == [time for _, time in sorted(rows)]
    assert found_offsets.tolist() == [sum(codes < code) for code in range(5)]


def test_objects_are_numbered_by_equality():
    values = np.array(["ab", None, "".join("ab"), 2, 2.0, None, "c"], object)
    codes, firsts = _rows.encode_objects(values)
    assert (codes.tolist(), firsts.tolist()) == ([0, 1, 0, 2, 2, 1, 3], [0, 1, 3, 6])


@pytest.mark.parametrize(
    "kind",
    [
        *KINDS.values(),
        lambda frame: pa.concat_tables(map(KINDS["arrow"], [frame[:50], frame[50:]])),
    ],
)
@pytest.mark.parametrize(
    "arrange", [lambda frame: frame, shuffled, lambda frame: pd.concat([frame[9:], frame[:9]])]
)
@pytest.mark.parametrize("types", [{}, {"unique_id": "category", "ds": str, "y": "Float32"}])
def test_columns_read_in_slices_give_the_same(monkeypatch, kind, arrange, types):
    frame = FRAME.assign(y=FRAME["y"].mask(FRAME.index == 100)).astype(types)
    expected = rows_of(ft.forecast(frame, 2, ft.SeasonalNaive(9), missing="fill"))
    monkeypatch.setattr(_columns, "SLICE_LENGTH", 47)
    answer = ft.forecast(kind(arrange(frame)), 2, ft.SeasonalNaive(9), missing="fill")
    assert rows_of(answer) == expected


def test_ids_that_share_a_hash_stay_apart(monkeypatch):
    monkeypatch.setattr(pl.Series, "hash", lambda ids: pl.Series([7] * len(ids), dtype=pl.UInt64))
    codes, _ = _columns.encode(nw.from_native(pl.Series(["b", "a", "b", "c"]), series_only=True))
    assert codes.tolist() == [0, 1, 0, 2]


@given(st.lists(st.integers(1, 50)), st.integers(0, 100), st.integers(1, 3))
@settings(max_examples=40)
def test_blocks_hold_each_series_once_and_few_rows(sizes, most, n_threads):
    blocks = list(cut_blocks(np.array(sizes, np.int64), most, n_threads))
    assert [series for block in blocks for series in block] == list(range(len(sizes)))
    assert all(len(b) == 1 or sum(sizes[b.start : b.stop]) <= most for b in blocks)
