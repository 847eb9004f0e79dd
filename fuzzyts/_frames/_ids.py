"""Finds the series of a long frame: its distinct ids, in order, and the rows of each."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar

import numpy as np

from fuzzyts._frames._columns import Column, changes, encode, slices, take, take_few, to_list
from fuzzyts._kernels import _rows
from fuzzyts._typing import Codes, Ints

Result = TypeVar("Result")

# With fewer rows than this to each run of equal ids, the rows count as shuffled.
SHORTEST_MEAN_RUN = 4


class Ids(NamedTuple):
    """A row for each series: its `columns` for the answer, and its label in messages."""

    columns: list[Column]
    labels: list[Any]

    def take(self, series: Ints) -> Ids:
        labels = [self.labels[each] for each in series.tolist()]
        return Ids([take(column, series) for column in self.columns], labels)


class Groups(NamedTuple):
    """Series i has the rows order[starts[i]:stops[i]]. An `order` of None counts from 0."""

    starts: Ints
    stops: Ints
    order: Ints | None = None

    @property
    def lengths(self) -> Ints:
        return self.stops - self.starts


def group_by_id(columns: Sequence[Column]) -> tuple[Ids, Groups]:
    """The series by id. The rows of a frame that has each series in one piece stay in place."""
    n_rows, order = len(columns[0]), None
    firsts = _starts_of_runs(columns)
    if firsts is not None:
        distinct = [take_few(column, firsts) for column in columns]
        offsets = np.append(firsts, n_rows)
    if firsts is None or len(_encode(distinct)[1]) < len(firsts):
        codes, firsts = _encode(columns)
        distinct = [take_few(column, firsts) for column in columns]
        order, offsets = _rows.group(codes, len(firsts))
    ids, ranking = sort_ids(distinct)
    return ids, Groups(offsets[:-1][ranking], offsets[1:][ranking], order)


def sort_ids(distinct: list[Column]) -> tuple[Ids, Ints]:
    """The ids in order, and where each stood.

    They are sorted by value and in Python, since each library has its own order for categories.
    """
    values = [to_list(column) for column in distinct]
    for column, each in zip(distinct, values, strict=True):
        if None in each:
            raise ValueError(
                f"the column {column.name!r} has rows without an id: drop or label them"
            )
    labels = values[0] if len(values) == 1 else list(zip(*values, strict=True))
    try:
        ranking = np.array(sorted(range(len(labels)), key=labels.__getitem__), np.int64)
    except TypeError as error:
        names = ", ".join(repr(column.name) for column in distinct)
        raise TypeError(f"the ids in {names} are of mixed types: convert them to text") from error
    return Ids(distinct, labels).take(ranking), ranking


def _starts_of_runs(columns: Sequence[Column]) -> Ints | None:
    """The rows whose id differs from the one before; None if too many do."""
    starts = [np.zeros(min(len(columns[0]), 1), np.int64)]
    for rows in slices(len(columns[0]) - 1):
        changed = [_as_id(changes, column[rows.start : rows.stop + 1]) for column in columns]
        starts.append(rows.start + 1 + np.flatnonzero(np.logical_or.reduce(changed)))
        if SHORTEST_MEAN_RUN * sum(map(len, starts)) > rows.stop:
            return None
    return np.concatenate(starts)


def _encode(columns: Sequence[Column]) -> tuple[Codes, Ints]:
    """As `encode`, for the combinations of the columns' values."""
    codes, firsts = _as_id(encode, columns[0])
    for column in columns[1:]:
        keys = codes.astype(np.int64)
        keys <<= 32
        keys |= _as_id(encode, column)[0]
        codes, firsts = _rows.encode(keys)
    return codes, firsts


def _as_id(read: Callable[[Column], Result], column: Column) -> Result:
    try:
        return read(column)
    except (TypeError, NotImplementedError) as error:
        raise TypeError(
            f"the column {column.name!r} cannot serve as an id ({error}): convert it to text"
        ) from error
