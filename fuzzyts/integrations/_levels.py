"""Intervals at any level, since other libraries ask for the median as one that covers nothing."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from fuzzyts._typing import Floats
from fuzzyts.models._base import Forecaster

# Our own levels start here, to catch a share that was meant as a percentage.
_LEAST_LEVEL = 1


def predict_at_levels(
    model: Forecaster, h: int, X: Any, levels: Sequence[float]
) -> tuple[Floats, list[Floats], list[Floats]]:
    """The mean, and the lower and the upper bound for each of `levels`, which are in percent."""
    ours = [_LEAST_LEVEL if 0 <= level < _LEAST_LEVEL else level for level in levels]
    forecast = model.predict(h, X, ours)
    mean = forecast.mean
    lower, upper = (
        [
            side[level] if level == given else mean + given / level * (side[level] - mean)
            for given, level in zip(levels, ours, strict=True)
        ]
        for side in (forecast.lower, forecast.upper)
    )
    return mean, lower, upper
