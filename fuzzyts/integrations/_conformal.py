"""The intervals that statsforecast's `ConformalIntervals` asks for."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Sequence

import numpy as np

from fuzzyts._typing import Floats

_LEAST_WINDOWS = 2


def conformity_scores(
    forecast_from: Callable[[int], Floats], y: Floats, h: int, n_windows: int
) -> Floats:
    """The absolute errors in the last windows of `y`, windows by steps.

    `forecast_from(n)` forecasts `h` steps from the first n values. A window is left out if they
    are too few for the model.
    """
    scores = []
    for start in range(len(y) - h * min(n_windows, (len(y) - 1) // h), len(y), h):
        with contextlib.suppress(ValueError):
            scores.append(np.abs(forecast_from(start) - y[start : start + h]))
    if len(scores) < _LEAST_WINDOWS or np.isnan(scores).all(axis=0).any():
        raise ValueError(
            f"y is too short for ConformalIntervals: of its {len(y)} values, {_LEAST_WINDOWS} "
            f"windows of {h} must follow enough to fit the model; lower h, or leave "
            "prediction_intervals out to use the model's own intervals"
        )
    return np.array(scores)


def conformal_bounds(
    mean: Floats, scores: Floats, levels: Sequence[float], method: str
) -> tuple[list[Floats], list[Floats]]:
    """The lower and the upper bound for each level. The errors count with either sign."""
    shares = np.array(levels) / 100
    if method == "conformal_distribution":
        widths = np.nanquantile(np.vstack([-scores, scores]), (1 + shares) / 2, axis=0)
    elif method == "conformal_error":
        widths = np.nanquantile(scores, shares, axis=0)
    else:
        raise ValueError(
            f"ConformalIntervals has the method {method!r}: use conformal_distribution or "
            "conformal_error"
        )
    return list(mean - widths), list(mean + widths)
