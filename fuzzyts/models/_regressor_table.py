"""Regressors that come as a frame of any library, whose columns are matched by name."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np


def column_names(X: Any) -> tuple[str, ...] | None:
    """Those of a frame; None for anything else."""
    frame = X if _is_pandas(X) else _other_frame(X)
    if frame is None:
        return None
    return tuple(map(str, frame.columns if frame is X else frame.collect_schema()))


def as_regressor_table(X: Any, names: tuple[str, ...] | None) -> Any:
    """`X` as something that NumPy can read, with the columns `names` in their order."""
    frame = X if _is_pandas(X) else _other_frame(X)
    if frame is None:
        return X
    if frame is not X and not hasattr(frame, "get_column"):
        frame = frame.collect()
    present = tuple(map(str, frame.columns))
    order = range(len(present)) if names in (None, present) else _find(names or (), present)
    if frame is X:
        return X if isinstance(order, range) else X.iloc[:, order]
    columns = [_numbers(frame.get_column(present[place])) for place in order]
    return np.column_stack(columns) if columns else np.empty((len(frame), 0))


def _find(names: tuple[str, ...], present: tuple[str, ...]) -> list[int]:
    if sorted(names) != sorted(present) or len(set(names)) < len(names):
        raise ValueError(f"X needs the columns {names}, as in fit, but has {present}")
    return [present.index(name) for name in names]


def _is_pandas(X: Any) -> bool:
    return isinstance(X, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def _other_frame(X: Any) -> Any:
    """A narwhals frame, or None. Arrays and lists do not cost the import of narwhals."""
    if not hasattr(type(X), "columns"):
        return None
    import narwhals
    import narwhals.stable.v2 as nw

    frame = nw.from_native(X, pass_through=True)
    if frame is X:
        # `X` is one of narwhals' own, or of no library that it knows.
        is_frame = isinstance(X, narwhals.DataFrame | narwhals.LazyFrame)
        return frame.select(nw.all()) if is_frame else None
    return frame


def _numbers(column: Any) -> Any:
    import narwhals.stable.v2 as nw

    if not (column.dtype.is_numeric() or column.dtype == nw.Boolean):
        raise TypeError(
            f"X must hold real numbers, but its column {column.name!r} holds {column.dtype}: "
            "leave it out, or convert it first"
        )
    return column.cast(nw.Float64).to_numpy()
