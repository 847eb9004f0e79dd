"""Turns the `y` and `X` of a call into private arrays with a row for each step in time."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from fuzzyts._dates import Frequency, grid_positions
from fuzzyts._dates._grid import GAP_CURE
from fuzzyts._dates._places import UNDATED, Calendar
from fuzzyts._dates._timeline import Timeline, read_dates, start_timeline
from fuzzyts._limits import MAX_MAGNITUDE
from fuzzyts._typing import Floats, Ints, Times
from fuzzyts._validation import as_matrix, as_vector
from fuzzyts.models._missing import spread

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


def read_series(y: Any, X: Any, missing: str) -> Observations:
    """A series from its start."""
    dates = read_dates(y, "y")
    if dates is None or (timeline := start_timeline(dates)) is None:
        return Observations(*_read_values(y, X, "y", missing))
    series = read_dated(y, X, missing, frequency=timeline.frequency, times=dates.times)
    return series._replace(timeline=timeline)


def read_dated(
    y: Any, X: Any, missing: str, *, frequency: Frequency, times: Times, name: str = "y"
) -> Observations:
    """A series from its start, whose times and frequency are known."""
    values, X = _read_values(y, X, name, missing)
    positions = grid_positions(frequency, times, missing, name)
    return _open_holes(Observations(values, X, times, positions), frequency, times[:1])


def read_continuation(y: Any, X: Any, missing: str, timeline: Timeline | None) -> Observations:
    """The values, or the one value, that follow a model's history."""
    if isinstance(y, float) and X is None and abs(y) <= MAX_MAGNITUDE:
        return Observations(np.array((y,)), None, None, None, timeline)
    values, X = _read_values([y] if _is_scalar(y) else y, X, "y_new", missing)
    if (dates := read_dates(y, "y_new")) is None or timeline is None:
        return Observations(values, X, timeline=timeline)
    positions = timeline.continued_by(dates, missing, "y_new")
    series = Observations(values, X, dates.times, positions, timeline)
    return _open_holes(series, timeline.frequency, timeline.last_time())


def read_regressors(X: Any, n_rows: int, allow_nan: bool = False) -> Floats:
    """For a single step, a flat sequence is its row."""
    regressors = as_matrix(X, "X", allow_nan=allow_nan)
    if n_rows == 1 and np.ndim(X) == 1 and len(regressors):
        regressors = regressors.T
    if len(regressors) != n_rows:
        raise ValueError(f"X needs {n_rows} rows, one for each step, but has {len(regressors)}")
    return regressors.copy()


def times_ahead(timeline: Timeline, h: int, X: Any) -> Times:
    """The next `h` times. Those of `X`, if it has any, must be them, but may skip holidays."""
    if (dates := read_dates(X, "X")) is None:
        return timeline.next_times(h)
    try:
        timeline.continued_by(dates, "raise", "X")
    except ValueError as error:
        cause = str(error).partition(": ")[0]
        raise ValueError(f"{cause}: give X a row for each date to forecast, {_UNDATED}") from None
    return dates.times.astype(timeline.dtype)


def column_names(X: Any) -> tuple[str, ...] | None:
    return tuple(map(str, X.columns)) if hasattr(X, "columns") else None


def check_same_regressors(X: Any, rows: Floats | None, last: Floats | None, names: Any) -> None:
    """`rows`, read from `X`, must be like the `last` row that the model saw, with its `names`."""
    if last is None:
        if rows is not None:
            raise ValueError("the model was fitted without regressors: leave X out, or fit with it")
    elif rows is None:
        raise ValueError(
            f"the model was fitted with {len(last)} regressors: pass X, with a row for each step"
        )
    elif rows.shape[1] != len(last):
        raise ValueError(f"X needs {len(last)} columns, as in fit, but has {rows.shape[1]}")
    elif names is not None and column_names(X) not in (None, names):
        raise ValueError(f"X needs the columns {names}, as in fit, but has {column_names(X)}")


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


def _read_values(y: Any, X: Any, name: str, missing: str) -> tuple[Floats, Any]:
    gaps_allowed = missing != "raise"
    # A model may keep a view of what it is given, and the caller may go on to change the original.
    values = as_vector(y, name, allow_nan=gaps_allowed, cure=GAP_CURE).copy()
    if X is None:
        return values, None
    regressors = read_regressors(X, len(values), gaps_allowed)
    _check_same_dates(y, X, name)
    if gaps_allowed and (lacking := np.isnan(regressors).any(axis=1) & ~np.isnan(values)).any():
        raise ValueError(
            f"X has a missing value (NaN) in row {lacking.argmax()}, where {name} has a value: "
            f"fill it, or set {name} to NaN there too"
        )
    return values, regressors


def _open_holes(series: Observations, frequency: Frequency, before: Times) -> Observations:
    """Add a row for each skipped date. If the first row is one, it follows the time `before`."""
    y, X, times, given, timeline = series
    if given is None or times is None:
        return series
    rows = np.arange(given[-1] + 1)
    known_rows, known_times = np.append(-1, given), np.concatenate([before, times])
    previous = np.searchsorted(known_rows, rows, "right") - 1
    all_times = frequency.shift(known_times[previous], rows - known_rows[previous])
    all_times[given] = times
    X = None if X is None else spread(X, given, len(rows))
    return Observations(spread(y, given, len(rows)), X, all_times, given, timeline)
