"""The widths of the core pool's prediction intervals.

The constants gave the best interval score on the odd-numbered M3 series and on simulated ones.
"""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats

# The scale of the errors, in mean absolute errors, and the tails' degrees of freedom.
_SCALE = 1.16
_DEGREES = 6
# Errors on the training data understate those to come, by about this many values' worth.
_ESTIMATES = 3
# The weights, in the variance, of the drift's uncertainty and of the members' disagreement.
_DRIFT = 1.5
_DISAGREEMENT = 0.5
# On a relative scale errors grow as this power of the level, and both bounds lean upward.
_LEVEL_POWER = 0.75
_LEAN = 0.5
_LEAST_LEVEL_RATIO = 0.01


def bound_offsets(
    ahead: Floats,
    recent: tuple[float, ...],
    levels: tuple[float, ...],
    relative: bool,
    n_effects: int,
) -> Floats:
    """The lower and the upper bounds less the mean: 2 by levels by steps.

    `ahead` has three rows: the mean, the response to a shock, and how far the members disagree.
    `recent` holds the count of values, the recent mean absolute error and forecast, and how much of
    the last value was clipped.
    """
    mean, response, disagreement = ahead
    n_seen, error, level, held_back = recent
    size = np.abs(mean)
    # One value has made no error yet, and its own size is the only scale there is.
    noise = _SCALE * (1 + _ESTIMATES / n_seen) * (error if n_seen > 1 else size[0] / 10)
    # Each seasonal effect has used up a value.
    noise *= (n_seen / max(n_seen - n_effects, 1)) ** 0.5
    spread = noise * np.sqrt((response**2).cumsum() + _DRIFT / n_seen * response.cumsum() ** 2)
    if relative and level > 0:
        spread *= np.maximum(size / level, _LEAST_LEVEL_RATIO) ** _LEVEL_POWER
    # A last value that was clipped may yet prove to be the new level.
    spread = np.hypot(spread, held_back)
    width = _quantiles(levels)[:, None] * np.hypot(spread, _DISAGREEMENT**0.5 * disagreement)
    lean = _LEAN * width * (width / (size + width + 1e-300)) if relative else 0.0
    return np.array([lean - width, lean + width])


def _quantiles(levels: tuple[float, ...]) -> Floats:
    """Normal ones, with the first term of the expansion of Student's t around them."""
    from statistics import NormalDist  # slow to import

    z = np.array([-NormalDist().inv_cdf((100 - level) / 200) for level in levels])
    quantiles: Floats = z * (1 + (z * z + 1) / (4 * _DEGREES))
    return quantiles
