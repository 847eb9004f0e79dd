"""A frame as flat arrays, from which blocks of series are cut, each series in the order of time.

The arrays keep the frame's order of rows, and are its own memory where its library allows. Only a
block is ever sorted and copied.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fuzzyts._dates import Frequency, shared_frequency
from fuzzyts._frames._columns import read_numbers
from fuzzyts._frames._ids import Groups, Ids, group_by_id, sort_ids
from fuzzyts._frames._layout import DEFAULT_ID, Layout, missing_column
from fuzzyts._frames._source import Source
from fuzzyts._frames._times import TimeType, read_times
from fuzzyts._kernels import _rows
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts.models._assembly import Block

# The frequency is read from about this many rows, which at least this many series supply, and from
# no more than the latest rows of each.
SAMPLED_ROWS = 10_000
SAMPLED_SERIES = 16
LATEST_ROWS = 50_000


def sample_series(lengths: Ints) -> Ints:
    """The series, evenly spread, whose dates tell the frequency of the frame."""
    telling = np.flatnonzero(lengths >= min(lengths.max(initial=0), 2))
    stride = min(lengths.sum() // SAMPLED_ROWS, len(telling) // SAMPLED_SERIES)
    return telling[:: max(stride, 1)]


@dataclass(frozen=True)
class Panel:
    """Series by id. A frame of future regressors has no `y`.

    The series of a wide frame share their rows. Their values lie one after another in `y`, where
    `y_starts` tells each one's first.
    """

    ids: Ids
    groups: Groups
    times: Times
    time_type: TimeType
    y: NDArray[Any] | None
    X: Sequence[NDArray[Any]]
    y_starts: Ints | None = None

    def rows(self, series: slice | Ints) -> tuple[Ints, Times, Ints]:
        """The frame's rows for some series, each by time, with their times and offsets."""
        starts, stops, order = self.groups
        ticks = self.times.view(np.int64)
        rows, ticks, offsets = _rows.gather(ticks, order, starts[series], stops[series])
        return rows, ticks.view(self.times.dtype), offsets

    def block(self, series: slice) -> Block:
        assert self.y is not None
        rows, times, offsets = self.rows(series)
        X = self.regressors(rows) if self.X else None
        if self.y_starts is not None:
            rows += np.repeat(self.y_starts[series], np.diff(offsets))
        return Block(self.y.take(rows).astype(np.float64, copy=False), X, times, offsets)

    def regressors(self, rows: Ints) -> Floats:
        X = np.empty((len(rows), len(self.X)))
        for i, column in enumerate(self.X):
            X[:, i] = column.take(rows)
        return X

    def latest_rows(self, series: Ints) -> tuple[Ints, Times, Ints]:
        """As `rows`, with no more than LATEST_ROWS for each series."""
        if len(series) == 0 or self.groups.lengths[series].max() <= LATEST_ROWS:
            return self.rows(series)
        parts = [self.rows(each)[0][-LATEST_ROWS:].copy() for each in series[:, None]]
        rows = np.concatenate(parts)
        return rows, self.times[rows], np.cumsum([0, *map(len, parts)])

    def frequency(self, freq: Any, missing: str, sample: Ints | None = None) -> Frequency:
        """The one frequency of the frame, read from the series in `sample`."""
        if sample is None:
            sample = sample_series(self.groups.lengths[: None if self.y_starts is None else 1])
        _, times, offsets = self.latest_rows(sample)
        freq = self.time_type.freq if freq is None else freq
        return shared_frequency(times, offsets[:-1], self.time_type.zone, freq, missing)

    @functools.cached_property
    def positions(self) -> dict[Any, int]:
        return {label: series for series, label in enumerate(self.ids.labels)}


def read_panel(source: Source, layout: Layout) -> Panel:
    source.load(layout.names())
    time_column, y_starts = source.column(layout.time), None
    if layout.ids and not layout.wide:
        ids, groups = group_by_id([source.column(name) for name in layout.ids])
    else:
        n_series = min(len(time_column), 1)
        ids = Ids([], [layout.target][:n_series])
        groups = Groups(np.zeros(n_series, np.int64), np.full(n_series, len(time_column)))
    times, time_type = read_times(time_column)
    if (declared := source.declared_frequency(layout.time)) is not None:
        time_type = time_type._replace(freq=declared)

    y = None
    if layout.wide and layout.targets:
        # Sorted once, for all the series.
        order, ticks, _ = _rows.gather(times.view(np.int64), None, *groups[:2])
        if layout.guessed_wide and (ticks[1:] == ticks[:-1]).any():
            raise missing_column("data", DEFAULT_ID, source.columns, is_id=True)
        ids, ranking = sort_ids(source.headers(layout.targets, layout.ids))
        if len(times) == 0:
            ids, ranking = ids.take(ranking[:0]), ranking[:0]
        groups = Groups(np.zeros_like(ranking), np.full_like(ranking, len(times)), order)
        y, y_starts = source.stacked(layout.targets), ranking * len(times)
    elif layout.targets:
        y = read_numbers(source.column(layout.target))
    X = [read_numbers(source.column(name)) for name in layout.regressors]
    return Panel(ids, groups, times, time_type, y, X, y_starts)


def without_empty_ends(block: Block) -> Block:
    """Each series from its first value to its last. One without values keeps its rows."""
    absent = np.isnan(block.y)
    if not absent.any():
        return block
    known, starts, stops = np.flatnonzero(~absent), block.offsets[:-1], block.offsets[1:]
    first, after_last = np.searchsorted(known, starts), np.searchsorted(known, stops)
    starts, stops, some = starts.copy(), stops.copy(), first < after_last
    starts[some], stops[some] = known[first[some]], known[after_last[some] - 1] + 1
    rows, lengths = np.arange(len(absent)), np.diff(block.offsets)
    kept = (rows >= np.repeat(starts, lengths)) & (rows < np.repeat(stops, lengths))
    return block.with_rows(kept, np.append(0, np.cumsum(stops - starts)))
