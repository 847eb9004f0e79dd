"""Prediction intervals of direct fuzzy functions, from held-out errors at each step ahead."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from fuzzyts import _saved as saved
from fuzzyts._kernels import _direct_calls as kernels
from fuzzyts._typing import Floats, Ints, Mask

if TYPE_CHECKING:
    from fuzzyts._kernels._direct_calls import Settings

N_ORIGINS = 128
N_STEPS = 20
# Quantiles are kept at these values of -log(1 - probability), in which a tail is nearly straight.
_DEPTHS = np.linspace(0, 5, 21)


class ErrorSizes(NamedTuple):
    """An absolute error is the scale of its forecast, times its step's size, times a quantile."""

    steps: Floats
    sizes: Floats
    quantiles: Floats

    def half_widths(self, scales: Floats, levels: tuple[float, ...]) -> Floats:
        """Levels by steps."""
        depths = -np.log1p(-np.array(levels) / 100)
        beyond = np.maximum(depths / _DEPTHS[-1], 1)
        quantiles = np.interp(depths, _DEPTHS, self.quantiles) * beyond
        ahead = np.arange(1, len(scales) + 1)
        sizes = np.interp(np.log(ahead), np.log(self.steps), self.sizes)
        sizes *= np.maximum(ahead / self.steps[-1], 1) ** self._growth()
        return np.outer(quantiles, sizes * scales)

    def _growth(self) -> float:
        """The power of the step by which errors go on growing: 1/2 for a random walk."""
        half = len(self.steps) // 2 - 1
        if half < 0 or self.sizes[half] == 0:
            return 0.5
        rise = np.log(self.sizes[-1] / self.sizes[half]) / np.log(self.steps[-1] / self.steps[half])
        return float(np.clip(rise, 0.05, 1))


def measure_errors(
    table: kernels.Table, settings: Settings, y: Floats, observed: Mask | None
) -> ErrorSizes:
    """Refit without the end of the series, and forecast that end from many origins."""
    n_spare = len(y) - kernels.shortest_series(settings)
    n_held_out = min(n_spare, max(len(y) // 4, 8), 8 * settings["max_step"])
    # Multiples of the golden ratio cover every phase of any season.
    shares = np.arange(N_ORIGINS) * 0.6180339887498949 % 1
    origins = _distinct(len(y) - n_held_out + shares * n_held_out)
    steps = _distinct(np.geomspace(1, min(settings["max_step"], n_held_out // 2), N_STEPS) + 0.5)
    forecasts, scales = kernels.held_out_forecasts(table, settings, origins, steps)

    targets = np.minimum(origins[:, None] + steps - 1, len(y) - 1)
    known = np.isfinite(forecasts) & (scales > 0)
    if observed is not None:
        known &= observed[targets]
    errors = np.divide(np.abs(y[targets] - forecasts), scales, np.zeros_like(scales), where=known)
    if not errors.any():
        return ErrorSizes(np.ones(1), np.ones(1), _DEPTHS)
    # After constant values the scale is next to 0, and the first change would outweigh all others.
    errors = np.minimum(errors, 30 * max(np.median(errors[known]), 1))
    errors, known, steps = (each[..., known.any(axis=0)] for each in (errors, known, steps))
    sizes = _never_falling(errors.sum(axis=0) / known.sum(axis=0))
    ratios = (errors / np.where(sizes > 0, sizes, 1))[known]
    # Few errors say little about the tail, so they are pooled with those of Laplace's distribution.
    trust = len(origins) / (len(origins) + 8)
    quantiles = trust * np.quantile(ratios, -np.expm1(-_DEPTHS)) + (1 - trust) * _DEPTHS
    return ErrorSizes(steps.astype(np.float64), sizes, quantiles)


def _distinct(values: Floats) -> Ints:
    return np.unique(values.astype(np.int64))


def _never_falling(sizes: Floats) -> Floats:
    """Halfway between the running maximum, and the running minimum from the end."""
    smoothed: Floats = np.maximum.accumulate(sizes) + np.minimum.accumulate(sizes[::-1])[::-1]
    return smoothed / 2


saved.declare(
    ErrorSizes,
    {
        "steps": saved.ascending(saved.floats("steps")),
        "sizes": saved.ascending(saved.floats("steps")),
        "quantiles": saved.ascending(saved.floats(len(_DEPTHS))),
    },
    check=lambda errors: saved.require(
        errors.steps[0] >= 1 and errors.sizes[0] >= 0 and np.diff(errors.steps).all(),
        "has steps or sizes out of range",
    ),
)
