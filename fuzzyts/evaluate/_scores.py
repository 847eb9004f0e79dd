"""The metrics of a backtest, by name."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np

from fuzzyts import metrics
from fuzzyts._typing import Floats

# Each takes the actual values, their forecasts, and the training values of the first window.
METRICS: dict[str, Callable[[Floats, Floats, Floats], float]] = {
    "rmse": lambda actual, forecast, _: metrics.rmse(actual, forecast),
    "mse": lambda actual, forecast, _: metrics.mse(actual, forecast),
    "mae": lambda actual, forecast, _: metrics.mae(actual, forecast),
    "mape": lambda actual, forecast, _: metrics.mape(actual, forecast),
    "smape": lambda actual, forecast, _: metrics.smape(actual, forecast),
    "mase": lambda actual, forecast, train: metrics.mase(actual, forecast, train[~np.isnan(train)]),
}


def score(metric: str, actuals: Floats, forecasts: Floats, train: Floats) -> float:
    """One metric over all windows and steps whose actual value is known."""
    known = ~np.isnan(actuals)
    return METRICS[metric](actuals[known], forecasts[known], train)


def all_scores(actuals: Floats, forecasts: Floats, train: Floats) -> dict[str, float]:
    """Every metric but those that would divide by zero on these data."""
    scores = {}
    for metric in METRICS:
        with contextlib.suppress(ValueError):
            scores[metric] = score(metric, actuals, forecasts, train)
    return scores


def interval_scores(
    actuals: Floats, lower: dict[float, Floats], upper: dict[float, Floats]
) -> dict[str, float]:
    """The coverage and the interval score at each level."""
    known, scores = ~np.isnan(actuals), {}
    for level in lower:
        values = actuals[known], lower[level][known], upper[level][known]
        scores[f"coverage-{level:g}"] = metrics.coverage(*values)
        scores[f"interval_score-{level:g}"] = metrics.interval_score(*values, level=level)
    return scores
