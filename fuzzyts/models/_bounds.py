"""Prediction intervals: quantiles of the paths that a model takes under simulated errors."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from fuzzyts._limits import MAX_LEVELS
from fuzzyts._typing import Floats
from fuzzyts._validation import check_float

N_PATHS = 999
# For a model that takes its steps in Python.
N_SLOW_PATHS = 199
# Past this step the bounds are extrapolated, which keeps the paths under 8 MB.
MAX_SIMULATED_STEPS = 1024
# The bounds through which `paths_within` draws: those of a normal at 0.5, 1, ... 3.5 deviations.
_DEVIATION_STEP = 0.5
PATH_LEVELS = tuple(100 * math.erf(k * _DEVIATION_STEP / math.sqrt(2)) for k in range(1, 8))


def check_levels(level: Any) -> tuple[float, ...]:
    """One level or several, in percent, in ascending order."""
    if level is None:
        return ()
    several = np.iterable(level) and not isinstance(level, str)
    given = level if several else [level]
    levels = sorted({check_float(each, "level", above=0, below=100) for each in given})
    if levels and levels[0] < 1:
        raise ValueError(f"level is in percent: pass {100 * levels[0]:g}, not {levels[0]:g}")
    if len(levels) > MAX_LEVELS:
        raise ValueError(f"level must hold at most {MAX_LEVELS} values, got {len(levels)}")
    return tuple(int(each) if each.is_integer() else each for each in levels)


def root_mean_square(errors: Floats) -> float:
    """Without squaring the raw errors, which could overflow."""
    largest = np.abs(errors).max()
    return float(largest * np.sqrt(np.mean((errors / largest) ** 2))) if largest else 0.0


def draw_shocks(errors: Floats, n_paths: int, h: int) -> Floats:
    """Disturbances like `errors`, paths by steps. A longer `h` only adds columns.

    They are long runs of the errors, with either sign. Runs keep the bias and the autocorrelation
    of a model that is wrong, which decide how fast its errors grow with the horizon.
    """
    n = len(errors)
    run = max(1, min(n // 2, h))
    starts = np.random.default_rng(0).random((-(-h // run), n_paths))
    starts[0] = (np.arange(n_paths) + 0.5) / n_paths
    runs = errors.take(np.arange(n)[:, None] + np.arange(run), mode="wrap")
    shocks = np.concatenate([runs, -runs])[(2 * n * starts.T).astype(np.int64)]
    shocks = shocks.reshape(n_paths, -1)[:, :h]

    # Few errors tell little about the tails, so noise smooths them; and little about their own
    # size, so each path has a size of its own, as in Student's t.
    normal = np.random.default_rng(1).standard_normal((h + 1, n_paths)).T
    share, size = min(1, 2 / n), root_mean_square(errors)
    shocks = np.sqrt(1 - share) * shocks + np.sqrt(share) * size * normal[:, 1:]
    return np.ascontiguousarray(shocks * np.exp(normal[:, :1] / np.sqrt(2 * n) + 1 / (2 * n)))


def respond(shocks: Floats, response: Floats) -> Floats:
    """The paths that rows of `shocks` cause, where `response` is the path after one unit."""
    steps = np.arange(len(response))
    effects: Floats = shocks @ np.triu(response[steps - steps[:, None]])
    return effects


def paths_within(lower: Floats, upper: Floats, response: Floats) -> Floats:
    """Paths around 0 whose quantiles are these bounds at `PATH_LEVELS`, step by step."""
    h, n_levels = len(response), len(lower)
    half = np.random.default_rng(0).standard_normal((h, N_PATHS // 2)).T
    half /= np.sqrt((half**2).mean(axis=0))
    normal = respond(np.vstack([half, -half, np.zeros(h)]), response)
    places = n_levels + normal / (_DEVIATION_STEP * np.sqrt((response**2).cumsum()))
    below = np.clip(places, 0, 2 * n_levels - 1).astype(np.int64)
    knots, steps = np.vstack([lower[::-1], np.zeros(h), upper]), np.arange(h)
    low, high = knots[below, steps], knots[below + 1, steps]
    paths: Floats = low + np.clip(places - below, 0, 1) * (high - low)
    return paths


def quantile_bounds(
    paths: Floats, mean: Floats, levels: tuple[float, ...]
) -> tuple[Floats, Floats]:
    """The lower and upper bounds, levels by steps. `mean` may run on past the paths."""
    tails = (1 - np.array(levels) / 100) / 2
    n_paths, simulated = paths.shape
    # One more path falls under the k-th smallest of n with probability k / (n + 1).
    ranks = np.clip(np.concatenate([tails, 1 - tails]) * (n_paths + 1), 1, n_paths) - 1
    ordered, below = np.sort(paths.T.copy()).T, np.floor(ranks).astype(np.int64)
    low, high = ordered[below], ordered[np.ceil(ranks).astype(np.int64)]
    quantiles = low + (ranks - below)[:, None] * (high - low)
    offsets = quantiles - mean[:simulated]
    if simulated < len(mean):
        offsets = np.hstack([offsets, _extrapolate(offsets, len(mean))])
    bounds = mean + offsets
    return bounds[: len(levels)], bounds[len(levels) :]


def _extrapolate(offsets: Floats, h: int) -> Floats:
    """Carry on the power law by which the offsets grew: 0 if stationary, 1/2 for a random walk."""
    n = offsets.shape[1]
    late, early = offsets[:, -n // 8 :], offsets[:, n // 4 - n // 32 : n // 4]
    growth = np.abs(late).mean() / np.abs(early).mean() if early.any() else 1.0
    power = np.clip(np.log(growth) / np.log(4), 0, 2)
    steps = np.arange(n + 1, h + 1) / (n - n / 16)
    extension: Floats = late.mean(axis=1, keepdims=True) * steps**power
    return extension


def settle_bounds(
    lower: Floats, upper: Floats, mean: Floats, non_negative: bool
) -> tuple[Floats, Floats]:
    """Bounds that enclose the mean, and fall below 0 only if the history or the mean does."""
    lower = np.minimum(lower, mean)
    if non_negative:
        lower = np.where(mean >= 0, np.maximum(lower, 0), lower)
    return lower, np.maximum(upper, mean)
