"""LightGBM as a direct forecaster: one model for all steps, on pairs of an origin and a step.

Each row is centred on the mean of the last long season, divided by the recent mean absolute
deviation, and passed through 2 asinh(x / 2), which tames spikes.
"""

from __future__ import annotations

import numpy as np

from fuzzyts._typing import Floats, Ints

N_ROWS, N_TREES = 20_000, 300
CYCLES, OUTER_CYCLES = 28, 4


def forecast(y: Floats, X: Floats | None, h: int, season: int) -> Floats:
    """`X` has a row for each value of `y`, and `h` more."""
    import lightgbm

    outer = 7 * season if season in (24, 48) else season
    first = min(max(CYCLES * season, OUTER_CYCLES * outer), len(y) // 2)
    span = min(len(y) - first, 730 * max(season, 7))
    rng = np.random.default_rng(0)
    origins = len(y) - 1 - (span * rng.random(N_ROWS) ** 1.5).astype(np.int64)
    steps = np.minimum(rng.integers(h, size=N_ROWS), len(y) - 1 - origins) + 1
    rows, center, spread = _rows(y, X, origins, steps, season, outer)
    targets = _tamed(y[origins + steps - 1], center, spread)
    settings = {"objective": "l1", "num_threads": 1, "verbose": -1}
    trees = lightgbm.train(settings, lightgbm.Dataset(rows, targets), N_TREES)
    rows, center, spread = _rows(y, X, np.full(h, len(y)), np.arange(1, h + 1), season, outer)
    mean: Floats = center + spread * 2 * np.sinh(np.asarray(trees.predict(rows)) / 2)
    return mean


def _tamed(values: Floats, center: Floats, spread: Floats) -> Floats:
    return 2 * np.arcsinh((values - center) / spread / 2)


def _trailing_mean(values: Floats, length: int) -> Floats:
    sums, stops = np.append(0, values.cumsum()), np.arange(1, len(values) + 1)
    means: Floats = (sums[stops] - sums[np.maximum(stops - length, 0)]) / np.minimum(stops, length)
    return means


def _in_phase(origins: Ints, steps: Ints, period: int, count: int) -> Ints:
    """The latest rows in phase with each target, cycles by pairs."""
    latest = origins + (steps - 1) % period - period
    return np.maximum(latest - period * np.arange(count)[:, None], 0)


def _rows(
    y: Floats, X: Floats | None, origins: Ints, steps: Ints, season: int, outer: int
) -> tuple[Floats, Floats, Floats]:
    week = max(outer, 28)
    level, season_mean = _trailing_mean(y, week), _trailing_mean(y, season)
    last, targets = origins - 1, origins + steps - 1
    spread = _trailing_mean(np.abs(y - level), 4 * week)[last] + 1e-3 * (y.std() or 1)
    inner_rows = _in_phase(origins, steps, season, CYCLES)
    outer_rows = _in_phase(origins, steps, outer, OUTER_CYCLES)
    before = np.maximum(last - season, 0)
    values = [
        *(y[last], y[last - 1], season_mean[last], _trailing_mean(y, 4 * week)[last]),
        *(*y[inner_rows[:2]], y[inner_rows[:7]].mean(axis=0), np.median(y[inner_rows], axis=0)),
        *(y[outer_rows[0]], np.median(y[outer_rows], axis=0), y[before], season_mean[before]),
    ]
    columns = [_tamed(value, level[last], spread) for value in values]
    columns += [steps, targets % season, targets % outer]
    for x in () if X is None else X.T:
        columns += [x[targets], x[targets - 1], x[last], x[inner_rows[0]], x[outer_rows[0]]]
        columns += [x[inner_rows[:7]].mean(axis=0), _trailing_mean(x, week)[last]]
    return np.column_stack(columns), level[last], spread
