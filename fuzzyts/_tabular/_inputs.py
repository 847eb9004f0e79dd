"""Checks of a table, its target and its weights.

Some errors use scikit-learn's own phrases, which its checks and its users' searches look for.
"""

from __future__ import annotations

import sys
import warnings
from typing import Any

import numpy as np

from fuzzyts._typing import Floats
from fuzzyts._validation import as_matrix, as_vector

RESHAPE = (
    "Reshape your data with reshape(-1, 1) if it is one feature, or with reshape(1, -1) if it is "
    "one sample"
)


def column_names(table: Any) -> tuple[str, ...] | None:
    """Those of a data frame or an Arrow table, if all are text."""
    is_arrow = hasattr(type(table), "column_names")
    names = tuple(table.column_names if is_arrow else getattr(table, "columns", ()))
    return tuple(map(str, names)) if names and all(isinstance(n, str) for n in names) else None


def has_one_dimension(table: Any) -> bool:
    return (len(table.shape) if hasattr(table, "shape") else np.asarray(table).ndim) == 1


def as_table(table: Any, name: str) -> Floats:
    """As `as_matrix`, but one dimension is refused."""
    rows = as_matrix(table, name)
    if rows.shape[1] == 1 and has_one_dimension(table):
        raise ValueError(f"{name} must be a table, but it has one dimension. {RESHAPE}")
    return rows


def as_target(y: Any, n_rows: int, table_name: str) -> Floats:
    if y is None:
        raise ValueError(
            "a regressor requires y to be passed, but the target y is None: "
            f"pass a value for each row of {table_name}"
        )
    columns = as_matrix(y, "y")
    if columns.shape[1] > 1:
        raise ValueError(
            f"y must have one dimension, but its shape is {columns.shape}: "
            "fit a model for each column"
        )
    if len(columns) != n_rows or n_rows == 0:
        raise ValueError(
            f"{table_name} has {n_rows} row(s) and y has {len(columns)} value(s): they need the "
            "same length, of at least 1"
        )
    if not has_one_dimension(y):
        warnings.warn(
            "A column-vector y was passed when a 1d array was expected: pass y.ravel()",
            getattr(sys.modules.get("sklearn.exceptions"), "DataConversionWarning", UserWarning),
            stacklevel=3,
        )
    return columns[:, 0]


def as_sample_weight(sample_weight: Any, n_rows: int) -> Floats | None:
    """A weight for each row. None is negative, and some are positive."""
    if sample_weight is None:
        return None
    if np.isscalar(sample_weight):
        sample_weight = np.full(n_rows, sample_weight)
    weights = as_vector(sample_weight, "sample_weight")
    if len(weights) != n_rows:
        raise ValueError(
            f"sample_weight has {len(weights)} value(s) for {n_rows} row(s): pass one for each row"
        )
    if (weights < 0).any():
        raise ValueError(
            f"sample_weight is negative at position {np.argmax(weights < 0)}: "
            "give a row the weight 0 to leave it out"
        )
    if not weights.any():
        raise ValueError("every sample_weight is zero: give some rows a positive weight")
    return weights


def check_same_names(names: tuple[str, ...], trained: tuple[str, ...]) -> None:
    if names == trained:
        return
    lines = ["The feature names should match those that were passed during fit."]
    for heading, odd in (
        ("Feature names unseen at fit time:", set(names) - set(trained)),
        ("Feature names seen at fit time, yet now missing:", set(trained) - set(names)),
    ):
        if odd:
            lines += [heading, *(f"- {name}" for name in sorted(odd))]
    if len(lines) == 1:
        lines.append("Feature names must be in the same order as they were in fit.")
    raise ValueError("\n".join([*lines, f"Pass the columns {list(trained)}, in the same order."]))
