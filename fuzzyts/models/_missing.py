"""Missing values: dropped, read as zero, or filled from the past alone."""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats, Ints, Mask

MISSING_CHOICES = ("raise", "drop", "fill", "zero")


def close_gaps(
    y: Floats, missing: str, last: float = np.nan, starts: Ints | None = None
) -> tuple[Floats, Mask | None]:
    """The values that a model gets to see, and which rows they are (None for all).

    `last` is the value before y[0]. Without it, gaps at the start cannot be filled, and go. With
    `starts`, `y` holds a series from each of those rows.
    """
    if missing == "fill":
        y = carry_forward(y, last, starts)
    elif missing == "raise":
        return y, None
    elif missing == "zero":
        gaps = np.isnan(y)
        return np.where(gaps, 0.0, y) if gaps.any() else y, None
    kept = ~np.isnan(y)
    return (y, None) if kept.all() else (y[kept], kept)


def observed_rows(y: Floats, missing: str, kept: Mask | None) -> Mask | None:
    """Which of the values that `close_gaps` returns were observed (None for all). A zero was."""
    if missing != "fill":
        return None
    observed = ~np.isnan(y if kept is None else y[kept])
    return None if observed.all() else observed


def close_regressor_gaps(X: Floats, kept: Mask | None, starts: Ints | None = None) -> Floats:
    """The `kept` rows of X. A missing regressor keeps its last value, or else takes its first."""
    X = carry_forward(X, np.nan, starts)
    if np.isnan(X if kept is None else X[kept]).any():
        ends = None if starts is None else len(X) - np.append(starts[1:], len(X))
        X = np.nan_to_num(carry_forward(X[::-1], np.nan, ends)[::-1])
    return np.ascontiguousarray(X if kept is None else X[kept])


def carry_forward(values: Floats, before: float | Floats, starts: Ints | None = None) -> Floats:
    """Each NaN replaced by the nearest value above it. The row above the first is `before`.

    No value is carried into the rows `starts`.
    """
    gaps = np.isnan(values)
    if not gaps.any():
        return values
    if starts is not None:
        gaps[starts] = False
    rows = np.arange(1, len(values) + 1).reshape(-1, *[1] * (values.ndim - 1))
    sources = np.maximum.accumulate(np.where(gaps, 0, rows), axis=0)
    return np.take_along_axis(np.insert(values, 0, before, axis=0), sources, axis=0)


def spread(values: Floats, rows: Mask | Ints, length: int) -> Floats:
    """An array of NaN with `values` in the given rows."""
    result = np.full((length, *values.shape[1:]), np.nan)
    result[rows] = values
    return result
