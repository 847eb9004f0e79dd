"""Turns the `y` and `X` of a call into private arrays with a row for each step in time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates._grid import GAP_CURE
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._dates._timeline import Timeline, read_dates, start_timeline
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts._validation import as_matrix, as_vector
from fuzzyts.models._assembly import check_regressors_present, open_one
from fuzzyts.models._regressor_table import as_regressor_table, column_names

__all__ = ["column_names"]

_UNDATED = "or pass X.to_numpy() to match the rows by position"


class Observations(NamedTuple):
    """A hole in the dates is a row of NaN; `given` then holds the rows that the caller passed."""

    y: Floats
    X: Floats | None = None
    times: Times | None = None
    given: Ints | None = None
    timeline: Timeline | None = None

    @property
    def season_length(self) -> int:
        return 1 if self.timeline is None else self.timeline.frequency.season_length

    @property
    def calendar(self) -> Calendar:
        """The place of each row of `y`. Undated values follow the history."""
        if self.timeline is None:
            return UNDATED
        if self.times is None:
            return self.timeline.calendar_ahead(len(self.y))
        return self.timeline.calendar(self.times)

    def as_given(self, values: Floats) -> Floats:
        return values if self.given is None else values[self.given]


class _FrameError(TypeError, ValueError):
    """Programs may catch either, since a frame has both a wrong type and a wrong shape."""


class _WithFrequency(NamedTuple):
    y: Any
    freq: Any


def with_frequency(y: Any, freq: Any) -> Any:
    """What to pass to `fit` for the dates of `y` to be read as `freq`."""
    return y if freq is None else _WithFrequency(y, freq)


def read_series(y: Any, X: Any, missing: str, freq: Any = None) -> Observations:
    """A series from its start."""
    if type(y) is _WithFrequency:
        y, freq = y
    if getattr(y, "shape", ())[1:] > (1,) and hasattr(y, "columns"):
        raise _FrameError(
            f"y must be one series, but is a frame of {y.shape[1]} columns: pass one column with "
            'its dates as the index, such as data.set_index("ds")["y"], or use fuzzyts.forecast '
            "for a frame of many series"
        )
    dates = read_dates(y, "y")
    if dates is None or (timeline := start_timeline(dates, missing, freq)) is None:
        return Observations(*_read_values(y, X, "y", missing))
    values, X = _read_values(y, X, "y", missing)
    block, given = open_one(values, X, dates.times, timeline.frequency, missing, "y")
    return Observations(block.y, block.X, block.times, given, timeline)


def read_continuation(
    y: Any, X: Any, missing: str, timeline: Timeline | None, names: tuple[str, ...] | None = None
) -> Observations:
    """The values, or the one value, that follow a model's history."""
    if isinstance(y, float) and X is None and abs(y) <= MAX_MAGNITUDE:
        return Observations(np.array((y,)), None, None, None, timeline)
    values, X = _read_values([y] if _is_scalar(y) else y, X, "y_new", missing, names)
    if (dates := read_dates(y, "y_new")) is None or timeline is None:
        return Observations(values, X, timeline=timeline)
    # A first row stands for the end of the history, so that a hole right after it is opened too.
    block, given = open_one(
        np.concatenate([values[:1], values]),
        None if X is None else np.concatenate([X[:1], X]),
        timeline.continued_by(dates, "y_new"),
        timeline.frequency,
        missing,
        "y_new",
    )
    rest = block.with_rows(slice(1, None), block.offsets)
    return Observations(*rest[:3], None if given is None else given[1:] - 1, timeline)


def read_regressors(
    X: Any, n_rows: int, allow_nan: bool = False, names: tuple[str, ...] | None = None
) -> Floats:
    """For a single step, a flat sequence is its row. A frame's columns are matched to `names`."""
    table = as_regressor_table(X, names)
    regressors = as_matrix(table, "X", allow_nan=allow_nan)
    if n_rows == 1 and np.ndim(table) == 1 and len(regressors):
        regressors = regressors.T
    if len(regressors) != n_rows:
        raise ValueError(f"X needs {n_rows} rows, one for each step, but has {len(regressors)}")
    return regressors.copy()


def times_ahead(timeline: Timeline, h: int, X: Any) -> Times:
    """The next `h` times. Those of `X`, if it has any, must be them, but may skip holidays."""
    if (dates := read_dates(X, "X")) is None:
        return timeline.next_times(h)
    try:
        times = timeline.continued_by(dates, "X")
        open_one(np.zeros(len(times)), None, times, timeline.frequency, "raise", "X")
    except ValueError as error:
        cause = str(error).partition(": ")[0]
        raise ValueError(f"{cause}: give X a row for each date to forecast, {_UNDATED}") from None
    return dates.times.astype(timeline.dtype)


def check_same_regressors(rows: Floats | None, last: Floats | None) -> None:
    """`rows` must be like the `last` row that the model saw."""
    if last is None:
        if rows is not None:
            raise ValueError("the model was fitted without regressors: leave X out, or fit with it")
    elif rows is None:
        raise ValueError(
            f"the model was fitted with {len(last)} regressors: pass X, with a row for each step"
        )
    elif rows.shape[1] != len(last):
        raise ValueError(f"X needs {len(last)} columns, as in fit, but has {rows.shape[1]}")


def _is_scalar(y: Any) -> bool:
    return y is None or getattr(y, "ndim", None) == 0 or not hasattr(y, "__iter__")


def _check_same_dates(y: Any, X: Any, name: str) -> None:
    of_y, of_X = read_dates(y, name), read_dates(X, "X")
    if of_y is not None and of_X is not None and (differs := of_y.times != of_X.times).any():
        row = differs.argmax()
        raise ValueError(
            f"X has the date {of_X.source[row]} in row {row}, where {name} has "
            f"{of_y.source[row]}: give them the same index, {_UNDATED}"
        )


def _read_values(
    y: Any, X: Any, name: str, missing: str, names: tuple[str, ...] | None = None
) -> tuple[Floats, Any]:
    gaps_allowed = missing != "raise"
    # A model may keep a view of what it is given, and the caller may go on to change the original.
    values = as_vector(y, name, allow_nan=gaps_allowed, cure=GAP_CURE).copy()
    if X is None:
        return values, None
    regressors = read_regressors(X, len(values), gaps_allowed, names)
    _check_same_dates(y, X, name)
    if gaps_allowed:
        check_regressors_present(values, regressors, name)
    return values, regressors
